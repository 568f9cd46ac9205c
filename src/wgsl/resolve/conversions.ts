// WGSL's automatic conversions. Only abstract numbers have them, and only constants are abstract.
import type { Expression } from '../ir.js';
import { layOutStruct } from '../layout.js';
import { foldConversion } from '../operations/fold.js';
import { contains, isAbstract, isFloat, type ScalarName, scalarOf, type Type } from '../types.js';
import { isConstant } from './build.js';

export const hasAbstract = (type: Type) => contains(type, (part) => 'scalar' in part && isAbstract(part.scalar));

/** What an abstract number becomes where nothing asks for another type. */
export const defaultScalar = (scalar: ScalarName): ScalarName =>
  scalar === 'abstract-int' ? 'i32' : scalar === 'abstract-float' ? 'f32' : scalar;

/** The same shape, made of another scalar. */
export function withScalar(type: Type, scalar: ScalarName): Type {
  if (type.kind === 'array') return { ...type, element: withScalar(type.element, scalar) };
  if (type.kind !== 'struct') return 'scalar' in type ? { ...type, scalar } : type;
  if (!hasAbstract(type) || isAbstract(scalar)) return type;
  // Only the results of frexp and modf are abstract structs. An exponent stays an integer.
  const members = type.members.map(({ name, type: part }) => ({
    name,
    type: withScalar(part, isFloat(scalarOf(part)) ? scalar : 'i32'),
  }));
  return layOutStruct(type.name, members);
}

/** Gives an abstract constant the type that its place asks for. Anything else has that type already. */
export function convertTo(expression: Expression, type: Type): Expression {
  return isConstant(expression) && hasAbstract(expression.type) ? foldConversion(expression, type) : expression;
}

export function convertScalars(expression: Expression, scalar: ScalarName): Expression {
  return convertTo(expression, withScalar(expression.type, scalar));
}

export function concretize(expression: Expression): Expression {
  return hasAbstract(expression.type)
    ? convertScalars(expression, defaultScalar(scalarOf(expression.type)))
    : expression;
}

/** The scalar type to which all these can be converted. */
export function commonScalar(expressions: readonly Expression[]): ScalarName {
  const scalars = expressions.map(({ type }) => scalarOf(type));
  return scalars.find((scalar) => !isAbstract(scalar)) ?? scalars.find(isFloat) ?? 'abstract-int';
}
