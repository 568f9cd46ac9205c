// Tensors as text, for failure messages and `console.log`.
import { present } from '../core/present.js';
import { DTYPES, type DType, type Entries, type Scalar } from './dtype.js';
import { type Shape, showShape, sizeOf, stridesOf, unravel } from './shape.js';

interface Printable {
  readonly dtype: DType;
  readonly shape: Shape;
  readonly data: Entries;
}

/** The fewest digits that give the same value back in this dtype. */
export function showScalar(value: Scalar, dtype: DType): string {
  const { format } = DTYPES[dtype];
  if (Object.is(value, -0)) return '-0';
  if (!format || typeof value === 'bigint' || format.precision === 53 || !Number.isFinite(value)) return String(value);
  for (let digits = 1; digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (format.round(short) === value) return String(short);
  }
  return String(value);
}

export function showElement({ dtype, data }: Printable, position: number): string {
  if (DTYPES[dtype].parts === 1) return showScalar(present(data[position]), dtype);
  const [re, im] = [0, 1].map((part) => showScalar(present(data[2 * position + part]), dtype)) as [string, string];
  return `${re}${im.startsWith('-') ? '' : '+'}${im}i`;
}

const WHOLE = 72;
const EDGE = 3;
const FEW = 8;

/** The positions of the non-zero elements, if there are only a few. */
function fewNonZero({ dtype, data }: Printable): number[] | undefined {
  const positions = new Set<number>();
  for (let i = 0; i < data.length && positions.size <= FEW; i++) {
    if (data[i] !== 0n && !Object.is(data[i], 0)) positions.add(Math.floor(i / DTYPES[dtype].parts));
  }
  return positions.size <= FEW ? [...positions] : undefined;
}

function nested(tensor: Printable): string {
  const { shape } = tensor;
  const strides = stridesOf(shape);
  const edge = sizeOf(shape) <= WHOLE ? Infinity : shape.length > 2 ? 1 : EDGE;
  const visit = (axis: number, position: number): string => {
    const side = shape[axis];
    if (side === undefined) return showElement(tensor, position);
    const item = (index: number) => visit(axis + 1, position + index * present(strides[axis]));
    const run = (from: number, length: number) => Array.from({ length }, (_, i) => item(from + i));
    const shown = axis >= shape.length - 2 ? Math.max(edge, EDGE) : edge;
    const items = side > 2 * shown + 1 ? [...run(0, shown), '…', ...run(side - shown, shown)] : run(0, side);
    return `[${items.join(axis === shape.length - 1 ? ', ' : `,\n${' '.repeat(axis + 1)}`)}]`;
  };
  return visit(0, 0);
}

/** A small tensor in full, a nearly empty one by its non-zero cells, and any other by its corners. */
export function showTensor(tensor: Printable): string {
  const title = `${tensor.dtype}${showShape(tensor.shape)}`;
  const size = sizeOf(tensor.shape);
  if (size === 0) return `${title} (empty)`;
  const positions = size > 12 ? fewNonZero(tensor) : undefined;
  if (positions) {
    const cells = positions.map((at) => `${showShape(unravel(at, tensor.shape))} = ${showElement(tensor, at)}`);
    return `${title} all 0${cells.length > 0 ? ` but ${cells.join(', ')}` : ''}`;
  }
  const values = nested(tensor);
  return values.includes('\n') ? `${title}\n  ${values.replaceAll('\n', '\n  ')}` : `${title} ${values}`;
}
