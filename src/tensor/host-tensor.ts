// Tensors on the host. A generated one computes its data when that is first read.
import { show } from '../core/options.js';
import { allocate, checkDType, DTYPES, toScalar } from './dtype.js';
import type { DataOf, DType, ElementOf, Entries, NumberDType } from './dtype.js';
import { showTensor } from './print.js';
import type { FillProgram } from './recipe/program.js';
import { checkShape, type Shape, showShape, sizeOf } from './shape.js';

/** A tensor on the host. */
export interface HostTensor<D extends DType = NumberDType> {
  readonly dtype: D;
  readonly shape: number[];
  /** The elements in row-major order, computed on first use. */
  readonly data: DataOf[D];
  /** One element. Throws if the index is out of range. */
  get(...index: number[]): ElementOf<D>;
}

export type AnyTensor = HostTensor<DType>;

/** The one implementation of `HostTensor`. */
export class LazyTensor<D extends DType> implements HostTensor<D> {
  // An own, enumerable property, so that deep equality and JSON see the values and not just the shape.
  static readonly #dataProperty = {
    enumerable: true,
    get(this: LazyTensor<DType>) {
      return (this.#data ??= this.#compute());
    },
  };

  declare readonly data: DataOf[D];
  #data: DataOf[D] | undefined;
  readonly #compute: () => DataOf[D];
  readonly #program: FillProgram | undefined;

  /** `compute` must give a new array each time, unless `data` is read at once. */
  constructor(
    readonly dtype: D,
    readonly shape: number[],
    compute: () => DataOf[D],
    program?: FillProgram,
  ) {
    this.#compute = compute;
    this.#program = program;
    Object.defineProperty(this, 'data', LazyTensor.#dataProperty);
  }

  /** How a device can make this tensor itself. Gone once `data` was handed out, since it may have been written to. */
  get program(): FillProgram | undefined {
    return this.#data ? undefined : this.#program;
  }

  /** The same values in an array of their own. Reading the copy leaves this tensor's `program` in place. */
  copy(): LazyTensor<D> {
    if (this.#data) return wrap(this.dtype, this.shape, this.#data.slice() as DataOf[D]);
    return new LazyTensor(this.dtype, [...this.shape], this.#compute, this.#program);
  }

  /** A tensor like this one, in the same layout, around other values. */
  withData(data: DataOf[D]): LazyTensor<D> {
    return wrap(this.dtype, this.shape, data);
  }

  get(...index: number[]): ElementOf<D> {
    const { shape, data } = this;
    let position = index.length === shape.length ? 0 : NaN;
    for (let axis = 0; axis < shape.length; axis++) {
      const at = index[axis]!;
      position = Number.isInteger(at) && at >= 0 && at < shape[axis]! ? position * shape[axis]! + at : NaN;
    }
    if (Number.isNaN(position)) throw new RangeError(`Index ${show(index)} is outside shape ${showShape(shape)}.`);
    const complex = DTYPES[this.dtype].parts === 2;
    return (complex ? { re: data[2 * position], im: data[2 * position + 1] } : data[position]) as ElementOf<D>;
  }

  toString(): string {
    return showTensor(this.#data ? this : this.copy());
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}

export function isHostTensor(value: unknown): value is LazyTensor<DType> {
  return value instanceof LazyTensor;
}

/** A tensor around an array, with no copy and no check. */
export function wrap<D extends DType>(dtype: D, shape: Shape, data: DataOf[D]): LazyTensor<D> {
  const tensor = new LazyTensor(dtype, [...shape], () => data);
  void tensor.data;
  return tensor;
}

/**
 * A tensor from explicit values in row-major order, for `examples` and for results.
 * Floats are rounded to the dtype; any other value that it cannot hold is an error.
 *
 * @param shape Default: one axis that holds all the values.
 * @param dtype Default `'float32'`.
 *
 * @example
 * ```ts
 * import { hostTensor } from 'tensorcheck';
 *
 * console.log(hostTensor([1, 2, 3, 4], [2, 2], 'int32').get(1, 0)); // 3
 * ```
 */
export function hostTensor<D extends DType = 'float32'>(
  values: ArrayLike<number | bigint | boolean>,
  shape?: readonly number[],
  dtype: D = 'float32' as D,
): HostTensor<D> {
  const { parts } = DTYPES[checkDType('hostTensor', dtype)];
  if (!Array.isArray(values) && !ArrayBuffer.isView(values)) {
    throw new TypeError(`hostTensor: the values must be a flat array, but got ${show(values)}.`);
  }
  const sides = checkShape('hostTensor', shape ?? [Math.ceil(values.length / parts)]);
  if (sizeOf(sides) * parts !== values.length) {
    throw new RangeError(
      `hostTensor: ${dtype}${showShape(sides)} needs ${sizeOf(sides) * parts} values, but got ${values.length}.`,
    );
  }
  const data = allocate(dtype, sizeOf(sides));
  for (let i = 0; i < values.length; i++) {
    const scalar = toScalar(dtype, values[i]);
    if (scalar === undefined) {
      throw new RangeError(`hostTensor: ${dtype} cannot hold ${show(values[i])}, at position ${i}. Use a wider dtype.`);
    }
    (data as Entries)[i] = scalar;
  }
  return wrap(dtype, sides, data);
}
