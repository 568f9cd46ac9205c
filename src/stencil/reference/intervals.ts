// Interval arithmetic for the operations that generated reference code does not spell out.
import { BUILTINS, meaningOf } from '../builtins.js';
import { type FloatDType, FORMATS, type IntegerDType, integerRange, isBig, wrapperOf } from '../ir/dtypes.js';
import { type FunctionOp, FUNCTIONS, type Op, ROUNDINGS } from '../ir/ir.js';
import { ACCURACY, type Builtins, errorsOf } from './accuracy.js';

/**
 * The two ends of the latest result. Operations leave it here so that none allocates. NaN at both ends means that
 * the value may be anything, NaN included.
 */
export const RESULT = new Float64Array(2);

type Operation = (lo: number, hi: number, otherLo: number, otherHi: number) => void;
export type Operations = Partial<Record<Op | 'truncate', Operation>>;

const { abs, floor, max, min, PI } = Math;

function give(lo: number, hi: number): void {
  RESULT[0] = lo;
  RESULT[1] = hi;
}

/** Counts the operations that had no bounded result, as outside a function's domain. */
export const UNBOUNDED = { count: 0 };

function unbounded(): void {
  UNBOUNDED.count++;
  give(NaN, NaN);
}

const holdsZero = (lo: number, hi: number) => !(lo > 0 || hi < 0);

function absolute(lo: number, hi: number): void {
  give(max(lo, -hi, 0), max(-lo, hi));
}

/** Below this, gamma's intermediate product overflows in float32. */
const LEAST_GAMMA = -28;

export function floatOperations(dtype: FloatDType, builtins: Builtins): Operations {
  const errors = errorsOf(dtype, builtins);
  const format = FORMATS[dtype];
  const { ulp, tiny, huge } = ACCURACY[dtype];
  const settle = (lo: number, hi: number) => {
    if (!(lo >= -huge && hi <= huge)) return unbounded();
    give(abs(lo) >= tiny ? lo : lo < 0 ? -tiny : 0, abs(hi) >= tiny ? hi : hi > 0 ? tiny : 0);
  };
  const divisionError = errors.div(1, 1, 1);

  const div: Operation = (al, ah, bl, bh) => {
    // WGSL promises nothing of a divisor whose reciprocal is subnormal.
    if (holdsZero(bl, bh) || max(-bl, bh) * tiny > 1) return unbounded();
    const lo = min(al / bl, al / bh, ah / bl, ah / bh);
    const hi = max(al / bl, al / bh, ah / bl, ah / bh);
    settle(lo - divisionError * abs(lo), hi + divisionError * abs(hi));
  };

  const mod: Operation = (al, ah, bl, bh) => {
    if (holdsZero(bl, bh)) return unbounded();
    const isSmall = (x: number) =>
      dtype === 'float16' ? Number.isInteger(x * 4) && abs(x) < 2 ** 7 : Number.isInteger(x * 256) && abs(x) < 2 ** 14;
    if (al === ah && bl === bh && (al === 0 || (isSmall(al) && isSmall(bl)))) {
      return give(BUILTINS.mod(al, bl), BUILTINS.mod(al, bl));
    }
    const times = floor(al / bl);
    const slack = 6 * ulp * (max(-al, ah) + max(-bl, bh));
    const lo = al - max(times * bl, times * bh) - slack;
    const hi = ah - min(times * bl, times * bh) + slack;
    // Near a multiple of the divisor, the result may come out at either end of its range.
    if (bl > 0 ? lo > 0 && hi < bl : hi < 0 && lo > bh) settle(lo, hi);
    else settle(min(bl, 0) - slack, max(bh, 0) + slack);
  };

  const pow: Operation = (al, ah, bl, bh) => {
    const whole = bl === bh && Number.isInteger(bl);
    if ((!whole && !(al >= 0)) || Number.isNaN(al) || (holdsZero(al, ah) && !(bl > 0 || (whole && bl === 0)))) {
      return unbounded();
    }
    const reachesZero = holdsZero(al, ah) && bl > 0;
    let lo = reachesZero ? 0 : Infinity;
    let hi = reachesZero ? 0 : -Infinity;
    for (let corner = 0; corner < 4; corner++) {
      const x = corner & 1 ? al : ah;
      const y = corner & 2 ? bl : bh;
      const error = errors.pow(x ** y, x, y);
      lo = min(lo, x ** y - error);
      hi = max(hi, x ** y + error);
    }
    settle(lo, hi);
  };

  const atan2: Operation = (yl, yh, xl, xh) => {
    if (Number.isNaN(yl + xl)) return unbounded();
    // On the negative x axis the angle jumps, and the sign of a zero, which WGSL need not keep, says which way.
    const mayJump = holdsZero(yl, yh) && !(xl > 0);
    const angles = mayJump
      ? [-PI, PI]
      : [Math.atan2(yl, xl), Math.atan2(yl, xh), Math.atan2(yh, xl), Math.atan2(yh, xh)];
    const lo = min(...angles);
    const hi = max(...angles);
    settle(lo - errors.atan2(lo, 0, 0), hi + errors.atan2(hi, 0, 0));
  };

  /** `peak` is where the function is 1. */
  const wave = (f: (x: number) => number, peak: number) => (lo: number, hi: number) => {
    const reaches = (phase: number) => floor((hi - phase) / (2 * PI)) >= Math.ceil((lo - phase) / (2 * PI));
    const error = errors.sin(1, max(-lo, hi), 0);
    settle((reaches(peak + PI) ? -1 : min(f(lo), f(hi))) - error, (reaches(peak) ? 1 : max(f(lo), f(hi))) + error);
  };
  const sin = wave(Math.sin, PI / 2);
  const cos = wave(Math.cos, 0);
  const tan: Operation = (lo, hi) => {
    sin(lo, hi);
    const sineLo = RESULT[0]!;
    const sineHi = RESULT[1]!;
    cos(lo, hi);
    div(sineLo, sineHi, RESULT[0]!, RESULT[1]!);
  };

  /** For a function that has its extremes at the ends. Outside its domain it gives NaN, and so does this. */
  const monotonic = (op: Exclude<FunctionOp, 'tan'>) => {
    const f = meaningOf(op);
    const errorOf = errors[op];
    return (lo: number, hi: number) => {
      const a = f(lo);
      const b = lo === hi ? a : f(hi);
      const errorA = errorOf(a, lo, 0);
      const errorB = errorOf(b, hi, 0);
      settle(min(a - errorA, b - errorB), max(a + errorA, b + errorB));
    };
  };
  const rising = monotonic('cosh');
  const atEnds = monotonic('gamma');
  const cosh: Operation = (lo, hi) => rising(max(lo, -hi, 0), max(-lo, hi));
  const gamma: Operation = (lo, hi) => {
    if (!(lo > 0 || (lo > LEAST_GAMMA && floor(hi) < lo))) return unbounded();
    // Between poles log |gamma| is convex, so its middle and its ends limit how far it can dip.
    const middle = BUILTINS.gamma(lo / 2 + hi / 2);
    atEnds(lo, hi);
    const least = RESULT[0]!;
    const most = RESULT[1]!;
    const dip = middle * (middle / (middle > 0 ? most : least));
    settle(min(least, dip), max(most, dip));
  };

  const cast: Operation = (lo, hi) => (dtype === 'float64' ? give(lo, hi) : settle(format.floor(lo), format.ceil(hi)));
  const operations: Operations = { div, mod, pow, atan2, sin, cos, tan, cosh, gamma, cast, abs: absolute };
  for (const op of FUNCTIONS) if (op !== 'tan') operations[op] ??= monotonic(op);
  for (const op of ROUNDINGS) {
    const f = meaningOf(op);
    operations[op] = (lo, hi) => give(f(lo), f(hi));
  }
  return operations;
}

