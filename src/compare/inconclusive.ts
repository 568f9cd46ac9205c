// The one definition of an element that has shown nothing, and of a pass that has too many of them.
import { FLOAT32, type FloatFormat } from '../tensor/float-format.js';

/**
 * An element is inconclusive if it may be off by more than this share of the usual result. In a 16-bit format a few
 * roundings come to the usual share, so a wider allowance still means something there.
 */
export const inconclusiveError = (format: FloatFormat | undefined) =>
  format && format.precision < FLOAT32.precision ? 1 / 16 : 1 / 128;

/** A proven bound holds for the worst case, so it makes more elements inconclusive than a measured error does. */
const MOST_INCONCLUSIVE = { measured: 1 / 4, proven: 1 / 2 };

/** Whether a pass is refused, given the share of its elements that were inconclusive, and how their errors are known. */
export const showsTooLittle = (share: number, errors: keyof typeof MOST_INCONCLUSIVE) =>
  share > MOST_INCONCLUSIVE[errors];
