// What a conforming implementation of a stencil may get wrong. WGSL's figures come from compare/accuracy.ts. This adds
// the functions that WGSL lacks, and the few roundings of the methods in this package's own WGSL library.
import { allowedError, type InexactOperation } from '../../compare/accuracy.js';
import { type FloatDType, FORMATS } from '../ir/dtypes.js';
import type { FunctionOp, Op } from '../ir/ir.js';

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

/** `margin` covers errors of second order, and in float64 also the reference's own rounding. */
function accuracyOf(dtype: FloatDType, margin: number): Accuracy {
  const { epsilon, minNormal, max, precision } = FORMATS[dtype];
  return { ulp: epsilon * margin, tiny: minNormal, huge: max, lever: 2 ** (54 - precision) };
}

export const ACCURACY: Readonly<Record<FloatDType, Accuracy>> = {
  float16: accuracyOf('float16', 1 + 2 ** -4),
  float32: accuracyOf('float32', 1 + 2 ** -8),
  float64: accuracyOf('float64', 8),
};

/** Whether built-ins may be as wrong as WGSL allows, or must be about as good as the dtype's own rounding. */
export type Builtins = 'wgsl' | 'exact';

/** The absolute error of an operation, from its true result and its operands. */
export type ErrorOf = (result: number, x: number, y: number) => number;

const { abs, log, log2, max, min, LN2, LOG10E } = Math;

/** For the operations that WGSL lets err by hundreds of ULPs or more: the error of a good one, in ULPs of 1. */
const EXACT: Partial<Record<Op, ErrorOf>> = {
  sin: (_, x) => 4 + 4 * abs(x),
  asin: (result) => 8 + 16 * abs(result),
  atan: (result) => 16 * abs(result),
  tanh: (_, x) => 13 + 4 * min(abs(x), 10),
};

/** The operations whose allowed error depends on `Builtins`. */
export const LOOSE: readonly Op[] = ['sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'atan2', 'tanh'];

export function errorsOf(
  dtype: FloatDType,
  builtins: Builtins,
): Record<Exclude<FunctionOp, 'tan'> | 'div' | 'pow' | 'atan2', ErrorOf> {
  const { ulp } = ACCURACY[dtype];
  const margin = ulp / FORMATS[dtype].epsilon;
  /** WGSL's figure, and so many ULPs of the result on top. */
  const wgsl = (operation: InexactOperation, extraUlps = 0): ErrorOf => {
    const allowed = allowedError(operation, FORMATS[dtype]);
    return (result, x, y) => margin * allowed(result, x, y) + extraUlps * ulp * abs(result);
  };
  const loose = (operation: 'sin' | 'asin' | 'atan' | 'tanh', extraUlps = 0): ErrorOf => {
    const allowed = wgsl(operation, extraUlps);
    const exact = builtins === 'exact' && EXACT[operation];
    return exact ? (result, x, y) => min(allowed(result, x, y), ulp * exact(result, x, y)) : allowed;
  };
  // WGSL has one figure for a logarithm near 1 and another elsewhere. An interval may span both, so they are added.
  const logarithm = wgsl('log');
  const nearOne = logarithm(0, 1, 0);
  const power = wgsl('pow');
  const pow: ErrorOf = (result, x, y) =>
    x === 0 ? 0 : power(result, abs(x), y) + LN2 * abs(y * result) * (nearOne + 4 * ulp * abs(log2(abs(x))));
  const asinh = wgsl('asinh');
  // The library computes these in float32 at the least, so a narrower dtype adds only a few roundings of its own.
  const ownMethod = (ulps: ErrorOf): ErrorOf => {
    const step = min(ulp, ACCURACY.float32.ulp);
    return (result, x, y) => step * ulps(result, x, y) + 8 * (ulp - step) * abs(result);
  };
  return {
    div: wgsl('divide'),
    pow,
    sqrt: wgsl('sqrt'),
    cbrt: (result, x) => pow(result, x, 1 / 3),
    exp: wgsl('exp'),
    log: (result) => nearOne + logarithm(result, Infinity, 0),
    log10: (result) => nearOne + LOG10E * logarithm(result / LOG10E, Infinity, 0) + 2 * ulp * abs(result),
    sin: loose('sin'),
    cos: loose('sin'),
    asin: loose('asin', 8),
    acos: loose('asin', 8),
    atan: loose('atan'),
    atan2: loose('atan', 8),
    sinh: wgsl('sinh'),
    cosh: wgsl('cosh'),
    tanh: loose('tanh'),
    // The library takes the magnitude first, so nothing cancels.
    asinh: (result, x) => asinh(result, abs(x), 0),
    acosh: wgsl('acosh'),
    atanh: wgsl('atanh'),
    erf: ownMethod((result) => 4 + 64 * abs(result)),
    erfc: ownMethod((result, x) => (256 + 8 * min(x * x, 1000)) * result),
    gamma: ownMethod((result, x) => (256 + 16 * max(abs(x), 8) * log(max(abs(x), 8))) * abs(result)),
  };
}
