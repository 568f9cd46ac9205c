// The generator of convolutional networks.
import type { Arbitrary } from 'fast-check';
import type { Drawable } from '../core/composite.js';
import { Gen } from '../core/gen.js';
import { checkOneOf, checkOptions, show } from '../core/options.js';
import { itemAt } from '../core/present.js';
import type { Source } from '../core/source.js';
import type { Network, Padding } from './description.js';
import { type Checker, DrawableOptions, exampleShape, whole } from './drawable.js';
import { type DrawableShape, NETWORK_OPTIONS, type NetworkOptions, networkParts, Stack } from './stack.js';

const PADDINGS = ['valid', 'same'] as const;
const POOLINGS = ['none', 'max', 'avg'] as const;

/** All but the shapes and `convLayers` are drawn anew for each convolution. */
export interface ConvNetworkOptions extends NetworkOptions {
  /** [height, width, channels]. Default: sides of 1 to 8, and 1 to 3 channels. */
  readonly inputShape?: DrawableShape;
  /** Default: 1 to 3. */
  readonly convLayers?: Drawable<number>;
  /** Default: 1 to 4. */
  readonly filters?: Drawable<number>;
  /** Drawn for each axis, and cut to fit the image where the padding is `'valid'`. Default: 1 to 3. */
  readonly kernelSize?: Drawable<number>;
  /** Default: 1 or 2. A dilated convolution always has 1. */
  readonly strides?: Drawable<number>;
  /** For pooling too. Default: either. */
  readonly padding?: Drawable<Padding>;
  /** Default 1, since TensorFlow.js has no gradient for any other. */
  readonly dilationRate?: Drawable<number>;
  /** What follows the activation. Default: any of the three. */
  readonly pooling?: Drawable<(typeof POOLINGS)[number]>;
}

const OPTIONS = ['convLayers', 'filters', 'kernelSize', 'strides', 'padding', 'dilationRate', 'pooling'];

const imageShape: Checker<number[]> = (where, name, value) => {
  const shape = exampleShape(where, name, value);
  if (shape.length === 3) return shape;
  throw new RangeError(`${where}: ${name} must be [height, width, channels], but got ${show(value)}.`);
};

/** How many places a window that reaches over `reach` cells takes along one side. */
function placesAlong(side: number, reach: number, strides: number, padding: Padding): number {
  return Math.ceil((padding === 'same' ? side : side - reach + 1) / strides);
}

function drawers(where: string, options: ConvNetworkOptions) {
  const drawable = new DrawableOptions(where, options);
  const oneOf = <T extends string>(name: 'padding' | 'pooling', known: readonly T[]) =>
    drawable.get<T>(
      name,
      (_where, _name, value) => checkOneOf(where, name, value, known),
      (source) => source.pick(known),
    );
  return {
    inputShape: drawable.get('inputShape', imageShape, (source) => [8, 8, 3].map((max) => source.integer(1, max))),
    convLayers: drawable.list('convLayers', 1, 3),
    filters: drawable.size('filters', 4),
    kernelSize: drawable.size('kernelSize', 3),
    strides: drawable.size('strides', 2),
    dilationRate: drawable.get('dilationRate', whole(1), () => 1),
    padding: oneOf('padding', PADDINGS),
    pooling: oneOf('pooling', POOLINGS),
  };
}

type Drawers = ReturnType<typeof drawers>;

function convolve(source: Source, stack: Stack, draw: Drawers): void {
  const sides = stack.shape.slice(0, 2);
  const channels = itemAt(stack.shape, 2);
  const filters = draw.filters(source);
  const padding = draw.padding(source);
  const dilationRate = draw.dilationRate(source);
  const strides = Math.min(draw.strides(source), dilationRate > 1 ? 1 : Infinity);
  const room = (side: number) => (padding === 'same' ? Infinity : Math.ceil(side / dilationRate));
  const window = sides.map((side) => Math.min(draw.kernelSize(source), room(side)));
  const result = sides.map((side, i) =>
    placesAlong(side, (itemAt(window, i) - 1) * dilationRate + 1, strides, padding),
  );
  const weights = stack.projection([...window, channels, filters]);
  stack.add({ type: 'conv2d', strides, padding, dilationRate, ...weights }, [...result, filters]);
}

function pool(source: Source, stack: Stack, draw: Drawers): void {
  const pooling = draw.pooling(source);
  if (pooling === 'none') return;
  const sides = stack.shape.slice(0, 2);
  const channels = itemAt(stack.shape, 2);
  const wanted = source.integer(2, 3);
  const strides = source.integer(1, 2);
  const padding = draw.padding(source);
  const size = padding === 'same' ? wanted : Math.min(wanted, ...sides);
  const result = sides.map((side) => placesAlong(side, size, strides, padding));
  stack.add({ type: `${pooling}Pool`, size, strides, padding }, [...result, channels]);
}

/**
 * Small networks of two-dimensional convolutions, activations and pooling, which end in one dense layer. They shrink
 * toward one 1×1 convolution with one filter.
 *
 * @param options Default: images up to `[8, 8, 3]`, and 1 to 3 convolutions of 1 to 4 filters.
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { convNetworks } from 'tensorcheck/models';
 *
 * console.log(sample(convNetworks({ inputShape: [6, 6, 1], padding: 'valid' }), { count: 1 }));
 * ```
 */
export function convNetworks(options: ConvNetworkOptions = {}): Arbitrary<Network> {
  const where = 'convNetworks';
  checkOptions(where, options, [...NETWORK_OPTIONS, ...OPTIONS]);
  const parts = networkParts(where, options);
  const draw = drawers(where, options);
  const { strides, dilationRate } = options;
  if (typeof strides === 'number' && typeof dilationRate === 'number' && strides > 1 && dilationRate > 1) {
    throw new RangeError(`${where}: strides (${strides}) clashes with dilationRate (${dilationRate}). Set one to 1.`);
  }
  return new Gen(where, (source) => {
    const stack = new Stack(source, parts, draw.inputShape(source));
    draw.convLayers(source, () => {
      convolve(source, stack, draw);
      stack.activate();
      pool(source, stack, draw);
    });
    return stack.finish();
  });
}