/** Integers wrap. One that is known stays known; a range that wraps, or a 64-bit value past 2^53, may be anything. */
export function integerOperations(dtype: IntegerDType): Operations {
  const [least, most] = integerRange(dtype);
  const wrap = wrapperOf(dtype);
  const settle = (lo: number, hi: number) => {
    if (lo >= least && hi <= most) give(lo, hi);
    else if (lo === hi) give(wrap(lo), wrap(lo));
    else unbounded();
  };
  return {
    add: (al, ah, bl, bh) => settle(al + bl, ah + bh),
    sub: (al, ah, bl, bh) => settle(al - bh, ah - bl),
    neg: (lo, hi) => settle(-hi, -lo),
    abs: (lo, hi) => settle(max(lo, -hi, 0), max(-lo, hi)),
    cast: settle,
    within: (lo, hi, side) => (lo >= 0 && hi < side ? give(lo, hi) : unbounded()),
    mul(al, ah, bl, bh) {
      if (al === ah && bl === bh && !isBig(dtype)) return settle(Math.imul(al, bl), Math.imul(al, bl));
      settle(min(al * bl, al * bh, ah * bl, ah * bh), max(al * bl, al * bh, ah * bl, ah * bh));
    },
    div(al, ah, bl, bh) {
      if (holdsZero(bl, bh)) return unbounded();
      settle(Math.trunc(min(al / bl, al / bh, ah / bl, ah / bh)), Math.trunc(max(al / bl, al / bh, ah / bl, ah / bh)));
    },
    mod(al, ah, bl, bh) {
      if (holdsZero(bl, bh) || Number.isNaN(al)) return unbounded();
      if (bl === bh && floor(al / bl) === floor(ah / bl)) give(BUILTINS.mod(al, bl), BUILTINS.mod(ah, bl));
      else give(min(bl + 1, 0), max(bh - 1, 0));
    },
    truncate: (lo, hi) => (lo > least - 1 && hi < most + 1 ? give(Math.trunc(lo), Math.trunc(hi)) : unbounded()),
  };
}
