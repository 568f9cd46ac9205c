// Chooses the sides of a kernel's cases, gathered around the sizes at which its behaviour changes.
import type { Random } from '../../core/random.js';
import type { Source } from '../../core/source.js';
import { sizeOf } from '../../tensor/shape.js';
import type { ValueSpec } from '../spec-sides.js';
import { type Axis, axisOf, type BoundTensor, capacityOf } from './axes.js';
import type { Sides } from './describe.js';
import { type Blocks, blocksAlong, foldAlong, type Measure } from './grid.js';

/** Faults that need a long side rarely need a longer one than this, and a reference may be quadratic in it. */
const LONG_SIDE = 4200;

/** Sides pass any smaller number often enough by chance. */
const LEAST_CAP = 257;

/** Where the least case is already dear, others may cost this many times as much, so that the sides can still vary. */
const HEADROOM = 4;

/** The largest tensor of the one case past a fold: a little over 65,535 workgroups of 256 cells. */
const FOLDED_CELLS = 17 * 2 ** 20;

/** What is known of the code under test that bears on its sides. */
export interface SizeHints {
  readonly tensors: readonly BoundTensor[];
  /** The names whose values reach a shader. */
  readonly told: ReadonlySet<string>;
  /** The workgroup's sides and size, and other numbers that may be the sizes of tiles. */
  readonly tiles: readonly number[];
  /** Numbers of which any may be the most that the code can handle. */
  readonly caps: readonly number[];
  readonly measure: Measure;
}

/** The drawn sides shrink toward the least. */
export class SideDrawer {
  /** The sides of a case just past where the grid of workgroups folds, if it does. */
  readonly pastFold: Sides | undefined;
  /** For the closing table. */
  readonly notes: string[] = [];
  private readonly tensors: readonly BoundTensor[];
  private readonly axes: readonly (Axis & Blocks)[];
  private readonly least: Sides;
  /** The most that a case may cost, in the order of `costsOf`. */
  private readonly limits: readonly number[];
  private readonly tiles: readonly number[];
  private readonly caps: readonly number[];
  private readonly measure: Measure;

  constructor(spec: ValueSpec, { tensors, told, tiles, caps, measure }: SizeHints) {
    this.tensors = tensors;
    this.tiles = tiles;
    this.caps = caps.filter((cap) => cap >= LEAST_CAP && cap <= 2 * LONG_SIDE);
    this.measure = measure;
    const axes = spec.signature.names
      .filter((name) => !Object.hasOwn(spec.derived, name))
      .map((name) => axisOf(spec, this.tensors, name, told.has(name)));
    this.least = new Map(axes.map(({ name, min }) => [name, min]));
    this.axes = axes.map((axis) => ({ ...axis, ...blocksAlong(axis, (side) => measure(this.leastBut(axis, side))) }));
    this.limits = this.costsOf(this.least).map((cost, i) =>
      Math.max(i === 0 ? spec.budget : spec.budget / 4, HEADROOM * cost),
    );
    this.pastFold = this.findFold(spec);
  }

  private leastBut({ name }: Axis, side: number): Sides {
    return new Map(this.least).set(name, side);
  }

  private findFold({ budget, budgetIsGiven }: ValueSpec): Sides | undefined {
    const folds = this.axes.flatMap((axis) => {
      const fold = foldAlong(axis, (side) => this.measure(this.leastBut(axis, side)));
      if (fold === undefined) return [];
      // A few workgroups on, the folded grid has some to spare, and the last in use is partly full.
      const side = Math.min(fold + 3 * (axis.own ?? 1), axis.limit);
      const sides = this.leastBut(axis, Math.floor(side / axis.step) * axis.step);
      const [product = 0, , ...sizes] = this.costsOf(sides);
      return [{ sides, where: `${axis.name} = ${fold}`, cells: Math.max(product, ...sizes) }];
    });
    const [cheapest] = folds.sort((a, b) => a.cells - b.cells);
    if (!cheapest || cheapest.cells <= (budgetIsGiven ? budget : FOLDED_CELLS)) return cheapest?.sides;
    this.notes.push(
      `The workgroups fold into a second axis at ${cheapest.where}, which is too large to try within the budget.`,
    );
    return undefined;
  }

