// Operations that gather the elements along some axes into one.
import { itemAt } from '../../core/present.js';
import { dot, sizeOf, stridesOf } from '../../tensor/shape.js';
import type { AuditDType, ExpectedTensor, Operation } from '../operation.js';
import { drawn, type Draws, FINITE, FLOAT, NUMERIC, type Palette, REAL, SUMMABLE, type Tensor } from './draws.js';
import { type Cell, errorOf, expUlps, forEachIndex, fromCells, fromEnd, logError, product } from './expect.js';
import { sqrtError, Sum, ULP, valueOf, within } from './expect.js';

type Axes = number | readonly number[] | undefined;

const listOf = (axes: Axes, rank: number) =>
  axes === undefined
    ? Array.from({ length: rank }, (_, axis) => axis)
    : [axes].flat().map((axis) => fromEnd(axis, rank));

/** Applies `f` to each group of elements that the axes gather. */
export function reduce(
  x: Tensor,
  axes: Axes,
  keepDims: boolean,
  dtype: string,
  f: (group: number[]) => Cell,
): ExpectedTensor {
  const reduced = listOf(axes, x.shape.length);
  const kept = x.shape.map((side, axis) => (reduced.includes(axis) ? 1 : side));
  const strides = stridesOf(kept).map((stride, axis) => (reduced.includes(axis) ? 0 : stride));
  const groups = Array.from({ length: sizeOf(kept) }, (): number[] => []);
  const { data } = x;
  forEachIndex(x.shape, (index, position) => itemAt(groups, dot(index, strides)).push(itemAt(data, position)));
  return fromCells(dtype, keepDims ? kept : kept.filter((_, axis) => !reduced.includes(axis)), groups.map(f));
}

/** All axes, one, or several in any order. An empty list is left out: the documentation and the code differ on it. */
function drawAxes(d: Draws, rank: number): Axes {
  const form = rank === 0 ? 'all' : d.pick('all', 'one', 'several', 'several');
  if (form !== 'several') return form === 'all' ? undefined : d.axis(rank);
  const axes = d.permutation(rank).slice(0, d.integer(1, rank));
  return d.flag(0.3) ? axes.map((axis) => axis - rank) : axes;
}

/** For reductions that have no value over nothing. */
const filled = (shape: number[], axes: Axes) =>
  shape.map((side, axis) => (listOf(axes, shape.length).includes(axis) ? side || 1 : side));

function reductionArgs(palette: Palette, overNothing = false): Operation['args'] {
  return drawn((d) => {
    const shape = d.shape();
    const axes = drawAxes(d, shape.length);
    return [d.tensor(overNothing ? shape : filled(shape, axes), palette), axes, d.flag()];
  });
}

interface ReductionOptions {
  readonly dtypes?: readonly AuditDType[];
  readonly palette?: Palette;
  /** Whether it has a value for a group of no elements. */
  readonly overNothing?: boolean;
  readonly gives?: (dtype: string) => string;
}

function reduction(op: string, f: (group: number[], dtype: string) => Cell, options: ReductionOptions): Operation {
  const { dtypes = FLOAT, palette = SUMMABLE, overNothing, gives = (dtype) => dtype } = options;
  return {
    op,
    dtypes,
    args: reductionArgs(palette, overNothing),
    reference: (x: Tensor, axes: Axes, keepDims: boolean) =>
      reduce(x, axes, keepDims, gives(x.dtype), (group) => f(group, gives(x.dtype))),
  };
}

/** Of several equal extremes any one is right, as in TensorFlow, so these are checked only where there is one. */
function argReduction(op: string, extreme: (...values: number[]) => number): Operation {
  return {
    op,
    dtypes: NUMERIC,
    args: drawn((d) => {
      const shape = d.shape({ minRank: 1 });
      const axis = d.axis(shape.length);
      return [d.tensor(filled(shape, axis), FINITE), axis === 0 ? d.attribute(0, undefined) : axis];
    }),
    reference(x: Tensor, axis = 0) {
      const position = (find: 'indexOf' | 'lastIndexOf') =>
        reduce(x, axis, false, 'int32', (group) => group[find](extreme(...group)));
      const first = position('indexOf');
      const last = position('lastIndexOf');
      // Between the first of the ties and the last.
      const half = Array.from(first.data, (low, i) => (itemAt(last.data, i) - low) / 2);
      return { ...first, data: half.map((width, i) => itemAt(first.data, i) + width), error: half };
    },
  };
}

/** The logarithm of the sum of exponentials, computed from the greatest element down. */
export function logSumExp(group: readonly number[]): Cell {
  const top = Math.max(...group);
  const sum = Sum.of(group.map((x) => Math.exp(x - top)));
  const spread = group.reduce((total, x) => total + expUlps(x - top) * ULP * Math.exp(x - top), sum.error);
  const logarithm = Math.log(sum.value);
  return within(top + logarithm, 2, spread / sum.value + logError(logarithm));
}

