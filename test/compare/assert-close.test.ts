import assert from 'node:assert/strict';
import { assertClose, hostTensor as t } from 'tensorcheck';

const square = t([1, 2, 3, 4], [2, 2]);

// prettier-ignore
const AGREE = [
  ['a tensor and nested arrays', square, [[1, 2], [3, 4]]],
  ['a tensor and its flat data', square, Float64Array.of(1, 2, 3, 4)],
  ['a scalar and a number', t([0.1], []), 0.1, 'exact'],
  ['NaN and infinities with themselves', [NaN, Infinity, -Infinity], [NaN, Infinity, -Infinity]],
  ['the two zeros', [0], [-0], 'exact'],
  ['values within rtol and atol', [100.5, 0.05], [100, 0], { rtol: 0.005, atol: 0.05 }],
  ['values within some ULPs', t([1 + 2 ** -22]), t([1]), { ulps: 2 }],
  ['bools and booleans', t([1, 0], [2], 'bool'), [true, false]],
  ['lists and records of results', { a: [square, t([5])], b: 'x' }, { b: 'x', a: [[1, 2, 3, 4], [5]] }],
  ['empty tensors', t([], [0, 3]), t([], [0, 3])],
];

// prettier-ignore
const DIFFER = [
  ['values', t([1, 2, 9, 5], [2, 2]), square, undefined, /2 of 4 cells differ. The worst is at \[1,0\]: got 9, expected 3/],
  ['shapes of one size', t([1, 2, 3, 4]), square, undefined, /the shape is \[4\], expected \[2,2\]/],
  ['flat and nested arrays', [1, 2], [[1], [2]], undefined, /the shape is/],
  ['empty shapes', t([], [0, 3]), t([], [3, 0]), undefined, /the shape is/],
  ['lengths', square, [1, 2, 3], undefined, /the shape is/],
  ['dtypes', t([1], [1], 'int32'), t([1]), undefined, /the dtype is int32, expected float32/],
  ['too few elements for the shape', { dtype: 'float32', shape: [2, 2], data: [1, 2] }, square, undefined, /holds 2 elements, not 4/],
  ['NaN and a number', [NaN], [1], { atol: 1e300 }, /got NaN, expected 1/],
  ['a number and an infinity', [1e308], [Infinity], { rtol: 1 }, /expected Infinity/],
  ['the two infinities', [Infinity], [-Infinity], { rtol: 1 }, /got Infinity, expected -Infinity/],
  ['large integers by one', t([2 ** 30 + 1], [1], 'int32'), [2 ** 30], undefined, /no error is allowed/],
  ['64-bit integers by one', t([2n ** 62n + 1n], [1], 'int64'), [2n ** 62n], undefined, /off by 1,/],
  ['values past some ULPs', t([1 + 2 ** -22]), t([1]), { ulps: 1 }, /2 times the allowed/],
  ['imaginary parts', t([1, 2], [1], 'complex64'), t([1, 3], [1], 'complex64'), undefined, /got 1\+2i, expected 1\+3i/],
  ['one of several results', { a: [square, t([5])] }, { a: [square, t([6])] }, undefined, /at \.a\[1\]/],
  ['keys', { a: 1 }, { b: 1 }, undefined, /the keys are/],
  ['nothing', undefined, undefined, undefined, /Cannot compare undefined/],
  ['promises inside a result', [Promise.resolve(1)], [Promise.resolve(2)], undefined, /Await it/],
  ['anything under a bad tolerance', 1, 1, { atol: NaN }, /tolerance.atol must be a finite number/],
];

describe('assertClose', () => {
  for (const [name, ...args] of AGREE) it(`accepts ${name}`, () => assertClose(...args));
  for (const [name, actual, expected, tolerance, message] of DIFFER) {
    it(`rejects ${name}`, () => assert.rejects(assertClose(actual, expected, tolerance), message));
  }
});
