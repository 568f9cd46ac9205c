// Splits a result of free form, such as what `run` returns, into the outputs whose evidence is counted one by one.
import { cameFromBackend } from '../backend/read.js';
import { isScalar } from '../compare/pair.js';
import { allowanceOf, type Tolerance } from '../compare/tolerance.js';
import { isPlainObject } from '../core/options.js';
import type { DType } from '../tensor/dtype.js';
import { isHostTensor } from '../tensor/host-tensor.js';
import { type Cells, heldIn, isCompared, type Output } from './evidence.js';

/** A list of up to so many parts may be a tuple, such as `[means, variances]`. A longer one is the rows of one output. */
const LONGEST_TUPLE = 8;

/** The same for a list of numbers, such as `[sum, mean]`. */
const LONGEST_NUMBER_TUPLE = 4;

/** What `String` and `join` make of values that went astray. */
const BLANK_TEXT = /^(?:(?:NaN|undefined|\[object Object\])[, ]*)+$/;

function outputsOf(result: unknown, title: string, tolerance: Tolerance | undefined): Output[] {
  const output = (path: string, held: Output['held'], intended = false) => ({
    name: path ? `${title} at ${path}` : title,
    held,
    intended,
  });
  const held = (cells: Cells, dtype: DType) => heldIn(cells, undefined, tolerance && allowanceOf(tolerance, dtype));

  /** A list that is empty in some cases, such as one of matches, is not blank if its parts hold values in others. */
  const withWhole = (path: string, parts: Output[]) => {
    if (parts.some(isCompared)) return [...parts, output(path, 'values')];
    return parts.length > 0 ? parts : [output(path, 'empty')];
  };

  /** A few numbers may be as many outputs, or the cells of one. So one of them that is always NaN only gets a note. */
  const numbers = (path: string, cells: Cells) => {
    const whole = output(path, held(cells, 'float64'));
    if (cells.length > LONGEST_NUMBER_TUPLE || !isCompared(whole)) return [whole];
    const isFinite = (cell: Cells[number]) => heldIn([cell]) !== 'not finite';
    return [
      whole,
      ...Array.from(cells, (cell, i) => output(`${path}[${i}]`, isFinite(cell) ? 'values' : 'not finite', true)),
    ];
  };

  const visit = (value: unknown, path: string): Output[] => {
    if (isHostTensor(value)) return [output(path, held(value.data, value.dtype), cameFromBackend(value))];
    if (value instanceof Float32Array) return [output(path, held(value, 'float32'))];
    if (value instanceof Float64Array) return [output(path, held(value, 'float64'))];
    if (ArrayBuffer.isView(value)) return [output(path, held(value as Int32Array, 'int32'))];
    if (isScalar(value)) return [output(path, held([value], 'float64'))];
    if (typeof value === 'string') return [output(path, BLANK_TEXT.test(value) ? 'not finite' : 'values')];
    if (Array.isArray(value)) {
      // A long list is taken to be all of one kind.
      if (value.slice(0, LONGEST_TUPLE + 1).every(isScalar)) return numbers(path, value as number[]);
      const index = (i: number) => (value.length > LONGEST_TUPLE ? '*' : i);
      return withWhole(
        path,
        value.flatMap((item, i) => visit(item, `${path}[${index(i)}]`)),
      );
    }
    // Nobody gets null by a slip, so it is not an output.
    if (value === null) return [];
    if (!isPlainObject(value)) return [output(path, value === undefined ? 'undefined' : 'values')];
    // A tensor written by hand. Its dtype and shape are no evidence of its values.
    if ('dtype' in value && 'shape' in value && 'data' in value) return visit(value.data, path);
    // The shape of a scalar is an empty list, and is a real answer.
    const parts = Object.entries(value).flatMap(([key, item]) =>
      key === 'shape' && Array.isArray(item) ? [output(`${path}.shape`, 'values')] : visit(item, `${path}.${key}`),
    );
    return withWhole(path, parts);
  };
  return visit(result, '');
}

/**
 * The outputs of results that are on the host and were found to agree. One can stand for all, and a backend's own
 * tensors say the most about what was meant.
 *
 * @param title What the whole result is called in messages.
 * @param tolerance The fixed tolerance by which they agreed, if it was not derived.
 */
export function outputsOfAgreeing(results: readonly unknown[], title: string, tolerance?: Tolerance): Output[] {
  const first = outputsOf(results[0], title, tolerance);
  const isExplained = (outputs: Output[]) => outputs.every((output) => isCompared(output) || output.intended);
  if (isExplained(first)) return first;
  return results.map((result) => outputsOf(result, title, tolerance)).find(isExplained) ?? first;
}
