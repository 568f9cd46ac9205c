// The generator of dense networks.
import type { Arbitrary } from 'fast-check';
import type { Drawable } from '../core/composite.js';
import { Gen } from '../core/gen.js';
import { checkOptions } from '../core/options.js';
import type { Network } from './description.js';
import { DrawableOptions, exampleShape } from './drawable.js';
import { type DrawableShape, NETWORK_OPTIONS, type NetworkOptions, networkParts, Stack, vector } from './stack.js';

export interface DenseNetworkOptions extends NetworkOptions {
  /** The shape of one example, with no batch axis. Default: one axis of 1 to 5. */
  readonly inputShape?: DrawableShape;
  /** How many layers come before the last. Default: 0 to 3. */
  readonly hiddenLayers?: Drawable<number>;
  /** Drawn for each hidden layer. Default: 1 to 8. */
  readonly hiddenSize?: Drawable<number>;
}

/**
 * Networks of dense layers and activations. If the two shapes differ only in their last axis, the layers act on that
 * axis; otherwise the input is flattened and the result reshaped. They shrink toward fewer and narrower layers, with
 * no activation, no bias and weights of zero.
 *
 * @param options Default: vectors of 1 to 5 in and out, and 0 to 3 hidden layers of 1 to 8 units.
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { denseNetworks } from 'tensorcheck/models';
 *
 * console.log(sample(denseNetworks({ inputShape: [4], hiddenLayers: 2 }), { count: 1 }));
 * ```
 */
export function denseNetworks(options: DenseNetworkOptions = {}): Arbitrary<Network> {
  const where = 'denseNetworks';
  checkOptions(where, options, [...NETWORK_OPTIONS, 'hiddenLayers', 'hiddenSize']);
  const parts = networkParts(where, options);
  const drawable = new DrawableOptions(where, options);
  const inputShape = drawable.get('inputShape', exampleShape, vector);
  const hiddenLayers = drawable.list('hiddenLayers', 0, 3);
  const hiddenSize = drawable.size('hiddenSize', 8);
  return new Gen(where, (source) => {
    const stack = new Stack(source, parts, inputShape(source));
    stack.prepareForDense();
    hiddenLayers(source, () => stack.dense(hiddenSize(source)));
    return stack.finish();
  });
}
