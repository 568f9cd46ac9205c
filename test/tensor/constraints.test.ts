import assert from 'node:assert/strict';
import * as tensor from '../../src/tensor/index.js';
import { seeds, shrunk } from '../support.js';
import { FAMILIES } from './families.js';
import { checkWhileShrinking } from './obeying.js';

const generators = Object.keys(tensor).filter((name) => !['hostTensor', 'stridedSliceArgs'].includes(name));

const plain = (value) =>
  Array.isArray(value) ? value.map(plain) : value?.data ? { shape: value.shape, data: [...value.data] } : value;
const square = (...data) => ({ shape: [2, 2], data });
const identity = square(1, 0, 0, 1);
const two = { size: tensor.shapes({ maxDims: 1, minSide: 2 }).map(([side]) => side) };

/** For each generator, its arguments and the value that it shrinks toward. */
const TARGETS = {
  shapes: [[{ minDims: 2, minSide: 3 }], [3, 3]],
  broadcastableShapes: [
    [[4, 5], { minDims: 2 }],
    [1, 1],
  ],
  mutuallyBroadcastableShapes: [[{ baseShape: [3], minDims: 1 }], { inputShapes: [[1], [1]], resultShape: [3] }],
  axes: [
    [4, { minSize: 2 }],
    [0, 1],
  ],
  basicIndices: [[[3, 4], { allowNewaxis: true }], []],
  integerArrayIndices: [[[3, 4]], [0, 1].map(() => ({ shape: [1], data: [0] }))],
  gufuncShapes: [['(m)->()', { minSide: 1, maxDimsExtra: 2 }], { inputs: [[1]], outputs: [[]], dims: { m: 1 } }],
  gufuncArgs: [['(m)->()', { minSide: 2 }], [{ shape: [2], data: [0, 0] }]],
  dtypes: [[], 'float32'],
  layouts: [['all'], 'row-major'],
  tensors: [[], { shape: [], data: [0] }],
  symmetricMatrices: [[two], square(0, 0, 0, 0)],
  triangularMatrices: [[{ ...two, diagonal: { minMagnitude: 1 } }], identity],
  diagonallyDominantMatrices: [[two], identity],
  orthogonalMatrices: [[two], identity],
  conditionedMatrices: [[two], identity],
  positiveDefiniteMatrices: [[two], identity],
  probabilityRows: [[{ shape: [2, 2] }], square(1, 0, 1, 0)],
  sortedTensors: [[{ shape: [3], unique: true, descending: true }], { shape: [3], data: [2, 1, 0] }],
  permutations: [[4], { shape: [4], data: [0, 1, 2, 3] }],
  nonZeroTensors: [[{ shape: [3] }], { shape: [3], data: [1, 0, 0] }],
};

for (const name of generators) {
  describe(name, () => {
    it('obeys its constraints at every shrink step', () => checkWhileShrinking(tensor[name], ...FAMILIES[name]));

    it('shrinks toward its simplest value', async () => {
      const [args, target] = TARGETS[name];
      for (const seed of seeds(5)) {
        assert.deepEqual(plain((await shrunk(tensor[name](...args), () => true, { seed })).value), target);
      }
    });
  });
}
