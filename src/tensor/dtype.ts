// The table of dtypes, and the values and arrays of each.
import { checkOneOf } from '../core/options.js';
import { BFLOAT16, FLOAT16, FLOAT32, FLOAT64, type FloatFormat } from './float-format.js';

/** The typed array that holds each dtype. 16-bit floats are widened; complex values interleave their two parts. */
export interface DataOf {
  bool: Uint8Array;
  int8: Int8Array;
  int16: Int16Array;
  int32: Int32Array;
  int64: BigInt64Array;
  uint8: Uint8Array;
  uint16: Uint16Array;
  uint32: Uint32Array;
  uint64: BigUint64Array;
  float16: Float32Array;
  bfloat16: Float32Array;
  float32: Float32Array;
  float64: Float64Array;
  complex64: Float32Array;
  complex128: Float64Array;
}

export type DType = keyof DataOf;
export type BigDType = 'int64' | 'uint64';
export type ComplexDType = 'complex64' | 'complex128';
export type FloatDType = 'float16' | 'bfloat16' | 'float32' | 'float64';
export type IntegerDType = Exclude<DType, 'bool' | FloatDType | ComplexDType>;

/** The dtypes whose elements are single JavaScript numbers. */
export type NumberDType = Exclude<DType, BigDType | ComplexDType>;

export type ElementOf<D extends DType> = D extends BigDType
  ? bigint
  : D extends ComplexDType
    ? { re: number; im: number }
    : number;

/** One entry of a tensor's `data`. */
export type Scalar = number | bigint;

interface Storage {
  readonly array: { new (length: number): DataOf[DType]; readonly BYTES_PER_ELEMENT: number };
  /** Entries of `data` for each element. */
  readonly parts: 1 | 2;
}

export type DTypeInfo = Storage &
  (
    | { readonly format: FloatFormat }
    | { readonly format?: undefined; readonly min: bigint; readonly max: bigint; readonly big: boolean }
  );

const integer = (array: Storage['array'], signed: boolean, bits = array.BYTES_PER_ELEMENT * 8): DTypeInfo => {
  const count = 1n << BigInt(bits);
  const min = signed ? -count / 2n : 0n;
  return { array, parts: 1, min, max: min + count - 1n, big: bits === 64 };
};

export const DTYPES: Readonly<Record<DType, DTypeInfo>> = {
  bool: integer(Uint8Array, false, 1),
  int8: integer(Int8Array, true),
  int16: integer(Int16Array, true),
  int32: integer(Int32Array, true),
  int64: integer(BigInt64Array, true),
  uint8: integer(Uint8Array, false),
  uint16: integer(Uint16Array, false),
  uint32: integer(Uint32Array, false),
  uint64: integer(BigUint64Array, false),
  float16: { array: Float32Array, parts: 1, format: FLOAT16 },
  bfloat16: { array: Float32Array, parts: 1, format: BFLOAT16 },
  float32: { array: Float32Array, parts: 1, format: FLOAT32 },
  float64: { array: Float64Array, parts: 1, format: FLOAT64 },
  complex64: { array: Float32Array, parts: 2, format: FLOAT32 },
  complex128: { array: Float64Array, parts: 2, format: FLOAT64 },
};

export const DTYPE_NAMES = Object.keys(DTYPES) as DType[];
export const INTEGER_DTYPES = DTYPE_NAMES.filter((name) => name.includes('int')) as IntegerDType[];
export const FLOAT_DTYPES = DTYPE_NAMES.filter((name) => name.includes('float')) as FloatDType[];

export function checkDType(where: string, dtype: unknown): DType {
  return checkOneOf(where, 'dtype', dtype, DTYPE_NAMES);
}

/** A typed array of any dtype, as code that handles them all sees it. */
export interface Entries {
  readonly length: number;
  [index: number]: Scalar;
}

/** A zeroed array for so many elements. */
export function allocate<D extends DType>(dtype: D, elements: number): DataOf[D] {
  return new DTYPES[dtype].array(elements * DTYPES[dtype].parts) as DataOf[D];
}

/** A value as the dtype stores it. Floats are rounded; anything else that the dtype cannot hold gives undefined. */
export function toScalar(dtype: DType, value: unknown): Scalar | undefined {
  const info = DTYPES[dtype];
  const plain = typeof value === 'boolean' ? Number(value) : value;
  if (info.format) {
    if (typeof plain !== 'number') return undefined;
    const rounded = info.format.round(plain);
    return Number.isFinite(plain) && !Number.isFinite(rounded) ? undefined : rounded;
  }
  if (typeof plain !== 'bigint' && !Number.isInteger(plain)) return undefined;
  const whole = plain as Scalar;
  if (whole < info.min || whole > info.max) return undefined;
  return info.big ? BigInt(whole) : Number(whole) + 0;
}
