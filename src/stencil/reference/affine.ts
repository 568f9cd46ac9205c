import type { FloatDType, FunctionOp, Op } from '../ir/ir.js';
import { ACCURACY, DIVISION_ULPS, FUNCTION_ERRORS, powUlps, trigError } from './accuracy.js';

/**
 * A value in `lo` to `hi` that is also `centre` plus a weighted sum of unknowns between -1 and 1. An unknown stands
 * for one rounding error, and is shared by all values that inherit it, so that it can cancel.
 */
export interface Form {
  readonly lo: number;
  readonly hi: number;
  readonly centre: number;
  /** In ascending order. */
  readonly unknowns: readonly number[];
  readonly weights: readonly number[];
  /** The sum of the magnitudes of the weights. */
  readonly radius: number;
}

type Part = readonly [factor: number, form: Form];

const { abs, max, min } = Math;
const NONE: readonly number[] = [];
let lastUnknown = 0;

/** A value of which only the interval is known. */
export function opaque(lo: number, hi: number): Form {
  if (lo === hi) return { lo, hi, centre: lo, unknowns: NONE, weights: NONE, radius: 0 };
  const radius = hi / 2 - lo / 2;
  return { lo, hi, centre: lo + radius, unknowns: [++lastUnknown], weights: [radius], radius };
}

/** A form that is this much wider than its interval is of no more use. */
const OUTGROWN = 16;

/** The value in `lo` to `hi` that is within `error` of `constant` plus the parts. */
function linear(
  dtype: FloatDType,
  lo: number,
  hi: number,
  constant: number,
  parts: readonly Part[],
  error: number,
): Form {
  if (!(lo < hi)) return opaque(lo, hi);
  const { ulp, tiny } = ACCURACY[dtype];
  let [centre, fresh] = [constant, error + tiny + ulp * abs(constant)];
  let [unknowns, weights]: [number[], number[]] = [[], []];
  for (const [factor, form] of parts) {
    centre += factor * form.centre;
    // One use of a value may see it before it was rounded, and another after.
    fresh += ulp * abs(factor) * (abs(form.centre) + form.radius);
    if (form.radius === 0) continue;
    const [ours, ourWeights] = [unknowns, weights];
    [unknowns, weights] = [[], []];
    for (let m = 0, n = 0; m < ours.length || n < form.unknowns.length;) {
      const a = m < ours.length ? ours[m]! : Infinity;
      const b = n < form.unknowns.length ? form.unknowns[n]! : Infinity;
      unknowns.push(min(a, b));
      weights.push((a <= b ? ourWeights[m++]! : 0) + (b <= a ? factor * form.weights[n++]! : 0));
    }
  }
  // A weight that is small beside the new error is not worth carrying on.
  const least = fresh / 16;
  let [count, radius] = [0, 0];
  for (let n = 0; n < weights.length; n++) {
    const weight = weights[n]!;
    if (abs(weight) < least) fresh += abs(weight);
    else {
      unknowns[count] = unknowns[n]!;
      weights[count++] = weight;
      radius += abs(weight);
    }
  }
  unknowns[count] = ++lastUnknown;
  weights[count] = fresh;
  unknowns.length = weights.length = count + 1;
  radius += fresh;
  if (!(2 * radius < OUTGROWN * (hi - lo))) return opaque(lo, hi);
  return { lo: max(lo, centre - radius), hi: min(hi, centre + radius), centre, unknowns, weights, radius };
}

/** The most unknowns that a stored value has. */
const MAX_UNKNOWNS = 24;

/** The same value, with its least weights merged if it has too many. */
export function condensed(form: Form): Form {
  if (form.unknowns.length <= MAX_UNKNOWNS) return form;
  const limit = Float64Array.from(form.weights, abs)
    .sort()
    .at(-MAX_UNKNOWNS / 2)!;
  const stays = (_: number, n: number) => abs(form.weights[n]!) > limit;
  const merged = form.weights.reduce((sum, weight, n) => (stays(weight, n) ? sum : sum + abs(weight)), 0);
  return {
    ...form,
    unknowns: [...form.unknowns.filter(stays), ++lastUnknown],
    weights: [...form.weights.filter(stays), merged],
  };
}

