// The bounds on rank, sides and size that all generators of shapes take, with their checks and defaults.
import { checkInteger, checkOrder } from '../../core/options.js';
import { present } from '../../core/present.js';
import type { Random } from '../../core/random.js';
import { MAX_ELEMENTS, MAX_RANK } from '../shape.js';

/** Bounds on the rank, the sides and the number of elements. */
export interface Limits {
  readonly minDims: number;
  readonly maxDims: number;
  readonly minSide: number;
  readonly maxSide: number;
  readonly maxSize: number;
}

export const LIMIT_OPTIONS = ['minDims', 'maxDims', 'minSide', 'maxSide', 'maxSize'] as const;

export interface BoundDefaults {
  readonly min: number;
  readonly max: (min: number) => number;
}

/** The checked options `min<what>` and `max<what>`. A default gives way to the other bound, so only two given ones clash. */
export function boundsOf<What extends string>(
  where: string,
  what: What,
  options: { readonly [Name in `min${What}` | `max${What}`]?: number },
  defaults: BoundDefaults,
  ceiling = Infinity,
): [min: number, max: number] {
  const minName = `min${what}` as const;
  const maxName = `max${what}` as const;
  const read = (name: keyof typeof options) =>
    options[name] === undefined ? undefined : checkInteger(where, name, options[name], 0, ceiling);
  const min = read(minName) ?? Math.min(defaults.min, read(maxName) ?? Infinity);
  const max = read(maxName) ?? Math.min(ceiling, Math.max(min, defaults.max(min)));
  checkOrder(where, [minName, min], [maxName, max]);
  return [min, max];
}

export function limitsOf(where: string, options: Partial<Limits>, dims: BoundDefaults, sides: BoundDefaults): Limits {
  const [minDims, maxDims] = boundsOf(where, 'Dims', options, dims, MAX_RANK);
  const [minSide, maxSide] = boundsOf(where, 'Side', options, sides);
  const maxSize = checkInteger(where, 'maxSize', options.maxSize ?? MAX_ELEMENTS);
  return { minDims, maxDims, minSide, maxSide, maxSize };
}

export function sizeClash(where: string, cause: string, least: number, maxSize: number): RangeError {
  return new RangeError(
    `${where}: with ${cause} the least size is ${least}, which is above maxSize (${maxSize}). Lower the first or raise the second.`,
  );
}

/** Even over the range, but now and then at one of its ends. */
export function randomSide(random: Random, min: number, max: number): number {
  return max - min > 8 && random.chance(0.1) ? random.pick([min, max]) : random.integer(min, max);
}

/** Even over the range, but seldom 0, since an empty list or axis tests little. */
export function randomCount(random: Random, min: number, max: number): number {
  return random.integer(random.chance(0.25) ? min : Math.min(max, Math.max(1, min)), max);
}

/** Cuts sides, in no fixed order, until their product fits. Spending a budget from the left would starve the last axes. */
export function fitSides(random: Random, sides: readonly number[], minSide: number, maxSize: number): number[] {
  const fitted = [...sides];
  const floor = Math.max(1, minSide);
  for (;;) {
    const size = fitted.reduce((product, side) => product * Math.max(1, side), 1);
    const spare = fitted.map((side) => Math.max(0, Math.log(side / floor)));
    if (size <= maxSize || spare.every((amount) => amount === 0)) return fitted;
    const axis = random.weighted(spare);
    fitted[axis] = Math.max(floor, Math.floor(present(fitted[axis]) * Math.max(0.5, Math.min(maxSize / size, 0.999))));
  }
}