  /** The product of the sides, which stands for the reference's work; the invocations; and each tensor's size. */
  private costsOf(drawn: Sides): number[] {
    const { sides = drawn, invocations = 0 } = this.measure(drawn) ?? {};
    const sizes = this.tensors.map(({ core }) => sizeOf(core.map(({ name, size }) => size ?? sides.get(name) ?? 1)));
    return [sizeOf([...drawn.values()]), invocations, ...sizes];
  }

  /** `lavish` lets the case exceed the budget. */
  private fits(drawn: Sides, lavish: boolean): boolean {
    const costs = this.costsOf(drawn);
    const held = this.tensors.every((tensor, i) => (costs[i + 2] ?? 0) <= capacityOf(tensor));
    return held && (lavish || costs.every((cost, i) => cost <= (this.limits[i] ?? 0)));
  }

  private propose(random: Random, { min, max, step, bounded, own, sweep }: Axis & Blocks): number {
    const block = own && own > 1 && random.chance(0.7) ? own : random.pick(this.tiles);
    const beside = (edge: number) => edge + step * random.pick([-1, 0, 1, 1]);
    const longest = bounded ? max : Math.min(max, Math.max(LONG_SIDE, 4 * block));
    const ways: [weight: number, side: () => number][] = [
      // With a workgroup for each row, more rows cost much and show little.
      [own === 1 ? 150 : 26, () => min + step * random.pick([0, 0, 1, 1, 2, 3, 4, 5, 6, 7])],
      [42, () => beside(block * (Math.floor(min / block) + random.pick([1, 1, 1, 2, 2, 3, 4])))],
      [18, () => random.integer(min, min + 3 * block)],
      [sweep > 0 ? 8 : 0, () => beside(sweep * random.pick([1, 1, 2, 3]))],
      // A second level of blocks begins here.
      [3, () => beside(block * block)],
      [6, () => Math.round(longest ** (0.7 + 0.3 * random.fraction()))],
      // The number may be a count or a last index.
      [this.caps.length > 0 ? 12 : 0, () => beside(random.pick(this.caps) + 1)],
      [bounded ? 16 : 0, () => random.pick([max, random.integer(min, max), random.integer(min, max)])],
    ];
    const chosen = ways[random.weighted(ways.map(([weight]) => weight))];
    return Math.ceil((chosen?.[1]() ?? min) / step) * step;
  }

  /** The axes take turns, in an order of chance, and each gets what the earlier ones left of the budget. */
  private plan(random: Random): Sides {
    const sides = new Map(this.least);
    const order = this.axes.map((axis) => ({ axis, key: random.word() })).sort((a, b) => a.key - b.key);
    for (const [turn, { axis }] of order.entries()) {
      const { name, min, max, step, bounded, sweep } = axis;
      for (let tries = 0; tries < 12 && min < max; tries++) {
        const side = this.propose(random, axis);
        // A grid-stride loop is not tested until a side outruns its sweep.
        const lavish = turn === 0 && (bounded || (sweep > LONG_SIDE && side <= 2 * sweep + step));
        if (side >= min && side <= max && this.fits(sides.set(name, side), lavish)) break;
        sides.set(name, min);
      }
    }
    return sides;
  }

  /** With `given`, a fresh draw has just those sides. */
  draw(source: Source, given?: Sides): Sides {
    let planned = given;
    const sideOf = ({ name, min, max, step }: Axis) => {
      const sample = (random: Random) => ((planned ??= this.plan(random)).get(name) ?? min) / step;
      return step * source.integer(min / step, Math.max(max, this.pastFold?.get(name) ?? 0) / step, { sample });
    };
    return new Map(this.axes.map((axis) => [axis.name, sideOf(axis)]));
  }
}
