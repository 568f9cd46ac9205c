// Gathering and scattering. Every index is in range, since what happens otherwise differs by design.
import { itemAt } from '../../core/present.js';
import { hostTensor } from '../../tensor/host-tensor.js';
import { dot, type Shape, sizeOf, stridesOf, unravel } from '../../tensor/shape.js';
import type { ExpectedTensor, Operation } from '../operation.js';
import { ANY, drawn, type Draws, NUMERIC, REAL, SUMMABLE, type Tensor } from './draws.js';
import { forEachIndex, fromEnd, moved, reader, Sum, tabulate } from './expect.js';

/** Indices into the given leading sides, under `[...outer, sides.length]`. */
function drawCoordinates(d: Draws, outer: Shape, sides: Shape, distinct = false): Tensor {
  const flat = d.within(outer, { min: 0, max: sizeOf(sides) - 1 }, 'int32', distinct);
  const values = Array.from(flat.data).flatMap((position) => unravel(position, sides));
  return hostTensor(values, [...outer, sides.length], 'int32') as unknown as Tensor;
}

/** A tensor's shape, indices into its leading axes, and the shape of the slices that they pick together. */
function drawSlices(d: Draws, distinct = false) {
  const shape = d.shape({ minRank: 1, maxRank: 5, minSide: 1, maxSize: 300 });
  const depth = d.integer(1, shape.length);
  const sides = shape.slice(0, depth);
  const rest = shape.slice(depth);
  const maxSize = Math.min(d.roomBeside(rest), distinct ? sizeOf(sides) : Infinity);
  const outer = d.shape({ minRank: 1, maxRank: 2, minSide: 1, maxSize });
  return { shape, indices: drawCoordinates(d, outer, sides, distinct), slices: [...outer, ...rest] };
}

/** For each cell of `shape`, the updates that land on it. A lone update serves every index. */
function landing(shape: Shape, indices: Tensor, depth: number, { data }: Tensor): number[][] {
  const cells = Array.from({ length: sizeOf(shape) }, (): number[] => []);
  const strides = stridesOf(shape);
  const slice = sizeOf(shape.slice(depth));
  const coordinates = Array.from(indices.data);
  for (let n = 0; n < coordinates.length / depth; n++) {
    const start = dot(coordinates.slice(n * depth, (n + 1) * depth), strides);
    for (let i = 0; i < slice; i++) itemAt(cells, start + i).push(itemAt(data, (n * slice + i) % data.length));
  }
  return cells;
}

function summed(shape: Shape, indices: Tensor, depth: number, updates: Tensor, fallback = 0): ExpectedTensor {
  const cells = landing(shape, indices, depth, updates);
  return tabulate(updates.dtype, shape, (_, i) =>
    itemAt(cells, i).length > 0 ? Sum.of(itemAt(cells, i)).cell(updates.dtype) : fallback,
  );
}

/** TensorFlow refuses weights together with a binary output. */
function drawBins(d: Draws, shape: Shape, binary = false): unknown[] {
  const size = d.side(129, 1);
  return [d.indices(shape, size + 2), d.tensor(!binary && d.flag() ? shape : [0], SUMMABLE), size];
}

function bincount(x: Tensor, weights: Tensor, size: number, binary = false): ExpectedTensor {
  const length = itemAt(x.shape, -1);
  const bins = x.data;
  const amounts = weights.data;
  const shape = x.shape.with(-1, size);
  const sums = Array.from({ length: sizeOf(shape) }, () => new Sum());
  for (const [i, bin] of bins.entries()) {
    if (bin < size) itemAt(sums, Math.floor(i / length) * size + bin).add(binary ? 1 : (amounts[i] ?? 1));
  }
  return tabulate(weights.dtype, shape, (_, i) =>
    binary ? Math.min(1, itemAt(sums, i).value) : itemAt(sums, i).cell(weights.dtype),
  );
}

