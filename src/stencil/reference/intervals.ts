import { FLOAT32 } from '../../tensor/float-format.js';
import { BUILTINS, INTEGER_RANGES, meaningOf } from '../builtins.js';
import { type FloatDType, FUNCTIONS, type Op, ROUNDINGS } from '../ir/ir.js';
import { ACCURACY, DIVISION_ULPS, FUNCTION_ERRORS, powUlps, trigError } from './accuracy.js';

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

const unbounded = () => give(NaN, NaN);

const holdsZero = (lo: number, hi: number) => !(lo > 0 || hi < 0);

function absolute(lo: number, hi: number): void {
  give(max(lo, -hi, 0), max(-lo, hi));
}

/** Below this, gamma's intermediate product overflows in float32. */
const LEAST_GAMMA = -28;

/** The operations on intervals of a float dtype that generated code does not spell out. */
export function floatOperations(dtype: FloatDType): Operations {
  const { ulp, tiny, huge } = ACCURACY[dtype];
  const settle = (lo: number, hi: number) => {
    if (!(lo >= -huge && hi <= huge)) return unbounded();
    give(abs(lo) >= tiny ? lo : lo < 0 ? -tiny : 0, abs(hi) >= tiny ? hi : hi > 0 ? tiny : 0);
  };
  const widen = (lo: number, hi: number, ulps: number) => settle(lo - ulps * ulp * abs(lo), hi + ulps * ulp * abs(hi));

  const div: Operation = (al, ah, bl, bh) => {
    // WGSL promises nothing of a divisor whose reciprocal is subnormal.
    if (holdsZero(bl, bh) || max(-bl, bh) * tiny > 1) return unbounded();
    const [p, q, r, s] = [al / bl, al / bh, ah / bl, ah / bh];
    widen(min(p, q, r, s), max(p, q, r, s), DIVISION_ULPS);
  };

  const mod: Operation = (al, ah, bl, bh) => {
    if (holdsZero(bl, bh)) return unbounded();
    const isSmall = (x: number) => Number.isInteger(x * 256) && abs(x) < 2 ** 14;
    if (al === ah && bl === bh && (al === 0 || (isSmall(al) && isSmall(bl)))) {
      return give(BUILTINS.mod(al, bl), BUILTINS.mod(al, bl));
    }
    const times = floor(al / bl);
    const slack = 6 * ulp * (max(-al, ah) + max(-bl, bh));
    const [lo, hi] = [al - max(times * bl, times * bh) - slack, ah - min(times * bl, times * bh) + slack];
    // Near a multiple of the divisor, the result may come out at either end of its range.
    if (bl > 0 ? lo > 0 && hi < bl : hi < 0 && lo > bh) settle(lo, hi);
    else settle(min(bl, 0) - slack, max(bh, 0) + slack);
  };

  const pow: Operation = (al, ah, bl, bh) => {
    const whole = bl === bh && Number.isInteger(bl);
    if ((!whole && !(al >= 0)) || Number.isNaN(al) || (holdsZero(al, ah) && !(bl > 0 || (whole && bl === 0)))) {
      return unbounded();
    }
    let [lo, hi] = holdsZero(al, ah) && bl > 0 ? [0, 0] : [Infinity, -Infinity];
    for (let corner = 0; corner < 4; corner++) {
      const [x, y] = [corner & 1 ? al : ah, corner & 2 ? bl : bh];
      const error = powUlps(abs(x), y) * ulp * abs(x ** y);
      [lo, hi] = [min(lo, x ** y - error), max(hi, x ** y + error)];
    }
    settle(lo, hi);
  };

  /** `peak` is where the function is 1. */
  const wave = (f: (x: number) => number, peak: number) => (lo: number, hi: number) => {
    const reaches = (phase: number) => floor((hi - phase) / (2 * PI)) >= Math.ceil((lo - phase) / (2 * PI));
    const error = trigError(max(-lo, hi)) * ulp;
    settle((reaches(peak + PI) ? -1 : min(f(lo), f(hi))) - error, (reaches(peak) ? 1 : max(f(lo), f(hi))) + error);
  };
  const [sin, cos] = [wave(Math.sin, PI / 2), wave(Math.cos, 0)];
  const tan: Operation = (lo, hi) => {
    sin(lo, hi);
    const [sineLo, sineHi] = [RESULT[0]!, RESULT[1]!];
    cos(lo, hi);
    div(sineLo, sineHi, RESULT[0]!, RESULT[1]!);
  };

  /** For a function that has its extremes at the ends. Outside its domain it gives NaN, and so does this. */
  const monotonic = (op: keyof typeof FUNCTION_ERRORS) => {
    const [f, errorAt] = [meaningOf(op), FUNCTION_ERRORS[op]];
    return (lo: number, hi: number) => {
      const a = f(lo);
      const b = lo === hi ? a : f(hi);
      const [errorA, errorB] = [errorAt(lo, a) * ulp, errorAt(hi, b) * ulp];
      settle(min(a - errorA, b - errorB), max(a + errorA, b + errorB));
    };
  };
  const [rising, atEnds] = [monotonic('cosh'), monotonic('gamma')];
  const cosh: Operation = (lo, hi) => rising(max(lo, -hi, 0), max(-lo, hi));
  const gamma: Operation = (lo, hi) => {
    if (!(lo > 0 || (lo > LEAST_GAMMA && floor(hi) < lo))) return unbounded();
    // Between poles log |gamma| is convex, so its middle and its ends limit how far it can dip.
    const middle = BUILTINS.gamma(lo / 2 + hi / 2);
    atEnds(lo, hi);
    const [least, most] = [RESULT[0]!, RESULT[1]!];
    const dip = middle * (middle / (middle > 0 ? most : least));
    settle(min(least, dip), max(most, dip));
  };

  const cast: Operation = (lo, hi) =>
    dtype === 'float32' ? settle(FLOAT32.floor(lo), FLOAT32.ceil(hi)) : give(lo, hi);
  const operations: Operations = { div, mod, pow, sin, cos, tan, cosh, gamma, cast, abs: absolute };
  for (const op of FUNCTIONS) operations[op] ??= monotonic(op as keyof typeof FUNCTION_ERRORS);
  for (const op of ROUNDINGS) {
    const f = meaningOf(op);
    operations[op] = (lo, hi) => give(f(lo), f(hi));
  }
  return operations;
}

/** Integers wrap. One that is known stays known; a range that wraps may be anything. */
export function integerOperations(dtype: 'int32' | 'uint32'): Operations {
  const [least, most] = INTEGER_RANGES[dtype];
  const wrap = (x: number) => (dtype === 'int32' ? x | 0 : x >>> 0);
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
    mul(al, ah, bl, bh) {
      if (al === ah && bl === bh) return settle(Math.imul(al, bl), Math.imul(al, bl));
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
