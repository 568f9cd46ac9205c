// What the functions of the language mean, in float64, where `Math` lacks them or means something else.
import { FLOAT16 } from '../tensor/float-format.js';
import type { FunctionOp, RoundingOp } from './ir/ir.js';

const ROOT_PI = Math.sqrt(Math.PI);

/** Below `split`, erf is a power series of so many `terms`. From there on, erfc is a continued fraction of that `depth`. */
export const ERF_FLOAT32 = { split: 1, terms: 12, depth: 48 };
const ERF = { split: 1.5, terms: 32, depth: 120 };

/** Of Stirling's series for log gamma, in odd powers of 1/z. */
export const STIRLING = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360];
export const LOG_ROOT_TAU = Math.log(2 * Math.PI) / 2;

function erfSeries(x: number): number {
  let sum = 1;
  for (let n = ERF.terms; n > 0; n--) sum = 1 + (sum * 2 * x * x) / (2 * n + 1);
  return (2 / ROOT_PI) * x * Math.exp(-x * x) * sum;
}

function erfcFraction(x: number): number {
  let tail = x;
  for (let n = ERF.depth; n > 0; n--) tail = x + n / 2 / tail;
  return Math.exp(-x * x) / (ROOT_PI * tail);
}

function erf(x: number): number {
  return Math.abs(x) < ERF.split ? erfSeries(x) : Math.sign(x) * (1 - erfcFraction(Math.abs(x)));
}

function erfc(x: number): number {
  return x < ERF.split ? 1 - erf(x) : erfcFraction(x);
}

/** Steps up to where Stirling's series is accurate, and divides by the factors on the way. */
function gamma(x: number): number {
  if (x < 0 && Number.isInteger(x)) return NaN;
  if (x < -190) return 0;
  let steps = 0;
  let divisor = 1;
  for (; x + steps < 16; steps++) divisor *= x + steps;
  const z = x + steps;
  const series = STIRLING.reduceRight((sum, coefficient) => coefficient + sum / (z * z), 0) / z;
  const value = Math.exp((z - 0.5) * Math.log(z) - z + LOG_ROOT_TAU + series) / divisor;
  return Number.isInteger(x) ? Math.round(value) : value;
}

function round(x: number): number {
  const nearest = Math.round(x);
  return nearest - x === 0.5 && nearest % 2 !== 0 ? nearest - 1 : nearest;
}

function mod(x: number, y: number): number {
  const rest = x % y;
  return rest !== 0 && rest < 0 !== y < 0 ? rest + y : rest;
}

const roundAway = (x: number): number => Math.sign(x) * Math.round(Math.abs(x));

/** Adding zero drops the sign of a zero, which WGSL need not keep. */
const atan2 = (y: number, x: number): number => Math.atan2(y + 0, x + 0);

const isInf = (x: number): boolean => Math.abs(x) === Infinity;

const within = (index: number, side: number): number => Math.max(0, Math.min(index, side - 1));

/** For 64-bit integers. Generated code wraps the result. A division by zero gives zero, as it does for the others. */
const BIG = {
  abs: (x: bigint) => (x < 0n ? -x : x),
  min: (x: bigint, y: bigint) => (x < y ? x : y),
  max: (x: bigint, y: bigint) => (x > y ? x : y),
  div: (x: bigint, y: bigint) => (y === 0n ? 0n : x / y),
  mod: (x: bigint, y: bigint) => (y === 0n ? 0n : ((x % y) + y) % y),
  truncate: (x: number) => BigInt(Number.isFinite(x) ? Math.trunc(x) : 0),
};

/** Generated JavaScript has these as `builtins`. */
export const BUILTINS = {
  ...{ erf, erfc, gamma, round, roundAway, mod, atan2, isInf, within },
  big: BIG,
  toFloat16: (x: number) => FLOAT16.round(x),
};

const isBuiltin = (op: string): op is keyof typeof BUILTINS => Object.hasOwn(BUILTINS, op);

/** What a function of one argument means. */
export function meaningOf(op: FunctionOp | RoundingOp): (x: number) => number {
  return isBuiltin(op) ? BUILTINS[op] : Math[op];
}
