// Draws the weights of layers, at a scale that keeps results from growing or fading with depth.
import { present } from '../core/present.js';
import type { Source } from '../core/source.js';
import type { Elements } from '../tensor/elements.js';
import type { HostTensor } from '../tensor/host-tensor.js';
import { TensorMaker } from '../tensor/recipe/draw.js';
import { checkShape, type Shape, sizeOf } from '../tensor/shape.js';
import type { Projection } from './description.js';

export interface WeightOptions {
  /**
   * The values of every weight. Default: within about ±1/√(inputs of the unit), so that values keep their size from
   * layer to layer, and from 0.5 to 1.5 for the gains of norms.
   */
  readonly elements?: Elements;
}

/** Draws the weights of models, each as one recipe. */
export class WeightMaker {
  private readonly given: TensorMaker<'float32'> | undefined;
  private readonly makers = new Map<string, TensorMaker<'float32'>>();

  constructor(
    private readonly where: string,
    { elements }: WeightOptions,
  ) {
    this.given = elements === undefined ? undefined : new TensorMaker(where, 'float32', elements);
  }

  within(source: Source, shape: Shape, min: number, max: number): HostTensor {
    const key = `${min} ${max}`;
    if (!this.makers.has(key)) this.makers.set(key, this.given ?? new TensorMaker(this.where, 'float32', { min, max }));
    return present(this.makers.get(key)).draw(source, checkShape(this.where, shape));
  }

  /** The last axis of `shape` counts the units. */
  projection(source: Source, shape: Shape, biased: boolean): Projection {
    // A power of two, so that a weight which shrinks to its bound is short to read.
    const bound = 2 ** -Math.floor(Math.log2(sizeOf(shape.slice(0, -1))) / 2);
    return source.span('projection', () => ({
      kernel: this.within(source, shape, -bound, bound),
      ...(biased && { bias: this.within(source, shape.slice(-1), -bound, bound) }),
    }));
  }
}
