import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import * as fc from 'fast-check';
import { sample } from 'tensorcheck';
import { activations, convNetworks, denseNetworks, transformers, withInputs } from 'tensorcheck/models';
import { decodeValues, encodeValues } from '../../src/report/values-json.js';
import { tensorsIn } from '../../src/tensor/traverse.js';
import { seeds, shrunk } from '../support.js';
import { ACTIVATION_TYPES } from './oracle.js';

const some = (arbitrary, count = 200) => sample(arbitrary, { count, seed: 1 });
const distinct = (values) => [...new Set(values)].sort();
const kernels = ({ layers }) => layers.filter(({ kernel }) => kernel).map(({ kernel }) => kernel.shape);
const outline = ({ layers }) => layers.map(({ type, kernel }) => `${type}${kernel?.shape ?? ''}`).join(' ');

describe('activations', () => {
  it('draws every type, or those that are listed', () => {
    assert.deepEqual(distinct(some(activations(), 500).map(({ type }) => type)), ACTIVATION_TYPES.toSorted());
    assert.deepEqual(distinct(some(activations({ types: ['elu', 'relu'] })).map(({ type }) => type)), ['elu', 'relu']);
  });
});

describe('denseNetworks', () => {
  it('draws each depth, and a width for each layer', () => {
    const nets = some(denseNetworks());
    assert.deepEqual(distinct(nets.map((net) => kernels(net).length)), [1, 2, 3, 4]);
    assert.ok(
      nets.some(
        (net) =>
          distinct(
            kernels(net)
              .slice(0, -1)
              .map(([, units]) => units),
          ).length === 3,
      ),
    );
  });

  it('keeps to what is given', () => {
    const options = { hiddenLayers: 2, hiddenSize: 7, activation: 'relu', bias: false, elements: { min: 2, max: 3 } };
    for (const net of some(denseNetworks({ ...options, inputShape: [2, 3], outputShape: [2, 4] }), 10)) {
      assert.equal(outline(net), 'dense3,7 relu dense7,7 relu dense7,4 relu');
      assert.equal(tensorsIn(net).length, 3);
      assert.ok(tensorsIn(net).every(({ data }) => data.every((weight) => weight >= 2 && weight <= 3)));
    }
    const [net] = some(denseNetworks({ ...options, inputShape: [2, 3], outputShape: [5, 1] }), 1);
    assert.equal(outline(net), 'reshape dense6,7 relu dense7,7 relu dense7,5 relu reshape');
  });

  it('shrinks to the fewest and narrowest layers that fail', async () => {
    for (const seed of seeds(5)) {
      const isBad = (net) => kernels(net).some(([inputs], i) => i > 0 && inputs >= 3);
      const { value } = await shrunk(denseNetworks(), isBad, { seed });
      assert.equal(outline(value), 'dense1,3 dense3,1');
      assert.ok(tensorsIn(value).every(({ data }) => data.every((weight) => weight === 0)));
    }
  });

  it('shrinks a depth that is drawn from an arbitrary', async () => {
    const nets = denseNetworks({ hiddenLayers: fc.integer({ min: 1, max: 6 }) });
    assert.equal(outline((await shrunk(nets, (net) => kernels(net).length > 2)).value), 'dense1,1 dense1,1 dense1,1');
  });
});

describe('convNetworks', () => {
  it('draws strides, paddings, oblong kernels and both poolings', () => {
    const layers = some(convNetworks())
      .flatMap((net) => net.layers)
      .filter((layer) => layer.padding);
    assert.equal(distinct(layers.map(({ type, strides, padding }) => `${type} ${strides} ${padding}`)).length, 12);
    assert.equal(
      distinct(layers.filter(({ kernel }) => kernel).map(({ kernel }) => kernel.shape.slice(0, 2).join())).length,
      9,
    );
  });

  it('shrinks to one convolution', async () => {
    assert.equal(outline((await shrunk(convNetworks(), () => true)).value), 'conv2d1,1,1,1 reshape dense1,1');
  });
});

