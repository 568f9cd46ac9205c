// The generator of transformers.
import type { Arbitrary } from 'fast-check';
import type { Drawable } from '../core/composite.js';
import { Gen } from '../core/gen.js';
import { checkBoolean, checkOptions } from '../core/options.js';
import { itemAt } from '../core/present.js';
import type { Source } from '../core/source.js';
import { type Activation, activationDrawer, type ActivationType, checkActivation } from './activations.js';
import type { BlockWeights, Transformer, TransformerConfig } from './description.js';
import { DrawableOptions, type Drawer, positive, share, whole } from './drawable.js';
import { clashIn, completeHeads, type Heads } from './heads.js';
import { WeightMaker, type WeightOptions } from './weights.js';

/** Each but the last two sets the member of `TransformerConfig` that has its name. */
export interface TransformerOptions extends WeightOptions {
  /** Default: 1 to 12. */
  readonly vocabSize?: Drawable<number>;
  /** Default: `heads` times 2, 4 or 6. */
  readonly hiddenSize?: Drawable<number>;
  /** Default: 1 to 4, or whatever fits a given `hiddenSize` or `keyValueHeads`. */
  readonly heads?: Drawable<number>;
  /** Default: any divisor of `heads`. */
  readonly keyValueHeads?: Drawable<number>;
  /** Default: 1 to 8. */
  readonly intermediateSize?: Drawable<number>;
  /** Default: 1 or 2. */
  readonly layers?: Drawable<number>;
  /** Default: 1 to 8. */
  readonly maxPositions?: Drawable<number>;
  /** Default: null, or 1 to 4. */
  readonly slidingWindow?: Drawable<number | null>;
  /** Default: 10, 100, 10,000 or 500,000. */
  readonly ropeTheta?: Drawable<number>;
  /** Default: a power of ten from 1e-6 to 1e-2. */
  readonly rmsNormEpsilon?: Drawable<number>;
  /** Default 0, since what is dropped differs from run to run. */
  readonly attentionDropout?: Drawable<number>;
  /** Default: `swish`, `relu`, `tanh`, `gelu` or `geluTanh`. */
  readonly activation?: Drawable<Activation | ActivationType>;
  /** Default: either. */
  readonly attentionBias?: Drawable<boolean>;
  /** Default: either. */
  readonly feedForwardBias?: Drawable<boolean>;
  /** Default: either. */
  readonly tiedEmbeddings?: Drawable<boolean>;
  /** With false, only the configuration is drawn, at any size. Default true. */
  readonly weights?: Drawable<boolean>;
}

const HEAD_OPTIONS = ['hiddenSize', 'heads', 'keyValueHeads'] as const;

/** All of a configuration but the count of its blocks. */
type Architecture = Omit<TransformerConfig, 'layers'>;
type Free = Omit<Architecture, keyof Heads>;

function freeDrawers(drawable: DrawableOptions<TransformerOptions>): { [K in keyof Free]: Drawer<Free[K]> } {
  return {
    vocabSize: drawable.size('vocabSize', 12),
    intermediateSize: drawable.size('intermediateSize', 8),
    maxPositions: drawable.size('maxPositions', 8),
    slidingWindow: drawable.get(
      'slidingWindow',
      (where, name, value) => (value === null ? null : whole(1)(where, name, value)),
      (source) => source.pick([null, 1, 2, 3, 4], [6, 1, 1, 1, 1]),
    ),
    ropeTheta: drawable.get('ropeTheta', positive, (source) => source.pick([10_000, 10, 100, 500_000])),
    rmsNormEpsilon: drawable.get('rmsNormEpsilon', positive, (source) => source.pick([1e-5, 1e-6, 1e-4, 1e-3, 1e-2])),
    attentionDropout: drawable.get('attentionDropout', share, () => 0),
    activation: drawable.get(
      'activation',
      checkActivation,
      activationDrawer(['swish', 'relu', 'tanh', 'gelu', 'geluTanh']),
    ),
    attentionBias: drawable.flag('attentionBias'),
    feedForwardBias: drawable.flag('feedForwardBias'),
    tiedEmbeddings: drawable.flag('tiedEmbeddings'),
  };
}

