// The layers of a transformer that tfjs-layers lacks.
import type { Tensor } from '@tensorflow/tfjs-core';
import type { Tf } from '../../backend/tfjs/load.js';
import { itemAt, present } from '../../core/present.js';
import type { TransformerConfig } from '../description.js';
import { customLayer } from './custom-layer.js';

/**
 * Turns tokens into vectors, and for tied embeddings, vectors into logits. It multiplies by one-hot rows, because the
 * wasm backend has no kernel for the gradient of `gather`.
 */
export const embeddingLayer = customLayer<Pick<TransformerConfig, 'vocabSize' | 'hiddenSize'>>({
  name: 'Embedding',
  reused: true,
  weight: ({ vocabSize, hiddenSize }, { glorotUniform }) => ({
    shape: [vocabSize, hiddenSize],
    initializer: glorotUniform({ seed: 1 }),
  }),
  outputShape: ({ vocabSize, hiddenSize }, [batch = null, length = null, vector]) => [
    batch,
    length,
    vector === undefined ? hiddenSize : vocabSize,
  ],
  call(tf, { vocabSize, hiddenSize }, [x], { weight }) {
    const rows =
      x.rank === 2
        ? tf.matMul(tf.cast(tf.equal(tf.reshape(x, [-1, 1]), tf.range(0, vocabSize, 1, 'int32')), 'float32'), weight)
        : tf.matMul(tf.reshape(x, [-1, hiddenSize]), weight, false, true);
    return tf.reshape(rows, [...x.shape.slice(0, 2), -1]);
  },
});

export const rmsNormLayer = customLayer<Pick<TransformerConfig, 'hiddenSize' | 'rmsNormEpsilon'>>({
  name: 'RmsNorm',
  weight: ({ hiddenSize }, { ones }) => ({ shape: [hiddenSize], initializer: ones() }),
  call: (tf, { rmsNormEpsilon }, [x], { weight }) =>
    tf.mul(tf.mul(x, tf.rsqrt(tf.add(tf.mean(tf.square(x), -1, true), rmsNormEpsilon))), weight),
});

/** A matrix of constants. They are computed on the host, since WGSL's sine and cosine are only good to 2^-11. */
function matrix(tf: Tf, rows: number, columns: number, entry: (row: number, column: number) => number): Tensor {
  const entries = Float32Array.from({ length: rows * columns }, (_, i) => entry(Math.floor(i / columns), i % columns));
  return tf.tensor2d(entries, [rows, columns]);
}

/** Turns each pair (i, i + size/2) of [batch, head, position, size] by an angle that grows with the position. */
function rotate(tf: Tf, x: Tensor, theta: number): Tensor {
  const [length, size] = x.shape.slice(2) as [number, number];
  const table = (wave: (angle: number) => number) =>
    matrix(tf, length, size, (position, i) => wave(position * theta ** ((-2 * (i % (size / 2))) / size)));
  const [first, second] = tf.split(x, 2, 3) as [Tensor, Tensor];
  return tf.add(tf.mul(x, table(Math.cos)), tf.mul(tf.concat([tf.neg(second), first], 3), table(Math.sin)));
}

/** Far enough below any score to weigh nothing, yet finite: WGSL leaves arithmetic on infinities open. */
const MASKED = -1e30;

/** From queries, keys and values, each [batch, position, width], to the mixed values. */
export const attentionLayer = customLayer<TransformerConfig>({
  name: 'CausalAttention',
  call(tf, config, [query, key, value], { training }) {
    const { hiddenSize, heads, keyValueHeads, ropeTheta, slidingWindow, maxPositions, attentionDropout } = config;
    const [batch, length] = query.shape as [number, number];
    if (length > maxPositions)
      throw new RangeError(`The transformer takes up to ${maxPositions} tokens (maxPositions), but got ${length}.`);
    const size = hiddenSize / heads;
    const byHead = (x: Tensor) => tf.transpose(tf.reshape(x, [batch, length, -1, size]), [0, 2, 1, 3]);
    // The query heads that share a key-value head become the rows of one matrix, so keys and values are not copied.
    const grouped = (x: Tensor) => tf.reshape(x, [batch * keyValueHeads, -1, size]);
    const queries = grouped(rotate(tf, byHead(query), ropeTheta));
    const keys = grouped(rotate(tf, byHead(present(key)), ropeTheta));
    const mask = matrix(tf, itemAt(queries.shape, 1), length, (row, seen) => {
      const distance = (row % length) - seen;
      return distance >= 0 && distance < (slidingWindow ?? Infinity) ? 0 : MASKED;
    });
    const weights = tf.softmax(tf.add(tf.mul(tf.matMul(queries, keys, false, true), size ** -0.5), mask));
    const mixed = tf.matMul(
      training ? tf.dropout(weights, attentionDropout) : weights,
      grouped(byHead(present(value))),
    );
    return tf.reshape(tf.transpose(tf.reshape(mixed, [batch, heads, length, size]), [0, 2, 1, 3]), query.shape);
  },
});
