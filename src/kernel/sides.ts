import type { Random } from '../core/random.js';
import type { Source } from '../core/source.js';
import { sizeOf } from '../tensor/shape.js';
import { type Axis, axisOf, type BoundTensor, capacityOf } from './axes.js';
import type { Bindings } from './bindings.js';
import type { KernelSpec } from './spec.js';

export type Sides = ReadonlyMap<string, number>;

/** What a case of some sides would cost. Undefined if it would be set aside. */
export type Measure = (
  sides: Sides,
) => { readonly sides: Sides; readonly workgroups: number; readonly invocations: number } | undefined;

/** The sizes at which a kernel's behaviour changes along one dimension. */
interface Blocks {
  /** How much of it one workgroup covers, if the dispatch grows with it. */
  readonly own: number | undefined;
  /** How much of it a dispatch that has stopped growing covers in one sweep. */
  readonly sweep: number;
}

/** Faults that need a long side rarely need a longer one than this, and a reference may be quadratic in it. */
const LONG_SIDE = 4200;

/** Sides pass any smaller number often enough by chance. */
const LEAST_CAP = 257;

const HEADROOM = 4;

/** Draws the sides of a kernel's cases, gathered around the multiples of its block sizes. They shrink toward the least. */
export class SideDrawer {
  private readonly tensors: readonly BoundTensor[];
  private readonly axes: readonly Axis[];
  private readonly least: Sides;
  /** The most that a case may cost, in the order of `costsOf`. */
  private readonly limits: readonly number[];
  /** The workgroup's sides and size, and the shader's constants that may be the sizes of tiles. */
  private readonly tiles: readonly number[];
  /** The shader's larger numbers, any of which may be the most that it can handle. */
  private readonly caps: readonly number[];
  private readonly blocks: ReadonlyMap<string, Blocks>;

  /** `told` holds the names whose values reach the shader. */
  constructor(
    spec: KernelSpec,
    { buffers, entryPoints }: Bindings,
    told: ReadonlySet<string>,
    private readonly measure: Measure,
  ) {
    const { inputs, outputs, names } = spec.signature;
    this.tensors = buffers.flatMap((buffer) => {
      const core = inputs[buffer.input ?? -1] ?? outputs[buffer.output ?? -1];
      return core ? [{ core, buffer }] : [];
    });
    this.axes = names
      .filter((name) => !Object.hasOwn(spec.derived, name))
      .map((name) => axisOf(spec, this.tensors, name, told.has(name)));
    this.least = new Map(this.axes.map(({ name, min }) => [name, min]));
    // Where the least case is already dear, the sides must still have room to vary.
    this.limits = this.costsOf(this.least).map((cost, i) =>
      Math.max(i === 0 ? spec.budget : spec.budget / 4, HEADROOM * cost),
    );
    const constants = entryPoints.flatMap(({ text }) => [
      ...text.matchAll(/\b(?:const|override)\b[^=;]*=\s*(\d+)[iu]?\s*;/g),
    ]);
    const sizes = [
      ...entryPoints.flatMap(({ workgroupSize }) => [...workgroupSize, sizeOf(workgroupSize)]),
      ...[...constants.map((match) => match[1]), ...Object.values(spec.constants)].map(Number),
    ].filter((size) => Number.isInteger(size) && size > 1 && size <= 1024);
    this.tiles = sizes.length > 0 ? sizes : [8];
    this.caps = entryPoints
      .flatMap(({ text }) => Array.from(text.matchAll(/(?<![\w.])(\d+)[iu]?(?![\w.])/g), (match) => Number(match[1])))
      .filter((cap) => cap >= LEAST_CAP && cap <= 2 * LONG_SIDE);
    this.blocks = new Map(this.axes.map((axis) => [axis.name, this.blocksOf(axis)]));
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

  /** The product of the sides, which stands for the reference's work; the invocations; and each tensor's size. */
  private costsOf(drawn: Sides): number[] {
    const { sides = drawn, invocations = 0 } = this.measure(drawn) ?? {};
    const sizes = this.tensors.map(({ core }) => sizeOf(core.map(({ name, size }) => size ?? sides.get(name) ?? 1)));
    return [sizeOf([...drawn.values()]), invocations, ...sizes];
  }

  /** `lavish` lets the case exceed the budget. */
  private fits(drawn: Sides, lavish: boolean): boolean {
    const costs = this.costsOf(drawn);
    const held = this.tensors.every(({ buffer }, i) => costs[i + 2]! <= capacityOf(buffer));
    return held && (lavish || costs.every((cost, i) => cost <= this.limits[i]!));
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
      // The number may be a count or a last index.
      [this.caps.length > 0 ? 12 : 0, () => beside(random.pick(this.caps) + 1)],
      [bounded ? 16 : 0, () => random.pick([max, random.integer(min, max), random.integer(min, max)])],
    ];
    return Math.ceil(ways[random.weighted(ways.map(([weight]) => weight))]![1]() / step) * step;
  }

  /** The axes take turns, in an order of chance, and each gets what the earlier ones left of the budget. */
  private plan(random: Random): Sides {
    const sides = new Map(this.least);
    const order = this.axes.map((axis) => ({ axis, key: random.word() })).sort((a, b) => a.key - b.key);
    for (const [turn, { axis }] of order.entries()) {
      const { name, min, max, step, bounded } = axis;
      for (let tries = 0; tries < 12 && min < max; tries++) {
        const side = this.propose(random, axis);
        // A grid-stride loop is not tested until a side outruns its sweep.
        const { sweep } = this.blocks.get(name)!;
        const lavish = turn === 0 && (bounded || (sweep > LONG_SIDE && side <= 2 * sweep + step));
        if (side >= min && side <= max && this.fits(sides.set(name, side), lavish)) break;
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
