// Copies values between row-major order and strided or sparse storage.
import { mix32 } from '../../core/random.js';
import { allocate, type DataOf, DTYPES, type DType, type Entries, type Scalar } from '../dtype.js';
import { dot, type Shape, sizeOf, stridesOf, unravel } from '../shape.js';
import type { StridedArrangement, View } from './arrangement.js';

/** Logical values, in row-major order. */
interface Logical<D extends DType> {
  readonly dtype: D;
  readonly shape: Shape;
  readonly data: DataOf[D];
}

/** Copies one element, which for a complex dtype is two entries. */
function mover(dtype: DType, from: Entries, to: Entries) {
  const { parts } = DTYPES[dtype];
  return (source: number, target: number) => {
    for (let part = 0; part < parts; part++) to[target * parts + part] = from[source * parts + part]!;
  };
}

function forEachPlace(shape: Shape, { strides, offset }: View, visit: (logical: number, physical: number) => void) {
  const index = shape.map(() => 0);
  for (let logical = 0, physical = offset, size = sizeOf(shape); logical < size; logical++) {
    visit(logical, physical);
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      physical += strides[axis]!;
      if (++index[axis]! < shape[axis]!) break;
      physical -= strides[axis]! * shape[axis]!;
      index[axis] = 0;
    }
  }
}

/**
 * What lies in the padding. It is large, uneven and of both signs, so that it shows in a sum, a minimum and a maximum
 * alike. NaN would not: comparisons pass over it, and WGSL leaves its effect undefined.
 */
function junk(dtype: DType): (at: number) => Scalar {
  const info = DTYPES[dtype];
  if (dtype === 'bool') return (at) => (at % 4 === 3 ? 0 : 1);
  const word = (at: number) => mix32(at + 1) | 0x40000041;
  if (!info.format) return info.big ? (at) => BigInt(word(at)) << 31n : word;
  const scale = Math.min(1e30, info.format.max / 2) / 2 ** 31;
  return (at) => info.format.round((word(at) & 2 ? 1 : -1) * (word(at) & 0x7fffffff) * scale);
}

/** The buffer that holds these values in an arrangement. */
export function scatter<D extends DType>({ dtype, shape, data }: Logical<D>, place: StridedArrangement): DataOf[D] {
  const buffer = allocate(dtype, place.length);
  if (buffer.length > data.length) {
    const junkAt = junk(dtype);
    for (let at = 0; at < buffer.length; at++) (buffer as Entries)[at] = junkAt(at);
  }
  forEachPlace(shape, place, mover(dtype, data, buffer));
  return buffer;
}

/** The logical values of a view. */
export function gather<D extends DType>(dtype: D, shape: Shape, buffer: DataOf[D], view: View): DataOf[D] {
  const data = allocate(dtype, sizeOf(shape));
  const move = mover(dtype, buffer, data);
  forEachPlace(shape, view, (logical, physical) => move(physical, logical));
  return data;
}

/** The elements that are not zero, and their row-major positions. -0 is stored, so that the dense form keeps its bits. */
function stored<D extends DType>({ dtype, shape, data }: Logical<D>) {
  const { parts } = DTYPES[dtype];
  const isZero = (at: number) => data[at] === 0n || Object.is(data[at], 0);
  const positions: number[] = [];
  for (let at = 0, size = sizeOf(shape); at < size; at++) {
    if (!isZero(at * parts) || !isZero(at * parts + parts - 1)) positions.push(at);
  }
  const values = allocate(dtype, positions.length);
  const move = mover(dtype, data, values);
  positions.forEach((position, i) => move(position, i));
  return { positions, values };
}

export function toCoo<D extends DType>(tensor: Logical<D>) {
  const { positions, values } = stored(tensor);
  const rank = tensor.shape.length;
  const indices = new Int32Array(positions.length * rank);
  positions.forEach((position, i) => indices.set(unravel(position, tensor.shape), i * rank));
  return { count: positions.length, values, indices };
}

/** All axes but the last count as rows. */
export const rowsOf = (shape: Shape) => sizeOf(shape.slice(0, -1));

export function toCsr<D extends DType>(tensor: Logical<D>) {
  const { positions, values } = stored(tensor);
  const columns = tensor.shape.at(-1) ?? 1;
  const rowOffsets = new Int32Array(rowsOf(tensor.shape) + 1);
  for (const position of positions) rowOffsets[Math.floor(position / columns) + 1]!++;
  for (let row = 1; row < rowOffsets.length; row++) rowOffsets[row]! += rowOffsets[row - 1]!;
  const columnIndices = Int32Array.from(positions, (position) => position % columns);
  return { count: positions.length, values, rowOffsets, columnIndices };
}

export function cooPositions(shape: Shape, count: number, indices: Int32Array): number[] {
  const strides = stridesOf(shape);
  const rank = shape.length;
  return Array.from({ length: count }, (_, i) => dot([...indices.subarray(i * rank, (i + 1) * rank)], strides));
}

export function csrPositions(shape: Shape, rowOffsets: Int32Array, columnIndices: Int32Array): number[] {
  let row = 0;
  return Array.from(columnIndices, (column, i) => {
    while (rowOffsets[row + 1]! <= i) row++;
    return row * (shape.at(-1) ?? 1) + column;
  });
}

/** The dense form of values that lie at row-major positions. */
export function densify<D extends DType>(dtype: D, shape: Shape, values: DataOf[D], positions: number[]): DataOf[D] {
  const data = allocate(dtype, sizeOf(shape));
  const move = mover(dtype, values, data);
  positions.forEach((position, i) => move(i, position));
  return data;
}
