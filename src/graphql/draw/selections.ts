// Draws fields and fragments. The order of its choices is the format of stored cases, and must not change.
import { DirectiveLocation, Kind, OperationTypeNode } from 'graphql';
import type { DirectiveNode, FieldNode, FragmentDefinitionNode, FragmentSpreadNode, InlineFragmentNode } from 'graphql';
import type { SelectionNode, SelectionSetNode } from 'graphql';
import { discard } from '../../core/assume.js';
import { IntegerKind } from '../../core/integer-choice.js';
import { present } from '../../core/present.js';
import type { Random } from '../../core/random.js';
import { Source } from '../../core/source.js';
import type { FieldStep, FragmentStep, Place, Step } from '../plan/graph.js';
import { freeName, type ResponseKeys, unreserved } from './names.js';
import { nameNode } from '../syntax/nodes.js';
import type { Plan } from '../plan/plan.js';
import { roomFor } from '../plan/routes.js';
import type { Role } from '../plan/steering.js';
import { argumentNodes, type Entry, Values } from './values.js';
import { namedTypeNode } from './variables.js';

/** One selection set of a request. */
export interface Site {
  readonly place: Place;
  /** How many fields lie above it. */
  readonly depth: number;
  readonly keys: ResponseKeys;
  readonly role: Role;
}

type Fill = (site: Site) => SelectionNode[];

interface FieldParts {
  readonly args: readonly Entry[];
  readonly alias?: string;
  readonly directives?: readonly DirectiveNode[];
}

export const selectionSet = (selections: readonly SelectionNode[]): SelectionSetNode => ({
  kind: Kind.SELECTION_SET,
  selections,
});

function fieldNode(key: string, name: string): FieldNode {
  const alias = key === name ? undefined : nameNode(key);
  return { kind: Kind.FIELD, alias, name: nameNode(name), arguments: [], directives: [] };
}

/** A subscription has exactly one root field, which nothing may skip. */
export const isSingle = (place: Place): boolean => place.operation === OperationTypeNode.SUBSCRIPTION;

const isUnconditional = (directive: string) => directive !== 'skip' && directive !== 'include';

/** A route goes on past a step unless the shrinker has lowered this, because the failure lies on the way. */
class GoOnKind extends IntegerKind {
  override restore(stored: unknown): number {
    return super.restore(stored) ?? 1;
  }
}

const GO_ON = new GoOnKind(0, 1);

/** Draws the selections and named fragments of one request. */
export class Selections {
  readonly fragments: FragmentDefinitionNode[] = [];
  private fieldsLeft: number;

  constructor(
    private readonly source: Source,
    private readonly plan: Plan,
    private readonly values: Values,
  ) {
    this.fieldsLeft = plan.settings.maxFields;
  }

  /** How many levels of fields can still be opened at a site. */
  private room(site: Site): number {
    return Math.min(this.fieldsLeft, this.plan.maxDepth - site.depth);
  }

  /** The selections of a set. Shrinks toward one leaf. */
  list(site: Site, min = 1): SelectionNode[] {
    const { source } = this;
    const { place } = site;
    const taken = new Set<Step>();
    const options = {
      min,
      max: isSingle(place) ? min : Infinity,
      count: (random: Random) => this.plan.steering.count(random, place, site.role) - 1 + min,
      // A root may have no leaf to offer.
      while: () => this.fieldsLeft >= (place.operation ? 2 : 1),
    };
    // The shrinker can replace a list with an inner one of its own type, and one selection with any inner one.
    const items = source.repeat(`in ${place.type.name}`, options, (index) => {
      const role = index === 0 || place.operation ? site.role : site.role === 'lead' ? 'side' : 'tail';
      return source.span('selection', () => this.selection({ ...site, role }, taken));
    });
    return items.flat();
  }

  private selection(site: Site, taken: Set<Step>): SelectionNode[] {
    const { graph, steering, routes } = this.plan;
    const { place } = site;
    const room = this.room(site);
    const id = this.source.integer(0, graph.steps.length - 1, {
      toward: steering.simplest(place).id,
      sample: (random) => steering.step(random, place, room < 2 ? 'last' : site.role, taken).id,
    });
    // A fresh draw always names a step of this place that fits. Only the shrinker's edits need a route, or fail here.
    const { route, step } = routes.find(place, present(graph.steps[id])) ?? discard();
    if (route.filter(({ field }) => field).length + roomFor(step) > room) discard();
    taken.add(step);
    // One entry a step, whatever its arguments: the shorter of two routes must make the smaller record.
    const cut = this.source.span('route', () =>
      route.findIndex(() => this.source.span('step', () => this.source.choose(GO_ON)) === 0),
    );
    const steps = cut < 0 ? route : [...route.slice(0, cut + 1), steering.simplest(present(route[cut]?.target))];
    const args = steps.map((via) => this.leastArguments(via));
    return this.along(steps, args, site, (end) => (step.field ? this.field(step, end) : [this.fragment(step, end)]));
  }

