// Functions of one element.
import { itemAt } from '../../core/present.js';
import type { ElementBounds } from '../../tensor/elements.js';
import type { AuditDType, Operation } from '../operation.js';
import { ANY, drawn, FINITE, FLOAT, HUGE, NUMERIC, type Palette, REAL, SPECIAL, type Tensor } from './draws.js';
import { type Cell, expUlps, INT_MAX, logError, sqrtError, tabulate, ULP, UNSPECIFIED, within } from './expect.js';

interface UnaryOptions {
  readonly dtypes?: readonly AuditDType[];
  readonly palette?: Palette;
  /** The result's dtype, if not the input's. */
  readonly gives?: AuditDType;
  /** The finite inputs on which WGSL leaves the result open. */
  readonly open?: (x: number) => boolean;
}

/** A row for a function of each element. */
export function unary(op: string, f: (x: number) => Cell, options: UnaryOptions = {}): Operation {
  const { dtypes = FLOAT, palette = ANY, gives, open } = options;
  return {
    op,
    dtypes,
    args: drawn((d) => d.everyValue(1) ?? [d.tensor(d.shape(), palette)]),
    reference: ({ dtype, shape, data }: Tensor) => ({
      ...tabulate(gives ?? dtype, shape, (_, i) => f(itemAt(data, i))),
      open: open && data.some(open),
    }),
  };
}

const floats = (...steps: ElementBounds[]): Palette => ({ float32: steps });
const POSITIVE = floats({ min: 2 ** -20, max: 10 }, { min: 1e-30, max: 1e30 }, SPECIAL);
const UNIT = floats({ maxMagnitude: 1 }, { maxMagnitude: 1 - 2 ** -20 }, SPECIAL);
const ANGLES = floats({ maxMagnitude: 3.14 }, { maxMagnitude: 1000 }, SPECIAL);
/** Up to where `exp` leaves float32, and then past it. */
export const EXPONENTS = floats({}, { maxMagnitude: 87 }, { min: -Infinity, max: Infinity, ...SPECIAL });
export const overflowsExp = (x: number) => Math.abs(x) > 87;

/** WGSL's absolute error in `sin` and `cos`, which holds on [-π, π] only. */
const WAVE = 2 ** -11;
/** And far from zero, taking whole turns off the angle may move it by its own rounding. */
const waveError = (x: number) => WAVE + (Math.abs(x) > Math.PI ? ULP * Math.abs(x) : 0);
const waves = { palette: ANGLES, open: (x: number) => Math.abs(x) > Math.PI };

function tan(x: number): Cell {
  const value = Math.tan(x);
  const cosine = Math.abs(Math.cos(x));
  const error = waveError(x);
  if (Number.isNaN(value)) return value;
  return cosine < 4 * error ? UNSPECIFIED : within(value, 4, (error * (1 + Math.abs(value))) / (cosine - error));
}

/** WGSL allows the worse of 7e-5 and what `atan2(x, sqrt(1 - x * x))` gives. */
const arc = (value: number, x: number) => within(value, 4096, 7e-5 + sqrtError(1 - x * x, 2 * ULP));

/** WGSL allows what `log(x + sqrt(x * x + offset))` gives, which for `asinh` of a negative number is little. */
function area(value: number, x: number, offset: number): Cell {
  const square = x * x + offset;
  const relative = sqrtError(square, 2 * ULP * (x * x + 1)) / Math.exp(value) + ULP;
  return relative > 0.25 ? UNSPECIFIED : [value, 2 * relative + logError(value)];
}

const hyperbolic = (value: number, x: number): Cell => [value, (expUlps(x) + 5) * ULP * Math.cosh(x)];

/** By the series whose terms are all positive, so that nothing cancels. */
function erf(x: number): number {
  if (Math.abs(x) > 6) return Math.sign(x);
  let sum = 0;
  for (let n = 0, term = x; n < 150; n++, term *= (2 * x * x) / (2 * n + 1)) sum += term;
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}

const roundToEven = (x: number) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));

function cast(x: number, dtype: AuditDType): Cell {
  if (dtype === 'bool') return Number.isNaN(x) ? UNSPECIFIED : Number(x !== 0);
  // WGSL may take either neighbour of an integer that float32 does not hold.
  if (dtype === 'float32') return Math.fround(x) === x ? x : within(x, 1);
  return Math.abs(x) <= INT_MAX || x === -INT_MAX - 1 ? Math.trunc(x) : UNSPECIFIED;
}

