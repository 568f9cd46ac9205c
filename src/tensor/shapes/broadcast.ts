// Shapes that broadcast together, by NumPy's rules.
import type { Arbitrary } from 'fast-check';
import { Gen } from '../../core/gen.js';
import { checkInteger, checkOptions } from '../../core/options.js';
import { present } from '../../core/present.js';
import type { Random } from '../../core/random.js';
import type { Source } from '../../core/source.js';
import { broadcastShapes, checkShape, type Shape, showShape, sizeOf } from '../shape.js';
import { fitSides, LIMIT_OPTIONS, type Limits, limitsOf, sizeClash } from './limits.js';

export interface BroadcastOptions {
  /** Default 0. */
  readonly minDims?: number;
  /** Default: 2 more than the given shape's rank or `minDims`, whichever is higher. */
  readonly maxDims?: number;
  /** Above 1, no side is 1 and only ranks differ. Default 1, or 0 where the given shape has a side of 0. */
  readonly minSide?: number;
  /** Default: 2 more than the given shape's longest side or `minSide`, whichever is higher, and at least 5. */
  readonly maxSide?: number;
  /** The most elements of each shape that is generated, `resultShape` included. Default 2^28. */
  readonly maxSize?: number;
}

export interface MutualBroadcastOptions extends BroadcastOptions {
  /** How many shapes. Default 2. */
  readonly numShapes?: number;
  /** A shape that they all broadcast with as well. Default `[]`. */
  readonly baseShape?: Shape;
}

export interface BroadcastShapes {
  inputShapes: number[][];
  /** What the inputs and the base shape broadcast to. */
  resultShape: number[];
}

const MAX_SHAPES = 1024;

/** A fresh draw, made as a whole so that it is worth testing. Axes count from the last. */
interface Plan {
  readonly sides: number[];
  /** For each shape and each of its axes, whether it has the common side there, and not 1. */
  readonly full: boolean[][];
}

/** Draws shapes that broadcast with one another and with a base shape. Axes count from the last. */
class Broadcaster {
  private readonly limits: Limits;
  /** Whether a side may be 1. */
  private readonly ones: boolean;
  /** Whether a side may be 0 where the base shape's is. */
  private readonly emptyAllowed: boolean;
  private readonly budget: number;

  /** With `prepaid`, the base shape counts toward `maxSize` from the start, so that the result keeps to it. */
  constructor(
    where: string,
    private readonly base: Shape,
    private readonly count: number,
    options: BroadcastOptions,
    private readonly prepaid: boolean,
  ) {
    const limits = limitsOf(
      where,
      options,
      { min: 0, max: (min) => Math.max(base.length, min) + 2 },
      { min: 1, max: (min) => Math.max(3, min, ...base) + 2 },
    );
    const { minDims, minSide, maxSide, maxSize } = (this.limits = limits);
    this.ones = minSide <= 1 && maxSide >= 1;
    this.emptyAllowed = (options.minSide ?? 0) === 0;
    const blocked = base.toReversed().findIndex((side, axis) => side !== 1 && !this.ones && !this.matches(axis));
    if (blocked >= 0 && blocked < minDims) {
      throw new RangeError(
        `${where}: minDims (${minDims}) reaches the side ${this.fixed(blocked)} of ${showShape(base)}, but minSide (${minSide}) and maxSide (${maxSide}) allow neither that nor 1. Lower minDims or widen the sides.`,
      );
    }
    if (blocked >= 0) this.limits = { ...limits, maxDims: Math.min(limits.maxDims, blocked) };
    const paid = prepaid ? sizeOf(base) : 1;
    if (prepaid && paid > maxSize) throw sizeClash(where, `baseShape ${showShape(base)}`, paid, maxSize);
    const least = paid * this.reserved(0);
    if (least > maxSize) throw sizeClash(where, `minSide (${minSide}) on minDims (${minDims}) axes`, least, maxSize);
    this.budget = Math.floor(maxSize / paid);
  }

  /** The side that the base shape imposes on an axis. */
  private fixed(axis: number): number | undefined {
    const side = this.base.at(-1 - axis);
    return side === 1 ? undefined : side;
  }

  private matches(axis: number): boolean {
    const side = present(this.fixed(axis));
    return side === 0 ? this.emptyAllowed : side >= this.limits.minSide && side <= this.limits.maxSide;
  }

  private cost(axis: number, side: number): number {
    return this.prepaid && this.fixed(axis) !== undefined ? 1 : Math.max(1, side);
  }

  private leastCost(axis: number): number {
    return this.ones ? 1 : this.cost(axis, this.fixed(axis) ?? this.limits.minSide);
  }

  /** What the axes that every shape must have, from this one on, cost at the least. */
  private reserved(axis: number): number {
    return axis < this.limits.minDims ? this.leastCost(axis) * this.reserved(axis + 1) : 1;
  }

