// The operations that treat each component of a vector alone, where they are more than one primitive. The formulas
// are those from which WGSL says that each inherits its accuracy.
import { FLOAT16 } from '../../tensor/float-format.js';
import { isFloat } from '../types.js';
import { formatOf } from './float-bits.js';
import type { Formulas } from './scalar-ops.js';

export type Componentwise = <V>(f: Formulas<V>, x: V, y: V, z: V) => V;

/** A primitive with a domain. Outside it, the value is that of JavaScript, and is undefined. */
function within(name: string, why: string, isOutside: <V>(f: Formulas<V>, x: V) => V): [string, Componentwise] {
  return [name, (f, x) => f.undefinedIf(isOutside(f, x), f.call(name, x), `${name} of ${why}`)];
}

const isNegative = <V>(f: Formulas<V>, x: V) => f.is(x, '<', 0);
const isPastOne = <V>(f: Formulas<V>, x: V) => f.is(f.call('abs', x), '>', 1);
const isInfinite = <V>(f: Formulas<V>, x: V) => f.is(f.call('abs', x), '==', Infinity);
const saturate = <V>(f: Formulas<V>, x: V) => f.clamp(x, f.number(0), f.number(1));

/** An f32 as an f16, for built-ins that do not say what becomes of one that is too large. */
export function narrowToF16<V>(f: Formulas<V>, x: V, builtin: string): V {
  const tooLarge = f.is(f.call('abs', x), '>', FLOAT16.max);
  return f.of('f16').undefinedIf(tooLarge, f.call('quantize', x), `${builtin} of a number too large for f16`);
}

const FORMULAS: Record<string, Componentwise> = {
  '%': (f, x, y) =>
    isFloat(f.scalar) ? f.subtract(x, f.multiply(y, f.call('trunc', f.divide(x, y)))) : f.call('%', x, y),
  degrees: (f, x) => f.multiply(x, f.number(180 / Math.PI)),
  radians: (f, x) => f.multiply(x, f.number(Math.PI / 180)),
  fract: (f, x) => f.subtract(x, f.call('floor', x)),
  fma: (f, x, y, z) => f.add(f.multiply(x, y), z),
  mix: (f, x, y, share) =>
    f.ops.eitherWay(f.add(f.multiply(x, f.subtract(f.number(1), share)), f.multiply(y, share)), () =>
      f.add(x, f.multiply(f.subtract(y, x), share)),
    ),
  step: (f, edge, x) => f.call('select', f.number(0), f.number(1), f.call('<=', edge, x)),
  saturate,
  quantizeToF16: (f, x) => f.ops.convert(narrowToF16(f, x, 'quantizeToF16'), 'f16', 'f32'),

  // For integers, WGSL does say what crossed bounds give.
  clamp(f, x, low, high) {
    const value = f.clamp(x, low, high);
    return isFloat(f.scalar) ? f.undefinedIf(f.call('>', low, high), value, 'clamp with its bounds crossed') : value;
  },
  smoothstep(f, low, high, x) {
    const t = saturate(f, f.divide(f.subtract(x, low), f.subtract(high, low)));
    const value = f.multiply(f.multiply(t, t), f.subtract(f.number(3), f.multiply(f.number(2), t)));
    return f.undefinedIf(f.call('==', low, high), value, 'smoothstep with equal edges');
  },
  // It may be computed as exp2(y * log2(x)), which is NaN at (0, 0) too.
  pow(f, x, y) {
    const value = f.undefinedIf(isNegative(f, x), f.call('pow', x, y), 'pow of a negative base');
    return f.undefinedIf(f.both(f.is(x, '==', 0), f.is(y, '==', 0)), value, 'pow of zero to the power zero');
  },
  atan2: (f, y, x) =>
    f.undefinedIf(f.both(f.is(y, '==', 0), f.is(x, '==', 0)), f.call('atan2', y, x), 'atan2 at the origin'),
  ldexp(f, x, exponent) {
    const tooLarge = f.of('i32').is(exponent, '>', formatOf(f.scalar).maxExponent + 1);
    return f.undefinedIf(tooLarge, f.call('ldexp', x, exponent), 'ldexp with an exponent past its type');
  },
};

export const COMPONENTWISE = new Map<string, Componentwise>([
  ...Object.entries(FORMULAS),
  ...['sqrt', 'inverseSqrt', 'log', 'log2'].map((name) => within(name, 'a negative number', isNegative)),
  ...['asin', 'acos', 'atanh'].map((name) => within(name, 'a number outside [-1, 1]', isPastOne)),
  ...['sin', 'cos', 'tan'].map((name) => within(name, 'an infinity', isInfinite)),
  within('acosh', 'a number below 1', (f, x) => f.is(x, '<', 1)),
]);
