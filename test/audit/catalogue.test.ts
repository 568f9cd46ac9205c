import assert from 'node:assert/strict';
import { forEachCase, seriesOf } from '../../src/audit/cases.js';
import { CATALOGUE } from '../../src/audit/catalogue/index.js';
import { compareOutputs, referenceTargets } from '../../src/audit/judge.js';
import { checkRows, dtypesOf } from '../../src/audit/operation.js';
import { loadCore } from '../../src/backend/tfjs/load.js';
import { hostTensor, sample } from '../../src/index.js';
import { tensorsIn } from '../../src/tensor/traverse.js';

const rowOf = (name) => CATALOGUE.find(({ op }) => op === name);
const casesOf = (name, dtype, count) => sample(rowOf(name).args(dtype), { count, seed: 1 });
const expected = (name, ...args) => referenceTargets(rowOf(name), args);
const ints = (values, shape) => hostTensor(values, shape, 'int32');

describe('the catalogue', () => {
  it('has over 120 sound rows, each a function on tf, and nearly all with a reference', () => {
    checkRows('CATALOGUE', CATALOGUE);
    assert.ok(CATALOGUE.filter(({ reference }) => reference).length >= 160);
    for (const { op } of CATALOGUE) {
      assert.equal(typeof op.split('.').reduce((owner, key) => owner[key], loadCore()), 'function', op);
    }
  });

  it('has references that take every case, and that refuse a result which is 10% off', () => {
    for (const row of CATALOGUE.filter(({ reference }) => reference)) {
      for (const dtype of dtypesOf(row)) {
        const refused = casesOf(row.op, dtype, 12).filter((args) => {
          const targets = referenceTargets(row, args);
          const outputs = (change) =>
            targets.map((each) => ({ ...each, dtype: each.dtype ?? dtype, data: each.data.map(change) }));
          assert.deepEqual(
            compareOutputs(
              outputs((value) => value),
              targets,
            ),
            [],
            row.op,
          );
          return (
            compareOutputs(
              outputs((value) => value * 1.1 || 0.1),
              targets,
            ).length > 0
          );
        });
        assert.ok(refused.length >= 4, `${row.op} on ${dtype} refused only ${refused.length} of 12`);
      }
    }
  });

  it('covers scalars, empty tensors, rank 6, long sides, ties and the whole integer range', () => {
    for (const op of ['add', 'sum', 'transpose', 'cast']) {
      const tensors = casesOf(op, 'int32', 300).flatMap(tensorsIn);
      const some = (what, holds) => assert.ok(tensors.some(holds), `${op} has no ${what}`);
      some('scalar', ({ shape }) => shape.length === 0);
      some('empty tensor', ({ shape }) => shape.includes(0));
      some('rank 6', ({ shape }) => shape.length === 6);
      some('long side', ({ shape }) => shape.some((side) => side > 256));
      some('tie', ({ data }) => new Set(data).size < data.length);
      if (op !== 'sum') some('huge integer', ({ data }) => data.some((value) => Math.abs(value) > 2 ** 30));
    }
  });

  it('has references that take every variety of value', () => {
    for (const row of CATALOGUE.filter((each) => each.reference && dtypesOf(each).includes('float32'))) {
      for (const variety of ['round', 'huge', 'tiny', 'infinite', 'NaN']) {
        for (const args of sample(row.args('float32', variety), { count: 1, seed: 1 })) {
          assert.ok(referenceTargets(row, args).length > 0, row.op);
        }
      }
    }
  });

  it('draws non-finite, very large and very small values, and attributes such as dimRoundingMode', async () => {
    const cases = [];
    for (const series of seriesOf(rowOf('conv1d'), 'float32', 100, 1, 2))
      await forEachCase(series, async ({ args }) => void cases.push(args));
    const magnitudes = cases.flatMap(tensorsIn).flatMap(({ data }) => Array.from(data, Math.abs));
    assert.equal(cases.length, 100);
    assert.ok(magnitudes.includes(NaN) && magnitudes.includes(Infinity));
    assert.ok(magnitudes.some((x) => x > 1e29 && x < Infinity) && magnitudes.some((x) => x > 0 && x < 1e-29));
    assert.ok(cases.some((args) => args[6] === 'ceil'));
  });

  it('lets a remainder that is within rounding of the divisor wrap round, but no other', () => {
    const accepts = (a, b, value) =>
      compareOutputs([hostTensor([value])], expected('mod', hostTensor([a]), hostTensor([b]))).length === 0;
    assert.deepEqual([accepts(1e-7, -3, 0), accepts(1e-7, -3, -3), accepts(1e-7, -3, 1)], [true, true, false]);
    assert.deepEqual([accepts(0.01, -3, 0), accepts(0.01, -3, -2.99)], [false, true]);
  });

  const vector = hostTensor([1, 2, 3, 4]);
  const square = hostTensor([1, 2, 3, 4], [2, 2]);
  const image = hostTensor([1, 2, 3, 4], [2, 2, 1]);
  const worked = [
    [
      'matMul',
      [hostTensor([1, 2], [2, 1, 1, 1]), hostTensor([10, 100], [1, 2, 1, 1])],
      [2, 2, 1, 1],
      [10, 100, 20, 200],
    ],
    ['matMul', [square, square, true, false], [2, 2], [10, 14, 14, 20]],
    ['cast', [hostTensor([-0.5, 0.5, -1.5, 0]), 'bool'], [4], [1, 1, 1, 0]],
    ['add', [ints([2 ** 24], []), ints([1, 3])], [2], [16777217, 16777219]],
    ['mod', [ints([-7, 7]), ints([3, -3])], [2], [2, -2]],
    ['round', [hostTensor([0.5, 1.5, 2.5, -2.5])], [4], [0, 2, 2, -2]],
    ['cumsum', [vector, -1, true, true], [4], [9, 7, 4, 0]],
    ['einsum', ['i,ij->i', hostTensor([2, 3]), square], [2], [6, 21]],
    ['norm', [square, 1, [0, 1], false], [], [6]],
    ['norm', [square, Infinity, [1, 0], false], [], [6]],
    ['stridedSlice', [square, [0, 0], [1, 0], [1, -1], 2, 2, 0, 0, 1], [2], [2, 1]],
    ['conv2d', [image, hostTensor([1, 10], [1, 2, 1, 1]), [2, 1], 'same', 'NHWC', 1], [1, 2, 1], [21, 2]],
    ['maxPool3d', [hostTensor([1, 2], [2, 1, 1, 1]), 1, 2, 'same'], [1, 1, 1, 1], [1]],
    ['image.resizeBilinear', [image, [1, 3], true, false], [1, 3, 1], [1, 1.5, 2]],
  ];
  for (const [op, args, shape, data] of worked) {
    it(`gives ${op} its worked example: ${data}`, () => {
      const [target] = expected(op, ...args);
      assert.deepEqual([target.shape, target.data], [shape, data]);
    });
  }

  it('promises nothing of an integer that overflows, or of a float sum beyond its terms', () => {
    assert.deepEqual(expected('add', ints([2 ** 31 - 1, 1]), ints([1]))[0].error, [Infinity, 0]);
    const [{ data, error }] = expected('sum', hostTensor([1e8, 1, -1e8]), undefined, false);
    assert.deepEqual(data, [1]);
    assert.ok(error[0] > 8 && error[0] < 200, `${error}`);
  });
});
