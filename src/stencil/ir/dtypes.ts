// The dtypes of the stencil language, and the arrays that hold them.
import { type BigDType, type DataOf, DTYPES } from '../../tensor/dtype.js';
import { FLOAT16, FLOAT32, FLOAT64 } from '../../tensor/float-format.js';

// prettier-ignore
export const STENCIL_DTYPES = [
  'bool', 'uint8', 'int8', 'uint16', 'int16', 'uint32', 'int32', 'uint64', 'int64', 'float16', 'float32', 'float64',
] as const;

/** The dtypes of a stencil's fields and parameters. */
export type StencilDType = (typeof STENCIL_DTYPES)[number];

export const FORMATS = { float16: FLOAT16, float32: FLOAT32, float64: FLOAT64 };

export type FloatDType = keyof typeof FORMATS;
export type IntegerDType = Exclude<StencilDType, FloatDType | 'bool'>;

/** A field's array. */
export type Stored = DataOf[StencilDType];

/** An array of plain numbers. */
export type Data = DataOf[Exclude<StencilDType, BigDType>];

export const isFloat = (dtype: string): dtype is FloatDType => Object.hasOwn(FORMATS, dtype);

export const isBig = (dtype: string): dtype is BigDType => dtype === 'int64' || dtype === 'uint64';

/** As in C, these are for storage: arithmetic on them is done in int32. */
export const isSmall = (dtype: string): dtype is 'uint8' | 'int8' | 'uint16' | 'int16' => /int(8|16)$/.test(dtype);

/** The least and the greatest value, of those that a JavaScript number holds exactly. */
export function integerRange(dtype: IntegerDType): readonly [least: number, most: number] {
  const info = DTYPES[dtype];
  if (info.format) throw new TypeError(`Internal error: ${dtype} is not an integer dtype.`);
  return [Math.max(Number(info.min), Number.MIN_SAFE_INTEGER), Math.min(Number(info.max), Number.MAX_SAFE_INTEGER)];
}

/** The function that wraps a whole number into a dtype. It gives NaN for a 64-bit value that no number holds. */
export function wrapperOf(dtype: IntegerDType): (whole: number) => number {
  const [least, most] = integerRange(dtype);
  if (isBig(dtype)) return (whole) => (whole >= least && whole <= most ? whole : NaN);
  const spare = 32 - Math.log2(most - least + 1);
  return least < 0 ? (whole) => (whole << spare) >> spare : (whole) => (whole << spare) >>> spare;
}

/** The array itself, or a copy in float64 of one of 64-bit integers. A value that float64 would round becomes NaN. */
export function numbersOf(data: Stored): Data {
  if (!(data instanceof BigInt64Array || data instanceof BigUint64Array)) return data;
  return Float64Array.from(data as Iterable<bigint>, (value) =>
    Number.isSafeInteger(Number(value)) ? Number(value) : NaN,
  );
}
