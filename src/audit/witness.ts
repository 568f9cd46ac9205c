// Holds two backends against each other, on values of which nothing is promised.
import { wrap } from '../tensor/host-tensor.js';
import { mapTensors } from '../tensor/traverse.js';
import type { Args } from './cases.js';
import type { Target } from './judge.js';
import type { Plain } from './protocol.js';

/** Where no reference bounds their errors, two floats still agree if they are this near, relative to their size. */
const LOOSE_AGREEMENT = 1e-3;
/** Sums and products of a few values below this stay finite. */
const TAME_LIMIT = 1e4;

const slackOf = ({ dtype }: Plain, value: number) =>
  (dtype === 'float32' || dtype === 'complex64') && Number.isFinite(value) ? LOOSE_AGREEMENT * Math.abs(value) : 0;

/** Takes the witness's output as a target. Both backends may be off by what `right` allows, in opposite ways. */
export function witnessTarget(output: Plain, right?: Target): Target {
  const data = Array.from(output.data);
  const error = data.map((value, i) => Math.max(2 * (right?.error[i] ?? 0), slackOf(output, value)));
  return { dtype: output.dtype, shape: output.shape, data, error };
}

/**
 * Two copies of a case with ordinary floats. One has only its extreme values replaced, for faults on the others, such
 * as 0 / 0. One has all of them replaced by values that differ, for faults that read the wrong element.
 */
export function tamed(args: Args): Args[] {
  const replacing = (isKept: (value: number) => boolean) =>
    mapTensors(args, (tensor) => {
      if (tensor.dtype !== 'float32' && tensor.dtype !== 'complex64') return tensor;
      const data = (tensor.data as Float32Array).map((value, i) => (isKept(value) ? value : 0.75 + (i % 61) / 8));
      return wrap(tensor.dtype, tensor.shape, data);
    }) as Args;
  return [replacing((value) => Math.abs(value) < TAME_LIMIT), replacing(() => false)];
}

/** The target with no bound on the cells in which two other outputs differ, or on any cell if one is missing. */
export function withoutCellsThatDiffer(target: Target, first?: Plain, second?: Plain): Target {
  const agree = (i: number) => {
    const value = first?.data[i];
    const other = second?.data[i];
    if (!first || value === undefined || other === undefined) return false;
    return Object.is(value, other) || Math.abs(value - other) <= slackOf(first, Math.max(1, Math.abs(value)));
  };
  return { ...target, error: target.error.map((bound, i) => (agree(i) ? bound : Infinity)) };
}
