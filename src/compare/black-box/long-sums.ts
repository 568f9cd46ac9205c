// How much more a sum of many terms may be off than a short formula.
import { type Shape, sizeOf } from '../../tensor/shape.js';
import { type Floats, largest } from '../perturb.js';

/** A running sum keeps the roundings of terms that it has since taken out again, which no probe can see. */
const MAX_CARRIED = 64;

/**
 * The ULPs that a sum of so many terms may gather. Unrelated errors grow as the square root. Terms that are alike
 * round the same way each time, and so do those too small to count, so theirs add up.
 */
export function ulpsOfSum(terms: number, alike: number, longest: number): number {
  const unrelated = Math.max(2 * Math.sqrt(terms), Math.min(MAX_CARRIED, 2 * Math.sqrt(longest)));
  return unrelated + terms / 32 + Math.min(terms, alike) / 2;
}

/** The most terms that one cell of a result is likely to sum: a whole axis, a window, or its share of an input. */
export function longestSum(shapes: readonly Shape[], resultSize: number): number {
  const sizes = shapes.map(sizeOf);
  const [, window = 1] = sizes.toSorted((a, b) => b - a);
  const sides = shapes.map((shape) => Math.max(1, ...shape));
  // A result as large as its input may still be scaled by a sum over all of it.
  const share = Math.max(1, ...sizes.map((size) => (size === resultSize ? size : size / Math.max(1, resultSize))));
  return Math.max(share, window, ...sides);
}

const BUCKETS = 1024;

/** How many of the values lie in the most crowded thousandth of their range. */
export function mostAlike(data: Floats): number {
  const scale = BUCKETS / 2 / (largest(data) || 1);
  const counts = new Uint32Array(BUCKETS + 1);
  for (const value of data) if (Number.isFinite(value)) counts[Math.round(value * scale) + BUCKETS / 2]!++;
  return largest(counts);
}
