import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import { axes, basicIndices, broadcastableShapes, composite, given, integerArrayIndices } from '../../src/index.js';
import { mutuallyBroadcastableShapes, sample, shapes, stridedSliceArgs, tensors } from '../../src/index.js';
import { tfjs } from '../../src/tfjs.js';
import { SEEDED, seeds, shrunk } from '../support.js';
import { range, select, size } from './oracles.js';

const many = (arbitrary) => sample(arbitrary, { count: 2000, seed: 1 });
const share = (values, holds) => values.filter(holds).length / values.length;
const allOnes = (shape) => shape.every((side) => side === 1);
const stretches = (a, b) => a.some((side, axis) => side === 1 && b.at(axis - a.length) > 1);

describe('shapes and broadcasting', () => {
  it('reach every shape within the bounds', () => {
    const drawn = many(shapes({ minDims: 0, maxDims: 2, minSide: 0, maxSide: 3, maxSize: 4 }));
    // The scalar, four vectors, and the 16 matrices but for 2×3, 3×2 and 3×3.
    assert.equal(new Set(drawn.map(String)).size, 1 + 4 + 13);
  });

  it('share a size bound fairly among the axes', () => {
    const drawn = many(shapes({ minDims: 3, maxDims: 3, maxSide: 1000, maxSize: 4000 }));
    for (const axis of range(3)) assert.ok(share(drawn, (shape) => shape[axis] === Math.max(...shape)) > 0.25);
  });

  it('often put one against many, and seldom give all ones', () => {
    const pairs = [
      many(mutuallyBroadcastableShapes()).map(({ inputShapes }) => inputShapes),
      many(broadcastableShapes([3, 4])).map((shape) => [shape, [3, 4]]),
    ];
    for (const drawn of pairs) {
      assert.ok(share(drawn, ([a, b]) => stretches(a, b) || stretches(b, a)) > 0.4);
      assert.ok(share(drawn, ([a]) => allOnes(a)) < 0.07);
      assert.ok(share(drawn, ([a, b]) => allOnes(a) && allOnes(b)) < 0.03);
    }
  });

  it('shrink a faulty broadcast to one against two', async () => {
    for (const seed of seeds(10)) {
      const pairs = mutuallyBroadcastableShapes({ maxDims: 4, maxSide: 9 });
      const { value } = await shrunk(pairs, ({ inputShapes: [a, b] }) => stretches(a, b), { seed });
      assert.deepEqual(value, { inputShapes: [[1], [2]], resultShape: [2] });
    }
  });

  it('name the two constraints that clash', () => {
    for (const [build, message] of [
      [() => shapes({ minDims: 3, maxDims: 2 }), /minDims \(3\) is above maxDims \(2\)/],
      [() => shapes({ minSide: 4, minDims: 2, maxSize: 15 }), /minSide \(4\) on minDims \(2\).* 16.*maxSize \(15\)/],
      [() => shapes({ maxdims: 2 }), /Did you mean 'maxDims'/],
      [() => broadcastableShapes([9], { minDims: 1, minSide: 2, maxSide: 3 }), /minDims \(1\).*side 9.*maxSide \(3\)/],
      [() => mutuallyBroadcastableShapes({ baseShape: [4, 4], maxSize: 9 }), /baseShape \[4,4\].*maxSize \(9\)/],
      [() => mutuallyBroadcastableShapes({ numShapes: 0 }), /numShapes must be a whole number from 1/],
      [() => tensors({ dtype: 'int8', unique: true, shape: shapes({ minSide: 300 }) }), /unique needs 300.*only 256/],
      [() => axes(2, { minSize: 3 }), /minSize \(3\) is above the rank \(2\)/],
      [() => basicIndices([2], { minDims: 2 }), /minDims \(2\).*allowNewaxis/],
      [() => basicIndices([0, 0], { maxDims: 1 }), /maxDims \(1\) clashes with shape \[0,0\]/],
      [() => integerArrayIndices([0], { resultShape: [2] }), /resultShape \[2\] clashes with shape \[0\]/],
      [() => integerArrayIndices([2], { dtype: 'uint8', allowNegative: true }), /allowNegative clashes with dtype/],
      [() => stridedSliceArgs([{ step: 0 }]), /an index is a list/],
    ]) {
      assert.throws(build, message);
    }
  });
});

describe('basic indices', () => {
  it('use every kind of entry, and mostly select something', () => {
    const drawn = many(basicIndices([4, 5, 3], { allowNewaxis: true }));
    const kinds = [null, '...'].map((kind) => (entry) => entry === kind);
    kinds.push(
      (entry) => entry < 0,
      (entry) => entry?.step < 0,
      (entry) => entry?.step > 1,
      (entry) => entry?.start < 0,
    );
    for (const kind of kinds) assert.ok(share(drawn, (index) => index.some(kind)) > 0.15, String(kind));
    assert.ok(share(drawn, (index) => size(select([4, 5, 3], index).shape) > 0) > 0.8);
  });

  it('select the same through tf.stridedSlice', async () => {
    const indexed = composite((draw) => {
      const shape = draw(shapes({ minDims: 0, maxDims: 4, minSide: 0, maxSide: 4 }));
      return [draw(tensors({ shape, unique: true })), draw(basicIndices(shape, { allowNewaxis: true }))];
    });
    const body = ({ indexed: [x, index] }) => {
      const [{ shape, positions }, values] = [select(x.shape, index), x.dataSync()];
      const args = stridedSliceArgs(index);
      const { finalShape, begin, end, strides, isSimpleSlice } = tf.slice_util.sliceInfo(x.shape, ...args);
      const planned = begin.map((start, axis) => ({
        start,
        stop: end[axis] < 0 ? undefined : end[axis],
        step: strides[axis],
      }));
      assert.deepEqual(finalShape, shape);
      if (size(shape) > 0) assert.deepEqual(select(x.shape, planned).positions, positions);
      // TensorFlow.js 4.22 plans these rightly, but its kernel
      // fails on a stop before the start, and on a whole number with a step.
      if (isSimpleSlice ? begin.some((start, axis) => end[axis] < start) : index.some(Number.isInteger)) return;
      assert.deepEqual(
        [...tf.stridedSlice(x, ...args).dataSync()],
        positions.map((at) => values[at]),
      );
    };
    await given({ indexed }, body, { ...SEEDED, runs: 1000, on: tfjs('cpu') })();
  });
});
