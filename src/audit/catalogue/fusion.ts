// The bias and activation that fused operations add.
import { itemAt, present } from '../../core/present.js';
import type { ExpectedTensor } from '../operation.js';
import { FUSED_ACTIVATIONS } from './activations.js';
import { type Draws, TAME, type Tensor } from './draws.js';
import { errorOf, reader, tabulate, ULP, valueOf } from './expect.js';

export interface Fusion {
  readonly bias?: Tensor;
  readonly activation: keyof typeof FUSED_ACTIVATIONS;
  readonly preluActivationWeights?: Tensor;
  readonly leakyreluAlpha?: number;
}

export function drawFusion(d: Draws, channels: number): Fusion {
  const activation = d.pick(...(Object.keys(FUSED_ACTIVATIONS) as Fusion['activation'][]));
  return {
    ...(d.flag() && { bias: d.tensor(d.attribute([channels], [channels], []), TAME) }),
    activation,
    ...(activation === 'prelu' && { preluActivationWeights: d.within([channels], { maxMagnitude: 1 }) }),
    ...(activation === 'leakyrelu' && { leakyreluAlpha: d.pick(0.5, 0.125) }),
  };
}

export function fuse(
  sums: ExpectedTensor,
  { bias, activation, preluActivationWeights, leakyreluAlpha = 0.2 }: Fusion,
): ExpectedTensor {
  const offsetAt = bias ? reader(bias) : () => 0;
  const slopeAt = preluActivationWeights ? reader(preluActivationWeights) : () => leakyreluAlpha;
  const fused = tabulate('float32', sums.shape, (at, i) => {
    const cell = FUSED_ACTIVATIONS[activation](itemAt(sums.data, i) + offsetAt(at), slopeAt(at));
    // The bias may be the first term, and so be rounded with every other.
    const biasError = 512 * ULP * Math.abs(offsetAt(at));
    return [valueOf(cell), errorOf(cell) + itemAt(present(sums.error), i) + biasError];
  });
  // exp overflows within these two.
  const saturated = ['sigmoid', 'elu'].includes(activation) && Array.from(sums.data).some((sum) => Math.abs(sum) > 75);
  return { ...fused, open: saturated };
}
