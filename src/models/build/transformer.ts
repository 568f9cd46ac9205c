// Builds a transformer from its description.
import type { Tensor } from '@tensorflow/tfjs-core';
import type { LayersModel, SymbolicTensor } from '@tensorflow/tfjs-layers';
import type { Tfl } from '../../backend/tfjs/load.js';
import { itemAt } from '../../core/present.js';
import type { Projection, Transformer } from '../description.js';
import { buildActivation } from './activation.js';
import type { Layer } from './custom-layer.js';
import { projectionArgs } from './network.js';
import { attentionLayer, embeddingLayer, rmsNormLayer } from './transformer-layers.js';

const through = (layer: Layer, ...inputs: SymbolicTensor[]) =>
  layer.apply(inputs.length > 1 ? inputs : itemAt(inputs, 0)) as SymbolicTensor;

export function buildTransformer(tfl: Tfl, { config, weights }: Transformer<Tensor>): LayersModel {
  const { vocabSize, hiddenSize, heads, keyValueHeads, intermediateSize, rmsNormEpsilon } = config;
  // Layers with no given weights get seeded ones, which are the same on every backend.
  let seed = 1;
  const dense = (x: SymbolicTensor, units: number, useBias: boolean, given: Projection<Tensor> | undefined) => {
    const start = given
      ? projectionArgs(given)
      : { useBias, kernelInitializer: tfl.initializers.glorotUniform({ seed: ++seed }) };
    return through(tfl.layers.dense({ units, ...start }), x);
  };
  const norm = (x: SymbolicTensor, gain: Tensor | undefined) =>
    through(rmsNormLayer({ hiddenSize, rmsNormEpsilon }, { weights: gain && [gain] }), x);

  const tokens = tfl.input({ shape: [null], dtype: 'int32' });
  const embedding = embeddingLayer({ vocabSize, hiddenSize }, { weights: weights && [weights.embedding] });
  let x = through(embedding, tokens);
  for (let index = 0; index < config.layers; index++) {
    const block = weights?.blocks[index];
    const attending = norm(x, block?.attentionNorm);
    const attended = through(
      attentionLayer(config),
      dense(attending, hiddenSize, config.attentionBias, block?.query),
      dense(attending, (hiddenSize / heads) * keyValueHeads, config.attentionBias, block?.key),
      dense(attending, (hiddenSize / heads) * keyValueHeads, config.attentionBias, block?.value),
    );
    x = through(tfl.layers.add(), x, dense(attended, hiddenSize, config.attentionBias, block?.output));

    const feeding = norm(x, block?.feedForwardNorm);
    const gated = through(
      tfl.layers.multiply(),
      through(
        buildActivation(config.activation),
        dense(feeding, intermediateSize, config.feedForwardBias, block?.gate),
      ),
      dense(feeding, intermediateSize, config.feedForwardBias, block?.up),
    );
    x = through(tfl.layers.add(), x, dense(gated, hiddenSize, config.feedForwardBias, block?.down));
  }
  x = norm(x, weights?.norm);
  const logits = config.tiedEmbeddings ? through(embedding, x) : dense(x, vocabSize, false, weights?.head);
  return tfl.model({ inputs: tokens, outputs: logits });
}
