import { CheckError } from '../../core/errors.js';
import type { Random } from '../../core/random.js';
import type { Source } from '../../core/source.js';
import type { Dimension } from '../../tensor/gufunc/signature.js';
import { MAX_ELEMENTS, sizeOf } from '../../tensor/shape.js';
import type { Bindings, Buffer } from './bindings.js';
import { type KernelSpec, WHERE } from './spec.js';

export type Sides = ReadonlyMap<string, number>;

/** What a case of some sides would cost. Undefined if it would be set aside. */
export type Measure = (
  sides: Sides,
) => { readonly sides: Sides; readonly workgroups: number; readonly invocations: number } | undefined;

/** One dimension that is drawn. */
interface Axis {
  readonly name: string;
  readonly min: number;
  readonly max: number;
  readonly step: number;
  /** Whether the user chose `max`, which must then be reached whatever the budget. */
  readonly bounded: boolean;
}

/** The sizes at which a kernel's behaviour changes along one dimension. */
interface Blocks {
  /** How much of it one workgroup covers, if the dispatch grows with it. */
  readonly own: number | undefined;
  /** How much of it a dispatch that has stopped growing covers in one sweep. */
  readonly sweep: number;
}

/** Faults that need a long side rarely need a longer one than this, and a reference may be quadratic in it. */
const LONG_SIDE = 4200;

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

const sizeIn = (core: readonly Dimension[], sides: Sides) =>
  sizeOf(core.map(({ name, size }) => size ?? sides.get(name)!));

const capacityOf = ({ layout }: Buffer) => (layout.count ?? Infinity) * layout.lanes.length;

/** Draws the sides of a kernel's cases, gathered around the multiples of its block sizes. They shrink toward the least. */
export class SideDrawer {
  private readonly tensors: readonly { core: readonly Dimension[]; buffer: Buffer }[];
  private readonly axes: readonly Axis[];
  private readonly least: Sides;
  /** The workgroup's sides and size, and the shader's constants that may be the sizes of tiles. */
  private readonly tiles: readonly number[];
  private readonly blocks: ReadonlyMap<string, Blocks>;

  /** `told` holds the names whose values reach the shader. */
  constructor(
    private readonly spec: KernelSpec,
    { buffers, entryPoints }: Bindings,
    private readonly told: ReadonlySet<string>,
    private readonly measure: Measure,
  ) {
    const { inputs, outputs, names } = spec.signature;
    this.tensors = buffers.flatMap((buffer) => {
      const core = inputs[buffer.input ?? -1] ?? outputs[buffer.output ?? -1];
      return core ? [{ core, buffer }] : [];
    });
    this.axes = names.filter((name) => !Object.hasOwn(spec.derived, name)).map((name) => this.axisOf(name));
    this.least = new Map(this.axes.map(({ name, min }) => [name, min]));
    const constants = entryPoints.flatMap(({ text }) => [
      ...text.matchAll(/\b(?:const|override)\b[^=;]*=\s*(\d+)[iu]?\s*;/g),
    ]);
    const sizes = [
      ...entryPoints.flatMap(({ workgroupSize }) => [...workgroupSize, sizeOf(workgroupSize)]),
      ...[...constants.map((match) => match[1]), ...Object.values(spec.constants)].map(Number),
    ].filter((size) => Number.isInteger(size) && size > 1 && size <= 1024);
    this.tiles = sizes.length > 0 ? sizes : [8];
    this.blocks = new Map(this.axes.map((axis) => [axis.name, this.blocksOf(axis)]));
  }

