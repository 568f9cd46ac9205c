import { FLOAT32, FLOAT64 } from '../../tensor/float-format.js';
import type { FloatDType, FunctionOp } from '../ir/ir.js';

/** What a conforming implementation of a dtype may do. */
export interface Accuracy {
  /** The relative error of one operation that is correctly rounded, in either direction. */
  readonly ulp: number;
  /** Below this magnitude a value may be flushed to zero. */
  readonly tiny: number;
  /** Past this magnitude the result is indeterminate. */
  readonly huge: number;
  /** Adding a magnitude times this rounds a value to a step at which sums of that magnitude are exact. */
  readonly lever: number;
}

// The margin of float32 covers errors of second order. That of float64 also covers the reference's own rounding.
export const ACCURACY: Readonly<Record<FloatDType, Accuracy>> = {
  float32: { ulp: FLOAT32.epsilon * (1 + 2 ** -8), tiny: FLOAT32.minNormal, huge: FLOAT32.max, lever: 2 ** 30 },
  float64: { ulp: FLOAT64.epsilon * 8, tiny: FLOAT64.minNormal, huge: FLOAT64.max, lever: 2 },
};

const { abs, cosh, log2, max, min, LN2 } = Math;

/** WGSL's absolute error of 2^-21 for log, and of 2^-11 for sin and cos, in ULPs of 1. */
const LOG = 4;
const TRIG = 4096;

export const DIVISION_ULPS = 2.5;

/** The relative error of `pow`, in ULPs, as inherited from `exp2(y * log2(x))`. */
export function powUlps(x: number, y: number): number {
  if (x === 0) return 0;
  const exponent = abs(y * log2(x));
  return LN2 * (abs(y) * LOG + 5 * exponent) + 3 + 2 * exponent;
}

/** The absolute error of sin and cos. Bringing the argument into [-π, π] adds to it. */
export const trigError = (x: number): number => TRIG + 4 * abs(x);

/**
 * The absolute error of each function at `x`, where its value is `y`, in ULPs of 1. The rules are WGSL's where it
 * has the function, and otherwise those of the methods in this package's WGSL library.
 */
export const FUNCTION_ERRORS: Record<Exclude<FunctionOp, 'sin' | 'cos' | 'tan'>, (x: number, y: number) => number> = {
  sqrt: (_, y) => (2 + DIVISION_ULPS) * y,
  cbrt: (x, y) => powUlps(abs(x), 1 / 3) * abs(y),
  exp: (x, y) => (3 + 2 * abs(x)) * y,
  log: (_, y) => LOG + 3 * abs(y),
  log10: (_, y) => LOG + 5 * abs(y),
  asin: (_, y) => 572 + (TRIG + 16) * abs(y),
  acos: (_, y) => 572 + (TRIG + 16) * abs(y),
  atan: (_, y) => TRIG * abs(y),
  sinh: (x) => (5 + 2 * abs(x)) * cosh(x),
  cosh: (x, y) => (5 + 2 * abs(x)) * y,
  tanh: (x) => max(84, 13 + 4 * min(abs(x), 10)),
  asinh: (_, y) => LOG + 8 + 4 * abs(y),
  // Near 1, the square root magnifies the rounding of x² - 1.
  acosh: (_, y) => LOG + 8 + 4 * y + 2 / max(y, 2 ** -12),
  atanh: (_, y) => LOG + 3 + 4 * abs(y),
  erf: (_, y) => 4 + 64 * abs(y),
  erfc: (x, y) => (256 + 8 * min(x * x, 1000)) * y,
  gamma: (x, y) => (256 + 16 * max(abs(x), 8) * Math.log(max(abs(x), 8))) * abs(y),
};