const CASTABLE: Palette = { ...ANY, float32: [{}, { maxMagnitude: 2 ** 31 }, SPECIAL] };
const SQUARABLE: Palette = {
  float32: [{}, { maxMagnitude: 1e18 }, SPECIAL],
  int32: [{ maxMagnitude: 9 }, { maxMagnitude: 46340 }],
};

export const UNARY: readonly Operation[] = [
  unary('abs', Math.abs, { dtypes: NUMERIC }),
  unary('neg', (x) => -x, { dtypes: NUMERIC }),
  unary('sign', Math.sign, { dtypes: NUMERIC, palette: FINITE }),
  unary('ceil', Math.ceil),
  unary('floor', Math.floor),
  unary('round', roundToEven),
  unary('square', (x) => within(x * x, 1), { dtypes: NUMERIC, palette: SQUARABLE }),
  unary('sqrt', (x) => within(Math.sqrt(x), 6), { palette: POSITIVE, open: (x) => x === 0 }),
  unary('rsqrt', (x) => within(1 / Math.sqrt(x), 3), { palette: POSITIVE }),
  unary('reciprocal', (x) => within(1 / x, 3), { palette: floats({ minMagnitude: 2 ** -20 }, HUGE, SPECIAL) }),
  unary('exp', (x) => within(Math.exp(x), expUlps(x)), { palette: EXPONENTS, open: overflowsExp }),
  // These two are held only to what exp(x) - 1 and log(1 + x) give, since no more is promised.
  unary('expm1', (x) => within(Math.expm1(x), 1, expUlps(x) * ULP * Math.exp(x)), {
    palette: EXPONENTS,
    open: overflowsExp,
  }),
  unary('log1p', (x) => [Math.log1p(x), logError(Math.log1p(x)) + 2 * ULP], {
    palette: floats({ min: -0.99, max: 10 }, { min: 0, max: 1e30 }, SPECIAL),
    open: (x) => x < -1,
  }),
  unary('log', (x) => [Math.log(x), logError(Math.log(x))], { palette: POSITIVE }),
  unary('sin', (x) => [Math.sin(x), waveError(x)], waves),
  unary('cos', (x) => [Math.cos(x), waveError(x)], waves),
  unary('tan', tan, waves),
  unary('asin', (x) => arc(Math.asin(x), x), { palette: UNIT }),
  unary('acos', (x) => arc(Math.acos(x), x), { palette: UNIT }),
  unary('atan', (x) => within(Math.atan(x), 4096)),
  unary('sinh', (x) => hyperbolic(Math.sinh(x), x), { palette: EXPONENTS, open: overflowsExp }),
  unary('cosh', (x) => hyperbolic(Math.cosh(x), x), { palette: EXPONENTS, open: overflowsExp }),
  unary('tanh', (x) => [Math.tanh(x), 1e-5], { open: overflowsExp }),
  unary('asinh', (x) => area(Math.asinh(x), x, 1), { open: (x) => Math.abs(x) > 1e18 }),
  unary('acosh', (x) => area(Math.acosh(x), x, -1), {
    palette: floats({ min: 1, max: 10 }, { min: 1, max: 1e18 }, SPECIAL),
  }),
  unary('atanh', (x) => [Math.atanh(x), logError(2 * Math.atanh(x)) + 6 * ULP], { palette: UNIT }),
  // The backends use a polynomial that is good to 1.5e-7, and whose float32 roundings come to about 30 ULP of 1.
  unary('erf', (x) => [erf(x), 8e-6], { open: (x) => Math.abs(x) > 1e18 }),
  unary('isNaN', (x) => Number(Number.isNaN(x)), { gives: 'bool' }),
  unary('isInf', (x) => Number(Math.abs(x) === Infinity), { gives: 'bool' }),
  unary('isFinite', (x) => Number(Number.isFinite(x)), { gives: 'bool' }),
  unary('logicalNot', (x) => 1 - x, { dtypes: ['bool'] }),
  unary('zerosLike', () => 0, { dtypes: REAL }),
  unary('onesLike', () => 1, { dtypes: REAL }),
  unary('clone', (x) => x, { dtypes: REAL }),
  {
    op: 'cast',
    dtypes: REAL,
    args: drawn((d) => [d.tensor(d.shape(), CASTABLE), d.pick(...REAL)]),
    reference: ({ shape, data }: Tensor, dtype: AuditDType) =>
      tabulate(dtype, shape, (_, i) => cast(itemAt(data, i), dtype)),
  },
];
