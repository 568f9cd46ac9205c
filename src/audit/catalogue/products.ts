// Matrix products and einsum.
import { itemAt, present } from '../../core/present.js';
import { broadcastShapes } from '../../tensor/shape.js';
import type { ExpectedTensor, Operation } from '../operation.js';
import { drawn, type Draws, NUMERIC, TAME, type Tensor } from './draws.js';
import { forEachIndex, reader, reshaped, Sum, tabulate } from './expect.js';
import { drawFusion, fuse, type Fusion } from './fusion.js';

/** Bounds the multiplications of one matrix product. */
const MAX_WORK = 6000;

function drawProduct(d: Draws, minSide = 0) {
  const batches = d.broadcastable(2, { maxRank: 4, maxSize: 24, minSide });
  let room = MAX_WORK;
  const sides = [0, 0, 0];
  // In a drawn order, so that each of the three is as likely to be the long one.
  for (const which of d.permutation(3)) {
    sides[which] = d.side(Math.min(room, 257), minSide);
    room = Math.floor(room / (sides[which] || 1));
  }
  const [m, k, n] = sides as [number, number, number];
  const transposeA = d.flag();
  const transposeB = d.flag();
  const a = d.tensor([...itemAt(batches, 0), ...(transposeA ? [k, m] : [m, k])], TAME);
  const b = d.tensor([...itemAt(batches, 1), ...(transposeB ? [n, k] : [k, n])], TAME);
  return { a, b, transposeA, transposeB, columns: n };
}

/** A stack of matrices: where each begins, and the steps between its rows and columns. */
function matrices({ shape }: Tensor, transposed: boolean) {
  const [rows, columns] = shape.slice(-2) as [number, number];
  const batch = shape.slice(0, -2);
  const startOf = reader(tabulate('int32', batch, (_, i) => i * rows * columns));
  return transposed
    ? { batch, startOf, rows: columns, columns: rows, down: 1, across: columns }
    : { batch, startOf, rows, columns, down: columns, across: 1 };
}

function matMul(a: Tensor, b: Tensor, transposeA = false, transposeB = false): ExpectedTensor {
  const left = matrices(a, transposeA);
  const right = matrices(b, transposeB);
  const first = a.data;
  const second = b.data;
  return tabulate(a.dtype, [...broadcastShapes([left.batch, right.batch]), left.rows, right.columns], (at) => {
    const batch = at.slice(0, -2);
    const row = left.startOf(batch) + itemAt(at, -2) * left.down;
    const column = right.startOf(batch) + itemAt(at, -1) * right.across;
    const sum = new Sum();
    for (let k = 0; k < left.columns; k++)
      sum.add(itemAt(first, row + k * left.across) * itemAt(second, column + k * right.down));
    return sum.cell(a.dtype);
  });
}

const asMatrix = (x: Tensor, shape: number[]) => (x.shape.length === 2 ? x : (reshaped(x, shape) as Tensor));

function drawEinsum(d: Draws): unknown[] {
  const labels = [...'ijkl'].slice(0, d.integer(1, 4));
  const sides = labels.map(() => d.side(8, 1));
  const operands = d.source.repeat('operand', { min: 1, max: 2 }, () =>
    d.permutation(labels.length).slice(0, d.integer(1, labels.length)),
  );
  const used = [...new Set(operands.flat())];
  const output = d
    .permutation(used.length)
    .slice(0, d.integer(0, used.length))
    .map((i) => itemAt(used, i));
  const spell = (axes: number[]) => axes.map((axis) => labels[axis]).join('');
  const tensors = operands.map((axes) =>
    d.tensor(
      axes.map((axis) => itemAt(sides, axis)),
      TAME,
    ),
  );
  return [`${operands.map(spell).join()}->${spell(output)}`, ...tensors];
}

function einsum(equation: string, ...tensors: Tensor[]): ExpectedTensor {
  const [inputs, output] = equation.split('->') as [string, string];
  const operands = inputs.split(',').map((labels, i) => ({ labels: [...labels], read: reader(itemAt(tensors, i)) }));
  const sides = new Map(
    operands.flatMap(({ labels }, i) => labels.map((label, axis) => [label, itemAt(itemAt(tensors, i).shape, axis)])),
  );
  const summed = [...sides.keys()].filter((label) => !output.includes(label));
  const order = [...output, ...summed];
  const shapeOf = (labels: string[]) => labels.map((label) => present(sides.get(label)));
  return tabulate('float32', shapeOf([...output]), (outer) => {
    const sum = new Sum();
    forEachIndex(shapeOf(summed), (inner) => {
      const at = [...outer, ...inner];
      sum.add(
        operands.reduce(
          (term, { labels, read }) => term * read(labels.map((label) => itemAt(at, order.indexOf(label)))),
          1,
        ),
      );
    });
    return sum.cell();
  });
}

export const PRODUCTS: readonly Operation[] = [
  {
    op: 'matMul',
    dtypes: NUMERIC,
    args: drawn((d) => {
      const { a, b, transposeA, transposeB } = drawProduct(d);
      return [a, b, transposeA, transposeB];
    }),
    reference: matMul,
  },
  {
    op: 'fused.matMul',
    args: drawn((d) => {
      const { columns, ...operands } = drawProduct(d, 1);
      return [{ ...operands, ...drawFusion(d, columns) }];
    }),
    reference: (options: ReturnType<typeof drawProduct> & Fusion) =>
      fuse(matMul(options.a, options.b, options.transposeA, options.transposeB), options),
  },
  {
    op: 'dot',
    args: drawn((d) => {
      const inner = d.side(257, 1);
      const outer = () => d.shape({ maxRank: 1, minSide: 1, maxSize: 17 });
      return [d.tensor([...outer(), inner], TAME), d.tensor([inner, ...outer()], TAME)];
    }),
    reference: (a: Tensor, b: Tensor) => ({
      ...matMul(asMatrix(a, [1, ...a.shape]), asMatrix(b, [...b.shape, 1])),
      shape: [...a.shape.slice(0, -1), ...b.shape.slice(1)],
    }),
  },
  {
    op: 'outerProduct',
    args: drawn((d) => [d.tensor([d.side(65, 1)], TAME), d.tensor([d.side(65, 1)], TAME)]),
    reference: (a: Tensor, b: Tensor) => matMul(asMatrix(a, [...a.shape, 1]), asMatrix(b, [1, ...b.shape])),
  },
  { op: 'einsum', args: drawn(drawEinsum), reference: einsum },
];
