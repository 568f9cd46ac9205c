// Gives meaning and types to the syntax of expressions and types.
import type { Constant, Expression, Variable } from '../ir.js';
import { itemAt } from '../../core/present.js';
import type { Span } from '../source.js';
import { type Name, partsOf, type Syntax } from '../syntax/tree.js';
import { BOOL, scalarCount, scalarType, type Type, vectorType } from '../types.js';
import { constant, index, isConstant, load, member, swizzle } from './build.js';
import { inferType, resolveConstructor } from './constructors.js';
import { concretize, convertTo, hasAbstract } from './conversions.js';
import { resolveIntrinsic } from './intrinsics.js';
import { resolveLiteral } from './literals.js';
import { isOperation, resolveBitcast, resolveOperation } from './operations.js';
import type { Scope } from './scope.js';
import { predeclaredType } from './type-names.js';

/** An expression that names memory. It is loaded where a value is needed. */
export interface Reference {
  readonly kind: 'reference';
  readonly pointer: Expression;
  /** For `v.xy`: the pointer is to the vector, and these are the components that are meant. */
  readonly components?: readonly number[];
  readonly span: Span;
}

/** A constant holds each of its scalars, and a few words such as `array<array<f32, 9999>, 9999>()` can ask for many. */
const MAX_CONSTRUCTED_SCALARS = 2 ** 18;

type Resolved = Expression | Reference;
type SyntaxOf<K> = Extract<Syntax, { kind: K }>;

const referenceTo = (pointer: Expression): Reference => ({ kind: 'reference', pointer, span: pointer.span });

export function pointerTo(variable: Variable, span: Span): Expression {
  return { kind: 'variable', variable, type: { kind: 'pointer', space: variable.space, target: variable.type }, span };
}

export function valueOf(resolved: Resolved): Expression {
  if (resolved.kind !== 'reference') return resolved;
  const { pointer, components, span } = resolved;
  return components ? swizzle(load(pointer), components, span) : load(pointer);
}

export function resolveValue(syntax: Syntax, scope: Scope): Expression {
  return valueOf(resolve(syntax, scope));
}

export function resolveReference(syntax: Syntax, scope: Scope): Reference {
  const resolved = resolve(syntax, scope);
  if (resolved.kind !== 'reference') throw scope.refuse(syntax.span);
  return resolved;
}

export function resolveConstant(syntax: Syntax, scope: Scope): Constant {
  const value = resolveValue(syntax, scope);
  if (!isConstant(value)) throw scope.refuse(syntax.span);
  return value;
}

export function resolveInteger(syntax: Syntax, scope: Scope): number {
  return Number(resolveConstant(syntax, scope).values[0]);
}

function typeNamed(name: Name, scope: Scope): Type | undefined {
  const meaning = scope.lookUp(name.name);
  if (meaning) return meaning.kind === 'type' ? meaning.type : undefined;
  return predeclaredType(name, {
    type: (syntax) => resolveType(syntax, scope),
    integer: (syntax) => resolveInteger(syntax, scope),
  });
}

export function resolveType(syntax: Syntax, scope: Scope): Type {
  const type = syntax.kind === 'name' && scope.nesting.within(syntax.span, () => typeNamed(syntax, scope));
  if (!type) throw scope.refuse(syntax.span);
  return type;
}

function resolveName({ name, span }: Name, scope: Scope): Resolved {
  const meaning = scope.lookUp(name);
  if (meaning?.kind === 'constant') return { ...meaning.constant, span };
  if (meaning?.kind === 'local') return { kind: 'local', local: meaning.local, type: meaning.local.type, span };
  if (meaning?.kind === 'variable') return referenceTo(pointerTo(meaning.variable, span));
  throw scope.refuse(span);
}

function resolveCall({ callee, args: written, span }: SyntaxOf<'call'>, scope: Scope): Expression {
  const { name } = callee;
  const args = written.map((arg) => resolveValue(arg, scope));
  const meaning = scope.lookUp(name);
  if (meaning?.kind === 'function') {
    const { parameters, result } = meaning.callee;
    const converted = args.map((arg, i) => convertTo(arg, itemAt(parameters, i).type));
    return { kind: 'call', callee: meaning.callee, args: converted, type: result, span };
  }
  const type = typeNamed(callee, scope) ?? inferType(name, args);
  if (type && scalarCount(type) > MAX_CONSTRUCTED_SCALARS)
    throw scope.refuse(span, `A value of more than ${MAX_CONSTRUCTED_SCALARS} scalars`);
  if (type) return resolveConstructor(type, args, span);
  if (isOperation(name)) return resolveOperation(name, args, span);
  const template = callee.template[0] && resolveType(callee.template[0], scope);
  if (name === 'bitcast' && template) return resolveBitcast(template, itemAt(args, 0), span);
  const intrinsic = resolveIntrinsic(name, args, template, span);
  if (!intrinsic) throw scope.refuse(callee.span);
  return intrinsic;
}

