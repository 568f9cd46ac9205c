// The one table of what each float operation may get wrong, from the section on accuracy of the WGSL specification.
// Where WGSL says only that an error is inherited from some formula, the bound here is that formula's, to first order.
import type { FloatFormat } from '../tensor/float-format.js';

const { abs, cosh, log2, max, min, LN2 } = Math;

/** The figures that differ between f32 and f16. Those named `…Ulps` are in ULPs, and the rest are absolute. */
const SINGLE = { trig: 2 ** -11, log: 2 ** -21, arcSine: 6.81e-5, tanh: 1e-5, atanUlps: 4096, expUlps: 3 };
const HALF = { trig: 2 ** -7, log: 2 ** -7, arcSine: 3.91e-3, tanh: 1e-5, atanUlps: 5, expUlps: 1 };

/** `e` is the format's epsilon, so `e * abs(result)` is at least one ULP. */
type Figures = typeof SINGLE & { readonly e: number };
type Bound = (figures: Figures, result: number, x: number, y: number) => number;

export const DIVISION_ULPS = 2.5;
const INVERSE_SQRT_ULPS = 2;
const SQRT_ULPS = INVERSE_SQRT_ULPS + DIVISION_ULPS;
const LOG_ULPS = 3;

const expError: Bound = ({ e, expUlps }, result, x) => (expUlps + 2 * abs(x)) * e * abs(result);
const logError: Bound = ({ e, log }, result, x) => (x >= 0.5 && x <= 2 ? log : LOG_ULPS * e * abs(result));

/** WGSL promises nothing outside [-π, π]. There we add the error of reducing the argument in the same format. */
const trigError: Bound = ({ e, trig }, _, x) => trig + 4 * e * abs(x);

/** From `atan2` of `x` and `sqrt(1 - x * x)`. Near ±1 the root magnifies the rounding of the square. */
const arcSineError: Bound = ({ e, arcSine, atanUlps }, result, x) =>
  max(arcSine, (atanUlps + 8) * e * abs(result) + e / Math.sqrt(max(e, 1 - x * x)));

const hyperbolicError: Bound = ({ e, expUlps }, _, x) => (expUlps + 2 + 2 * abs(x)) * e * cosh(x);

const BOUNDS = {
  divide: ({ e }, result) => DIVISION_ULPS * e * abs(result),
  inverseSqrt: ({ e }, result) => INVERSE_SQRT_ULPS * e * result,
  sqrt: ({ e }, result) => SQRT_ULPS * e * result,
  exp: expError,
  exp2: expError,
  log: logError,
  log2: logError,
  // From `exp2(y * log2(x))`.
  pow(figures, result, x, y) {
    if (x === 0 || result === 0) return 0;
    const exponent = y * log2(x);
    const exponentError = abs(y) * logError(figures, log2(x), x, 0) + figures.e * abs(exponent);
    return LN2 * exponentError * abs(result) + expError(figures, result, exponent, 0);
  },
  sin: trigError,
  cos: trigError,
  // From `sin(x) / cos(x)`.
  tan: (figures, result, x) =>
    (trigError(figures, 0, x, 0) * (1 + abs(result))) / abs(Math.cos(x)) + DIVISION_ULPS * figures.e * abs(result),
  asin: arcSineError,
  acos: arcSineError,
  atan: ({ e, atanUlps }, result) => atanUlps * e * abs(result),
  atan2: ({ e, atanUlps }, result) => atanUlps * e * abs(result),
  sinh: hyperbolicError,
  cosh: hyperbolicError,
  // From `sinh(x) / cosh(x)`. Past 10, both have the same error, which cancels.
  tanh: ({ e, tanh, expUlps }, _, x) => max(tanh, (2 * expUlps + 7 + 4 * min(abs(x), 10)) * e),
  // From `log(x + sqrt(x * x + 1))`, whose sum cancels for negative x.
  asinh: ({ e, log }, result, x) => log + e * (8 + 4 * abs(result) + (x < 0 ? 12 * x * x : 0)),
  // Near 1, the square root magnifies the rounding of x² - 1.
  acosh: ({ e, log }, result) => log + e * (8 + 4 * result + 2 / max(result, Math.sqrt(e / 2))),
  atanh: ({ e, log }, result) => log + e * (3 + 4 * abs(result)),
} satisfies Record<string, Bound>;

/** An operation that need not be correctly rounded. All others are: up or down, to a neighbour of the true result. */
export type InexactOperation = keyof typeof BOUNDS;

/** The trigonometric functions and the inverse ones, from which no GPU promises many digits. */
export const isCoarse = (name: string) => /^(sin|cos|tan|a(sin|cos|tan)h?|atan2)$/.test(name);

/** Twice the error of a sine, as a share of the usual result. */
export const COARSE_ERROR = 2 * SINGLE.trig;

export const isInexact = (name: string): name is InexactOperation => Object.hasOwn(BOUNDS, name);

/**
 * Gives the function for the absolute error that an operation may have, from its true result and its operands. A
 * format wider than f32 gets the figures of f32, scaled to its precision.
 */
export function allowedError(
  operation: InexactOperation,
  format: FloatFormat,
): (result: number, x: number, y?: number) => number {
  const scale = min(1, format.epsilon / 2 ** -23);
  const { trig, log, arcSine, tanh, ...ulps } = format.precision < 24 ? HALF : SINGLE;
  const absolute = { trig: trig * scale, log: log * scale, arcSine: arcSine * scale, tanh: tanh * scale };
  const figures = { ...ulps, ...absolute, e: format.epsilon };
  const bound: Bound = BOUNDS[operation];
  return (result, x, y = 0) => bound(figures, result, x, y);
}
