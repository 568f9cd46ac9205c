// Models as plain data, so that they can be printed, saved and shrunk, and given to each backend alike.
import { isPlainObject, show } from '../core/options.js';
import type { HostTensor } from '../tensor/host-tensor.js';
import type { Activation } from './activations.js';

// In each description, `T` is the type of its weights: host tensors when it is generated, and a backend's in a check.

export type Padding = 'valid' | 'same';

/** Acts on the last axis. The kernel is [inputs, outputs]. */
export interface Projection<T = HostTensor> {
  kernel: T;
  bias?: T;
}

export interface DenseLayer<T = HostTensor> extends Projection<T> {
  type: 'dense';
}

/** The kernel is [height, width, input channels, filters]. */
export interface ConvLayer<T = HostTensor> extends Projection<T> {
  type: 'conv2d';
  strides: number;
  padding: Padding;
  dilationRate: number;
}

export interface PoolLayer {
  type: 'maxPool' | 'avgPool';
  size: number;
  strides: number;
  padding: Padding;
}

export interface ReshapeLayer {
  type: 'reshape';
  shape: number[];
}

export type NetworkLayer<T = HostTensor> = DenseLayer<T> | ConvLayer<T> | PoolLayer | ReshapeLayer | Activation;

/** Layers in a row. The shapes are those of one example, with no batch axis. */
export interface Network<T = HostTensor> {
  type: 'sequential';
  inputShape: number[];
  outputShape: number[];
  layers: NetworkLayer<T>[];
}

export interface TransformerConfig {
  vocabSize: number;
  /** `heads` times an even number. */
  hiddenSize: number;
  heads: number;
  /** Divides `heads`. Each serves a run of neighbouring query heads. */
  keyValueHeads: number;
  /** The width inside each feed-forward part. */
  intermediateSize: number;
  layers: number;
  /** The longest sequence that it takes. */
  maxPositions: number;
  /** How many positions each one attends to, itself included. With null, all that come before it. */
  slidingWindow: number | null;
  /** The base of the rotary frequencies. */
  ropeTheta: number;
  rmsNormEpsilon: number;
  /** The share of attention weights that training drops. */
  attentionDropout: number;
  /** Applied to the gate of each feed-forward part. */
  activation: Activation;
  attentionBias: boolean;
  feedForwardBias: boolean;
  /** Whether the logits come from the embedding, in place of a head of their own. */
  tiedEmbeddings: boolean;
}

export interface BlockWeights<T = HostTensor> {
  attentionNorm: T;
  query: Projection<T>;
  key: Projection<T>;
  value: Projection<T>;
  output: Projection<T>;
  feedForwardNorm: T;
  gate: Projection<T>;
  up: Projection<T>;
  down: Projection<T>;
}

export interface TransformerWeights<T = HostTensor> {
  /** [vocabSize, hiddenSize]. */
  embedding: T;
  blocks: BlockWeights<T>[];
  norm: T;
  /** Absent if the embeddings are tied. */
  head?: Projection<T>;
}

/** A decoder-only transformer, from int32 tokens [batch, length] to logits [batch, length, vocabSize]. */
export interface Transformer<T = HostTensor> {
  type: 'transformer';
  config: TransformerConfig;
  weights?: TransformerWeights<T>;
}

export type Model<T = HostTensor> = Network<T> | Transformer<T>;

export function checkModel(where: string, model: unknown): void {
  const { type, layers, config } = isPlainObject(model) ? model : ({} as Record<string, unknown>);
  if (type === 'sequential' ? Array.isArray(layers) : type === 'transformer' && isPlainObject(config)) return;
  const whole = isPlainObject(model) && 'model' in model ? ' Pass its member `model`.' : '';
  throw new TypeError(
    `${where}: expected a model from denseNetworks(), convNetworks() or transformers(), but got ${show(model)}.${whole}`,
  );
}
