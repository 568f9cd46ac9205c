import { type Pair, pairResults, type Sides } from './pair.js';
import { type Allowance, allowanceOf, type Tolerance } from './tolerance.js';
import { findDifference, Mismatch } from './values.js';

/** Throws a `Mismatch` if the values of a pair differ by more than is allowed. */
export function comparePair({ path, actual, expected }: Pair, allowance: Allowance, sides: Sides): void {
  const difference = findDifference(actual, expected, allowance);
  if (difference) throw new Mismatch(`${sides.kind} value`, `${sides.heading}${path && ` at ${path}`}`, difference);
}

/** Throws a `Fault` unless two results on the host agree in structure, shapes, dtypes, element counts and values. */
export function compareResults(actual: unknown, expected: unknown, tolerance: Tolerance, sides: Sides): void {
  for (const pair of pairResults(actual, expected, sides)) {
    comparePair(pair, allowanceOf(tolerance, pair.actual.dtype), sides);
  }
}
