// The built-ins on one scalar that JavaScript has no operator for. Constant folding and the simulator both call these.
import { exponentOf, powerOfTwo } from '../../tensor/float-format.js';

type ScalarFunction = (...args: number[]) => number;

function roundToEven(x: number): number {
  const nearest = Math.round(x);
  return nearest - x === 0.5 ? nearest - Math.abs(nearest % 2) : nearest;
}

const frexpExponent = (x: number) => (x === 0 || !Number.isFinite(x) ? 0 : exponentOf(x) + 1);

/** In two steps, since the power alone may overflow where the product does not. */
const ldexp = (x: number, exponent: number) => x * powerOfTwo(exponent >> 1) * powerOfTwo(exponent - (exponent >> 1));

const { abs, acos, acosh, asin, asinh, atan, atan2, atanh, ceil, cos, cosh, exp, floor } = Math;
const { log, log2, pow, sign, sin, sinh, sqrt, tan, tanh, trunc } = Math;

/** Each gives the true result as nearly as float64 can. The caller rounds it to its type. */
export const FLOAT_FUNCTIONS: Readonly<Record<string, ScalarFunction>> = {
  ...{ abs, acos, acosh, asin, asinh, atan, atan2, atanh, ceil, cos, cosh, exp, floor },
  ...{ log, log2, pow, sign, sin, sinh, sqrt, tan, tanh, trunc, ldexp, frexpExponent },
  exp2: (x) => (Number.isInteger(x) ? powerOfTwo(x) : 2 ** x),
  inverseSqrt: (x) => 1 / sqrt(x),
  round: roundToEven,
  frexpFraction: (x) => ldexp(x, -frexpExponent(x)),
  // Of a NaN and a number, these give the number.
  min: (x, y) => (y < x || x !== x ? y : x),
  max: (x, y) => (y > x || x !== x ? y : x),
};

function countOneBits(x: number): number {
  const pairs = x - ((x >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

function reverseBits(x: number): number {
  let reversed = 0;
  for (let bit = 0; bit < 32; bit++) reversed = (reversed << 1) | ((x >>> bit) & 1);
  return reversed;
}

/** A field is cut off at the end of the word. */
const fieldWidth = (offset: number, count: number) => Math.min(count >>> 0, 32 - Math.min(offset >>> 0, 32));

function extractBits(x: number, offset: number, count: number, signed: boolean): number {
  const width = fieldWidth(offset, count);
  if (width === 0) return 0;
  const atTop = x << (32 - offset - width);
  return signed ? atTop >> (32 - width) : (atTop >>> (32 - width)) | 0;
}

function insertBits(x: number, bits: number, offset: number, count: number): number {
  const width = fieldWidth(offset, count);
  const mask = width === 0 ? 0 : (-1 >>> (32 - width)) << offset;
  return (x & ~mask) | ((bits << offset) & mask);
}

const firstTrailingBit = (x: number) => 31 - Math.clz32(x & -x);

const FOR_EITHER_SIGN = {
  countOneBits,
  reverseBits,
  insertBits,
  firstTrailingBit,
  countLeadingZeros: Math.clz32,
  countTrailingZeros: (x: number) => (x === 0 ? 32 : firstTrailingBit(x)),
};

/** Each reads the 32 bits of its arguments, and gives those of its result as a signed word. */
export const BIT_FUNCTIONS: Readonly<Record<'i32' | 'u32', Readonly<Record<string, ScalarFunction>>>> = {
  i32: {
    ...FOR_EITHER_SIGN,
    firstLeadingBit: (x) => 31 - Math.clz32(x < 0 ? ~x : x),
    extractBits: (x, offset, count) => extractBits(x, offset, count, true),
  },
  u32: {
    ...FOR_EITHER_SIGN,
    firstLeadingBit: (x) => 31 - Math.clz32(x),
    extractBits: (x, offset, count) => extractBits(x, offset, count, false),
  },
};

/** A float is clamped to these before it becomes an integer: the ends of that type which the float's type can hold. */
export function integerRange(from: string, to: 'i32' | 'u32'): readonly [min: number, max: number] {
  if (from === 'f16') return [to === 'i32' ? -65504 : 0, 65504];
  if (from === 'f32') return to === 'i32' ? [-(2 ** 31), 2 ** 31 - 128] : [0, 2 ** 32 - 256];
  return to === 'i32' ? [-(2 ** 31), 2 ** 31 - 1] : [0, 2 ** 32 - 1];
}
