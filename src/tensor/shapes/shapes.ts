// Shapes within bounds.
import type { Arbitrary } from 'fast-check';
import { Gen } from '../../core/gen.js';
import { checkOptions } from '../../core/options.js';
import { present } from '../../core/present.js';
import type { Random } from '../../core/random.js';
import type { Source } from '../../core/source.js';
import { fitSides, LIMIT_OPTIONS, type Limits, limitsOf, randomSide, sizeClash } from './limits.js';

export interface ShapeOptions {
  /** The least rank; 0 allows scalars. Default 1. */
  readonly minDims?: number;
  /** Default: `minDims` + 2. */
  readonly maxDims?: number;
  /** 0 allows empty tensors. Default 1. */
  readonly minSide?: number;
  /** Default: `minSide` + 5. */
  readonly maxSide?: number;
  /** The most elements. Default 2^28, which is the most that a tensor can have. */
  readonly maxSize?: number;
}

/** `limits` must leave room for some shape. */
export function drawShape(source: Source, { minDims, maxDims, minSide, maxSide, maxSize }: Limits): number[] {
  const floor = Math.max(1, minSide);
  let planned: number[] = [];
  const count = (random: Random) => {
    let rank = random.integer(minDims, maxDims);
    while (rank > minDims && floor ** rank > maxSize) rank = random.integer(minDims, rank - 1);
    const sides = Array.from({ length: rank }, () => randomSide(random, minSide, maxSide));
    return (planned = fitSides(random, sides, minSide, maxSize)).length;
  };
  let room = maxSize;
  return source.repeat('side', { min: minDims, max: maxDims, count, while: () => room >= floor }, (axis) => {
    const reserved = floor ** Math.max(0, minDims - axis - 1);
    const side = source.integer(minSide, Math.min(maxSide, Math.floor(room / reserved)), {
      sample: () => present(planned[axis]),
    });
    room = Math.floor(room / Math.max(1, side));
    return side;
  });
}

/**
 * Shapes, as lists of sides. They shrink toward `minDims` axes of `minSide`.
 *
 * @example
 * ```ts
 * import { sample, shapes } from 'tensorcheck';
 *
 * console.log(sample(shapes({ minDims: 2, maxSide: 8 })));
 * ```
 */
export function shapes(options: ShapeOptions = {}): Arbitrary<number[]> {
  const where = 'shapes';
  checkOptions(where, options, LIMIT_OPTIONS);
  const limits = limitsOf(where, options, { min: 1, max: (min) => min + 2 }, { min: 1, max: (min) => min + 5 });
  const { minDims, maxDims, minSide, maxSize } = limits;
  if (maxSize === 0 && minSide === 0 && maxDims > 0) {
    const any = { ...limits, minDims: Math.max(1, minDims), maxSize: Infinity };
    return new Gen(where, (source) => {
      const shape = drawShape(source, any);
      return shape.with(source.integer(0, shape.length - 1), 0);
    });
  }
  if (maxDims === 0 && maxSize === 0) throw sizeClash(where, 'maxDims (0)', 1, maxSize);
  const least = minSide ** minDims;
  if (least > maxSize) throw sizeClash(where, `minSide (${minSide}) on minDims (${minDims}) axes`, least, maxSize);
  return new Gen(where, (source) => drawShape(source, limits));
}
