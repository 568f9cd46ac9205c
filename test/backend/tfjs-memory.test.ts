import assert from 'node:assert/strict';
import '@tensorflow/tfjs-backend-cpu';
import * as tf from '@tensorflow/tfjs-core';
import * as tfl from '@tensorflow/tfjs-layers';
import { crossCheck, Falsified, given, tensors } from 'tensorcheck';
import { buildModel, buildOptimizer, denseNetworks, optimizers, withInputs } from 'tensorcheck/models';
import { gradCheck, tfjs } from 'tensorcheck/tfjs';
import { needsGpu, rejection, SEEDED } from '../support.js';

const held = () => [tf.memory().numTensors, tf.memory().numBytes, Object.keys(tf.engine().registeredVariables)];
const x = tensors({ shape: [2, 2] });

describe('the memory of TensorFlow.js', () => {
  let start;
  before(() => tf.setBackend('cpu'));
  beforeEach(() => (start = held()));

  for (const name of ['cpu', 'wasm', 'webgpu']) {
    describe(`on ${name}`, () => {
      if (name === 'webgpu') before(needsGpu);
      const shapes = { inputShape: [2], outputShape: [2], hiddenSize: 2, activation: 'relu' };
      const inputs = { net: withInputs(denseNetworks(shapes), { batchSize: 2 }), optimizer: optimizers() };
      const training = (holds) =>
        given(
          inputs,
          async ({ net: { model, x, y }, optimizer }) => {
            const built = buildModel(model);
            built.compile({ optimizer: buildOptimizer(optimizer), loss: 'meanSquaredError' });
            return holds(await built.trainOnBatch(x, y));
          },
          { ...SEEDED, runs: 8, on: tfjs(name) },
        );

      it('is back at its start after training that passes', async () => {
        await training((loss) => loss >= 0)();
        assert.deepEqual(held(), start);
      });

      it('is back at its start after training that fails and shrinks', async () => {
        const { counterexample } = await rejection(training((loss) => loss < 0.25));
        assert.equal(counterexample.optimizer.type, 'sgd');
        assert.deepEqual(held(), start);
      });

      it('is back at its start after a gradient that throws half way', async () => {
        const run = ({ x }) => tf.square(tf.cast(tf.less(x, 0), 'float32'));
        const error = await rejection(gradCheck({ ...SEEDED, inputs: { x }, run, backends: [tfjs(name)] }));
        assert.match(error.message, /gradient function not found for Less/);
        assert.deepEqual(held(), start);
      });
    });
  }

  it('is back at its start after a user disposes of things too', async () => {
    const body = ({ net, optimizer }) => void [buildModel(net), buildOptimizer(optimizer)].map((it) => it.dispose());
    await given({ net: denseNetworks(), optimizer: optimizers() }, body, { ...SEEDED, runs: 20, on: tfjs('cpu') })();
    assert.deepEqual(held(), start);
  });

  it('is back at its start after a model that was built outside any check is disposed', () => {
    const kernel = tf.ones([1, 1]);
    buildModel({
      type: 'sequential',
      inputShape: [1],
      outputShape: [1],
      layers: [{ type: 'dense', kernel }],
    }).dispose();
    assert.deepEqual(kernel.arraySync(), [[1]]);
    kernel.dispose();
    assert.deepEqual(held(), start);
  });

  describe('with a model that was built before the check', () => {
    before(needsGpu);
    let model, offset;
    beforeEach(() => {
      model = tfl.sequential({ layers: [tfl.layers.dense({ units: 2, inputShape: [2], useBias: false })] });
      offset = tf.tensor([1, 2]);
    });
    afterEach(() => [model, offset].forEach((it) => it.dispose()));
    const settings = { ...SEEDED, runs: 3, backends: [tfjs('cpu'), tfjs('webgpu'), tfjs('wasm')] };

    it('keeps it, and moves it between backends', async () => {
      const before = held();
      await crossCheck({ ...settings, inputs: { x }, run: ({ x }) => tf.add(model.predict(x), tf.keep(offset)) })();
      assert.deepEqual(held(), before);
      assert.deepEqual(offset.arraySync(), [1, 2]);
    });

    it('lets it keep weights that a case gave it', async () => {
      const fails = given({ x }, ({ x }) => (model.setWeights([x]), false), { ...SEEDED, on: tfjs('webgpu') });
      assert.ok((await rejection(fails)) instanceof Falsified);
      const run = ({ x }) => model.predict(x);
      await crossCheck({
        ...settings,
        backends: [tfjs('webgpu')],
        inputs: { x },
        run,
        reference: () => [0, 0, 0, 0],
      })();
    });
  });
});
