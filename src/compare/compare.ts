import { type Disagreement, mismatchOf } from './disagreement.js';
import { type Pair, pairResults, type Parties } from './pair.js';
import { allowanceOf, type Tolerance } from './tolerance.js';
import { findDifference } from './values.js';

/** Throws a `Mismatch` for a pair that disagrees. */
export function raiseIfAny(disagreement: Disagreement | undefined, { path }: Pair, parties: Parties): void {
  if (disagreement)
    throw mismatchOf(disagreement, `${parties.kind} value`, `${parties.heading}${path && ` at ${path}`}`);
}

/** Throws a `Fault` unless two results on the host agree in structure, shapes, dtypes, element counts and values. */
export function compareResults(actual: unknown, expected: unknown, tolerance: Tolerance, parties: Parties): void {
  for (const pair of pairResults(actual, expected, parties)) {
    const difference = findDifference(pair.actual, pair.expected, allowanceOf(tolerance, pair.actual.dtype));
    raiseIfAny(difference && { difference }, pair, parties);
  }
}
