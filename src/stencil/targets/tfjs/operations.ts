// The operations of the language as TensorFlow.js operations, with what its backends get wrong made up for.
import type { Tensor } from '@tensorflow/tfjs-core';
import type { Tf } from '../../../backend/tfjs/load.js';
import { ERF_FLOAT32, LOG_ROOT_TAU, STIRLING } from '../../builtins.js';
import type { Apply, Op, Typed } from '../../ir/ir.js';
import { itemAt } from '../../../core/present.js';

export type TfDType = 'bool' | 'int32' | 'float32';

type Operation = (a: Tensor, b: Tensor, c: Tensor) => Tensor;

/** The same methods as in WGSL's library, since a backend's own functions may be WGSL's. */
function functions(tf: Tf) {
  const { abs, add, div, mul, sub, sign, where } = tf;
  const principal = (x: Tensor) =>
    tf.clipByValue(sub(x, mul(tf.round(mul(x, 0.5 / Math.PI)), 2 * Math.PI)), -Math.PI, Math.PI);
  const bell = (x: Tensor) => tf.exp(tf.neg(mul(x, x)));
  const erfSeries = (x: Tensor) => {
    let sum: Tensor = tf.scalar(1);
    for (let n = ERF_FLOAT32.terms; n > 0; n--) sum = add(1, mul(sum, mul(mul(x, x), 2 / (2 * n + 1))));
    return mul(mul(mul(x, 2 / Math.sqrt(Math.PI)), bell(x)), sum);
  };
  const erfcFraction = (given: Tensor) => {
    const x = tf.clipByValue(given, ERF_FLOAT32.split, 11);
    let tail = x;
    for (let n = ERF_FLOAT32.depth; n > 0; n--) tail = add(x, div(n / 2, tail));
    return div(bell(x), mul(tail, Math.sqrt(Math.PI)));
  };
  const erf = (x: Tensor) =>
    where(tf.less(abs(x), ERF_FLOAT32.split), erfSeries(x), mul(sign(x), sub(1, erfcFraction(abs(x)))));
  const gamma = (x: Tensor) => {
    const steps = tf.clipByValue(tf.ceil(sub(8, x)), 0, 48);
    let divisor: Tensor = tf.scalar(1);
    for (let n = 0; n < 48; n++) divisor = mul(divisor, where(tf.greater(steps, n), add(x, n), 1));
    const z = add(x, steps);
    const series = STIRLING.slice(0, 3).reduceRight<Tensor>(
      (sum, term) => add(term, div(sum, mul(z, z))),
      tf.scalar(0),
    );
    return div(tf.exp(add(sub(mul(sub(z, 0.5), tf.log(z)), z), add(LOG_ROOT_TAU, div(series, z)))), divisor);
  };
  const logOfSum = (x: Tensor, square: Tensor) =>
    where(tf.greater(x, 1e6), add(tf.log(x), Math.LN2), tf.log(add(x, tf.sqrt(square))));
  const sin = (x: Tensor) => tf.sin(principal(x));
  const cos = (x: Tensor) => tf.cos(principal(x));
  const trunc = (x: Tensor) => mul(sign(x), tf.floor(abs(x)));
  const atan2 = (y: Tensor, x: Tensor) => {
    const halfTurn = where(tf.less(y, 0), -Math.PI, Math.PI);
    const shallow = where(tf.equal(x, 0), 0, add(tf.atan(div(y, x)), where(tf.less(x, 0), halfTurn, 0)));
    return where(tf.greater(abs(y), abs(x)), sub(mul(halfTurn, 0.5), tf.atan(div(x, y))), shallow);
  };
  return {
    trunc,
    atan2,
    roundAway: (x) => add(trunc(x), where(tf.greaterEqual(abs(sub(x, trunc(x))), 0.5), sign(x), 0)),
    isInf: (x) => tf.equal(abs(x), Infinity),
    sin,
    cos,
    erf,
    gamma,
    tan: (x) => div(sin(x), cos(x)),
    asin: (x) => mul(2, tf.atan(div(x, add(1, tf.sqrt(mul(sub(1, x), add(1, x))))))),
    acos: (x) => where(tf.equal(x, -1), Math.PI, mul(2, tf.atan(tf.sqrt(div(sub(1, x), add(1, x)))))),
    tanh: (x) => tf.tanh(tf.clipByValue(x, -10, 10)),
    asinh: (x) => mul(sign(x), logOfSum(abs(x), add(mul(x, x), 1))),
    acosh: (x) => logOfSum(x, mul(sub(x, 1), add(x, 1))),
    erfc: (x) => where(tf.less(x, ERF_FLOAT32.split), sub(1, erf(x)), erfcFraction(x)),
    cbrt: (x) => where(tf.equal(x, 0), 0, mul(sign(x), tf.pow(abs(x), 1 / 3))),
    log10: (x) => mul(tf.log(x), Math.LOG10E),
    pow: (x, y) => where(tf.equal(y, 0), 1, where(tf.logicalAnd(tf.equal(x, 0), tf.greater(y, 0)), 0, tf.pow(x, y))),
    mod(x, y) {
      const rest = mul(sign(y), sub(x, mul(y, tf.floor(div(x, y)))));
      return mul(
        sign(y),
        where(tf.less(rest, 0), add(rest, abs(y)), where(tf.greaterEqual(rest, abs(y)), sub(rest, abs(y)), rest)),
      );
    },
  } satisfies Partial<Record<Op, Operation>>;
}

