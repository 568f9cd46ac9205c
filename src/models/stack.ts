// What the generators of networks share: their common options, and a stack that tracks the shape as layers are added.
import type { Arbitrary } from 'fast-check';
import type { Drawable } from '../core/composite.js';
import { itemAt } from '../core/present.js';
import type { Source } from '../core/source.js';
import { sameShape, type Shape, sizeOf } from '../tensor/shape.js';
import { type Activation, activationDrawer, type ActivationType, checkActivation } from './activations.js';
import type { Network, NetworkLayer } from './description.js';
import { DrawableOptions, type Drawer, exampleShape } from './drawable.js';
import { WeightMaker, type WeightOptions } from './weights.js';

export type DrawableShape = Drawable<Shape> | Arbitrary<number[]>;

export interface NetworkOptions extends WeightOptions {
  /** The shape of one result, with no batch axis. Default: one axis of 1 to 5. */
  readonly outputShape?: DrawableShape;
  /** What follows each dense or convolutional layer, the last one too. Drawn for each. Default: `activations()`. */
  readonly activation?: Drawable<Activation | ActivationType>;
  /** Whether a layer has a bias. Drawn for each. Default: either. */
  readonly bias?: Drawable<boolean>;
}

export const NETWORK_OPTIONS = ['inputShape', 'outputShape', 'activation', 'bias', 'elements'];

export const vector: Drawer<number[]> = (source) => [source.integer(1, 5)];

/** How the parts that all networks share are drawn. */
export function networkParts(where: string, options: NetworkOptions) {
  const drawable = new DrawableOptions(where, options);
  return {
    outputShape: drawable.get('outputShape', exampleShape, vector),
    activation: drawable.get('activation', checkActivation, activationDrawer()),
    bias: drawable.flag('bias'),
    weights: new WeightMaker(where, options),
  };
}

/** A network as it is being drawn, layer by layer. */
export class Stack {
  /** What the layers so far give. */
  shape: Shape;
  private readonly outputShape: number[];
  private readonly layers: NetworkLayer[] = [];

  constructor(
    private readonly source: Source,
    private readonly parts: ReturnType<typeof networkParts>,
    private readonly inputShape: number[],
  ) {
    this.shape = inputShape;
    this.outputShape = parts.outputShape(source);
  }

  add(layer: NetworkLayer, shape = this.shape): void {
    if (layer.type !== 'linear') this.layers.push(layer);
    this.shape = shape;
  }

  /** Draws a kernel of this shape and perhaps a bias. */
  projection(shape: Shape) {
    return this.parts.weights.projection(this.source, shape, this.parts.bias(this.source));
  }

  activate(): void {
    this.add(this.parts.activation(this.source));
  }

  dense(units: number): void {
    this.add({ type: 'dense', ...this.projection([itemAt(this.shape, -1), units]) }, this.shape.with(-1, units));
    this.activate();
  }

  private reshape(shape: number[]): void {
    if (!sameShape(shape, this.shape)) this.add({ type: 'reshape', shape }, shape);
  }

  /** Dense layers act on the last axis alone, so they reach the output only if the other axes are right already. */
  private get aligned(): boolean {
    return sameShape(this.shape.slice(0, -1), this.outputShape.slice(0, -1));
  }

  prepareForDense(): void {
    if (!this.aligned) this.reshape([sizeOf(this.shape)]);
  }

  /** Ends with the dense layer that gives the output's shape. */
  finish(): Network {
    const { inputShape, outputShape, layers } = this;
    this.prepareForDense();
    this.source.span('last layer', () => this.dense(this.aligned ? itemAt(outputShape, -1) : sizeOf(outputShape)));
    this.reshape([...outputShape]);
    return { type: 'sequential', inputShape, outputShape, layers };
  }
}
