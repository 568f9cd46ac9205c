// Activation functions, and clipping.
import { itemAt } from '../../core/present.js';
import type { Operation } from '../operation.js';
import { binary } from './binary.js';
import { drawn, FINITE, NUMERIC, type Palette, TAME, type Tensor } from './draws.js';
import { type Cell, errorOf, expUlps, logError, tabulate, ULP, valueOf, within } from './expect.js';
import { overflowsExp, unary } from './unary.js';

const SELU = { scale: 1.0507009873554805, alpha: 1.6732632423543772 };

/** Far enough that `exp` would overflow, which an activation is meant to survive. */
const LOGITS: Palette = { float32: [{}, { maxMagnitude: 87 }, { maxMagnitude: 1e4 }] };
const saturating = { palette: LOGITS, open: overflowsExp };

const elu = (x: number): Cell => (x >= 0 ? x : within(Math.expm1(x), 1, expUlps(x) * ULP * Math.exp(x)));
const sigmoid = (x: number) => within(1 / (1 + Math.exp(-x)), expUlps(x) + 5);
const leaky = (x: number, slope: number) => (x < 0 ? within(slope * x, 2) : x);
const scaled = (cell: Cell, factor: number) => within(factor * valueOf(cell), 3, Math.abs(factor) * errorOf(cell));

function softplus(x: number): Cell {
  const value = Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));
  return [value, logError(value) + (expUlps(Math.min(Math.abs(x), 20)) + 2) * ULP];
}

/** The activations that fused operations take. With a slope of at most 1, none of them magnifies an error. */
export const FUSED_ACTIVATIONS = {
  linear: (x: number): Cell => x,
  relu: (x: number): Cell => Math.max(x, 0),
  relu6: (x: number): Cell => Math.min(Math.max(x, 0), 6),
  leakyrelu: leaky,
  prelu: leaky,
  elu,
  sigmoid,
};

export const ACTIVATIONS: readonly Operation[] = [
  unary('relu', FUSED_ACTIVATIONS.relu, { dtypes: NUMERIC, palette: FINITE }),
  unary('relu6', FUSED_ACTIVATIONS.relu6, { dtypes: NUMERIC, palette: FINITE }),
  unary('elu', elu, saturating),
  unary('selu', (x) => scaled(elu(x), SELU.scale * (x >= 0 ? 1 : SELU.alpha)), saturating),
  unary('sigmoid', sigmoid, saturating),
  unary('softplus', softplus, saturating),
  unary('logSigmoid', (x) => scaled(softplus(-x), -1), saturating),
  {
    op: 'leakyRelu',
    args: drawn((d) => [d.tensor(d.shape(), FINITE), d.pick(undefined, 0, 0.5, 2, -1)]),
    reference: ({ shape, data }: Tensor, slope = 0.2) =>
      tabulate('float32', shape, (_, i) => leaky(itemAt(data, i), slope)),
  },
  {
    ...binary('prelu', leaky),
    // The slopes may stretch to fit the input, but nothing says that the input may stretch to fit them.
    args: drawn((d) => {
      const shape = d.shape();
      const slopes = shape.map((side) => (d.flag() ? 1 : side)).slice(d.integer(0, shape.length));
      return [d.tensor(shape, FINITE), d.tensor(slopes, TAME)];
    }),
  },
  {
    op: 'step',
    args: drawn((d) => [d.tensor(d.shape(), FINITE), d.pick(undefined, 0.5, -1)]),
    reference: ({ shape, data }: Tensor, low = 0) =>
      tabulate('float32', shape, (_, i) => (itemAt(data, i) > 0 ? 1 : low)),
  },
  {
    op: 'clipByValue',
    dtypes: NUMERIC,
    // A bound of NaN is refused, so it becomes 0.
    args: drawn((d) => [d.tensor(d.shape(), FINITE), ...[d.scalar() || 0, d.scalar() || 0].sort((a, b) => a - b)]),
    reference: ({ dtype, shape, data }: Tensor, min: number, max: number) =>
      tabulate(dtype, shape, (_, i) => Math.max(Math.min(itemAt(data, i), max), min)),
  },
];
