import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import * as tfl from '@tensorflow/tfjs-layers';
import * as fc from 'fast-check';
import { assertClose, crossCheck, given, hostTensor, sample, tensors } from 'tensorcheck';
import {
  activations,
  buildActivation,
  buildModel,
  convNetworks,
  denseNetworks,
  transformers,
  withInputs,
} from 'tensorcheck/models';
import { gradCheck, tfjs } from 'tensorcheck/tfjs';
import { tensorsIn } from '../../src/tensor/traverse.js';
import { rejection, SEEDED } from '../support.js';
import { activate, ACTIVATION_TYPES, forward, rowsOf } from './oracle.js';

const on = tfjs('cpu');
const predict = ({ net }) => buildModel(net.model).predict(net.x);
const reference = ({ net }) => forward(net);
const shapes = fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 1, maxLength: 3 });

describe('buildActivation', () => {
  for (const type of ACTIVATION_TYPES) {
    it(`gives ${type} its formula and a right gradient`, async () => {
      const inputs = { activation: activations({ types: [type] }), x: tensors({ shape: [2, 4] }) };
      const run = ({ activation, x }) => buildActivation(activation).apply(x);
      const formula = ({ activation, x }) => rowsOf(x.data, 4).map((row) => activate(activation, row));
      await crossCheck({ ...SEEDED, inputs, run, backends: [on], reference: formula, runs: 20 })();
      await gradCheck({ ...SEEDED, inputs, run, backends: [on], runs: 5 })();
    });
  }

  it('keeps the shape of a scalar and of an empty tensor', async () => {
    const examples = ACTIVATION_TYPES.flatMap((type) => {
      const [activation] = sample(activations({ types: [type] }), { count: 1, seed: 1 });
      return [hostTensor([0.5], []), hostTensor([], [2, 0])].map((x) => ({ activation, x }));
    });
    const body = ({ activation, x }) => assert.deepEqual(buildActivation(activation).apply(x).shape, x.shape);
    await given({ activation: activations(), x: tensors() }, body, { ...SEEDED, on, examples, runs: 0 })();
  });
});