function resolveUnary({ operator, operand, span }: SyntaxOf<'unary'>, scope: Scope): Resolved {
  if (operator === '&') return resolveReference(operand, scope).pointer;
  const value = resolveValue(operand, scope);
  if (operator === '*') return referenceTo({ ...value, span });
  return resolveOperation(operator === '-' ? 'negate' : operator, [value], span);
}

function resolveBinary({ operator, span, ...operands }: SyntaxOf<'binary'>, scope: Scope): Expression {
  const left = resolveValue(operands.left, scope);
  const right = resolveValue(operands.right, scope);
  if (operator !== '&&' && operator !== '||') return resolveOperation(operator, [left, right], span);
  if (!isConstant(left)) return { kind: 'logical', name: operator, args: [left, right], type: BOOL, span };
  return Boolean(left.values[0]) === (operator === '||') ? left : right;
}

/** The base of `[]` or `.`, which may be a pointer in place of a reference. */
function resolveBase(syntax: Syntax, scope: Scope): Resolved {
  const base = resolve(syntax, scope);
  return base.kind !== 'reference' && base.type.kind === 'pointer' ? referenceTo(base) : base;
}

function resolveIndex(syntax: SyntaxOf<'index'>, scope: Scope): Resolved {
  const { span } = syntax;
  const base = resolveBase(syntax.base, scope);
  const position = concretize(resolveValue(syntax.index, scope));
  if (base.kind !== 'reference') return index(isConstant(position) ? base : concretize(base), position, span);
  if (!base.components) return referenceTo(index(base.pointer, position, span));
  const components = constant(vectorType('i32', base.components.length), base.components, span);
  return referenceTo(index(base.pointer, index(components, position, span), span));
}

function resolveMember(syntax: SyntaxOf<'member'>, scope: Scope): Resolved {
  const { name, span } = syntax;
  const base = resolveBase(syntax.base, scope);
  const ofStruct = member(base.kind === 'reference' ? base.pointer : base, name, span);
  if (ofStruct) return base.kind === 'reference' ? referenceTo(ofStruct) : ofStruct;

  const letters = [...name].map((letter) => 'xyzwrgba'.indexOf(letter) % 4);
  if (base.kind !== 'reference') return swizzle(base, letters, span);
  const components = letters.map((letter) => base.components?.[letter] ?? letter);
  if (components.length > 1) return { ...base, components, span };
  return referenceTo(index(base.pointer, constant(scalarType('i32'), components, span), span));
}

function resolveByKind(syntax: Syntax, scope: Scope): Resolved {
  switch (syntax.kind) {
    case 'literal':
      return resolveLiteral(syntax.text, syntax.span);
    case 'name':
      return resolveName(syntax, scope);
    case 'call':
      return resolveCall(syntax, scope);
    case 'unary':
      return resolveUnary(syntax, scope);
    case 'binary':
      return resolveBinary(syntax, scope);
    case 'index':
      return resolveIndex(syntax, scope);
    case 'member':
      return resolveMember(syntax, scope);
  }
}

function namesOverride(syntax: Syntax, scope: Scope): boolean {
  if (syntax.kind !== 'name') return partsOf(syntax).some((part) => namesOverride(part, scope));
  const meaning = scope.lookUp(syntax.name);
  return meaning?.kind === 'constant' && meaning.isOverride === true;
}

function resolve(syntax: Syntax, scope: Scope): Resolved {
  const resolved = scope.nesting.within(syntax.span, () => resolveByKind(syntax, scope));
  if (resolved.kind !== 'constant' || !namesOverride(syntax, scope)) return resolved;
  // Overrides are folded like constants, but nothing that depends on one may stay abstract: `1 << N` is an i32.
  const concrete = hasAbstract(resolved.type) ? concretize(resolved) : resolved;
  return isConstant(concrete) ? { ...concrete, isFromOverride: true } : concrete;
}
