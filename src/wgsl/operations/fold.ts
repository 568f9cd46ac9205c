// Evaluates operations on constants. Dawn has refused any that overflow, but an override with no value yet stands as
// 1, so nothing here may throw.
import type { Constant, ConstantScalar } from '../ir.js';
import { itemAt } from '../../core/present.js';
import type { Span } from '../source.js';
import { isFloat, type ScalarName, scalarsOf, type Type } from '../types.js';
import { expand } from './expand.js';
import { f16FromBits, f16ToBits, f32FromBits, f32ToBits, formatOf } from './float-bits.js';
import type { ScalarOps } from './scalar-ops.js';
import { BIT_FUNCTIONS, FLOAT_FUNCTIONS, integerRange } from './scalar-functions.js';

type Table<T, R> = Readonly<Record<string, (a: T, b: T) => R>>;

const COMPARISONS: Table<ConstantScalar, boolean> = {
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

const FLOAT_OPERATORS: Table<number, number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  ratio: (a, b) => a / b,
  negate: (a) => -a,
};

/** No shift needs more, and a huge one would exhaust memory. */
const shiftOf = (count: bigint) => (count < 64n ? count : 64n);

/** For integers, and for bools as 0 and 1. */
const INTEGER_OPERATORS: Table<bigint, bigint> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => (b === 0n ? a : a / b),
  '%': (a, b) => (b === 0n ? 0n : a % b),
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << shiftOf(b),
  '>>': (a, b) => a >> shiftOf(b),
  '~': (a) => ~a,
  '!': (a) => a ^ 1n,
  negate: (a) => -a,
  abs: (a) => (a < 0n ? -a : a),
  sign: (a) => BigInt(Math.sign(Number(a))),
  min: (a, b) => (a < b ? a : b),
  max: (a, b) => (a > b ? a : b),
};

function wrap(value: bigint, scalar: ScalarName): ConstantScalar {
  if (scalar === 'abstract-int') return BigInt.asIntN(64, value);
  return Number(scalar === 'i32' ? BigInt.asIntN(32, value) : BigInt.asUintN(32, value));
}

/** Primitives that compute. Unless it `rounds`, floats keep all the precision of float64. */
class Folding implements ScalarOps<ConstantScalar> {
  constructor(private readonly rounds: boolean) {}

  literal(value: number, scalar: ScalarName): ConstantScalar {
    if (!isFloat(scalar)) return wrap(BigInt(value), scalar);
    return this.rounds ? formatOf(scalar).round(value) : value;
  }

  apply(name: string, scalar: ScalarName, ...args: ConstantScalar[]): ConstantScalar {
    const [a = 0, b = 0, condition] = args;
    if (name === 'select') return condition ? b : a;
    const compare = COMPARISONS[name];
    if (compare) return Number(compare(a, b));
    if (isFloat(scalar)) return this.applyToFloats(name, scalar, Number(a), Number(b));
    const operator = INTEGER_OPERATORS[name];
    if (operator) return wrap(operator(BigInt(a), BigInt(b)), scalar);
    const onBits = BIT_FUNCTIONS[scalar === 'u32' ? 'u32' : 'i32'][name];
    if (!onBits) throw new TypeError(`There is no ${name} for ${scalar}.`);
    return wrap(BigInt(onBits(...args.map(Number))), scalar);
  }

  private applyToFloats(name: string, scalar: ScalarName, a: number, b: number): ConstantScalar {
    if (name === 'quantize') return formatOf('f16').round(a);
    if (name === 'toBits') return (scalar === 'f16' ? f16ToBits(a) : f32ToBits(a)) >>> 0;
    if (name === 'fromBits') return scalar === 'f16' ? f16FromBits(a) : f32FromBits(a);
    const compute = FLOAT_OPERATORS[name] ?? FLOAT_FUNCTIONS[name];
    if (!compute) throw new TypeError(`There is no ${name} for ${scalar}.`);
    if (name === 'frexpExponent')
      return this.literal(compute(a, b), scalar === 'abstract-float' ? 'abstract-int' : 'i32');
    return this.literal(compute(a, b), scalar);
  }

  convert(value: ConstantScalar, from: ScalarName, to: ScalarName): ConstantScalar {
    if (to === 'bool') return Number(Number(value) !== 0);
    if (isFloat(to)) return this.literal(Number(value), to);
    if (!isFloat(from)) return wrap(BigInt(value), to);
    const [min, max] = integerRange(from, to === 'u32' ? 'u32' : 'i32');
    return this.literal(Math.trunc(Math.min(max, Math.max(min, Number(value) || 0))), to);
  }

  undefinedIf(_outside: ConstantScalar, value: ConstantScalar): ConstantScalar {
    return value;
  }

  eitherWay(usual: ConstantScalar): ConstantScalar {
    return usual;
  }
}

const ROUNDING = new Folding(true);
const UNROUNDED = new Folding(false);

/** Further apart than this share, the two values of a constant are two sides of a jump, or rounding was the point. */
const NEAR = 2 ** -8;

function constantOf(type: Type, span: Span, compute: (ops: Folding, part: 'values' | 'unrounded') => ConstantScalar[]) {
  const values = compute(ROUNDING, 'values');
  const scalars = scalarsOf(type);
  const unrounded = compute(UNROUNDED, 'unrounded').map((exact, i) => {
    const value = itemAt(values, i);
    const isNear = Math.abs(Number(exact) - Number(value)) <= NEAR * Math.abs(Number(value));
    return isFloat(itemAt(scalars, i)) && isNear ? exact : value;
  });
  return { kind: 'constant', type, span, values, unrounded } satisfies Constant;
}

export function fold(name: string, args: readonly Constant[], type: Type, span: Span): Constant {
  return constantOf(type, span, (ops, part) => {
    const operands = args.map((arg) => ({ type: arg.type, scalars: arg[part] }));
    return expand(name, operands, type, ops);
  });
}

/** Converts a constant of any type to one with the same parts. */
export function foldConversion(constant: Constant, type: Type): Constant {
  const from = scalarsOf(constant.type);
  const to = scalarsOf(type);
  return constantOf(type, constant.span, (ops, part) =>
    constant[part].map((value, i) => ops.convert(value, itemAt(from, i), itemAt(to, i))),
  );
}
