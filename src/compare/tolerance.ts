import { checkOneOf, checkOptions, show } from '../core/options.js';
import { DTYPES, type DType } from '../tensor/dtype.js';

/**
 * How far a result may be from what is expected. With `rtol` and `atol` that is `atol + rtol × |expected|`, and an
 * absent one is 0. `ulps` counts steps of the result's dtype at the expected value.
 */
export type Tolerance =
  'auto' | 'exact' | { readonly rtol?: number; readonly atol?: number } | { readonly ulps: number };

/** The error allowed in one entry of the data, given its expected value and its position. */
export type Allowance = (expected: number, position: number) => number;

/** An allowance that passes any value, even beside an infinity. */
export const EXCUSED = -1;

export function checkTolerance(where: string, tolerance: unknown): Tolerance {
  if (typeof tolerance === 'string') return checkOneOf(where, 'tolerance', tolerance, ['auto', 'exact'] as const);
  checkOptions(`${where}: tolerance`, tolerance, ['rtol', 'atol', 'ulps']);
  const given = Object.entries(tolerance as object).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    if (typeof value === 'number' && value >= 0 && value < Infinity) continue;
    throw new RangeError(`${where}: tolerance.${name} must be a finite number of 0 or more, but got ${show(value)}.`);
  }
  if (given.length === 0 || (given.length > 1 && given.some(([name]) => name === 'ulps'))) {
    throw new TypeError(`${where}: tolerance must be { rtol, atol } or { ulps }, but got ${show(tolerance)}.`);
  }
  return Object.fromEntries(given);
}

/** The defaults of PyTorch's `assert_close`, by the precision of the format. */
const FIXED: Readonly<Record<number, { rtol: number; atol: number }>> = {
  8: { rtol: 1.6e-2, atol: 1e-5 },
  11: { rtol: 1e-3, atol: 1e-5 },
  24: { rtol: 1.3e-6, atol: 1e-5 },
  53: { rtol: 1e-7, atol: 1e-7 },
};

/** Where there is no reference to learn from, `'auto'` means PyTorch's defaults for floats, and exact for the rest. */
export function allowanceOf(tolerance: Tolerance, dtype: DType): Allowance {
  const { format } = DTYPES[dtype];
  if (tolerance === 'exact') return () => 0;
  if (tolerance === 'auto') return allowanceOf(FIXED[format?.precision ?? 0] ?? 'exact', dtype);
  if ('ulps' in tolerance) return (expected) => tolerance.ulps * (format?.ulp(expected) ?? 1);
  const { rtol = 0, atol = 0 } = tolerance;
  return (expected) => atol + rtol * Math.abs(expected);
}
