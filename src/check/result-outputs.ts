// Splits a result of free form, such as what `run` returns, into the outputs whose evidence is counted one by one.
import { cameFromBackend } from '../backend/read.js';
import { isScalar } from '../compare/pair.js';
import { isPlainObject } from '../core/options.js';
import { isHostTensor } from '../tensor/host-tensor.js';
import { heldIn, type Output } from './evidence.js';

/** A list of up to so many parts may be a tuple, such as `[means, variances]`. A longer one is the rows of one output. */
const LONGEST_TUPLE = 8;

function outputsOf(result: unknown, title: string): Output[] {
  const visit = (value: unknown, path: string): Output[] => {
    const whole = (held: Output['held'], intended = false) => ({
      name: path ? `${title} at ${path}` : title,
      held,
      intended,
    });
    // A list that is empty in some cases, such as one of matches, is not blank if its parts hold values in others.
    const withWhole = (parts: Output[]) => {
      if (parts.some(({ held }) => held === 'values')) return [...parts, whole('values')];
      return parts.length > 0 ? parts : [whole('empty')];
    };
    if (isHostTensor(value)) return [whole(heldIn(value.data), cameFromBackend(value))];
    if (ArrayBuffer.isView(value)) return [whole(heldIn(value as Float32Array))];
    if (isScalar(value)) return [whole(heldIn([value]))];
    if (Array.isArray(value)) {
      if (value.every(isScalar)) return [whole(heldIn(value))];
      return withWhole(value.flatMap((item, i) => visit(item, `${path}[${value.length > LONGEST_TUPLE ? '*' : i}]`)));
    }
    // Nobody gets null by a slip, so it is not an output.
    if (value === null) return [];
    if (!isPlainObject(value)) return [whole(value === undefined ? 'undefined' : 'values')];
    // A tensor written by hand. Its dtype and shape are no evidence of its values.
    if ('dtype' in value && 'shape' in value && 'data' in value) return visit(value.data, path);
    return withWhole(Object.entries(value).flatMap(([key, item]) => visit(item, `${path}.${key}`)));
  };
  return visit(result, '');
}

/**
 * The outputs of results that are on the host and were found to agree. One can stand for all, and a backend's own
 * tensors say the most about what was meant.
 *
 * @param title What the whole result is called in messages.
 */
export function outputsOfAgreeing(results: readonly unknown[], title: string): Output[] {
  const first = outputsOf(results[0], title);
  if (first.every(({ held }) => held === 'values')) return first;
  const others = results.slice(1).map((result) => outputsOf(result, title));
  return [first, ...others].find((outputs) => outputs.some(({ intended }) => intended)) ?? first;
}
