// The types of WGSL's operators and pure built-ins. The shader is valid, so this only has to pick the overload.
import type { Expression } from '../ir.js';
import { itemAt } from '../../core/present.js';
import { layOutStruct } from '../layout.js';
import type { Span } from '../source.js';
import { isAbstract, type ScalarName, scalarCount, scalarOf, scalarType, type Type, vectorType } from '../types.js';
import { isConstant, operation } from './build.js';
import { commonScalar, convertScalars, defaultScalar, withScalar } from './conversions.js';

interface Signature {
  /** What an abstract integer becomes if no other argument says. Default: it stays abstract. */
  readonly takes?: ScalarName;
  /** The scalar type of some arguments, by position. All others share one. */
  readonly fixed?: Readonly<Record<number, ScalarName>>;
  /** From the shared arguments' types, the largest first. Default: that one. */
  readonly result?: (largest: Type, all: readonly Type[]) => Type;
}

const toScalar = (type: Type) => scalarType(scalarOf(type));

function productType(largest: Type, [left, right]: readonly Type[]): Type {
  if (left?.kind === 'matrix' && right?.kind === 'matrix') return { ...left, columns: right.columns };
  if (left?.kind === 'matrix' && right?.kind === 'vector') return vectorType(left.scalar, left.rows);
  if (left?.kind === 'vector' && right?.kind === 'matrix') return vectorType(left.scalar, right.columns);
  return largest;
}

function frexpType(type: Type): Type {
  const exp = withScalar(type, isAbstract(scalarOf(type)) ? 'abstract-int' : 'i32');
  return layOutStruct('__frexp_result', [
    { name: 'fract', type },
    { name: 'exp', type: exp },
  ]);
}

function modfType(type: Type): Type {
  const members = ['fract', 'whole'].map((name) => ({ name, type }));
  return layOutStruct('__modf_result', members);
}

const FLOATS = { takes: 'abstract-float' } as const;
const from = (takes: ScalarName, scalar: ScalarName, size = 1) => ({ takes, result: () => vectorType(scalar, size) });

const SIGNATURES = new Map<string, Signature>(
  Object.entries<Signature>({
    '+ - / % & | ^ ~ ! negate abs sign min max clamp': {},
    '*': { result: productType },
    '<< >>': { fixed: { 1: 'u32' } },
    '== != < <= > >=': { result: (type) => withScalar(type, 'bool') },
    select: { fixed: { 2: 'bool' } },
    'all any dot': { result: toScalar },

    'acos acosh asin asinh atan atan2 atanh cos cosh sin sinh tan tanh degrees radians': FLOATS,
    'exp exp2 log log2 pow sqrt inverseSqrt ceil floor round trunc fract fma mix saturate smoothstep step': FLOATS,
    'cross normalize faceForward reflect refract': FLOATS,
    'length distance determinant': { ...FLOATS, result: toScalar },
    transpose: { ...FLOATS, result: (m) => (m.kind === 'matrix' ? { ...m, columns: m.rows, rows: m.columns } : m) },
    ldexp: { ...FLOATS, fixed: { 1: 'i32' } },
    frexp: { ...FLOATS, result: frexpType },
    modf: { ...FLOATS, result: modfType },
    quantizeToF16: { takes: 'f32' },

    'countLeadingZeros countOneBits countTrailingZeros firstLeadingBit firstTrailingBit reverseBits': { takes: 'i32' },
    extractBits: { takes: 'i32', fixed: { 1: 'u32', 2: 'u32' } },
    insertBits: { takes: 'i32', fixed: { 2: 'u32', 3: 'u32' } },

    'pack4x8snorm pack4x8unorm pack2x16snorm pack2x16unorm pack2x16float': from('f32', 'u32'),
    'pack4xI8 pack4xI8Clamp': from('i32', 'u32'),
    'pack4xU8 pack4xU8Clamp dot4U8Packed': from('u32', 'u32'),
    dot4I8Packed: from('u32', 'i32'),
    'unpack4x8snorm unpack4x8unorm': from('u32', 'f32', 4),
    'unpack2x16snorm unpack2x16unorm unpack2x16float': from('u32', 'f32', 2),
    unpack4xI8: from('u32', 'i32', 4),
    unpack4xU8: from('u32', 'u32', 4),
  }).flatMap(([names, signature]) => names.split(' ').map((name) => [name, signature] as const)),
);

export const isOperation = (name: string) => SIGNATURES.has(name);

export function resolveOperation(name: string, args: readonly Expression[], span: Span): Expression {
  const { takes, fixed = {}, result = (type: Type) => type } = SIGNATURES.get(name) ?? {};
  let scalar = commonScalar(args.filter((_, i) => !fixed[i]));
  if (takes && isAbstract(scalar)) scalar = takes;
  // What is computed at run time cannot be abstract.
  if (!args.every(isConstant)) scalar = defaultScalar(scalar);
  const converted = args.map((arg, i) => convertScalars(arg, fixed[i] ?? scalar));
  const types = converted.filter((_, i) => !fixed[i]).map(({ type }) => type);
  const bySize = types.toSorted((a, b) => scalarCount(b) - scalarCount(a));
  return operation(name, converted, result(itemAt(bySize, 0), types), span);
}

export function resolveBitcast(type: Type, arg: Expression, span: Span): Expression {
  const scalar = scalarOf(arg.type);
  // As a u32, an abstract integer keeps its low bits whatever its sign.
  return operation(
    'bitcast',
    [convertScalars(arg, scalar === 'abstract-int' ? 'u32' : defaultScalar(scalar))],
    type,
    span,
  );
}
