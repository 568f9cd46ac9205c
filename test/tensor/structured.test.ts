import assert from 'node:assert/strict';
import * as tensorcheck from '../../src/index.js';
import { seeds, shrunk } from '../support.js';
import { hasCholesky, matricesOf, singularValues } from './oracles.js';

const { conditionedMatrices, diagonallyDominantMatrices, nonZeroTensors, orthogonalMatrices, permutations } =
  tensorcheck;
const { positiveDefiniteMatrices, probabilityRows, sample, sortedTensors, symmetricMatrices } = tensorcheck;

const many = (arbitrary, count = 200) => sample(arbitrary, { count, seed: 1 });

describe('structured tensors', () => {
  it('are mostly dense', () => {
    for (const generator of [
      symmetricMatrices,
      diagonallyDominantMatrices,
      orthogonalMatrices,
      conditionedMatrices,
      positiveDefiniteMatrices,
    ]) {
      assert.ok(many(generator({ size: 4 })).filter(({ data }) => !data.includes(0)).length > 100, generator.name);
    }
  });

  it('come near the bound on the condition number', () => {
    const conditions = many(conditionedMatrices({ size: 3, maxCondition: 1000 }))
      .map((tensor) => singularValues(matricesOf(tensor)[0]))
      .map((values) => Math.max(...values) / Math.min(...values));
    assert.ok(conditions.filter((condition) => condition > 990).length > 30);
    assert.ok(conditions.filter((condition) => condition < 100).length > 30);
  });

  it('have a Cholesky factor in float32 arithmetic when large, whatever the bound', () => {
    for (const tensor of many(positiveDefiniteMatrices({ size: 64, maxCondition: Infinity }), 10)) {
      assert.ok(hasCholesky(matricesOf(tensor)[0], Math.fround));
    }
  });

  it('include rotations and reflections, and every permutation', () => {
    const signs = many(orthogonalMatrices({ size: 2 })).map(({ data: [a, b, c, d] }) => Math.round(a * d - b * c));
    assert.deepEqual([...new Set(signs)].sort(), [-1, 1]);
    assert.equal(new Set(many(permutations(4), 500).map(({ data }) => String(data))).size, 24);
  });

  it('shrink a fault off the diagonal to two by two', async () => {
    for (const generator of [
      symmetricMatrices,
      diagonallyDominantMatrices,
      orthogonalMatrices,
      positiveDefiniteMatrices,
    ]) {
      for (const seed of seeds(5)) {
        const offDiagonal = ({ data, shape: [n] }) => data.some((value, at) => at % (n + 1) !== 0 && value !== 0);
        assert.deepEqual((await shrunk(generator(), offDiagonal, { seed })).value.shape, [2, 2], generator.name);
      }
    }
  });

  it('name the two constraints that clash', () => {
    for (const [build, message] of [
      [() => symmetricMatrices({ shape: [2, 3] }), /shape \[2,3\] is not that of square matrices/],
      [() => symmetricMatrices({ shape: [2, 2], size: 2 }), /size clashes with shape/],
      [() => orthogonalMatrices({ dtype: 'int32' }), /dtype int32 cannot/],
      [() => conditionedMatrices({ dtype: 'bfloat16', maxCondition: 1.001 }), /\(1.001\) clashes with dtype bfloat16/],
      [() => conditionedMatrices({ maxCondition: NaN }), /above 1, but got NaN/],
      [() => diagonallyDominantMatrices({ elements: { allowNaN: true } }), /may not be finite/],
      [() => diagonallyDominantMatrices({ dtype: 'float16', elements: { max: 6e4 } }), /reach 60000 and shape/],
      [() => probabilityRows({ shape: [2, 0] }), /empty rows/],
      [() => probabilityRows({ dtype: 'bfloat16', shape: [300], allowZero: false }), /allowZero.*\[300\]/],
      [() => sortedTensors({ dtype: 'complex64' }), /a real dtype/],
      [() => permutations(300, { dtype: 'uint8' }), /size \(300\) clashes with dtype uint8/],
      [() => nonZeroTensors({ minNorm: 2, elements: { maxMagnitude: 1 } }), /minNorm \(2\).*maxMagnitude \(1\)/],
    ]) {
      assert.throws(build, message);
    }
  });
});
