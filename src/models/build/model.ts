// buildModel(): from a generated description to a model of tfjs-layers.
import type { Tensor } from '@tensorflow/tfjs-core';
import type { LayersModel } from '@tensorflow/tfjs-layers';
import { loadLayers } from '../../backend/tfjs/load.js';
import { present } from '../../core/present.js';
import type { DType } from '../../tensor/dtype.js';
import type { HostTensor, LazyTensor } from '../../tensor/host-tensor.js';
import { mapTensors } from '../../tensor/traverse.js';
import { checkModel, type Model } from '../description.js';
import { buildNetwork } from './network.js';
import { buildTransformer } from './transformer.js';

/**
 * A new model of tfjs-layers, on the active backend, that starts from the described weights. Training it leaves the
 * description as it is. In a check on a TensorFlow.js backend, it is disposed with the case.
 *
 * @example
 * ```ts
 * import { given } from 'tensorcheck';
 * import { buildModel, denseNetworks, withInputs } from 'tensorcheck/models';
 * import { tfjs } from 'tensorcheck/tfjs';
 *
 * const inputs = { net: withInputs(denseNetworks()) };
 * it('predicts', given(inputs, ({ net }) => void buildModel(net.model).predict(net.x), { on: tfjs('cpu') }));
 * ```
 */
export function buildModel(description: Model<HostTensor> | Model<Tensor>): LayersModel {
  const where = 'buildModel';
  checkModel(where, description);
  const { tf, tfl } = loadLayers(where);
  const upload = (host: LazyTensor<DType>) => tf.tensor(host.copy().data as Float32Array, host.shape);
  let model: LayersModel | undefined;
  // The model is kept out of the result of `tidy`, which would search all of it for tensors to spare.
  tf.tidy(() => {
    const placed = mapTensors(description, upload) as Model<Tensor>;
    model = placed.type === 'sequential' ? buildNetwork(tfl, placed) : buildTransformer(tfl, placed);
  });
  return present(model);
}
