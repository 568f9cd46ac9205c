import { FLOAT32 } from '../../tensor/float-format.js';
import type { Constant, Expression } from '../../wgsl/ir.js';
import { itemAt } from '../../core/present.js';
import { expand } from '../../wgsl/operations/expand.js';
import type { Span } from '../../wgsl/source.js';
import { isFloat, lengthOf, scalarCount, scalarOf, scalarsBefore, scalarsOf, type Type } from '../../wgsl/types.js';
import type { Atom } from './code.js';
import { atomsOf, type Context, pointerOf } from './context.js';
import { writeIntrinsic } from './intrinsics.js';
import { isParameter } from './parameters.js';
import { elementPointer, fitsInAtoms, memberPointer, type Pointer, pointerAt, scalars, type Value } from './values.js';

type Of<K> = Extract<Expression, { kind: K }>;

export function writeScalar(context: Context, expression: Expression): Atom {
  return itemAt(atomsOf(writeExpression(context, expression)), 0);
}

/** Every use of a named constant has the same list of values, and so gets the same table. */
const tables = new WeakMap<Constant['values'], Float64Array>();

/** A constant as an array, which a run-time index can reach. */
function tableOf({ unit }: Context, { type, values, unrounded }: Constant): Pointer {
  const scalars = unit.variant === 'wide' ? unrounded : values;
  const table =
    tables.get(scalars) ??
    Float64Array.from(scalarsOf(type), (scalar, i) => (isFloat(scalar) ? Number(scalars[i]) : Number(scalars[i]) | 0));
  tables.set(scalars, table);
  return pointerAt({ kind: 'array', name: unit.import(table) }, type);
}

function writeConstant(context: Context, constant: Constant): Value {
  const { type, values, unrounded } = constant;
  if (!fitsInAtoms(type)) return { kind: 'stored', at: tableOf(context, constant) };
  const write = context.scalars;
  const atoms = scalarsOf(type).map((scalar, i) => write.constant(Number(values[i]), Number(unrounded[i]), scalar));
  if (constant.isFromOverride) write.parameters.add(atoms, scalarsOf(type));
  else write.parameters.addConstants(atoms, scalarsOf(type));
  return scalars(atoms);
}

/** A part of a stored value. It needs no copy, since nothing writes the whole. */
function partAt({ places }: Context, at: Pointer, span: Span): Value {
  return fitsInAtoms(at.type) ? scalars(places.loadScalars(at, span)) : { kind: 'stored', at };
}

function sliceOf(value: Value, start: number, type: Type): Value {
  return scalars(atomsOf(value).slice(start, start + scalarCount(type)));
}

function writeIndex(context: Context, { base, index, type, span }: Of<'index'>): Value {
  const { places, unit } = context;
  const whole: Value =
    base.kind === 'constant' ? { kind: 'stored', at: tableOf(context, base) } : writeExpression(context, base);
  const position = writeScalar(context, index);
  const site = { span, text: unit.entry.source.textOf(base.span), scalar: scalarOf(index.type) };
  if (whole.kind === 'pointer') return places.index(whole, position, site);
  if (whole.kind === 'stored') return partAt(context, places.index(whole.at, position, site), span);
  if (Number(position) < (lengthOf(base.type) ?? 0)) return sliceOf(whole, Number(position) * scalarCount(type), type);
  const copy = places.reserve(base.type);
  places.store(copy, whole, span);
  return partAt(context, places.index(copy, position, site), span);
}

function writeMember(context: Context, { base, member, type, span }: Of<'member'>): Value {
  const whole = writeExpression(context, base);
  const struct = base.type.kind === 'pointer' ? base.type.target : base.type;
  if (struct.kind !== 'struct') throw new TypeError('Only a struct has members.');
  if (whole.kind === 'pointer') return memberPointer(whole, struct, member);
  if (whole.kind === 'stored') return partAt(context, memberPointer(whole.at, struct, member), span);
  return sliceOf(whole, scalarsBefore(struct, member), type);
}

function writeConstruct(context: Context, { args, type, span }: Of<'construct'>): Value {
  const parts = args.map((arg) => writeExpression(context, arg));
  if (fitsInAtoms(type)) return scalars(parts.flatMap(atomsOf));
  const at = context.places.reserve(type);
  parts.forEach((part, i) => {
    const place = type.kind === 'struct' ? memberPointer(at, type, i) : elementPointer(at, i);
    context.places.store(place, part, span);
  });
  return { kind: 'stored', at };
}

function writeOperation(context: Context, { name, args, type, span }: Of<'operation'>): Value {
  const operands = args.map((arg) => ({ type: arg.type, scalars: atomsOf(writeExpression(context, arg)) }));
  context.scalars.span = span;
  const result = expand(name, operands, type, context.scalars);
  // Loads and arithmetic say when they give a subnormal. This is the only other way to get one.
  if (name === 'bitcast' && scalarOf(type) === 'f32') {
    const { code } = context;
    for (const atom of result)
      code.line(`if (${atom} !== 0 && abs(${atom}) < ${FLOAT32.minNormal}) ${code.run}.sawSubnormal = true;`);
  }
  return scalars(result);
}

function writeLogical(context: Context, { name, args: [left, right] }: Of<'logical'>): Value {
  const { code } = context;
  const result = code.variable(writeScalar(context, left));
  const writeRight = () => code.line(`${result} = ${writeScalar(context, right)};`);
  code.block(`if (${name === '&&' ? '' : '!'}${result})`, () => code.optional(writeRight));
  return scalars([result]);
}

function lookUp<K>(values: ReadonlyMap<K, Value>, key: K): Value {
  const value = values.get(key);
  if (!value) throw new TypeError('A name is used before it is declared.');
  return value;
}

export function writeExpression(context: Context, expression: Expression): Value {
  const evaluate = (operand: Expression) => writeExpression(context, operand);
  switch (expression.kind) {
    case 'constant':
      return writeConstant(context, expression);
    case 'variable':
      return lookUp(context.variables, expression.variable);
    case 'local':
      return lookUp(context.locals, expression.local);
    case 'load': {
      const pointer = pointerOf(evaluate(expression.pointer));
      // A texture or a sampler is known by its variable.
      const isHandle = pointer.type.kind === 'texture' || pointer.type.kind === 'sampler';
      if (isHandle) return pointer;
      const value = context.places.load(pointer, expression.span);
      if (value.kind === 'scalars' && isParameter(pointer))
        context.scalars.parameters.add(value.scalars, scalarsOf(pointer.type));
      return value;
    }
    case 'index':
      return writeIndex(context, expression);
    case 'member':
      return writeMember(context, expression);
    case 'swizzle': {
      const atoms = atomsOf(evaluate(expression.base));
      return scalars(expression.components.map((component) => itemAt(atoms, component)));
    }
    case 'construct':
      return writeConstruct(context, expression);
    case 'operation':
      return writeOperation(context, expression);
    case 'logical':
      return writeLogical(context, expression);
    case 'intrinsic':
      return writeIntrinsic(context, expression, expression.args.map(evaluate));
    case 'call':
      return context.writeCall(context, expression.callee, expression.args.map(evaluate), expression.span);
  }
}
