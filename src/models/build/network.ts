// Builds a sequential network from its description.
import type { Tensor } from '@tensorflow/tfjs-core';
import type { LayersModel } from '@tensorflow/tfjs-layers';
import type { Tfl } from '../../backend/tfjs/load.js';
import { itemAt } from '../../core/present.js';
import type { Network, NetworkLayer, Projection } from '../description.js';
import { buildActivation } from './activation.js';
import type { Layer } from './custom-layer.js';

/** The arguments that make a layer start from these weights. */
export function projectionArgs({ kernel, bias }: Projection<Tensor>) {
  return { weights: bias ? [kernel, bias] : [kernel], useBias: bias !== undefined, kernelInitializer: 'zeros' };
}

function buildLayer({ layers }: Tfl, layer: NetworkLayer<Tensor>): Layer {
  switch (layer.type) {
    case 'dense':
      return layers.dense({ units: itemAt(layer.kernel.shape, 1), ...projectionArgs(layer) });
    case 'conv2d': {
      const { kernel, strides, padding, dilationRate } = layer;
      const kernelSize = kernel.shape.slice(0, 2);
      const filters = itemAt(kernel.shape, 3);
      return layers.conv2d({ kernelSize, filters, strides, padding, dilationRate, ...projectionArgs(layer) });
    }
    case 'maxPool':
    case 'avgPool': {
      const pooling = layer.type === 'maxPool' ? layers.maxPooling2d : layers.averagePooling2d;
      return pooling({ poolSize: layer.size, strides: layer.strides, padding: layer.padding });
    }
    case 'reshape':
      return layers.reshape({ targetShape: layer.shape });
    default:
      return buildActivation(layer);
  }
}

export function buildNetwork(tfl: Tfl, { inputShape, layers }: Network<Tensor>): LayersModel {
  const input = tfl.layers.inputLayer({ inputShape });
  return tfl.sequential({ layers: [input, ...layers.map((layer) => buildLayer(tfl, layer))] });
}