describe('buildModel', () => {
  const families = {
    'dense networks': denseNetworks({ inputShape: shapes, outputShape: shapes }),
    'convolutional networks': convNetworks({ outputShape: shapes, dilationRate: fc.constantFrom(1, 1, 2, 3) }),
    transformers: transformers({ activation: activations() }),
  };

  for (const [name, models] of Object.entries(families)) {
    const inputs = { net: withInputs(models) };

    it(`makes ${name} that match a float64 forward pass`, () =>
      crossCheck({ ...SEEDED, inputs, run: predict, backends: [on], reference, runs: 60 })());

    it(`makes ${name} that fit their targets, train, and come back from saving`, () =>
      given(
        inputs,
        async ({ net: { model, x, y } }) => {
          const built = buildModel(model);
          const before = built.predict(x);
          assert.deepEqual(before.shape, y.shape);
          let saved;
          await built.save(tf.io.withSaveHandler(async (artifacts) => void (saved = artifacts)));
          const loaded = await tfl.loadLayersModel(tf.io.fromMemory(saved));
          await assertClose(loaded.predict(x), before, 'exact');
          if (model.layers?.some(({ dilationRate }) => dilationRate > 1)) return;
          built.compile({ optimizer: 'sgd', loss: 'meanSquaredError' });
          await built.trainOnBatch(x, y);
          await assertClose(buildModel(model).predict(x), before, 'exact');
        },
        { ...SEEDED, on, runs: 10 },
      )());
  }

  it('makes transformers in which no token changes the logits before it', async () => {
    let changed = 0;
    const net = withInputs(transformers({ vocabSize: 7, maxPositions: 6 }), { length: 6 });
    const body = async ({ net: { model, x }, from }) => {
      const built = buildModel(model);
      const other = x.arraySync().map((row) => row.map((token, i) => (i < from ? token : (token + 1) % 7)));
      const [a, b] = [x, tf.tensor(other, x.shape, 'int32')].map((tokens) =>
        tf.split(built.predict(tokens), [from, -1], 1),
      );
      await assertClose(a[0], b[0], 'exact');
      changed += tf.any(tf.notEqual(a[1], b[1])).dataSync()[0];
    };
    await given({ net, from: fc.integer({ min: 1, max: 5 }) }, body, { ...SEEDED, on, runs: 20 })();
    assert.ok(changed >= 15, `later logits changed in only ${changed} cases`);
  });

  for (const [key, value] of Object.entries({ ropeTheta: 7, slidingWindow: 2, rmsNormEpsilon: 0.1 })) {
    it(`makes transformers that depend on ${key}`, async () => {
      const inputs = { net: withInputs(transformers({ slidingWindow: null, maxPositions: 5 }), { length: 5 }) };
      const altered = ({ net: { model, x } }) =>
        forward({ x, model: { ...model, config: { ...model.config, [key]: value } } });
      const check = crossCheck({
        ...SEEDED,
        inputs,
        run: predict,
        backends: [on],
        reference: altered,
        shrinkTimeMs: 0,
      });
      assert.match((await rejection(check)).message, /differs from the reference/);
    });
  }

  it('gives a transformer with no weights the same seeded ones on each backend', async () => {
    const inputs = { net: withInputs(transformers({ weights: false })) };
    const run = (values) => {
      const logits = predict(values);
      assert.ok(tf.any(tf.notEqual(logits, 0)).dataSync()[0]);
      return logits;
    };
    await crossCheck({ ...SEEDED, inputs, run, backends: [on, tfjs('wasm')], runs: 5 })();
  });

  it('drops attention only in training, and refuses a sequence that is too long', async () => {
    const [model] = sample(transformers({ weights: false, attentionDropout: 0.5, maxPositions: 8, vocabSize: 5 }), {
      count: 1,
      seed: 1,
    });
    const body = async ({ x }) => {
      const built = buildModel(model);
      await assertClose(built.apply(x), built.predict(x), 'exact');
      await assert.rejects(assertClose(built.apply(x, { training: true }), built.predict(x)));
      assert.throws(() => built.predict(tf.zeros([1, 9], 'int32')), /up to 8 tokens \(maxPositions\), but got 9/);
    };
    const x = fc.constant(
      hostTensor(
        Array.from({ length: 32 }, (_, i) => i % 5),
        [4, 8],
        'int32',
      ),
    );
    await given({ x }, body, { ...SEEDED, on, runs: 1 })();
  });

  it('takes host tensors, makes each a trainable weight, and leaves none behind', async () => {
    await given({}, () => {}, { ...SEEDED, on, runs: 1 })();
    const start = tf.memory().numTensors;
    for (const model of sample(fc.oneof(transformers(), convNetworks({ activation: 'relu' })), { seed: 1 })) {
      const built = buildModel(model);
      assert.equal(built.trainableWeights.length, tensorsIn(model).length);
      built.dispose();
    }
    assert.equal(tf.memory().numTensors, start);
  });

  it('refuses what is not a model', () => {
    assert.throws(() => buildModel(denseNetworks()), /buildModel: expected a model/);
    assert.throws(() => buildModel(sample(withInputs(denseNetworks()), { seed: 1 })[0]), /Pass its member `model`/);
  });
});

describe('generated models, against faults of TensorFlow.js 4.22', () => {
  const settings = { ...SEEDED, inputs: { net: withInputs(convNetworks({ activation: 'linear', convLayers: 1 })) } };

  it("find wasm's conv2d wrong with 'same' padding and a stride past the kernel", async () => {
    const { counterexample } = await rejection(
      crossCheck({ ...settings, run: predict, backends: [tfjs('wasm')], reference }),
    );
    const { strides, padding, kernel } = counterexample.net.model.layers[0];
    assert.deepEqual([strides, padding, kernel.data.length], [2, 'same', 2]);
  });

  it("find the gradient of avgPool wrong with 'same' padding", async () => {
    const run = ({ net }) => buildModel(net.model).apply(net.x);
    const { counterexample } = await rejection(
      gradCheck({ ...settings, run, backends: [on], wrt: ['net.x'], cells: 2 }),
    );
    assert.deepEqual(counterexample.net.model.layers[1], { type: 'avgPool', size: 2, strides: 1, padding: 'same' });
  });
});
