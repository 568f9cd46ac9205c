// Turns the description of an activation into a layer.
import type { Tensor } from '@tensorflow/tfjs-core';
import { loadLayers, type Tf, type Tfl } from '../../backend/tfjs/load.js';
import { type Activation, type ActivationType, checkActivation } from '../activations.js';
import { customLayer, type Layer } from './custom-layer.js';

type StockName = Parameters<Tfl['layers']['activation']>[0]['activation'];

/** The layer that tfjs-layers has for an activation, if it has one. */
function stockLayer({ layers }: Tfl, activation: Activation): Layer | undefined {
  const named = (name: string) => layers.activation({ activation: name as StockName });
  switch (activation.type) {
    case 'leakyRelu':
      return layers.leakyReLU({ alpha: activation.alpha });
    case 'elu':
      return activation.alpha === 1 ? named('elu') : undefined;
    case 'softplus':
      return activation.beta === 1 ? named('softplus') : undefined;
    default:
      return activation.type in FORMULAS ? undefined : named(activation.type);
  }
}

type Formula<A> = (tf: Tf, x: Tensor, activation: A, weight: Tensor) => Tensor;
type Formulas = { readonly [T in ActivationType]?: Formula<Activation & { type: T }> };

/** `x` where `measure` is above the limit. Of the comparisons, only `greaterEqual` lets the backward pass through. */
const keepAbove = (tf: Tf, measure: Tensor, limit: number, x: Tensor, otherwise: Tensor) =>
  tf.where(tf.greaterEqual(limit, measure), otherwise, x);

const scaledElu = (tf: Tf, x: Tensor, inner: number, outer: number) =>
  keepAbove(tf, x, 0, x, tf.mul(tf.elu(tf.mul(x, inner)), outer));

/** Gives a scalar to `f` as a row of one, so that it keeps its shape. */
const overRows = (tf: Tf, x: Tensor, f: (rows: Tensor) => Tensor) =>
  x.rank > 0 ? f(x) : tf.reshape(f(tf.reshape(x, [1])), []);

const FORMULAS: Formulas = {
  softmax: (tf, x) => overRows(tf, x, tf.softmax),
  logSoftmax: (tf, x) => overRows(tf, x, tf.logSoftmax),
  // tfjs-layers has this as `gelu_new`, but cannot load a model that was saved with it.
  geluTanh(tf, x) {
    const inner = tf.mul(tf.add(tf.mul(tf.square(x), 0.044715), 1), tf.mul(x, Math.sqrt(2 / Math.PI)));
    return tf.mul(tf.mul(x, 0.5), tf.add(tf.tanh(inner), 1));
  },
  hardSwish: (tf, x) => tf.mul(x, tf.div(tf.relu6(tf.add(x, 3)), 6)),
  // The gradient of `tf.logSigmoid` reads an input that it has not saved, and so throws inside a model.
  logSigmoid: (tf, x) => tf.neg(tf.softplus(tf.neg(x))),
  tanhShrink: (tf, x) => tf.sub(x, tf.tanh(x)),
  prelu: (tf, x, _, slope) => overRows(tf, x, (rows) => tf.prelu(rows, slope)),
  elu: (tf, x, { alpha }) => scaledElu(tf, x, 1, alpha),
  celu: (tf, x, { alpha }) => scaledElu(tf, x, 1 / alpha, alpha),
  softplus: (tf, x, { beta }) => tf.div(tf.softplus(tf.mul(x, beta)), beta),
  hardShrink: (tf, x, { lambda }) => keepAbove(tf, tf.abs(x), lambda, x, tf.zeros(x.shape)),
  softShrink: (tf, x, { lambda }) => tf.sub(x, tf.clipByValue(x, -lambda, lambda)),
  hardTanh: (tf, x, { min, max }) => tf.clipByValue(x, min, max),
  threshold: (tf, x, { threshold, value }) => keepAbove(tf, x, threshold, x, tf.fill(x.shape, value, 'float32')),
};

const formulaLayer = customLayer<Activation>({
  name: 'Activation',
  weight: (activation, { constant }) =>
    activation.type === 'prelu' ? { shape: [1], initializer: constant({ value: activation.alpha }) } : undefined,
  call: (tf, activation, [x], { weight }) =>
    (FORMULAS[activation.type] as Formula<Activation>)(tf, x, activation, weight),
});

/**
 * A new layer of tfjs-layers that applies an activation.
 *
 * @example
 * ```ts
 * import { given, tensors } from 'tensorcheck';
 * import { activations, buildActivation } from 'tensorcheck/models';
 * import { tfjs } from 'tensorcheck/tfjs';
 *
 * const inputs = { f: activations(), x: tensors({ shape: [2, 3] }) };
 * it('applies', given(inputs, ({ f, x }) => void buildActivation(f).apply(x), { on: tfjs('cpu') }));
 * ```
 */
export function buildActivation(activation: Activation): Layer {
  const where = 'buildActivation';
  const checked = checkActivation(where, 'the activation', activation);
  return stockLayer(loadLayers(where).tfl, checked) ?? formulaLayer(checked);
}