  private leastArguments({ field }: Step): Entry[] {
    const build = (blank: Source) => (field ? new Values(blank, this.plan).entries(field) : []);
    return Source.replay({ label: 'arguments', build }, []).value;
  }

  /** Selects just the steps of a route, each with its `args`, and what `fill` gives at its end. */
  along(route: readonly Step[], args: readonly Entry[][], start: Site, fill: Fill): SelectionNode[] {
    const from = (index: number, site: Site): SelectionNode[] => {
      const step = route[index];
      if (!step) return fill(site);
      const rest: Fill = (inner) => from(index + 1, inner);
      if (step.field) return [this.select(step, site, { args: args[index] ?? [] }, rest)];
      return [inlineFragment(step.target, rest({ ...site, place: step.target }))];
    };
    return from(0, start);
  }

  /** A field with the given parts, under a key that clashes with no other. */
  select(
    { field, target }: FieldStep,
    site: Site,
    parts: FieldParts,
    fill: Fill = (inner) => this.list(inner),
  ): FieldNode {
    const { args, alias = field.name, directives = [] } = parts;
    // Equal names and types, with no arguments, can be merged whatever their parents are.
    const { key, inner } = site.keys.claim(
      alias,
      args.length === 0 ? `${field.name} ${String(field.type)}` : undefined,
    );
    this.fieldsLeft--;
    const role = site.role === 'lead' ? 'lead' : 'tail';
    const below = target && selectionSet(fill({ place: target, depth: site.depth + 1, keys: inner, role }));
    return { ...fieldNode(key, field.name), arguments: argumentNodes(args), directives, selectionSet: below };
  }

  /** A leaf that the schema does not have. */
  stray(name: string, site: Site): FieldNode {
    this.fieldsLeft--;
    return fieldNode(site.keys.claim(name).key, name);
  }

  private field(step: FieldStep, site: Site): FieldNode[] {
    const { source, values } = this;
    const args = values.entries(step.field);
    if (!this.plan.rich) return [this.select(step, site, { args })];
    const { name } = step.field;
    // The name of another field makes an alias that trips a server which confuses the two.
    const another = unreserved(site.place.steps[0]?.field?.name ?? name);
    const alias = source.pick([name, `${unreserved(name)}Alias`, another], [22, 2, 1]);
    const directives = values.directives(
      DirectiveLocation.FIELD,
      values.top,
      isSingle(site.place) ? isUnconditional : undefined,
    );
    const before = this.fieldsLeft;
    const node = this.select(step, site, { args, alias, directives });
    const size = before - this.fieldsLeft;
    if (!step.target || !node.selectionSet || isSingle(site.place) || size > this.fieldsLeft || !source.boolean(0.03))
      return [node];
    // The field a second time, as clients reuse a fragment and variables: `a { ...F } a2: a { ...F }`.
    this.fieldsLeft -= size;
    const shared = { ...node, selectionSet: selectionSet([this.spread(step.target, node.selectionSet.selections)]) };
    return [shared, { ...shared, alias: nameNode(site.keys.claim(alias).key) }];
  }

  private fragment({ target }: FragmentStep, site: Site): SelectionNode {
    const { source, values } = this;
    const selections = this.list({ ...site, place: target });
    const form = this.plan.rich ? source.pick(['inline', 'named', 'bare'], [3, 3, 1]) : 'inline';
    if (form === 'named') return this.spread(target, selections);
    const node = {
      ...inlineFragment(target, selections),
      directives: values.directives(DirectiveLocation.INLINE_FRAGMENT),
    };
    return form === 'bare' && target.type === site.place.type ? { ...node, typeCondition: undefined } : node;
  }

  private spread({ type }: Place, selections: readonly SelectionNode[]): FragmentSpreadNode {
    const isTaken = (candidate: string) => this.fragments.some(({ name }) => name.value === candidate);
    const name = nameNode(freeName(`${unreserved(type.name)}Fields`, isTaken));
    const directives = this.values.directives(DirectiveLocation.FRAGMENT_SPREAD);
    this.fragments.push({
      kind: Kind.FRAGMENT_DEFINITION,
      name,
      typeCondition: namedTypeNode(type),
      directives: this.values.directives(DirectiveLocation.FRAGMENT_DEFINITION),
      selectionSet: selectionSet(selections),
    });
    return { kind: Kind.FRAGMENT_SPREAD, name, directives };
  }
}

function inlineFragment({ type }: Place, selections: readonly SelectionNode[]): InlineFragmentNode {
  return {
    kind: Kind.INLINE_FRAGMENT,
    typeCondition: namedTypeNode(type),
    directives: [],
    selectionSet: selectionSet(selections),
  };
}
