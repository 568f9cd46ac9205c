// Normalisation, and losses.
import { itemAt } from '../../core/present.js';
import type { Operation } from '../operation.js';
import { drawn, type Draws, SUMMABLE, TAME, type Tensor } from './draws.js';
import { reader, Sum, tabulate, ULP, UNSPECIFIED, within } from './expect.js';
import { mapLines } from './scans.js';

function drawBatchNorm(d: Draws): unknown[] {
  const shape = d.shape({ minRank: 1, maxRank: 4, minSide: 1 });
  // The two forms that the documentation allows.
  const statistics = d.flag(0.3) ? shape : shape.slice(-1);
  const optional = () => (d.flag() ? d.tensor(statistics, TAME) : undefined);
  const mean = d.tensor(statistics, TAME);
  const variance = d.within(statistics, { min: 0, max: 10 });
  return [d.tensor(shape, SUMMABLE), mean, variance, optional(), optional(), d.pick(undefined, 0.5, 2 ** -16)];
}

function batchNorm(x: Tensor, mean: Tensor, variance: Tensor, offset?: Tensor, scale?: Tensor, epsilon = 0.001) {
  const valueAt = reader(x);
  const meanAt = reader(mean);
  const varianceAt = reader(variance);
  const offsetAt = offset ? reader(offset) : () => 0;
  const scaleAt = scale ? reader(scale) : () => 1;
  return tabulate('float32', x.shape, (at) => {
    const gain = scaleAt(at) / Math.sqrt(varianceAt(at) + epsilon);
    // The mean may be scaled on its own, and folded into the offset.
    const magnitude = (Math.abs(valueAt(at)) + Math.abs(meanAt(at))) * Math.abs(gain) + Math.abs(offsetAt(at));
    return [(valueAt(at) - meanAt(at)) * gain + offsetAt(at), 16 * ULP * magnitude];
  });
}

/** Sums of at most 1,100 terms of one sign, and a few roundings in each. */
const LOSS_TOLERANCE = { rtol: 5e-4, atol: 1e-4 };

/** `ownAttributes` come between the weights and the reduction. */
function loss(op: string, ownAttributes: (d: Draws) => unknown[] = () => []): Operation {
  return {
    op,
    args: drawn((d) => {
      const shape = d.shape({ minRank: 1, maxRank: 4, minSide: 1 });
      const operands = [d.tensor(shape, TAME), d.tensor(shape, TAME)];
      const weights = d.flag() ? d.within(shape, { min: 0, max: 2 }) : undefined;
      // The reductions, by number: none, mean, sum, and sum by nonzero weights.
      return [...operands, weights, ...ownAttributes(d), d.attribute(undefined, 0, 1, 2, 3)];
    }),
    tolerance: LOSS_TOLERANCE,
  };
}

export const NORMALISATION: readonly Operation[] = [
  { op: 'batchNorm', args: drawn(drawBatchNorm), reference: batchNorm },
  {
    op: 'localResponseNormalization',
    args: drawn((d) => [
      d.tensor([...d.shape({ minRank: 2, maxRank: 3, minSide: 1, maxSize: 12 }), d.side(257, 1)], TAME),
      d.pick(1, 0, 2, 5, 17),
      d.pick(1, 2),
      d.pick(1, 0.125),
      d.pick(0.5, 1, 0.75),
    ]),
    reference: (x: Tensor, radius: number, bias: number, alpha: number, beta: number) =>
      mapLines(x, x.shape.length - 1, 'float32', itemAt(x.shape, -1), (line) =>
        line.map((value, i) => {
          const near = line.slice(Math.max(0, i - radius), i + radius + 1);
          const squares = Sum.of(near.map((each) => each * each));
          if (Number.isFinite(squares.value) && squares.error === Infinity) return UNSPECIFIED;
          // Up to 35 terms, and then a power by way of exp and log.
          return within(value * (bias + alpha * squares.value) ** -beta, 128);
        }),
      ),
  },
  loss('losses.absoluteDifference'),
  loss('losses.meanSquaredError'),
  loss('losses.huberLoss', (d) => [d.attribute(undefined, 0.5, 4)]),
];
