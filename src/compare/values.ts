import { DTYPES, type Entries, type Scalar } from '../tensor/dtype.js';
import type { AnyTensor } from '../tensor/host-tensor.js';
import { distance } from './doubt.js';
import { type Allowance, EXCUSED } from './tolerance.js';

/** How two tensors of one shape differ. Positions count elements in row-major order. */
export interface Difference {
  readonly actual: AnyTensor;
  readonly expected: AnyTensor;
  /** 1 for each element that is wrong. */
  readonly wrong: Uint8Array;
  readonly count: number;
  /** The element that is the most times over its allowed error. */
  readonly worst: { readonly position: number; readonly error: number; readonly allowed: number };
}

/** `distance`, for 64-bit integers too. */
function errorOf(actual: Scalar, expected: Scalar): number {
  if (typeof actual === 'number' && typeof expected === 'number') return distance(actual, expected);
  const whole = (value: Scalar) => typeof value === 'bigint' || Number.isInteger(value);
  return whole(actual) && whole(expected) ? Math.abs(Number(BigInt(actual) - BigInt(expected))) : Infinity;
}

/**
 * Compares two tensors whose data have the same length. `expected` may be more precise than `actual`, and its
 * nearest value in that dtype is always right. The two zeros are equal, since WGSL may lose the sign.
 */
export function findDifference(actual: AnyTensor, expected: AnyTensor, allowance: Allowance): Difference | undefined {
  const { format, parts } = DTYPES[actual.dtype];
  const got = actual.data as Entries;
  const wanted = expected.data as Entries;
  let wrong: Uint8Array | undefined;
  let count = 0;
  let worst = { position: 0, error: 0, allowed: 1 };
  for (let i = 0; i < got.length; i++) {
    const a = got[i]!;
    const e = wanted[i]!;
    if (a === e) continue;
    const error = errorOf(a, e);
    if (error === 0) continue;
    const allowed = allowance(Number(e), i);
    if (allowed === EXCUSED || (error <= allowed && error < Infinity) || a === format?.round(Number(e))) continue;
    const position = Math.floor(i / parts);
    wrong ??= new Uint8Array(got.length / parts);
    count += 1 - wrong[position]!;
    wrong[position] = 1;
    const over = error / (Number.isFinite(allowed) ? allowed : 0);
    const worstOver = worst.error / worst.allowed;
    if (over > worstOver || (over === worstOver && error > worst.error)) {
      worst = { position, error, allowed: Number.isFinite(allowed) ? allowed : 0 };
    }
  }
  return wrong && { actual, expected, wrong, count, worst };
}