/** On its domain, each of these bends one way only. */
const CONVEX: readonly Op[] = ['sqrt', 'exp', 'log', 'log10', 'cosh'];

/** The third derivative of each of these is below 3 everywhere. */
const GENTLE: readonly Op[] = ['sin', 'cos', 'tanh', 'atan'];

/** Follows the chord of `f` over the interval of `x`. `errorAt` is in ULPs of 1, as in `FUNCTION_ERRORS`. */
function alongChord(
  dtype: FloatDType,
  lo: number,
  hi: number,
  x: Form,
  f: (x: number) => number,
  errorAt: (x: number, y: number) => number,
  convex: boolean,
): Form {
  const [first, last, half] = [f(x.lo), f(x.hi), x.hi / 2 - x.lo / 2];
  const [mean, slope] = [first / 2 + last / 2, (last / 2 - first / 2) / half];
  const bend = 2 * abs(f(x.lo + half) - mean) + (convex ? 0 : half ** 3);
  const rounding = ACCURACY[dtype].ulp * max(errorAt(x.lo, first), errorAt(x.hi, last));
  return linear(dtype, lo, hi, mean - slope * (x.lo + half), [[slope, x]], bend + rounding);
}

function quotient(dtype: FloatDType, lo: number, hi: number, a: Form, b: Form): Form {
  // With q for the quotient of the centres, a / b is q + (a - q b) / b.
  const q = a.centre / b.centre;
  const drift = max(abs(1 / b.lo - 1 / b.centre), abs(1 / b.hi - 1 / b.centre));
  const error = (a.radius + abs(q) * b.radius) * drift + DIVISION_ULPS * ACCURACY[dtype].ulp * max(-lo, hi);
  const parts: Part[] = [
    [1 / b.centre, a],
    [-q / b.centre, b],
  ];
  return linear(dtype, lo, hi, q, parts, error);
}

/** The result of an operation on floats, for which interval arithmetic gave `lo` to `hi`. */
function apply(op: Op, dtype: FloatDType, lo: number, hi: number, a: Form, b: Form = a): Form {
  if (!(lo < hi) || (a.lo === a.hi && b.lo === b.hi)) return opaque(lo, hi);
  if (op === 'min' || op === 'max') {
    const [lesser, greater] = a.hi <= b.lo ? [a, b] : b.hi <= a.lo ? [b, a] : [];
    return (op === 'min' ? lesser : greater) ?? opaque(lo, hi);
  }
  if (op === 'abs' && a.lo >= 0) return a;
  if (op === 'neg' || (op === 'abs' && a.hi <= 0)) return linear(dtype, lo, hi, 0, [[-1, a]], 0);
  if (op === 'cast') return linear(dtype, lo, hi, 0, [[1, a]], 0);
  if (op === 'div') return quotient(dtype, lo, hi, a, b);
  if (op === 'mul') {
    const parts: Part[] = [
      [b.centre, a],
      [a.centre, b],
    ];
    return linear(dtype, lo, hi, -a.centre * b.centre, parts, a.radius * b.radius * (1 + ACCURACY[dtype].ulp));
  }
  if (op === 'pow' && (a.lo > 0 || a.hi < 0) && a.lo < a.hi) {
    // The exponent's own doubt is taken at its worst.
    const power = b.lo / 2 + b.hi / 2;
    const doubt = (x: number) => Math.expm1((b.hi - power) * abs(Math.log(abs(x)))) / ACCURACY[dtype].ulp;
    const most = max(...[a.lo, a.hi].map((x) => powUlps(abs(x), max(-b.lo, b.hi)) + doubt(x))) * max(-lo, hi);
    return alongChord(
      dtype,
      lo,
      hi,
      a,
      (x) => x ** power,
      () => most,
      true,
    );
  }
  if (!CONVEX.includes(op) && !GENTLE.includes(op)) return opaque(lo, hi);
  const errorAt = op === 'sin' || op === 'cos' ? trigError : FUNCTION_ERRORS[op as keyof typeof FUNCTION_ERRORS];
  return alongChord(dtype, lo, hi, a, Math[op as FunctionOp & keyof Math], errorAt, CONVEX.includes(op));
}

/** What generated reference code calls. */
export const AFFINE = { opaque, linear, apply };
