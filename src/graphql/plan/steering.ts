// The weights that let fresh requests reach deep and rare fields.
import { OperationTypeNode, TypeNameMetaFieldDef } from 'graphql';
import { memo } from '../../core/memo.js';
import { present } from '../../core/present.js';
import type { Random } from '../../core/random.js';
import { type Graph, isLeaf, type Place, simplestStep, type Step } from './graph.js';
import type { Arrival } from './routes.js';

/**
 * What a selection is for. A `lead` heads for some field, a deep one as likely as a shallow one. A `side`
 * stands beside a lead. A `tail` closes a side off soon. A `last` has no room below it.
 */
export type Role = 'lead' | 'side' | 'tail' | 'last';

/** The weight of a field that has selections of its own, where a leaf has 1. */
const NESTING = { lead: 1, side: 0.6, tail: 0.1, last: 0 };

/** A request selects one root field for about this many in the schema, so that a few thousand requests reach all. */
const ROOTS_PER_PICK = 120;

interface Table {
  readonly simplest: Step;
  readonly weights: Partial<Record<Role, number[]>>;
}

/** The weight of what is drawn only where there is nothing else. */
const LAST_RESORT = 1e-9;

/** A field with arguments has more to go wrong, so it gets more turns. */
const interest = (step: Step) => (!step.field || !step.owner ? 0 : step.field.args.length > 0 ? 2 : 1);

const sum = (numbers: readonly number[]) => numbers.reduce((total, number) => total + number, 0);

/**
 * The odds of fresh draws. They are fixed by the schema alone, so a case depends on nothing but its seed. A uniform
 * walk would halve a field's chance at every fork above it; here a step weighs as much as the fields that it leads to.
 */
export class Steering {
  /** For each place, how many fields each of its steps answers for, besides itself. */
  private readonly beyond = new Map<Place, number[]>();
  private readonly tables = new Map<Place, Table>();
  private readonly rootPicks: number;
  /** For each root. */
  readonly operationWeights: readonly number[];

  constructor(
    graph: Graph,
    arrivals: ReadonlyMap<Place, Arrival>,
    maxDepth: number,
    private readonly rich: boolean,
  ) {
    const masses = this.weigh([...arrivals].filter(([, { depth }]) => depth < maxDepth));
    const { roots } = graph;
    this.rootPicks = Math.min(8, 1.5 + sum(roots.map(({ steps }) => steps.length)) / ROOTS_PER_PICK);
    // A subscription has one root field, so it needs more requests for as many.
    const needs = roots.map(
      ({ operation, steps }) =>
        steps.length * (operation === OperationTypeNode.SUBSCRIPTION ? this.rootPicks * 0.8 : 1),
    );
    const massOf = (root: Place) => masses.get(root) ?? 0;
    const allMass = sum(roots.map(massOf));
    this.operationWeights = roots.map(
      (root, i) => present(needs[i]) / sum(needs) + (0.3 * massOf(root)) / allMass + 0.03,
    );
  }

  /** A place's mass is its fields and all beyond them. It is shared out among the shortest ways into the place. */
  private weigh(nearestFirst: readonly (readonly [Place, Arrival])[]): Map<Place, number> {
    const arrivals = new Map(nearestFirst.map(([place, arrival], order) => [place, { ...arrival, order }]));
    const isShortest = (place: Place, step: Step) => {
      const here = present(arrivals.get(place));
      const there = step.target && arrivals.get(step.target);
      if (!there || there.order <= here.order) return false;
      return step.field ? there.depth === here.depth + 1 : step.narrows && there.depth === here.depth;
    };
    const ways = new Map<Place | undefined, number>();
    for (const [place] of nearestFirst) {
      for (const step of place.steps)
        if (isShortest(place, step)) ways.set(step.target, (ways.get(step.target) ?? 0) + 1);
    }
    const masses = new Map<Place, number>();
    for (const [place] of nearestFirst.toReversed()) {
      const beyond = place.steps.map((step) =>
        isShortest(place, step) ? present(step.target && masses.get(step.target)) / present(ways.get(step.target)) : 0,
      );
      this.beyond.set(place, beyond);
      masses.set(place, sum(beyond) + sum(place.steps.map(interest)));
    }
    return masses;
  }

  private table(place: Place): Table {
    return memo(this.tables, place, () => ({ simplest: simplestStep(place), weights: {} }));
  }

  private weights(place: Place, role: Role): number[] {
    const { steps } = place;
    const restating = steps.filter((step) => !step.field && !step.narrows).length;
    const own = (step: Step) => {
      if (step.field === TypeNameMetaFieldDef) return this.rich ? 0.3 + steps.length / 50 : LAST_RESORT;
      if (step.field) return place.operation ? 1 : interest(step) * (isLeaf(step) ? 1 : NESTING[role]);
      return step.narrows ? 1 : (0.1 + steps.length / 25) / restating;
    };
    const beyond = role === 'lead' ? this.beyond.get(place) : undefined;
    return steps.map((step, i) => own(step) + (beyond?.[i] ?? 0));
  }

  simplest(place: Place): Step {
    return this.table(place).simplest;
  }

  /** A step for a fresh selection, most often one that its siblings have not `taken`. */
  step(random: Random, place: Place, role: Role, taken: ReadonlySet<Step>): Step {
    // At the root, every field must have its turn, however little lies beyond it.
    const even =
      place.operation && (taken.size > 0 || random.chance(place.operation === OperationTypeNode.QUERY ? 0.2 : 0.8));
    const weighedAs = even ? 'side' : role;
    const weights = (this.table(place).weights[weighedAs] ??= this.weights(place, weighedAs));
    const step = present(place.steps[random.weighted(weights)]);
    if (!taken.has(step) || random.chance(0.1)) return step;
    const others = place.steps.map((other, i) => (taken.has(other) ? 0 : (weights[i] ?? 0)));
    return sum(others) > LAST_RESORT ? present(place.steps[random.weighted(others)]) : step;
  }

  /** How many selections a fresh set has. */
  count(random: Random, place: Place, role: Role): number {
    const size = place.steps.length;
    if (place.operation) return Math.min(size, random.integer(1, Math.round(2 * this.rootPicks - 1)));
    return 1 + Math.min(Math.max(0, size - 2), random.geometric(role === 'lead' ? 1.5 : 0.5));
  }
}
