// What the references are written with. They work in float64, and share no code with TensorFlow.js.
import { itemAt } from '../../core/present.js';
import { FLOAT32 } from '../../tensor/float-format.js';
import { type Shape, sizeOf, stridesOf } from '../../tensor/shape.js';
import type { ExpectedTensor } from '../operation.js';
import type { Tensor } from './draws.js';

/** One step of float32, relative to the value. WGSL may round either way, so one operation can be off by all of it. */
export const ULP = 2 ** -23;
/** A result below the least normal float32 may be flushed to zero. */
export const FLUSH = 2 ** -125;
export const INT_MAX = 2 ** 31 - 1;

/** An exact value, or a value and how far off it may be. */
export type Cell = number | readonly [value: number, error: number];

/** Nothing is promised of this element. */
export const UNSPECIFIED: Cell = [0, Infinity];

export const valueOf = (cell: Cell) => (typeof cell === 'number' ? cell : cell[0]);
export const errorOf = (cell: Cell) => (typeof cell === 'number' ? 0 : cell[1]);

export function within(value: number, ulps: number, absolute = 0): Cell {
  return [value, ulps * ULP * Math.abs(value) + absolute];
}

/** In ULP, from WGSL's rule, and one more for rounding the argument. */
export const expUlps = (x: number) => 4 + 3 * Math.abs(x);

/** WGSL's rule for `log`: an absolute error near 1, and a relative one elsewhere. */
export const logError = (result: number) => 2 ** -21 + 4 * ULP * Math.abs(result);

/** The error of the square root of a value that is itself off by `error`. */
export function sqrtError(value: number, error: number): number {
  const root = Math.sqrt(value);
  return Math.min(Math.sqrt(error), error / root || 0) + 6 * ULP * root;
}

/** Visits each index in row-major order. The array is reused. */
export function forEachIndex(shape: Shape, visit: (index: number[], position: number) => void): void {
  const index = shape.map(() => 0);
  for (let position = 0, size = sizeOf(shape); position < size; position++) {
    visit(index, position);
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      index[axis] = (itemAt(index, axis) + 1) % itemAt(shape, axis);
      if (index[axis] !== 0) break;
    }
  }
}

/** An expected output from its cells. Integers are exact, and TensorFlow.js promises nothing of one that overflows. */
export function fromCells(dtype: string | undefined, shape: Shape, cells: readonly Cell[]): ExpectedTensor {
  const data = cells.map(valueOf);
  const error = cells.map((cell, i) => {
    const value = itemAt(data, i);
    if (cell === UNSPECIFIED) return Infinity;
    if (dtype === 'int32') return value >= -INT_MAX - 1 && value <= INT_MAX ? 0 : Infinity;
    return typeof cell === 'number' || !Number.isFinite(value) ? 0 : (cell[1] || 0) + FLUSH;
  });
  return { dtype, shape, data, error };
}

export function tabulate(dtype: string | undefined, shape: Shape, cellAt: (index: number[], position: number) => Cell) {
  const cells: Cell[] = [];
  forEachIndex(shape, (index, position) => cells.push(cellAt(index, position)));
  return fromCells(dtype, shape, cells);
}

/** Reads elements by index, broadcasting as NumPy does. */
export function reader({ shape, data }: Pick<ExpectedTensor, 'shape' | 'data'>): (index: readonly number[]) => number {
  const strides = stridesOf(shape).map((stride, axis) => (shape[axis] === 1 ? 0 : stride));
  return (index) => {
    let position = 0;
    const skipped = index.length - strides.length;
    for (let axis = 0; axis < strides.length; axis++) position += itemAt(strides, axis) * itemAt(index, axis + skipped);
    return itemAt(data, position);
  };
}

/** An output whose elements are those of `x` at other places. `from` gives undefined for a cell that takes `fill`. */
export function moved(x: Tensor, shape: Shape, from: (index: number[]) => readonly number[] | undefined, fill = 0) {
  const read = reader(x);
  return tabulate(x.dtype, shape, (index) => {
    const source = from(index);
    return source ? read(source) : fill;
  });
}

/** The elements of `x` with its axes in the given order. */
export function transposed(x: Tensor, order: readonly number[]): ExpectedTensor {
  const shape = order.map((axis) => itemAt(x.shape, axis));
  return moved(x, shape, (at) => at.map((_, axis) => itemAt(at, order.indexOf(axis))));
}

/** The same elements under another shape. */
export const reshaped = ({ dtype, data }: Tensor, shape: Shape): ExpectedTensor => ({ dtype, shape, data });

export const fromEnd = (axis: number, rank: number) => (axis < 0 ? axis + rank : axis);

/** A sum whose error bound holds for any order of adding, with or without fused products. */
export class Sum {
  value = 0;
  private magnitude = 0;
  private count = 0;

  add(term: number): this {
    this.value += term;
    this.magnitude += Math.abs(term);
    this.count++;
    return this;
  }

  static of(terms: Iterable<number>): Sum {
    const sum = new Sum();
    for (const term of terms) sum.add(term);
    return sum;
  }

  get error(): number {
    // In some order of adding, these terms would overflow on the way.
    if (this.magnitude > FLOAT32.max) return Infinity;
    return (this.count + 2) * ULP * this.magnitude + this.count * FLUSH;
  }

  /** Integers may overflow on the way, in some order, unless their magnitudes fit together. */
  cell(dtype = 'float32'): Cell {
    if (dtype === 'float32') return [this.value, this.error];
    return this.magnitude > INT_MAX ? UNSPECIFIED : this.value;
  }

  mean(): Cell {
    return within(this.value / this.count, 4, this.error / this.count);
  }
}

/** A product, unless some order of multiplying would leave the dtype's range. */
export function product(factors: readonly number[], dtype: string): Cell {
  let value = 1;
  let most = 1;
  let least = 1;
  for (const factor of factors) {
    value *= factor;
    most *= Math.max(1, Math.abs(factor));
    least *= Math.min(1, Math.abs(factor) || 1);
  }
  return most > (dtype === 'float32' ? 1e37 : INT_MAX) || least < 1e-37
    ? UNSPECIFIED
    : within(value, factors.length + 1);
}
