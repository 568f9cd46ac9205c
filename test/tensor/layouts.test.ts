import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import { assertClose, cpu, crossCheck, dtypes, given, layouts, sample, shapes, tensors } from '../../src/index.js';
import { decodeValues, encodeValues } from '../../src/report/values-json.js';
import { tfjs } from '../../src/tfjs.js';
import { webgpu } from '../../src/webgpu.js';
import { mapOnGpu } from '../backend/shaders.js';
import { needsGpu, rejection, SEEDED } from '../support.js';
import { fromStorage } from './oracles.js';

const ALL = [...new Set(sample(layouts('all'), { count: 200, seed: 1 }))];
const shape = shapes({ minDims: 0, maxDims: 5, minSide: 0, maxSide: 3 });
const one = (options) => sample(tensors(options), { count: 1, seed: 1 })[0];

describe('layouts', () => {
  it('leave the values as they are, and hold them in their own fields', () => {
    const draw = (layout) =>
      sample(tensors({ dtype: dtypes(), shape, elements: 'any', layout }), { count: 100, seed: 1 });
    const plain = draw(undefined).map(({ data }) => Array.from(data));
    assert.equal(ALL.length, 9);
    for (const layout of ALL) {
      assert.deepEqual(
        draw(layout).map(({ data }) => Array.from(data)),
        plain,
      );
      assert.deepEqual(
        draw(layout).map((tensor) => Array.from(fromStorage(tensor))),
        plain,
      );
    }
  });

  it('have the strides that PyTorch gives them', () => {
    const stridesIn = (layout) => one({ shape: [2, 3, 4, 5], layout }).strides;
    assert.deepEqual(stridesIn('row-major'), [60, 20, 5, 1]);
    assert.deepEqual(stridesIn('column-major'), [1, 2, 6, 24]);
    assert.deepEqual(stridesIn('channels-last'), [60, 1, 15, 3]);
  });

  it('pad with large values of both signs', () => {
    for (const layout of ['strided', 'padded-rows']) {
      const padding = one({ shape: [9, 3], layout }).buffer.filter((value) => Math.abs(value) > 10);
      assert.ok(padding.some((value) => value > 1e20) && padding.some((value) => value < -1e20), layout);
    }
  });

  it('are printed', () => {
    const tensor = one({ shape: [2], layout: 'column-major', elements: { min: 1, max: 1 } });
    assert.equal(String(tensor), 'float32[2] (column-major, strides [1], offset 0) [1, 1]');
  });

  it('survive being saved', () => {
    for (const tensor of sample(tensors({ dtype: dtypes(), shape, layout: layouts('all') }), { count: 100, seed: 1 })) {
      assert.deepEqual({ ...decodeValues(JSON.parse(JSON.stringify(encodeValues(tensor)))) }, { ...tensor });
    }
  });

  it('are read from the saved form, unless that is damaged', () => {
    const tensor = { $: 'tensor', dtype: 'int32', shape: [2], data: [7, 8] };
    const saved = { $: 'laid out', tensor, layout: 'strided', strides: [2], offset: 1, length: 5 };
    const { buffer } = decodeValues(saved);
    assert.deepEqual([buffer.length, buffer[1], buffer[3]], [5, 7, 8]);
    assert.throws(() => decodeValues({ ...saved, length: 3 }), /does not suit/);
    assert.throws(() => decodeValues({ ...saved, strides: [-1] }), /one stride for each axis/);
  });

  it('refuse a name that is not one', () => {
    assert.throws(() => tensors({ layout: 'column_major' }), /Did you mean 'column-major'/);
    assert.throws(() => layouts([]), /empty/);
  });

  describe('on a GPU', () => {
    before(needsGpu);

    const copyOnGpu = (position) => (x) => {
      const { buffer } = mapOnGpu(x, `x[${position(x)}]`);
      return { dtype: x.dtype, shape: x.shape, device: x.device, buffer };
    };
    const copying = (layout, copy) =>
      crossCheck({
        inputs: { x: tensors({ shape: shapes({ minDims: 2, maxDims: 2 }), layout }) },
        backends: [webgpu()],
        run: ({ x }) => copy(x),
        reference: ({ x }) => x,
        tolerance: 'exact',
        runs: 20,
        ...SEEDED,
      });

    it('pass a kernel that follows the strides', async () => {
      const position = ({ shape: [, n], strides, offset }) =>
        `${offset} + i / ${n} * ${strides[0]} + i % ${n} * ${strides[1]}`;
      await copying(layouts(), copyOnGpu(position))();
    });

    it('catch a kernel that ignores them, at the least shape', async () => {
      const least = { 'column-major': 4, strided: 2, offset: 1, 'padded-rows': 2 };
      for (const [layout, cells] of Object.entries(least)) {
        const { x } = (
          await rejection(
            copying(
              layout,
              copyOnGpu(() => 'i'),
            ),
          )
        ).counterexample;
        assert.equal(x.layout, layout);
        assert.ok(x.data.length <= cells, String(x));
      }
    });

    it('are read back as their logical values', async () => {
      await crossCheck({
        inputs: { x: tensors({ dtype: dtypes(webgpu()), shape, layout: layouts('all') }), y: tensors() },
        backends: [cpu(), webgpu()],
        run: ({ x, y }) => (y.device && mapOnGpu(y, 'x[i]'), x),
        tolerance: 'exact',
        ...SEEDED,
      })();
    });

    it('reach TensorFlow.js as their logical values', async () => {
      const pair = tensors({ layout: layouts('all') }).map((x) => [x, [...x.copy().data]]);
      const body = ({ pair: [x, values] }) =>
        assertClose(
          tf.neg(tf.reshape(x, [-1])),
          values.map((value) => -value),
        );
      await given({ pair }, body, { ...SEEDED, runs: 30, on: tfjs('webgpu') })();
    });
  });
});