export const INDEXING: readonly Operation[] = [
  {
    op: 'gather',
    dtypes: REAL,
    args: drawn((d) => {
      const shape = d.shape({ minRank: 1, maxRank: 5, minSide: 1, maxSize: 300 });
      const axis = d.axis(shape.length);
      const batchDims = d.flag(0.3) ? d.integer(0, fromEnd(axis, shape.length)) : 0;
      const picks = d.shape({ maxRank: 2, maxSize: d.roomBeside(shape.with(axis, 1)) });
      return [
        d.tensor(shape),
        d.indices([...shape.slice(0, batchDims), ...picks], itemAt(shape, axis)),
        axis,
        batchDims,
      ];
    }),
    reference(x: Tensor, indices: Tensor, axis: number, batchDims: number) {
      const along = fromEnd(axis, x.shape.length);
      const picks = indices.shape.slice(batchDims);
      const indexAt = reader(indices);
      return moved(x, x.shape.toSpliced(along, 1, ...picks), (at) =>
        at.toSpliced(
          along,
          picks.length,
          indexAt([...at.slice(0, batchDims), ...at.slice(along, along + picks.length)]),
        ),
      );
    },
  },
  {
    op: 'gatherND',
    dtypes: REAL,
    args: drawn((d) => {
      const { shape, indices } = drawSlices(d);
      return [d.tensor(shape), indices];
    }),
    reference(x: Tensor, indices: Tensor) {
      const outer = indices.shape.slice(0, -1);
      const depth = itemAt(indices.shape, -1);
      const indexAt = reader(indices);
      return moved(x, [...outer, ...x.shape.slice(depth)], (at) => [
        ...Array.from({ length: depth }, (_, axis) => indexAt([...at.slice(0, outer.length), axis])),
        ...at.slice(outer.length),
      ]);
    },
  },
  {
    op: 'scatterND',
    dtypes: NUMERIC,
    args: drawn((d) => {
      const { shape, indices, slices } = drawSlices(d);
      return [indices, d.tensor(slices, SUMMABLE), shape];
    }),
    reference: (indices: Tensor, updates: Tensor, shape: Shape) =>
      summed(shape, indices, itemAt(indices.shape, -1), updates),
  },
  {
    op: 'tensorScatterUpdate',
    dtypes: NUMERIC,
    // Which of two updates to one cell wins is documented as open on a GPU.
    args: drawn((d) => {
      const { shape, indices, slices } = drawSlices(d, true);
      return [d.tensor(shape), indices, d.tensor(slices)];
    }),
    reference({ dtype, shape, data }: Tensor, indices: Tensor, updates: Tensor) {
      const cells = landing(shape, indices, itemAt(indices.shape, -1), updates);
      return tabulate(dtype, shape, (_, i) => itemAt(cells, i)[0] ?? itemAt(data, i));
    },
  },
  {
    op: 'sparseToDense',
    dtypes: NUMERIC,
    // The documentation adds up repeated indices, and TensorFlow.js's own tests expect the last to win.
    args: drawn((d) => {
      const shape = d.shape({ minRank: 1, maxRank: 4, minSide: 1, maxSize: 300 });
      const count = d.side(sizeOf(shape), 1);
      return [drawCoordinates(d, [count], shape, true), d.tensor(d.flag() ? [] : [count], SUMMABLE), shape, d.scalar()];
    }),
    reference: (indices: Tensor, values: Tensor, shape: Shape, fallback: number) =>
      summed(shape, indices, shape.length, values, fallback),
  },
  {
    op: 'unsortedSegmentSum',
    dtypes: NUMERIC,
    args: drawn((d) => {
      const shape = d.shape({ minRank: 1, maxRank: 4, minSide: 1, maxSize: 300 });
      const segments = d.side(9, 1);
      return [d.tensor(shape, SUMMABLE), d.indices([itemAt(shape, 0)], segments), segments];
    }),
    reference: (x: Tensor, ids: Tensor, segments: number) => summed(x.shape.with(0, segments), ids, 1, x),
  },
  { op: 'bincount', dtypes: NUMERIC, args: drawn((d) => drawBins(d, [d.side()])), reference: bincount },
  {
    op: 'denseBincount',
    dtypes: NUMERIC,
    args: drawn((d) => {
      const binary = d.flag();
      return [...drawBins(d, [...d.shape({ maxRank: 1, minSide: 1, maxSize: 4 }), d.side(257, 1)], binary), binary];
    }),
    reference: bincount,
  },
  {
    op: 'oneHot',
    dtypes: NUMERIC,
    args: drawn((d) => {
      const depth = d.side(65, 2);
      return [
        d.indices(d.shape({ maxRank: 5, maxSize: d.roomBeside([depth]) }), depth),
        depth,
        d.scalar(),
        d.scalar(),
        d.dtype,
      ];
    }),
    reference: ({ shape, data }: Tensor, depth: number, on: number, off: number, dtype: string) =>
      tabulate(dtype, [...shape, depth], (at, i) => (data[Math.floor(i / depth)] === at.at(-1) ? on : off)),
  },
  {
    op: 'whereAsync',
    dtypes: ['bool'],
    args: drawn((d) => [d.tensor(d.shape({ minRank: 1, maxSize: 300 }))]),
    reference({ shape, data }: Tensor) {
      const found: number[][] = [];
      forEachIndex(shape, (at, i) => data[i] && found.push([...at]));
      return { dtype: 'int32', shape: [found.length, shape.length], data: found.flat() };
    },
  },
  {
    op: 'booleanMaskAsync',
    dtypes: NUMERIC,
    args: drawn((d) => {
      const shape = d.shape({ minRank: 1, maxRank: 4, minSide: 1, maxSize: 300 });
      const axis = d.integer(0, shape.length - 1);
      return [d.tensor(shape), d.tensor(shape.slice(axis, d.integer(axis + 1, shape.length)), ANY, 'bool'), axis];
    }),
    reference(x: Tensor, { shape, data }: Tensor, axis: number) {
      const kept = [...data.keys()].filter((i) => data[i]).map((i) => unravel(i, shape));
      return moved(x, x.shape.toSpliced(axis, shape.length, kept.length), (at) =>
        at.toSpliced(axis, 1, ...itemAt(kept, itemAt(at, axis))),
      );
    },
  },
];
