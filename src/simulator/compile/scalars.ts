import { FLOAT32 } from '../../tensor/float-format.js';
import { f16FromBits, f16ToBits, f32FromBits, f32ToBits, formatOf } from '../../wgsl/operations/float-bits.js';
import { FLOAT_FUNCTIONS, integerRange } from '../../wgsl/operations/scalar-functions.js';
import type { ScalarOps } from '../../wgsl/operations/scalar-ops.js';
import type { Span } from '../../wgsl/source.js';
import { isFloat, type ScalarName } from '../../wgsl/types.js';
import { type Atom, type Code, numberLiteral } from './code.js';
import { FloatWriter } from './floats.js';
import { boolExpression, COMPARISONS, integerExpression, valueOfWord } from './integers.js';
import { ParameterWriter } from './parameters.js';
import type { Unit } from './unit.js';

/** Turns any number into a scalar of a type. It also tells the engine the type, which keeps the value unboxed. */
export function coerce(number: string, scalar: ScalarName): string {
  if (scalar === 'bool') return `${number} !== 0`;
  return isFloat(scalar) ? `+${number}` : `${number} | 0`;
}

/** The primitives of `expand`, as JavaScript. Each writes its lines, and gives the name of its result. */
export class ScalarWriter implements ScalarOps<Atom> {
  /** The place of the operation that is being written. */
  span: Span = { start: 0, end: 0 };
  readonly floats: FloatWriter;
  readonly parameters: ParameterWriter;

  constructor(
    private readonly unit: Unit,
    private readonly code: Code,
  ) {
    this.floats = new FloatWriter(unit, code, () => unit.site({ span: this.span }));
    this.parameters = new ParameterWriter(unit, code);
  }

  literal(value: number, scalar: ScalarName): Atom {
    return this.constant(isFloat(scalar) ? formatOf(scalar).round(value) : value, value, scalar);
  }

  constant(value: number, unrounded: number, scalar: ScalarName): Atom {
    if (scalar === 'bool') return String(value !== 0);
    if (!isFloat(scalar)) return numberLiteral(value | 0);
    if (value !== 0 && Math.abs(value) < FLOAT32.minNormal) this.unit.hasSubnormalConstant = true;
    if (this.unit.checks || value === unrounded) return numberLiteral(value);
    return this.floats.inexactConstant(unrounded, scalar);
  }

  apply(name: string, scalar: ScalarName, ...args: Atom[]): Atom {
    const { code, unit } = this;
    const [a = '', b = '', condition] = args;
    if (name === 'select') return code.constant(`${condition} ? ${b} : ${a}`);
    if (scalar === 'bool') return code.constant(boolExpression(name, a, b));
    if (scalar === 'i32' || scalar === 'u32')
      return this.parameters.follow(code.constant(integerExpression(name, scalar, args, unit)), scalar, args);

    const comparison = COMPARISONS.get(name);
    if (comparison) return this.floats.compare(comparison, scalar, args);
    const call = (callee: unknown, type: ScalarName) => code.constant(coerce(`${unit.import(callee)}(${a})`, type));
    if (name === 'negate') return code.constant(`-${a}`);
    if (name === 'quantize') return this.floats.quantize(a);
    if (name === 'toBits') return call(scalar === 'f16' ? f16ToBits : f32ToBits, 'u32');
    if (name === 'fromBits') return call(scalar === 'f16' ? f16FromBits : f32FromBits, scalar);
    if (name === 'frexpExponent') return call(FLOAT_FUNCTIONS[name], 'i32');
    return this.parameters.follow(this.floats.apply(name, scalar, args), scalar, args);
  }

  convert(value: Atom, from: ScalarName, to: ScalarName): Atom {
    const { code } = this;
    if (from === to || (from === 'f16' && to === 'f32')) return value;
    if (from === 'bool') return code.constant(`${value} ? 1 : 0`);
    if (to === 'bool') return code.constant(`${value} !== 0`);
    if (isFloat(to))
      return this.parameters.follow(this.floats.round(valueOfWord(value, from), to, [value]), to, [value]);
    if (!isFloat(from)) return value;
    const [min, max] = integerRange(from, to === 'u32' ? 'u32' : 'i32');
    const truncated = this.unit.variant === 'traced' ? this.floats.apply('trunc', from, [value]) : value;
    const word = code.constant(`(${value} < ${min} ? ${min} : ${value} > ${max} ? ${max} : ${truncated}) | 0`);
    return this.undefinedIf(`${value} !== ${value}`, word, to, `${to} of NaN`);
  }

  eitherWay(usual: Atom, other: () => Atom): Atom {
    const { code, unit } = this;
    return unit.variant === 'shaken'
      ? code.constant(`${code.run}.floats.takesOtherWay ? ${other()} : ${usual}`)
      : usual;
  }

  undefinedIf(outside: Atom, value: Atom, scalar: ScalarName, why: string): Atom {
    const { code, unit } = this;
    if (!unit.checks) return value;
    const site = unit.site({ span: this.span, text: why });
    const substitute = coerce(
      `${code.run}.undefinedValues.outsideDomain(${value}, '${scalar}', ${site}, self)`,
      scalar,
    );
    return code.constant(`${outside} ? ${substitute} : ${value}`);
  }
}