describe('transformers', () => {
  const isValid = ({ config: { hiddenSize, heads, keyValueHeads, layers }, weights }) =>
    hiddenSize % (2 * heads) === 0 && heads % keyValueHeads === 0 && layers === (weights?.blocks.length ?? layers);
  const sizes = fc.integer({ min: 1, max: 12 });

  for (const options of [
    {},
    { hiddenSize: 24 },
    { heads: 6 },
    { keyValueHeads: 3 },
    { hiddenSize: 24, keyValueHeads: 2 },
    { hiddenSize: sizes, heads: sizes },
  ]) {
    it(`fits the other sizes to ${Object.keys(options).join(' and ') || 'each other'}`, () => {
      const models = some(transformers(options), 60);
      assert.ok(models.every(isValid));
      for (const [name, value] of Object.entries(options))
        if (value !== sizes) assert.deepEqual(distinct(models.map(({ config }) => config[name])), [value]);
      assert.ok(models.some(({ config }) => config.keyValueHeads < config.heads));
    });
  }

  it('stays valid as it shrinks, and ends at the smallest with grouped heads', async () => {
    const isBad = ({ config }) => config.keyValueHeads < config.heads;
    const { config } = (await shrunk(transformers(), isBad, { seen: (model) => assert.ok(isValid(model)) })).value;
    assert.deepEqual([config.layers, config.hiddenSize, config.heads, config.vocabSize], [1, 4, 2, 1]);
  });

  it('draws a configuration of any size without weights', () => {
    const [model] = some(transformers({ weights: false, hiddenSize: 16_384, vocabSize: 128_000, layers: 126 }), 1);
    assert.deepEqual([Object.keys(model), model.config.layers], [['type', 'config'], 126]);
  });
});

describe('a generated model', () => {
  const cases = withInputs(fc.oneof(denseNetworks(), convNetworks(), transformers()));

  it('is plain data that is printed in full and can be saved', () => {
    for (const net of some(cases, 30)) {
      assert.doesNotMatch(inspect(net, { depth: 8 }), /\[Object|\[Array|Function/);
      assert.equal(
        inspect(decodeValues(JSON.parse(JSON.stringify(encodeValues(net)))), { depth: 8 }),
        inspect(net, { depth: 8 }),
      );
    }
  });

  it('has weights that a device can fill by itself', () => {
    assert.ok(tensorsIn(some(cases, 30)).every(({ program }) => program));
  });

  for (const [make, message] of [
    [() => activations({ types: ['reluu'] }), /unknown type 'reluu'. Did you mean 'relu'/],
    [() => activations({ types: [] }), /one or more names/],
    [() => denseNetworks({ hiddenLayer: 1 }), /Did you mean 'hiddenLayers'/],
    [() => denseNetworks({ hiddenSize: 0 }), /hiddenSize must be a whole number of 1 or more, but got 0/],
    [() => denseNetworks({ inputShape: [2, 0] }), /inputShape needs at least one axis, and no side of 0/],
    [() => denseNetworks({ inputShape: [null, 2] }), /inputShape: a shape is a list of whole numbers/],
    [() => denseNetworks({ activation: 'elu' }), /elu has parameters. Give \{ type: 'elu', alpha \}/],
    [
      () => denseNetworks({ activation: { type: 'hardTanh', min: 1, max: 0 } }),
      /activation.max must be a number above min/,
    ],
    [() => some(denseNetworks({ hiddenSize: fc.constant(1.5) })), /hiddenSize must be a whole number/],
    [() => convNetworks({ inputShape: [4, 4] }), /must be \[height, width, channels\]/],
    [() => convNetworks({ strides: 2, dilationRate: 2 }), /strides \(2\) clashes with dilationRate \(2\)/],
    [() => convNetworks({ padding: 'sane' }), /Did you mean 'same'/],
    [() => transformers({ hiddenSize: 10, heads: 4 }), /hiddenSize \(10\) must be a multiple of 8/],
    [() => transformers({ heads: 4, keyValueHeads: 3 }), /keyValueHeads \(3\) must divide heads \(4\)/],
    [() => transformers({ ropeTheta: 0 }), /ropeTheta must be a number above 0/],
    [() => transformers(null), /the options must be an object/],
    [() => withInputs(denseNetworks), /withInputs: expected a model/],
  ]) {
    it(`is refused with ${message.source}`, () => assert.throws(make, message));
  }
});
