// Operations that move elements about.
import { itemAt, present } from '../../core/present.js';
import { dot, type Shape, sizeOf, stridesOf, unravel } from '../../tensor/shape.js';
import type { Operation } from '../operation.js';
import { drawn, type Draws, NUMERIC, REAL, type Tensor } from './draws.js';
import { fromEnd, moved, reshaped, transposed } from './expect.js';

type Pairs = readonly (readonly [number, number])[];

/** The blocks of the two batch-and-space operations: margins, and the shapes on the two sides. */
function drawBlocks(d: Draws) {
  const axes = d.source.repeat('axis', { min: 1, max: 2 }, () => {
    const block = d.integer(1, 3);
    const count = d.side(9, 1);
    const before = d.integer(0, Math.min(2, block * count - 1));
    return { block, count, margins: [before, d.integer(0, Math.min(2, block * count - 1 - before))] as const };
  });
  const batch = d.integer(1, 2);
  const rest = d.shape({ maxRank: 1, minSide: 1, maxSize: 4 });
  const blocks = axes.map(({ block }) => block);
  return {
    attributes: [blocks, axes.map(({ margins }) => margins)],
    space: [batch, ...axes.map(({ block, count, margins }) => block * count - margins[0] - margins[1]), ...rest],
    batched: [batch * sizeOf(blocks), ...axes.map(({ count }) => count), ...rest],
  };
}

