// Makes nodes of the IR. Each function folds its node if all the operands are constants.
import type { Constant, ConstantScalar, Expression } from '../ir.js';
import { itemAt } from '../../core/present.js';
import { fold } from '../operations/fold.js';
import type { Span } from '../source.js';
import {
  elementOf,
  lengthOf,
  scalarCount,
  scalarOf,
  scalarsBefore,
  scalarsOf,
  type Type,
  vectorType,
} from '../types.js';

export const isConstant = (expression: Expression): expression is Constant => expression.kind === 'constant';

export function constant(type: Type, values: readonly ConstantScalar[], span: Span): Constant {
  return { kind: 'constant', type, values, unrounded: values, span };
}

export function zero(type: Type, span: Span): Constant {
  const values = scalarsOf(type).map((scalar) => (scalar === 'abstract-int' ? 0n : 0));
  return constant(type, values, span);
}

type Scalars = readonly ConstantScalar[];

/** A constant whose scalars are taken from those of others. */
function rearranged(type: Type, span: Span, from: readonly Constant[], take: (scalars: Scalars) => Scalars): Constant {
  const values = take(from.flatMap((part) => part.values));
  return { kind: 'constant', type, span, values, unrounded: take(from.flatMap((part) => part.unrounded)) };
}

function slice(base: Constant, start: number, type: Type, span: Span): Constant {
  return rearranged(type, span, [base], (scalars) => scalars.slice(start, start + scalarCount(type)));
}

export function construct(type: Type, args: readonly Expression[], span: Span): Expression {
  return args.every(isConstant) ? rearranged(type, span, args, (all) => all) : { kind: 'construct', type, args, span };
}

export function operation(name: string, args: readonly Expression[], type: Type, span: Span): Expression {
  return args.every(isConstant) ? fold(name, args, type, span) : { kind: 'operation', name, args, type, span };
}

export function swizzle(base: Expression, components: readonly number[], span: Span): Expression {
  const type = vectorType(scalarOf(base.type), components.length);
  if (!isConstant(base)) return { kind: 'swizzle', base, components, type, span };
  return rearranged(type, span, [base], (scalars) => components.map((component) => itemAt(scalars, component)));
}

/** What a pointer points to, or the type of any other value. */
export const targetOf = ({ type }: Expression): Type => (type.kind === 'pointer' ? type.target : type);

/** A part of a pointer's target is reached by a pointer too. */
const partOf = ({ type }: Expression, part: Type): Type => (type.kind === 'pointer' ? { ...type, target: part } : part);

export function index(base: Expression, position: Expression, span: Span): Expression {
  const type = partOf(base, elementOf(targetOf(base)));
  const known = isConstant(position) ? Number(position.values[0]) : -1;
  if (isConstant(base) && known >= 0 && known < (lengthOf(base.type) ?? 0))
    return slice(base, known * scalarCount(type), type, span);
  return { kind: 'index', base, index: position, type, span };
}

export function member(base: Expression, name: string, span: Span): Expression | undefined {
  const struct = targetOf(base);
  if (struct.kind !== 'struct') return undefined;
  const place = struct.members.findIndex((candidate) => candidate.name === name);
  const type = partOf(base, itemAt(struct.members, place).type);
  if (isConstant(base)) return slice(base, scalarsBefore(struct, place), type, span);
  return { kind: 'member', base, member: place, type, span };
}

export function load(pointer: Expression): Expression {
  return { kind: 'load', pointer, type: targetOf(pointer), span: pointer.span };
}