/** The squares are taken with `pow`, whose error is far above that of a product. */
function euclidean(group: readonly number[]): Cell {
  const sum = Sum.of(group.map((x) => x * x));
  return [Math.sqrt(sum.value), sqrtError(sum.value, sum.error + 512 * ULP * sum.value)];
}

function variance(group: readonly number[]): Cell {
  const mean = Sum.of(group).mean();
  const squares = Sum.of(group.map((x) => (x - valueOf(mean)) ** 2)).mean();
  // An error in the mean adds its square, since the deviations from the true mean sum to zero.
  return within(valueOf(squares), 4, errorOf(squares) + 2 * errorOf(mean) ** 2);
}

const oneNorm = (group: readonly number[]) => Sum.of(group.map(Math.abs));
const NORMS = new Map<unknown, (group: number[]) => Cell>([
  [1, (group) => oneNorm(group).cell()],
  [Infinity, (group) => Math.max(...group.map(Math.abs))],
  [-Infinity, (group) => Math.min(...group.map(Math.abs))],
]);

/** The greatest sum of a column (order 1) or row (order ∞), or the least of a row (order -∞). */
function matrixNorm(x: Tensor, order: number, axes: readonly [number, number], keepDims: boolean): ExpectedTensor {
  const sums = reduce(x, axes[order === 1 ? 0 : 1], true, 'float32', (group) => oneNorm(group).value);
  const extreme = order > 0 ? Math.max : Math.min;
  return reduce(sums as Tensor, axes, keepDims, 'float32', (group) => within(extreme(...group), sizeOf(x.shape) + 2));
}

export const FACTORS: Palette = {
  float32: [{ minMagnitude: 0.5, maxMagnitude: 2 }, {}],
  int32: [{ maxMagnitude: 2 }, { maxMagnitude: 9 }, { maxMagnitude: 46340 }],
};
const counting = (dtype: string) => (dtype === 'bool' ? 'int32' : dtype);
const logical = { dtypes: ['bool'], overNothing: true } as const;
const hasZero = (x: Tensor) => x.data.includes(0);

export const REDUCTIONS: readonly Operation[] = [
  reduction('sum', (group, dtype) => Sum.of(group).cell(dtype), { dtypes: REAL, overNothing: true, gives: counting }),
  reduction('prod', product, { dtypes: REAL, palette: FACTORS, overNothing: true, gives: counting }),
  reduction('mean', (group) => Sum.of(group).mean(), { dtypes: NUMERIC, gives: () => 'float32' }),
  reduction('max', (group) => Math.max(...group), { dtypes: NUMERIC, palette: FINITE }),
  reduction('min', (group) => Math.min(...group), { dtypes: NUMERIC, palette: FINITE }),
  reduction('all', (group) => Number(group.every(Boolean)), logical),
  reduction('any', (group) => Number(group.some(Boolean)), logical),
  reduction('logSumExp', logSumExp, {}),
  argReduction('argMax', Math.max),
  argReduction('argMin', Math.min),
  {
    op: 'moments',
    args: reductionArgs(SUMMABLE),
    reference: (x: Tensor, axes: Axes, keepDims: boolean) => [
      reduce(x, axes, keepDims, 'float32', (group) => Sum.of(group).mean()),
      reduce(x, axes, keepDims, 'float32', variance),
    ],
  },
  {
    op: 'euclideanNorm',
    args: drawn((d) => {
      const shape = d.shape({ minSide: 1 });
      const x = d.tensor(shape, SUMMABLE);
      const pair = shape.length > 1 && d.attribute(false, true) ? d.permutation(shape.length).slice(0, 2) : undefined;
      return [x, pair ?? (shape.length > 0 && d.flag() ? d.axis(shape.length) : undefined), d.flag()];
    }),
    reference: (x: Tensor, axes: Axes, keepDims: boolean) => ({
      ...reduce(x, axes, keepDims, 'float32', euclidean),
      open: hasZero(x),
    }),
  },
  {
    op: 'norm',
    args: drawn((d) => {
      const shape = d.shape({ minSide: 1 });
      const count = d.integer(0, Math.min(2, shape.length));
      const axes = d.permutation(shape.length).slice(0, count);
      const order = d.pick<string | number>('euclidean', 1, Infinity, -Infinity, count === 2 ? 'fro' : 2);
      return [d.tensor(shape, SUMMABLE), order, count === 2 ? axes : axes[0], d.flag()];
    }),
    reference(x: Tensor, order: number, axes: number | [number, number] | undefined, keepDims: boolean) {
      const norm = NORMS.get(order);
      if (norm && Array.isArray(axes)) return matrixNorm(x, order, axes, keepDims);
      return { ...reduce(x, axes, keepDims, 'float32', norm ?? euclidean), open: !norm && hasZero(x) };
    },
  },
];
