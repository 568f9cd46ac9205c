// Results that WGSL leaves open, which the tolerance 'auto' does not hold against a kernel.
import { FLOAT32 } from '../tensor/float-format.js';
import type { AnyTensor } from '../tensor/host-tensor.js';

/** The least that stands in for an infinity: a driver may give the logarithm of its least number for that of zero. */
const HUGE = -Math.log(FLOAT32.minNormal);

const allFinite = ({ data }: AnyTensor) => (data as Float32Array).every(Number.isFinite);

/**
 * Where finite inputs have no finite result, WGSL does not say what a kernel gives. Any NaN or infinity will do
 * there, and for an infinity so will a huge value of its sign. Gives the expected values with those put in.
 */
export function forgiveIndeterminate(
  actual: ArrayLike<number>,
  expected: Float64Array,
  args: readonly AnyTensor[],
): Float64Array {
  let forgiven = expected;
  for (let i = 0; i < expected.length; i++) {
    if (Math.abs(expected[i]!) <= FLOAT32.max) continue;
    if (Number.isFinite(actual[i]) && !(actual[i]! * Math.sign(expected[i]!) >= HUGE)) continue;
    if (forgiven === expected && !args.every(allFinite)) return expected;
    if (forgiven === expected) forgiven = expected.slice();
    forgiven[i] = actual[i]!;
  }
  return forgiven;
}
