// Lists of axes, as reductions and transposes take.
import type { Arbitrary } from 'fast-check';
import { Gen } from '../../core/gen.js';
import { checkBoolean, checkInteger, checkOptions, checkOrder } from '../../core/options.js';
import { present } from '../../core/present.js';
import type { Random } from '../../core/random.js';
import { MAX_RANK } from '../shape.js';
import { boundsOf, randomCount } from './limits.js';

export interface AxesOptions {
  /** The fewest axes in the list. Default 0. */
  readonly minSize?: number;
  /** Default: the rank. */
  readonly maxSize?: number;
  /** Whether an axis may be counted from the end. Default true. */
  readonly allowNegative?: boolean;
}

/**
 * Lists of distinct axes of a tensor of this rank, in any order. They shrink toward `[0, 1, ...]` of `minSize` axes.
 *
 * @example
 * ```ts
 * import { axes, sample } from 'tensorcheck';
 *
 * console.log(sample(axes(3, { minSize: 1 })));
 * ```
 */
export function axes(rank: number, options: AxesOptions = {}): Arbitrary<number[]> {
  const where = 'axes';
  checkInteger(where, 'the rank', rank, 0, MAX_RANK);
  checkOptions(where, options, ['minSize', 'maxSize', 'allowNegative']);
  const [min, most] = boundsOf(where, 'Size', options, { min: 0, max: () => rank });
  checkOrder(where, ['minSize', min], ['the rank', rank]);
  const negative = checkBoolean(where, 'allowNegative', options.allowNegative ?? true);
  const max = Math.min(most, rank);
  const count = (random: Random) => randomCount(random, min, max);
  return new Gen(where, (source) => {
    const left = [...Array(rank).keys()];
    return source.repeat('axis', { min, max, count }, () => {
      const axis = present(left.splice(source.integer(0, left.length - 1), 1)[0]);
      return source.boolean(negative ? 0.4 : 0) ? axis - rank : axis;
    });
  });
}
