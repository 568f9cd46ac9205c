// withInputs(): a batch of inputs and targets that fits a generated model.
import type { Arbitrary } from 'fast-check';
import { type Drawable, drawOrTake } from '../core/composite.js';
import { Gen } from '../core/gen.js';
import { checkOptions } from '../core/options.js';
import { isArbitrary } from '../core/source.js';
import type { Elements } from '../tensor/elements.js';
import type { HostTensor } from '../tensor/host-tensor.js';
import { TensorMaker } from '../tensor/recipe/draw.js';
import { checkShape } from '../tensor/shape.js';
import { checkModel, type Model } from './description.js';
import { DrawableOptions, whole } from './drawable.js';

export interface InputOptions {
  /** Default: 1 to 4. */
  readonly batchSize?: Drawable<number>;
  /** The tokens in each of a transformer's sequences, cut to its `maxPositions`. Default: 1 to 8. */
  readonly length?: Drawable<number>;
  /** The values of `y`, and of `x` unless it holds tokens. Default: -2 to 2. */
  readonly elements?: Elements;
}

/** A model with a batch that fits it. */
export interface ModelCase<M extends Model = Model> {
  model: M;
  /** Floats for a network, int32 tokens for a transformer. */
  x: HostTensor;
  /** Targets, in the shape of the model's result. */
  y: HostTensor;
}

const MAX_LENGTH = 8;

/**
 * Each model together with a batch of inputs and targets. The batch shrinks toward one example of zeros.
 *
 * @param options Default: batches of 1 to 4, with values from -2 to 2, or sequences of 1 to 8 tokens.
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { denseNetworks, withInputs } from 'tensorcheck/models';
 *
 * for (const { x, y } of sample(withInputs(denseNetworks(), { batchSize: 2 }))) console.log(x.shape, y.shape);
 * ```
 */
export function withInputs<M extends Model>(models: Drawable<M>, options: InputOptions = {}): Arbitrary<ModelCase<M>> {
  const where = 'withInputs';
  if (!isArbitrary(models)) checkModel(where, models);
  checkOptions(where, options, ['batchSize', 'length', 'elements']);
  const drawable = new DrawableOptions(where, options);
  const batchSize = drawable.size('batchSize', 4);
  const wanted = drawable.get<number | undefined>('length', whole(1), () => undefined);
  const floats = new TensorMaker(where, 'float32', options.elements ?? { min: -2, max: 2 });
  return new Gen(where, (source) => {
    const model = drawOrTake(source, models);
    checkModel(where, model);
    const batch = batchSize(source);
    const draw = (maker: TensorMaker<'float32' | 'int32'>, shape: number[]) =>
      maker.draw(source, checkShape(where, [batch, ...shape]));
    if (model.type === 'sequential')
      return { model, x: draw(floats, model.inputShape), y: draw(floats, model.outputShape) };
    const { vocabSize, maxPositions } = model.config;
    const length = Math.min(maxPositions, wanted(source) ?? source.integer(1, Math.min(maxPositions, MAX_LENGTH)));
    const tokens = new TensorMaker(where, 'int32', { min: 0, max: vocabSize - 1 });
    return { model, x: draw(tokens, [length]), y: draw(floats, [length, vocabSize]) };
  });
}
