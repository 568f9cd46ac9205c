// Operations that run along one axis: cumulative ones, top-k, searching and normalising.
import { itemAt } from '../../core/present.js';
import { wrap } from '../../tensor/host-tensor.js';
import { sizeOf, stridesOf } from '../../tensor/shape.js';
import type { ExpectedTensor, Operation } from '../operation.js';
import { drawn, type Draws, FINITE, NUMERIC, type Palette, SUMMABLE, type Tensor } from './draws.js';
import { type Cell, errorOf, expUlps, forEachIndex, fromCells, fromEnd, moved, product } from './expect.js';
import { Sum, tabulate, ULP, UNSPECIFIED, valueOf, within } from './expect.js';
import { FACTORS, logSumExp } from './reductions.js';

/** Replaces each line along an axis with one of `length` cells. `f` is also told which line it has. */
export function mapLines(
  x: Tensor,
  axis: number,
  dtype: string,
  length: number,
  f: (line: number[], n: number) => Cell[],
): ExpectedTensor {
  const { data } = x;
  const side = itemAt(x.shape, axis);
  const stride = itemAt(stridesOf(x.shape), axis);
  const shape = x.shape.with(axis, length);
  const cells = new Array<Cell>(sizeOf(shape));
  forEachIndex(x.shape.with(axis, 1), (_, n) => {
    const outer = Math.floor(n / stride);
    const inner = n % stride;
    const line = Array.from({ length: side }, (_, i) => itemAt(data, (outer * side + i) * stride + inner));
    for (const [i, cell] of f(line, n).entries()) cells[(outer * length + i) * stride + inner] = cell;
  });
  return fromCells(dtype, shape, cells);
}

function cumulative(op: string, palette: Palette, total: (terms: number[], dtype: string) => Cell): Operation {
  return {
    op,
    dtypes: NUMERIC,
    args: drawn((d) => {
      const shape = d.shape({ minRank: 1, maxSize: 300 });
      return [d.tensor(shape, palette), d.axis(shape.length), d.flag(), d.flag()];
    }),
    reference(x: Tensor, axis: number, exclusive: boolean, reverse: boolean) {
      const along = fromEnd(axis, x.shape.length);
      const terms = (line: number[], i: number) =>
        reverse ? line.slice(exclusive ? i + 1 : i) : line.slice(0, exclusive ? i : i + 1);
      return mapLines(x, along, x.dtype, itemAt(x.shape, along), (line) =>
        line.map((_, i) => total(terms(line, i), x.dtype)),
      );
    },
  };
}

/** Positions from the greatest element down. The sort is stable, so of equal ones the first comes first, as promised. */
const ranking = (line: number[]) => [...line.keys()].sort((a, b) => itemAt(line, b) - itemAt(line, a));

function searchArgs(d: Draws): Tensor[] {
  const batch = d.shape({ maxRank: 1, minSide: 1, maxSize: 4 });
  const sequence = d.tensor([...batch, d.side(257, 1)], FINITE);
  const side = itemAt(sequence.shape, -1);
  const data = sequence.data.slice();
  for (let start = 0; start < data.length; start += side) data.subarray(start, start + side).sort();
  return [wrap(sequence.dtype, sequence.shape, data), d.tensor([...batch, d.side(257, 1)], FINITE)];
}

function search(sequence: Tensor, values: Tensor, side: string): ExpectedTensor {
  const length = itemAt(sequence.shape, -1);
  return mapLines(values, values.shape.length - 1, 'int32', itemAt(values.shape, -1), (line, n) => {
    const edges = sequence.data.subarray(n * length, (n + 1) * length);
    return line.map((value) =>
      edges.reduce((count, edge) => count + Number(side === 'left' ? edge < value : edge <= value), 0),
    );
  });
}

/** A row for a function of each logit's distance below the line's `logSumExp`. */
function normalised(op: string, f: (logarithm: number, error: number) => Cell): Operation {
  return {
    op,
    args: drawn((d) => {
      const shape = [...d.shape({ maxRank: 5, maxSize: 8 }), d.side(257, 1)];
      // Only the last axis is supported, by any of its names.
      return [d.tensor(shape, SUMMABLE), d.attribute(undefined, -1, shape.length - 1)];
    }),
    reference: (x: Tensor) =>
      mapLines(x, x.shape.length - 1, 'float32', itemAt(x.shape, -1), (line) => {
        const top = Math.max(...line);
        const total = logSumExp(line.map((logit) => logit - top));
        return line.map((logit) => f(logit - top - valueOf(total), errorOf(total) + ULP * (top - logit)));
      }),
  };
}

export const SCANS: readonly Operation[] = [
  cumulative('cumsum', SUMMABLE, (terms, dtype) => Sum.of(terms).cell(dtype)),
  cumulative('cumprod', FACTORS, product),
  normalised('softmax', (logarithm, error) => within(Math.exp(logarithm), expUlps(logarithm) + 4 + error / ULP)),
  normalised('logSoftmax', (logarithm, error) => within(logarithm, 2, error)),
  {
    op: 'topk',
    dtypes: NUMERIC,
    args: drawn((d) => {
      const shape = [...d.shape({ maxRank: 5, maxSize: 8 }), d.side(257, 1)];
      return [d.tensor(shape, FINITE), d.side(shape.at(-1)), d.attribute(undefined, true, false)];
    }),
    reference(x: Tensor, k: number, sorted = true) {
      // Unsorted, the greatest may come in any order.
      const top = (dtype: string, cellOf: (line: number[], i: number) => number) =>
        mapLines(x, x.shape.length - 1, dtype, k, (line) =>
          ranking(line)
            .slice(0, k)
            .map((i) => (sorted || k === 1 ? cellOf(line, i) : UNSPECIFIED)),
        );
      return [top(x.dtype, (line, i) => line[i] ?? NaN), top('int32', (_, i) => i)];
    },
  },
  {
    op: 'searchSorted',
    dtypes: NUMERIC,
    args: drawn((d) => [...searchArgs(d), d.pick('left', 'right')]),
    reference: search,
  },
  {
    op: 'lowerBound',
    args: drawn(searchArgs),
    reference: (edges: Tensor, values: Tensor) => search(edges, values, 'left'),
  },
  {
    op: 'upperBound',
    args: drawn(searchArgs),
    reference: (edges: Tensor, values: Tensor) => search(edges, values, 'right'),
  },
  {
    op: 'unique',
    dtypes: ['int32', 'bool'],
    args: drawn((d) => {
      const shape = d.shape({ minRank: 1, maxRank: 3, minSide: 1, maxSize: 70 });
      return [d.tensor(shape, { int32: [{ min: 0, max: 1 }, {}] }), d.integer(0, shape.length - 1)];
    }),
    reference(x: Tensor, axis: number) {
      const slice = (i: number) => String(moved(x, x.shape.with(axis, 1), (at) => at.with(axis, i)).data);
      const slices = Array.from({ length: itemAt(x.shape, axis) }, (_, i) => slice(i));
      const distinct = [...new Set(slices)];
      return [
        moved(x, x.shape.with(axis, distinct.length), (at) =>
          at.with(axis, slices.indexOf(itemAt(distinct, itemAt(at, axis)))),
        ),
        tabulate('int32', [slices.length], (_, i) => distinct.indexOf(itemAt(slices, i))),
      ];
    },
  },
];
