import type { Tensor } from '@tensorflow/tfjs-core';
import type { Tf } from '../../../backend/tfjs/load.js';
import { ERF_FLOAT32, LOG_ROOT_TAU, STIRLING } from '../../builtins.js';
import type { Apply, Op, Typed } from '../../ir/ir.js';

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
  return {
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
    trunc: (x) => mul(sign(x), tf.floor(abs(x))),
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

/** Some backends have these for floats alone, or give floats. */
function integerOperations(tf: Tf): Partial<Record<Op, Operation>> {
  const whole = (value: number) => tf.scalar(value, 'int32');
  const neg = (x: Tensor) => tf.sub(whole(0), x);
  const isNegative = (x: Tensor) => tf.less(x, whole(0));
  const abs = (x: Tensor) => tf.where(isNegative(x), neg(x), x);
  const div = (x: Tensor, y: Tensor) => {
    const size = tf.floorDiv(abs(x), tf.maximum(abs(y), whole(1)));
    return tf.where(tf.logicalXor(isNegative(x), isNegative(y)), neg(size), size);
  };
  const mod = (x: Tensor, y: Tensor) => {
    const rest = tf.sub(x, tf.mul(y, div(x, y)));
    const crosses = tf.logicalAnd(tf.notEqual(rest, whole(0)), tf.logicalXor(isNegative(rest), isNegative(y)));
    return tf.where(crosses, tf.add(rest, y), rest);
  };
  return { neg, abs, div, mod };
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
    ...functions(tf),
  };
  return ({ op, dtype }, args) => {
    if (op === 'cast') return tf.cast(args[0]!, dtype as TfDType);
    return ((dtype === 'int32' && integers[op]) || general[op])(...(args as [Tensor, Tensor, Tensor]));
  };
}