function headsDrawer(where: string, options: TransformerOptions): Drawer<Heads> {
  const drawable = new DrawableOptions(where, options);
  const given = HEAD_OPTIONS.map((name) => drawable.get<number | undefined>(name, whole(1), () => undefined));
  const fixed = HEAD_OPTIONS.filter((name) => typeof options[name] === 'number');
  const clash = clashIn(Object.fromEntries(fixed.map((name) => [name, options[name]])));
  if (clash) throw new RangeError(`${where}: ${clash} Change one, or leave it to be drawn.`);
  return (source) =>
    source.retry('heads', () =>
      completeHeads(source, Object.fromEntries(HEAD_OPTIONS.map((name, i) => [name, itemAt(given, i)(source)]))),
    );
}

const drawGain = (source: Source, maker: WeightMaker, size: number) => maker.within(source, [size], 0.5, 1.5);

function drawBlock(source: Source, maker: WeightMaker, config: Architecture): BlockWeights {
  const { hiddenSize, heads, keyValueHeads, intermediateSize, attentionBias, feedForwardBias } = config;
  const attend = (size: number) => maker.projection(source, [hiddenSize, size], attentionBias);
  const feed = (...shape: number[]) => maker.projection(source, shape, feedForwardBias);
  return {
    attentionNorm: drawGain(source, maker, hiddenSize),
    query: attend(hiddenSize),
    key: attend((hiddenSize / heads) * keyValueHeads),
    value: attend((hiddenSize / heads) * keyValueHeads),
    output: attend(hiddenSize),
    feedForwardNorm: drawGain(source, maker, hiddenSize),
    gate: feed(hiddenSize, intermediateSize),
    up: feed(hiddenSize, intermediateSize),
    down: feed(intermediateSize, hiddenSize),
  };
}

/**
 * Decoder-only transformers in the manner of Llama and Mistral: causal attention with grouped key-value heads and
 * rotary positions, RMS norm, and gated feed-forward parts. They shrink toward one block with one head of size 2.
 *
 * @param options Default: 1 or 2 blocks, 1 to 4 heads, up to 12 tokens and up to 8 positions, with weights.
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { transformers } from 'tensorcheck/models';
 *
 * console.log(sample(transformers({ heads: 2, weights: false }), { count: 1 }));
 * ```
 */
export function transformers(options: TransformerOptions = {}): Arbitrary<Transformer> {
  const where = 'transformers';
  const drawable = new DrawableOptions(where, options ?? {});
  const free = Object.entries(freeDrawers(drawable));
  checkOptions(where, options, [...HEAD_OPTIONS, ...free.map(([name]) => name), 'layers', 'weights', 'elements']);
  const heads = headsDrawer(where, options);
  const layers = drawable.list('layers', 1, 2);
  const weighted = drawable.get('weights', checkBoolean, () => true);
  const maker = new WeightMaker(where, options);
  return new Gen<Transformer>(where, (source) => {
    const config = {
      ...heads(source),
      ...(Object.fromEntries(free.map(([name, draw]) => [name, draw(source)])) as Free),
    };
    const described = ({ length }: unknown[]) =>
      ({ type: 'transformer', config: { layers: length, ...config } }) as const;
    if (!weighted(source)) return described(layers(source, () => {}));
    const { vocabSize, hiddenSize } = config;
    const blocks = layers(source, () => drawBlock(source, maker, config));
    const weights = {
      embedding: maker.within(source, [vocabSize, hiddenSize], -1, 1),
      blocks,
      norm: drawGain(source, maker, hiddenSize),
      ...(!config.tiedEmbeddings && { head: maker.projection(source, [hiddenSize, vocabSize], false) }),
    };
    return { ...described(blocks), weights };
  });
}
