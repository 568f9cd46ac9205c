// Floats as JavaScript numbers, and their bits. Shaders keep packed integers in float arrays, so even a NaN's bits
// must survive. Converting a NaN alters them, and so they are carried in the low bits of a float64 NaN.
import {
  FLOAT16,
  FLOAT32,
  FLOAT64,
  float16Bits,
  float16FromBits,
  type FloatFormat,
} from '../../tensor/float-format.js';
import type { ScalarName } from '../types.js';

export const formatOf = (scalar: ScalarName): FloatFormat =>
  scalar === 'f16' ? FLOAT16 : scalar === 'f32' ? FLOAT32 : FLOAT64;

const double = new Float64Array(1);
const doubleWords = new Int32Array(double.buffer);
const single = new Float32Array(1);
const singleWord = new Int32Array(single.buffer);

const QUIET_NAN_HIGH_WORD = 0x7ff80000;

function nanCarrying(bits: number): number {
  doubleWords[0] = bits;
  doubleWords[1] = QUIET_NAN_HIGH_WORD;
  return double[0]!;
}

/** 0 for a NaN that arithmetic made. */
function bitsCarriedBy(nan: number): number {
  double[0] = nan;
  return doubleWords[0]!;
}

const isSingleNan = (bits: number) => (bits & 0x7fffffff) > 0x7f800000;

export function f32FromBits(bits: number): number {
  if (isSingleNan(bits)) return nanCarrying(bits);
  singleWord[0] = bits;
  return single[0]!;
}

/** As a signed 32-bit word. */
export function f32ToBits(value: number): number {
  if (value !== value) return isSingleNan(bitsCarriedBy(value)) ? bitsCarriedBy(value) : 0x7fc00000;
  single[0] = value;
  return singleWord[0]!;
}

const isHalfNan = (bits: number) => bits >>> 16 === 0 && (bits & 0x7fff) > 0x7c00;

/** Of the low 16 bits. */
export function f16FromBits(bits: number): number {
  return isHalfNan(bits & 0xffff) ? nanCarrying(bits & 0xffff) : float16FromBits(bits & 0xffff);
}

export function f16ToBits(value: number): number {
  if (value !== value && isHalfNan(bitsCarriedBy(value))) return bitsCarriedBy(value);
  return float16Bits(roundToF16(value));
}

/** From here up, the nearest f16 is infinite. */
const F16_OVERFLOW = 65520;

/** `FLOAT16.round`, by arithmetic alone, since it runs after every f16 operation. */
export function roundToF16(value: number): number {
  const size = Math.abs(value);
  if (!(size < F16_OVERFLOW)) return value * Infinity;
  // At 1.5 × 2^28, the step of a float64 is that of an f16 subnormal.
  if (size < FLOAT16.minNormal) return Math.sign(value) * (size + 0x18000000 - 0x18000000);
  // Veltkamp's splitting keeps the top 11 of 53 bits, with ties to even.
  const scaled = value * (2 ** 42 + 1);
  return scaled - (scaled - value);
}