  private plan(random: Random): Plan {
    const { minDims, maxDims, minSide, maxSide } = this.limits;
    // With one axis, a 1 against a longer side is a shape of all ones, so higher ranks are favoured.
    const ranks = [0, 1].map(() => random.integer(Math.min(maxDims, Math.max(1, minDims)), maxDims));
    const rank = random.chance(0.01) ? minDims : Math.max(...ranks);
    const many = Math.min(maxSide, Math.max(2, minSide));
    const freeSide = () => (random.chance(minSide === 0 ? 0.1 : 0.04) ? minSide : random.integer(many, maxSide));
    const free = Array.from({ length: rank }, (_, axis) => (this.fixed(axis) === undefined ? freeSide() : 1));
    const sides = fitSides(random, free, minSide, this.budget).map((side, axis) => this.fixed(axis) ?? side);
    const longest = random.integer(0, this.count - 1);
    const full = Array.from({ length: this.count }, (_, input) => {
      const whole = input === longest || random.chance(0.7);
      const length = whole
        ? rank
        : random.integer(Math.max(minDims, random.chance(0.15) ? 0 : Math.min(1, rank)), rank);
      const flags = Array.from({ length }, () => random.chance(0.5));
      const long = [...flags.keys()].filter((axis) => sides[axis] !== 1);
      if (long.length > 0 && !long.some((axis) => flags[axis]) && random.chance(0.95)) flags[random.pick(long)] = true;
      return flags;
    });
    for (const axis of sides.keys()) {
      if (this.count > 1 && !full.some((flags) => flags[axis]) && random.chance(0.8))
        present(full[longest])[axis] = true;
    }
    return { sides, full };
  }

  draw(source: Source): number[][] {
    const { minDims, maxDims, minSide, maxSide } = this.limits;
    const inputs = [...Array(this.count).keys()];
    let plan: Plan;
    let room = this.budget;
    let next = 0;
    const count = (random: Random) => (plan = this.plan(random)).sides.length;
    const fits = () => room >= this.leastCost(next);
    const axes = source.repeat('axis', { min: minDims, max: maxDims, count, while: fits }, (axis) => {
      const most = Math.floor(room / this.reserved((next = axis + 1)));
      const fixed = this.fixed(axis);
      const side =
        fixed ?? source.integer(minSide, Math.min(maxSide, most), { sample: () => present(plan.sides[axis]) });
      const allowed = fixed === undefined || (this.matches(axis) && this.cost(axis, side) <= most);
      const sides = inputs.map((input) => {
        const sample = () => (present(plan.full[input])[axis] ? 1 : 0);
        return source.integer(this.ones ? 0 : 1, allowed ? 1 : 0, { sample }) === 1 ? side : 1;
      });
      room = Math.floor(room / this.cost(axis, Math.max(...sides)));
      return sides;
    });
    return inputs.map((input) => {
      const sample = () => present(plan.full[input]).length;
      const rank = this.count === 1 ? axes.length : source.integer(minDims, axes.length, { sample });
      return Array.from({ length: rank }, (_, axis) => present(present(axes[rank - 1 - axis])[input]));
    });
  }
}

/**
 * Shapes that broadcast with the given one. They shrink toward `minDims` axes of side 1, or the least side allowed.
 *
 * @example
 * ```ts
 * import { broadcastableShapes, sample } from 'tensorcheck';
 *
 * console.log(sample(broadcastableShapes([3, 1, 4])));
 * ```
 */
export function broadcastableShapes(shape: Shape, options: BroadcastOptions = {}): Arbitrary<number[]> {
  const where = 'broadcastableShapes';
  checkOptions(where, options, LIMIT_OPTIONS);
  const broadcaster = new Broadcaster(where, [...checkShape(where, shape)], 1, options, false);
  return new Gen(where, (source) => present(broadcaster.draw(source)[0]));
}

/**
 * Shapes that broadcast with one another and with `baseShape`, and the shape that results.
 * Each shrinks toward `minDims` axes of side 1, or the least side allowed.
 *
 * @example
 * ```ts
 * import { mutuallyBroadcastableShapes, sample } from 'tensorcheck';
 *
 * console.log(sample(mutuallyBroadcastableShapes({ numShapes: 3 })));
 * ```
 */
export function mutuallyBroadcastableShapes(options: MutualBroadcastOptions = {}): Arbitrary<BroadcastShapes> {
  const where = 'mutuallyBroadcastableShapes';
  checkOptions(where, options, ['numShapes', 'baseShape', ...LIMIT_OPTIONS]);
  const count = checkInteger(where, 'numShapes', options.numShapes ?? 2, 1, MAX_SHAPES);
  const base = [...checkShape(`${where}: baseShape`, options.baseShape ?? [])];
  const broadcaster = new Broadcaster(where, base, count, options, sizeOf(base) > 0);
  return new Gen(where, (source) => {
    const inputShapes = broadcaster.draw(source);
    return { inputShapes, resultShape: broadcastShapes([base, ...inputShapes]) };
  });
}