export const SHAPES: readonly Operation[] = [
  {
    op: 'reshape',
    dtypes: REAL,
    args: drawn((d) => {
      const shape = d.shape();
      const target = d.permutation(shape.length).map((axis) => itemAt(shape, axis));
      if (target.length > 1 && d.flag()) target.splice(0, 2, itemAt(target, 0) * itemAt(target, 1));
      const inferred = target.length > 0 && sizeOf(shape) > 0 && d.flag();
      return [d.tensor(shape), inferred ? target.with(d.axis(target.length), -1) : target];
    }),
    reference: (x: Tensor, shape: Shape) =>
      reshaped(
        x,
        shape.map((side) => (side < 0 ? -sizeOf(x.shape) / sizeOf(shape) : side)),
      ),
  },
  {
    op: 'expandDims',
    dtypes: NUMERIC,
    args: drawn((d) => {
      const shape = d.shape({ maxRank: 5 });
      return [d.tensor(shape), d.axis(shape.length + 1)];
    }),
    reference: (x: Tensor, axis: number) => reshaped(x, x.shape.toSpliced(fromEnd(axis, x.shape.length + 1), 0, 1)),
  },
  {
    op: 'squeeze',
    dtypes: NUMERIC,
    args: drawn((d) => {
      const shape = d.shape();
      const axes = d.permutation(shape.length).slice(0, d.integer(0, shape.length));
      const written = axes.map((axis) => (d.flag(0.3) ? axis - shape.length : axis));
      return [
        d.tensor(shape.map((side, axis) => (axes.includes(axis) ? 1 : side))),
        axes.length > 0 ? written : undefined,
      ];
    }),
    reference(x: Tensor, axes?: number[]) {
      const dropped = axes?.map((axis) => fromEnd(axis, x.shape.length));
      return reshaped(
        x,
        x.shape.filter((side, axis) => (dropped ? !dropped.includes(axis) : side !== 1)),
      );
    },
  },
  {
    op: 'transpose',
    dtypes: REAL,
    args: drawn((d) => {
      const shape = d.shape();
      // Taking the conjugate leaves a real tensor as it is.
      return [d.tensor(shape), d.flag(0.8) ? d.permutation(shape.length) : undefined, d.attribute(undefined, true)];
    }),
    reference: (x: Tensor, order: number[] = [...x.shape.keys()].reverse()) => transposed(x, order),
  },
  {
    op: 'reverse',
    dtypes: REAL,
    args: drawn((d) => {
      const shape = d.shape();
      const some = () =>
        d.flag() ? d.axis(shape.length) : d.permutation(shape.length).slice(0, d.integer(1, shape.length));
      return [d.tensor(shape), shape.length > 0 && d.flag(0.8) ? some() : undefined];
    }),
    reference(x: Tensor, axes: number | number[] = [...x.shape.keys()]) {
      const flipped = [axes].flat().map((axis) => fromEnd(axis, x.shape.length));
      return moved(x, x.shape, (at) =>
        at.map((i, axis) => (flipped.includes(axis) ? itemAt(x.shape, axis) - 1 - i : i)),
      );
    },
  },
  {
    op: 'tile',
    dtypes: REAL,
    args: drawn((d) => {
      const shape = d.shape({ minRank: 1, maxSize: 130 });
      return [d.tensor(shape), shape.map(() => d.side(shape.length > 3 ? 2 : 3))];
    }),
    reference: (x: Tensor, times: Shape) =>
      moved(
        x,
        x.shape.map((side, axis) => side * itemAt(times, axis)),
        (at) => at.map((i, axis) => i % itemAt(x.shape, axis)),
      ),
  },
  {
    op: 'broadcastTo',
    dtypes: REAL,
    args: drawn((d) => {
      const shape = d.shape();
      return [d.tensor(shape.map((side) => (d.flag() ? 1 : side)).slice(d.integer(0, shape.length))), shape];
    }),
    reference: (x: Tensor, shape: Shape) => moved(x, shape, (at) => at),
  },
  {
    op: 'depthToSpace',
    args: drawn((d) => {
      const block = d.integer(2, 3);
      const first = d.flag(0.3);
      const batch = d.integer(1, 2);
      const height = d.side(9, 1);
      const width = d.side(9, 1);
      const depth = block * block * d.integer(1, 3);
      return [
        d.tensor(first ? [batch, depth, height, width] : [batch, height, width, depth]),
        block,
        first ? 'NCHW' : 'NHWC',
      ];
    }),
    reference(x: Tensor, block: number, format: string) {
      const rows = format.indexOf('H');
      const columns = format.indexOf('W');
      const depth = format.indexOf('C');
      const shape = x.shape.map((side, axis) =>
        axis === 0 ? side : axis === depth ? side / block ** 2 : side * block,
      );
      return moved(x, shape, (at) => {
        const offset = ((itemAt(at, rows) % block) * block + (itemAt(at, columns) % block)) * itemAt(shape, depth);
        return at.map((i, axis) => (axis === 0 ? i : axis === depth ? i + offset : Math.floor(i / block)));
      });
    },
  },
  {
    op: 'spaceToBatchND',
    dtypes: NUMERIC,
    args: drawn((d) => {
      const { space, attributes } = drawBlocks(d);
      return [d.tensor(space), ...attributes];
    }),
    reference(x: Tensor, blocks: Shape, paddings: Pairs) {
      const [batch, ...sides] = x.shape as [number, ...number[]];
      const counts = sides.map((side, i) =>
        blocks[i] ? (side + itemAt(paddings, i)[0] + itemAt(paddings, i)[1]) / blocks[i] : side,
      );
      return moved(x, [batch * sizeOf(blocks), ...counts], ([image, ...at]) => {
        const offsets = unravel(Math.floor(present(image) / batch), blocks);
        const index = at.map((n, i) => (blocks[i] ? n * blocks[i] + itemAt(offsets, i) - itemAt(paddings, i)[0] : n));
        return index.every((n, i) => n >= 0 && n < itemAt(sides, i)) ? [present(image) % batch, ...index] : undefined;
      });
    },
  },
  {
    op: 'batchToSpaceND',
    dtypes: NUMERIC,
    args: drawn((d) => {
      const { batched, attributes } = drawBlocks(d);
      return [d.tensor(batched), ...attributes];
    }),
    reference(x: Tensor, blocks: Shape, crops: Pairs) {
      const batch = itemAt(x.shape, 0) / sizeOf(blocks);
      const sides = x.shape
        .slice(1)
        .map((count, i) => (blocks[i] ? count * blocks[i] - itemAt(crops, i)[0] - itemAt(crops, i)[1] : count));
      return moved(x, [batch, ...sides], ([image, ...at]) => {
        const whole = at.map((n, i) => n + (crops[i]?.[0] ?? 0));
        const block = dot(
          blocks.map((side, i) => itemAt(whole, i) % side),
          stridesOf(blocks),
        );
        return [block * batch + present(image), ...whole.map((n, i) => Math.floor(n / (blocks[i] ?? 1)))];
      });
    },
  },
  {
    op: 'diag',
    dtypes: REAL,
    args: drawn((d) => [d.tensor(d.shape({ minRank: 1, maxRank: 3, maxSize: 33 }))]),
    reference: (x: Tensor) =>
      moved(x, [...x.shape, ...x.shape], (at) =>
        x.shape.every((_, axis) => at[axis] === at[axis + x.shape.length]) ? at : undefined,
      ),
  },
  {
    op: 'linalg.bandPart',
    dtypes: NUMERIC,
    args: drawn((d) => {
      const sides = [d.side(17, 1), d.side(17, 1)];
      return [
        d.tensor([...d.shape({ maxRank: 2, minSide: 1, maxSize: 4 }), ...sides]),
        ...sides.map((side) => d.integer(-1, side)),
      ];
    }),
    reference: (x: Tensor, below: number, above: number) =>
      moved(x, x.shape, (at) => {
        const offset = itemAt(at, -1) - itemAt(at, -2);
        return (below < 0 || -offset <= below) && (above < 0 || offset <= above) ? at : undefined;
      }),
  },
];