/** Makes a float32 quotient fall short of the true one, whichever way it and its operands were rounded. */
const UNDERESTIMATE = 1 - 2 ** -20;

/**
 * Backends take int32 through floats: the cpu backend multiplies in float64, and the wasm backend divides in float32.
 * These use a float only for an estimate, and keep each product below 2^53.
 */
function integerOperations(tf: Tf): Partial<Record<Op, Operation>> {
  const whole = (value: number) => tf.scalar(value, 'int32');
  const toFloat = (x: Tensor) => tf.cast(x, 'float32');
  const neg = (x: Tensor) => tf.sub(whole(0), x);
  const isNegative = (x: Tensor) => tf.less(x, whole(0));
  const negatedIf = (condition: Tensor, x: Tensor) => tf.where(condition, neg(x), x);
  const mul = (x: Tensor, y: Tensor) => {
    const high = tf.cast(tf.mul(toFloat(y), 2 ** -16), 'int32');
    const low = tf.sub(y, tf.mul(high, whole(2 ** 16)));
    return tf.add(tf.mul(tf.mul(x, high), whole(2 ** 16)), tf.mul(x, low));
  };
  // It works on minus the magnitudes, since the least int32 has no positive counterpart.
  const divide = (x: Tensor, y: Tensor) => {
    const divisor = tf.minimum(tf.where(isNegative(y), y, neg(y)), whole(-1));
    let rest = tf.where(isNegative(x), x, neg(x));
    let times: Tensor = whole(0);
    const estimate = () => tf.cast(tf.mul(tf.div(toFloat(rest), toFloat(divisor)), UNDERESTIMATE), 'int32');
    const lastStep = () => tf.cast(tf.lessEqual(rest, divisor), 'int32');
    for (const next of [estimate, estimate, lastStep]) {
      const step = next();
      times = tf.add(times, step);
      rest = tf.sub(rest, tf.mul(step, divisor));
    }
    const signsDiffer = tf.logicalXor(isNegative(x), isNegative(y));
    return { quotient: negatedIf(signsDiffer, times), rest: tf.where(isNegative(x), rest, neg(rest)), signsDiffer };
  };
  return {
    neg,
    mul,
    abs: (x) => negatedIf(isNegative(x), x),
    div: (x, y) => divide(x, y).quotient,
    mod(x, y) {
      const { rest, signsDiffer } = divide(x, y);
      return tf.where(tf.logicalAnd(tf.notEqual(rest, whole(0)), signsDiffer), tf.add(rest, y), rest);
    },
  };
}

/** Gives the function that applies an operation to tensors. */
export function operationsOn(tf: Tf): (node: Apply & Typed, args: readonly Tensor[]) => Tensor {
  const { add, sub, mul, div, neg, abs, sqrt, exp, log, atan, sinh, cosh, atanh, floor, ceil, round, isNaN, isFinite } =
    tf;
  const integers = integerOperations(tf);
  const general: Record<Exclude<Op, 'cast'>, Operation> = {
    ...{ add, sub, mul, div, neg, abs, sqrt, exp, log, atan, sinh, cosh, atanh, floor, ceil, round, isNaN, isFinite },
    ...{ lt: tf.less, le: tf.lessEqual, gt: tf.greater, ge: tf.greaterEqual, eq: tf.equal, ne: tf.notEqual },
    ...{ and: tf.logicalAnd, or: tf.logicalOr, not: tf.logicalNot, min: tf.minimum, max: tf.maximum },
    select: tf.where,
    within: (index, side) => tf.maximum(tf.minimum(index, sub(side, tf.scalar(1, 'int32'))), tf.scalar(0, 'int32')),
    ...functions(tf),
  };
  return ({ op, dtype }, args) => {
    if (op === 'cast') return tf.cast(itemAt(args, 0), dtype as TfDType);
    return ((dtype === 'int32' && integers[op]) || general[op])(...(args as [Tensor, Tensor, Tensor]));
  };
}
