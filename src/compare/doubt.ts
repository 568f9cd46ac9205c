import type { Entries } from '../tensor/dtype.js';
import { FLOAT32, type FloatFormat } from '../tensor/float-format.js';
import type { Pair } from './pair.js';

/** A cell that is too far from its expected value to pass at a glance. */
export interface Doubt {
  /** Which of the results it is in. */
  readonly result: number;
  readonly position: number;
  readonly actual: number;
  readonly expected: number;
  /** Absent for an integer, which has no rounding of its own. */
  readonly format: FloatFormat | undefined;
  /** The most that the runs have so far allowed it. */
  allowed: number;
  /** Set by whoever judges it. With none, it passes. */
  ruling: Ruling | undefined;
}

/** What is decided about a doubt. */
export interface Ruling {
  readonly passes: boolean;
  /** The error that it may have, for the report. */
  readonly allowed: number;
  /** If it passes: true if that shows nothing, as beside a jump. */
  readonly isInconclusive?: boolean;
  /** If it fails: why, where the simulator can tell. */
  readonly cause?: 'formula' | 'unstable' | 'driver';
}

/** A number for each element, such as its value in some run. */
export type Values = (doubt: Doubt) => number;

export const valueAt = (results: readonly Entries[], { result, position }: Doubt) =>
  Number(results[result]?.[position]);

/** NaN and each infinity are infinitely far from all but themselves. */
export function distance(a: number, b: number): number {
  if (a === b || (a !== a && b !== b)) return 0;
  const difference = Math.abs(a - b);
  return difference === difference ? difference : Infinity;
}

/** The relative error of so many ULPs. 16-bit code that is any good keeps its long sums in float32. */
export function relativeError(format: FloatFormat, ulps: number): number {
  if (format.precision >= FLOAT32.precision) return ulps * format.epsilon;
  return Math.sqrt(ulps) * format.epsilon + ulps * FLOAT32.epsilon;
}

/** What a device may lose by flushing subnormals to zero, in so many operations. */
export function flushError(format: FloatFormat, operations: number): number {
  return format.minNormal * (format.precision >= FLOAT32.precision ? operations : 1);
}

/** The cells of a pair that are more than so many ULPs off. A wrong 64-bit integer has no excuse, and is not one. */
export function doubtsIn(
  { actual, expected }: Pair,
  result: number,
  format: FloatFormat | undefined,
  ulps: number,
): Doubt[] {
  const got = actual.data as Entries;
  const wanted = expected.data as Entries;
  const relative = format ? relativeError(format, ulps) : 0;
  const absolute = format ? flushError(format, ulps) : 0;
  const doubts: Doubt[] = [];
  for (let position = 0; position < got.length; position++) {
    const a = got[position];
    const e = wanted[position];
    if (a === e || typeof a !== 'number' || typeof e !== 'number') continue;
    const error = distance(a, e);
    if (error === 0 || (error < Infinity && error <= relative * Math.abs(e) + absolute)) continue;
    if (a !== format?.round(e))
      doubts.push({ result, position, actual: a, expected: e, format, allowed: 0, ruling: undefined });
  }
  return doubts;
}