  private axisOf(name: string): Axis {
    const bounds = this.spec.shapes.sides.get(name)!;
    const bounded = bounds.max < MAX_ELEMENTS;
    let { min, max } = bounds;
    if (!bounded) max = Math.max(2 * min, Math.floor(this.spec.budget / 4));
    let whole = 1;
    for (const { core, buffer } of this.tensors) {
      const at = core.findLastIndex((dimension) => dimension.name === name);
      if (at < 0) continue;
      const fixed = sizeOf(core.map(({ size }) => size ?? 1));
      const { lanes, count, nesting } = buffer.layout;
      if (count === undefined) {
        const needed = core.slice(at + 1).every(({ size }) => size) ? lanes.length / gcd(lanes.length, fixed) : 1;
        whole *= needed / gcd(whole, needed);
        continue;
      }
      const room = Math.floor(capacityOf(buffer) / fixed);
      const free = core.filter(({ size }) => !size);
      // A shader that is not told the side can only mean the whole of its array.
      const implied = nesting.length === core.length && free.length > 1 ? nesting[at] : room ** (1 / free.length);
      const exact =
        !bounded &&
        !this.told.has(name) &&
        Number.isInteger(implied) &&
        free.every((each) => nesting.length === core.length || each.name === name);
      max = Math.min(max, exact ? implied! : room);
      if (exact) min = Math.max(min, implied!);
    }
    const holdsMultiple = (step: number) => Math.ceil(min / step) * step <= max;
    const step = this.spec.multiples.get(name) ?? (holdsMultiple(whole) ? whole : 1);
    if (holdsMultiple(step))
      return { name, min: Math.ceil(min / step) * step, max: Math.floor(max / step) * step, step, bounded };
    throw new CheckError(
      `${WHERE}: no side ${name} fits: it must be from ${min} to ${max}, by minSide, maxSide and the shader's fixed-size arrays, and a multiple of ${step}.`,
    );
  }

  /** Learns them from how the user's count of workgroups grows. */
  private blocksOf({ name, min, max }: Axis): Blocks {
    const at = (side: number) => this.measure(new Map(this.least).set(name, side));
    const start = Math.max(1, min);
    const [first, half, last] = [at(start), at(Math.max(start, max >> 1)), at(max)];
    const sweep = last && last.workgroups === half?.workgroups ? last.invocations : 0;
    if (!first || first.workgroups === last?.workgroups) return { own: undefined, sweep };
    let [same, more] = [start, max];
    while (more - same > 1) {
      const middle = (same + more) >> 1;
      if (at(middle)?.workgroups === first.workgroups) same = middle;
      else more = middle;
    }
    return { own: same, sweep };
  }

  /** `lavish` lets the case exceed the budget. */
  private fits(drawn: Sides, lavish: boolean): boolean {
    const cost = this.measure(drawn);
    const budget = lavish ? Infinity : this.spec.budget;
    const sides = cost?.sides ?? drawn;
    if (sizeOf([...drawn.values()]) > budget || (cost && cost.invocations > budget / 4)) return false;
    return !this.tensors.some(({ core, buffer }) => sizeIn(core, sides) > Math.min(budget / 4, capacityOf(buffer)));
  }

  private propose(random: Random, { name, min, max, step, bounded }: Axis): number {
    const { own, sweep } = this.blocks.get(name)!;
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
      [bounded ? 16 : 0, () => random.pick([max, random.integer(min, max), random.integer(min, max)])],
    ];
    return Math.ceil(ways[random.weighted(ways.map(([weight]) => weight))]![1]() / step) * step;
  }

  /** The axes take turns, in an order of chance, and each gets what the earlier ones left of the budget. */
  private plan(random: Random): Sides {
    const sides = new Map(this.least);
    const order = this.axes.map((axis) => ({ axis, key: random.word() })).sort((a, b) => a.key - b.key);
    for (const [turn, { axis }] of order.entries()) {
      const { name, min, max, bounded } = axis;
      for (let tries = 0; tries < 12 && min < max; tries++) {
        const side = this.propose(random, axis);
        if (side >= min && side <= max && this.fits(sides.set(name, side), bounded && turn === 0)) break;
        sides.set(name, min);
      }
    }
    return sides;
  }

  draw(source: Source): Sides {
    let planned: Sides | undefined;
    const sideOf = ({ name, min, max, step }: Axis) =>
      step *
      source.integer(min / step, max / step, { sample: (random) => (planned ??= this.plan(random)).get(name)! / step });
    return new Map(this.axes.map((axis) => [axis.name, sideOf(axis)]));
  }
}
