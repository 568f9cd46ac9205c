// Draws requests with exactly one fault: a route to some field, the fault there, and valid selections beside it.
import type { Arbitrary } from 'fast-check';
import { GraphQLBoolean, isUnionType, type SelectionNode } from 'graphql';
import { Gen } from '../../core/gen.js';
import { checkOneOf, checkOptions } from '../../core/options.js';
import { present } from '../../core/present.js';
import { BadArguments } from './bad-arguments.js';
import { BAD_VALUES, unknownName } from './bad-values.js';
import { type Drawers, drawRequest, type GraphQLRequest } from '../draw/draw-request.js';
import type { Field, FieldStep, Place, RootPlace } from '../plan/graph.js';
import { isRequired } from '../plan/input-types.js';
import type { SchemaInput } from '../schema/load-schema.js';
import { nodes } from '../syntax/nodes.js';
import { checkNames, REQUEST_OPTIONS, type RequestOptions } from '../plan/options.js';
import { Plan } from '../plan/plan.js';
import { roomFor, routeTo } from '../plan/routes.js';
import type { Site } from '../draw/selections.js';
import type { Entry } from '../draw/values.js';

/** One way to get the selection of a field wrong. */
interface BadField {
  readonly suits: (field: Field) => boolean;
  readonly draw: (step: FieldStep, site: Site, drawers: Drawers) => SelectionNode;
}

function withArguments(suits: BadField['suits'], draw: (field: Field, drawers: Drawers) => Entry[]): BadField {
  return {
    suits,
    draw: (step, site, drawers) => drawers.selections.select(step, site, { args: draw(step.field, drawers) }),
  };
}

const BAD_FIELDS = {
  'unknown-field': {
    suits: () => true,
    draw({ field }, site, { source, selections }) {
      const { type } = site.place;
      const isTaken = (name: string) => !isUnionType(type) && name in type.getFields();
      return selections.stray(unknownName(source, field.name, isTaken), site);
    },
  },
  'unknown-argument': withArguments(
    () => true,
    (field, { source, values }) => {
      const names = field.args.map(({ name }) => name);
      const unknown = unknownName(source, names[0] ?? 'id', (name) => names.includes(name));
      return [...values.entries(field), [unknown, nodes.Int(0)]];
    },
  ),
  'missing-argument': withArguments(
    (field) => field.args.some(isRequired),
    (field, { source, values }) => values.entries(field, values.top, source.pick(field.args.filter(isRequired))),
  ),
  'unused-variable': withArguments(
    () => true,
    (field, { values }) => {
      values.variables.declare('unused', { type: GraphQLBoolean });
      return values.entries(field);
    },
  ),
} satisfies Record<string, BadField>;

/** The one rule that an invalid request breaks. */
export type Violation = keyof typeof BAD_FIELDS | keyof typeof BAD_VALUES;

const VIOLATIONS = [...Object.keys(BAD_FIELDS), ...Object.keys(BAD_VALUES)] as Violation[];

export interface InvalidRequest extends GraphQLRequest {
  violation: Violation;
}

export interface InvalidRequestOptions extends RequestOptions {
  /** The violations to make. Default: all that the schema has a place for. */
  readonly violations?: readonly Violation[];
}

function badFieldFor(plan: Plan, violation: Violation): BadField {
  if (violation in BAD_FIELDS) return BAD_FIELDS[violation as keyof typeof BAD_FIELDS];
  const bad = new BadArguments(plan, BAD_VALUES[violation as keyof typeof BAD_VALUES]);
  return withArguments(
    (field) => bad.canHold(field),
    (field, drawers) => bad.entries(field, drawers),
  );
}

/** A field that a request can reach, and the way there. */
interface Target {
  readonly root: RootPlace;
  readonly place: Place;
  readonly step: FieldStep;
  readonly depth: number;
}

/** Every field within the limits, the shallowest first. */
function targetsOf(plan: Plan): Target[] {
  const targets = plan.graph.roots.flatMap((root) =>
    [...plan.routes.from(root)].flatMap(([place, { depth }]) =>
      place.steps.flatMap((step) =>
        step.field && step.owner && depth + roomFor(step) <= plan.maxDepth ? [{ root, place, step, depth }] : [],
      ),
    ),
  );
  return targets.sort((a, b) => a.depth - b.depth);
}

/**
 * Requests that a server must refuse. Each is valid but for the one thing that its `violation` names.
 * Shrinks toward the shortest path to that one thing.
 *
 * @param options Those of `requests`, and `violations` (all that the schema has a place for).
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { invalidRequests } from 'tensorcheck/graphql';
 *
 * console.log(sample(invalidRequests('type Query { book(id: ID!): String }')));
 * ```
 */
export function invalidRequests(schema: SchemaInput, options: InvalidRequestOptions = {}): Arbitrary<InvalidRequest> {
  const where = 'invalidRequests';
  checkOptions(where, options, [...REQUEST_OPTIONS, 'violations']);
  const asked = checkNames(where, 'violations', options.violations)?.map((name) =>
    checkOneOf(where, 'violation', name, VIOLATIONS),
  );
  const plan = new Plan(where, schema, options, true);
  const everyTarget = targetsOf(plan);
  const kinds = (asked ?? VIOLATIONS).flatMap((violation) => {
    const bad = badFieldFor(plan, violation);
    const targets = everyTarget.filter(({ step }) => bad.suits(step.field));
    if (targets.length > 0) return [{ violation, bad, targets }];
    if (!asked) return [];
    throw new TypeError(
      `${where}: no field that can be selected has a place for '${violation}'. Take it out of violations.`,
    );
  });

  return new Gen(where, (source) => {
    const { violation, bad, targets } = source.pick(kinds);
    // Skewed toward the shallow, or the few root fields would be lost among the rest.
    const index = source.integer(0, targets.length - 1, {
      sample: (random) => Math.floor(random.fraction() ** 2 * targets.length),
    });
    const { root, place, step } = present(targets[index]);
    const request = drawRequest(source, plan, root, (top, drawers) => {
      const { selections, values } = drawers;
      const route = routeTo(plan.routes.from(root), place);
      const args = source.span('route', () => route.map(({ field }) => (field ? values.entries(field) : [])));
      const wrong = source.span('violation', () =>
        selections.along(route, args, top, (site) => [bad.draw(step, site, drawers)]),
      );
      const valid = selections.list(top, 0);
      return source.boolean() ? [...valid, ...wrong] : [...wrong, ...valid];
    });
    return { ...request, violation };
  });
}
