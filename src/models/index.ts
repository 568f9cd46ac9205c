// tensorcheck/models: generators of networks and optimizers for TensorFlow.js.
export { type Activation, type ActivationOptions, activations, type ActivationType } from './activations.js';
export { buildActivation } from './build/activation.js';
export { buildModel } from './build/model.js';
export { type ConvNetworkOptions, convNetworks } from './conv-networks.js';
export { type DenseNetworkOptions, denseNetworks } from './dense-networks.js';
export type { Model, Network, Transformer, TransformerConfig } from './description.js';
export {
  buildOptimizer,
  type OptimizerConfig,
  type OptimizerOptions,
  optimizers,
  type OptimizerType,
  optimizerTypes,
} from './optimizers.js';
export { type TransformerOptions, transformers } from './transformers.js';
export { type ModelCase, withInputs } from './with-inputs.js';
