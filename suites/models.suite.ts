import * as tf from '@tensorflow/tfjs-core';
import * as fc from 'fast-check';
import { crossCheck, gufuncArgs } from 'tensorcheck';
import {
  activations,
  buildModel,
  buildOptimizer,
  convNetworks,
  denseNetworks,
  type Model,
  type Network,
  optimizers,
  optimizerTypes,
  transformers,
  withInputs,
} from 'tensorcheck/models';
import { gradCheck, tfjs } from 'tensorcheck/tfjs';
import { needingWasmKernel, runs } from './tfjs-support.js';

// Two true faults of TensorFlow.js 4.22, which docs/models.md describes. Each filter keeps one out
// of the tests that it would fail.
const clearOfWasmPadding = ({ layers }: Network) =>
  !layers.some(
    (layer) =>
      layer.type === 'conv2d' &&
      layer.padding === 'same' &&
      layer.kernel.shape.slice(0, 2).some((side) => side < layer.strides),
  );
const clearOfAvgPoolGradient = ({ layers }: Network) =>
  !layers.some((layer) => layer.type === 'avgPool' && layer.padding === 'same');

// Backends may rightly choose different gradients at a kink or a tie. gradCheck sets those cells aside, but a training
// step would carry them into the weights, so it is taken on smooth models.
const smooth = activations({ types: ['linear', 'tanh', 'sigmoid', 'swish', 'gelu', 'softplus', 'softmax'] });
const smoothPooling = fc.constantFrom('none', 'avg');

// The other optimizers divide a gradient by its own size, which turns the rounding error of a zero into a full step.
const steady = optimizers({ type: optimizerTypes({ types: ['sgd', 'momentum', 'adagrad'] }) });

interface Family {
  readonly title: string;
  readonly backend: 'wasm' | 'webgpu';
  readonly models: fc.Arbitrary<Model>;
  readonly smoothModels: fc.Arbitrary<Model>;
  readonly runs: number;
  /** A kernel that training needs and wasm may lack. */
  readonly trainsWith?: string;
}

// tfjs-webgpu compiles shaders for each new shape, so there the sizes are fixed and the rest is drawn.
const batch = { batchSize: 2, length: 3 };
const dense = { inputShape: [3], outputShape: [3], hiddenLayers: 1, hiddenSize: 3 };
const image = { inputShape: [4, 4, 2], outputShape: [3], convLayers: 1, filters: 3, kernelSize: 2, strides: 1 };
const decoder = {
  layers: 1,
  hiddenSize: 8,
  heads: 4,
  keyValueHeads: 2,
  intermediateSize: 8,
  vocabSize: 8,
  maxPositions: 3,
  attentionBias: false,
  feedForwardBias: false,
};

const FAMILIES: Family[] = [
  {
    title: 'dense networks',
    backend: 'wasm',
    models: denseNetworks(),
    smoothModels: denseNetworks({ activation: smooth }),
    runs: 8,
  },
  {
    title: 'convolutional networks',
    backend: 'wasm',
    models: convNetworks().filter(clearOfWasmPadding).filter(clearOfAvgPoolGradient),
    smoothModels: convNetworks({ activation: smooth, pooling: smoothPooling }).filter(clearOfWasmPadding),
    runs: 8,
    trainsWith: 'Conv2DBackpropFilter',
  },
  {
    title: 'transformers',
    backend: 'wasm',
    models: transformers(),
    smoothModels: transformers({ activation: 'swish' }),
    runs: 1,
  },
  {
    title: 'dense networks',
    backend: 'webgpu',
    models: denseNetworks(dense),
    smoothModels: denseNetworks({ ...dense, activation: smooth }),
    runs: 1,
  },
  {
    title: 'convolutional networks',
    backend: 'webgpu',
    models: convNetworks({ ...image, activation: 'relu' }).filter(clearOfAvgPoolGradient),
    smoothModels: convNetworks({ ...image, activation: 'tanh', pooling: smoothPooling }),
    runs: 1,
  },
  {
    title: 'transformers',
    backend: 'webgpu',
    models: transformers({ ...decoder, activation: 'swish' }),
    smoothModels: transformers({ ...decoder, activation: 'swish' }),
    runs: 1,
  },
];

for (const family of FAMILIES) {
  describe(`${family.title} on tfjs-${family.backend} and tfjs-cpu`, () => {
    const { backend, trainsWith } = family;
    const fed = (models: fc.Arbitrary<Model>) => withInputs(models, backend === 'webgpu' ? batch : {});
    const net = fed(family.models);
    const settings = { backends: [tfjs('cpu'), tfjs(backend)], runs: runs(family.runs) };

    it(
      'agree in the forward pass',
      crossCheck({ ...settings, inputs: { net }, run: ({ net }) => buildModel(net.model).predict(net.x) }),
    );

    const gradients = gradCheck({
      ...settings,
      inputs: { net },
      run: ({ net }) => buildModel(net.model).apply(net.x),
      wrt: ['net.model'],
      cells: 4,
    });
    it('have the right gradients', needingWasmKernel(trainsWith, gradients));

    const step = crossCheck({
      ...settings,
      inputs: { net: fed(family.smoothModels), optimizer: steady },
      async run({ net: { model, x, y }, optimizer }) {
        const built = buildModel(model);
        built.compile({ optimizer: buildOptimizer(optimizer), loss: 'meanSquaredError' });
        await built.trainOnBatch(x, y);
        return built.getWeights();
      },
    });
    it('agree after a training step', needingWasmKernel(trainsWith, step));
  });
}

describe('optimizers', () => {
  it(
    'take the same two steps on every backend, from the same gradients',
    crossCheck({
      inputs: { optimizer: optimizers(), args: gufuncArgs('(n),(n),(n)->(n)', { minSide: 7, maxSide: 7 }) },
      backends: [tfjs('cpu'), tfjs('wasm'), tfjs('webgpu'), tfjs('tensorflow')],
      run({ optimizer, args: [start, ...gradients] }) {
        const [weights, built] = [tf.variable(start), buildOptimizer(optimizer)];
        for (const tensor of gradients) built.applyGradients([{ name: weights.name, tensor }]);
        return weights;
      },
      runs: runs(10),
    }),
  );
});
