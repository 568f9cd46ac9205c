// WGSL's types, with aliases resolved and array counts evaluated.

/** An abstract number is a constant that has not met a type yet. None is left in the IR of an entry point. */
export type ScalarName = 'bool' | 'i32' | 'u32' | 'f32' | 'f16' | 'abstract-int' | 'abstract-float';
export type AddressSpace = 'function' | 'private' | 'workgroup' | 'uniform' | 'storage' | 'immediate' | 'handle';
export type Access = 'read' | 'write' | 'read_write';

export interface ScalarType {
  readonly kind: 'scalar';
  readonly scalar: ScalarName;
}

export interface VectorType {
  readonly kind: 'vector';
  readonly scalar: ScalarName;
  readonly size: number;
}

export interface MatrixType {
  readonly kind: 'matrix';
  readonly scalar: ScalarName;
  readonly columns: number;
  readonly rows: number;
}

export interface AtomicType {
  readonly kind: 'atomic';
  readonly scalar: ScalarName;
}

export interface ArrayType {
  readonly kind: 'array';
  readonly element: Type;
  /** Undefined if the binding's size sets it. */
  readonly count: number | undefined;
}

export interface Member {
  readonly name: string;
  readonly type: Type;
  /** In bytes, from the start of the struct. */
  readonly offset: number;
  /** The name in `@builtin(…)`. */
  readonly builtin?: string;
}

export interface StructType {
  readonly kind: 'struct';
  readonly name: string;
  readonly members: readonly Member[];
  readonly align: number;
  /** A runtime array at the end counts as one element. */
  readonly size: number;
}

/** Bytes with no type, which `bufferView` gives one. */
export interface BufferType {
  readonly kind: 'buffer';
  readonly size: number | undefined;
}

export interface PointerType {
  readonly kind: 'pointer';
  readonly space: AddressSpace;
  readonly target: Type;
}

export interface TextureType {
  readonly kind: 'texture';
  readonly dimension: '1d' | '2d' | '2d-array' | '3d';
  /** The type of a texel's channels, as the shader sees them. */
  readonly scalar: ScalarName;
  /** Only for a storage texture. */
  readonly storage?: { readonly format: string; readonly access: Access };
}

export type NumericType = ScalarType | VectorType | MatrixType;

export type Type =
  | NumericType
  | AtomicType
  | ArrayType
  | StructType
  | BufferType
  | PointerType
  | TextureType
  | { readonly kind: 'sampler' }
  | { readonly kind: 'void' };

export const scalarType = (scalar: ScalarName): ScalarType => ({ kind: 'scalar', scalar });

/** A vector, or for a size of 1 a scalar. */
export const vectorType = (scalar: ScalarName, size: number): ScalarType | VectorType =>
  size === 1 ? scalarType(scalar) : { kind: 'vector', scalar, size };

export const VOID: Type = { kind: 'void' };
export const BOOL = scalarType('bool');
export const U32 = scalarType('u32');

export const isFloat = (scalar: ScalarName) => scalar === 'f32' || scalar === 'f16' || scalar === 'abstract-float';
export const isAbstract = (scalar: ScalarName) => scalar === 'abstract-int' || scalar === 'abstract-float';

/** What indexing gives: a vector's component, a matrix's column or an array's element. */
export function elementOf(type: Type): Type {
  if (type.kind === 'vector') return scalarType(type.scalar);
  if (type.kind === 'matrix') return vectorType(type.scalar, type.rows);
  if (type.kind === 'array') return type.element;
  throw new TypeError(`${showType(type)} has no elements.`);
}

/** How many indices a vector, matrix or array has. Undefined for a runtime array. */
export function lengthOf(type: Type): number | undefined {
  if (type.kind === 'vector') return type.size;
  if (type.kind === 'matrix') return type.columns;
  return type.kind === 'array' ? type.count : undefined;
}

/** The scalar that a type is made of. For a struct, that of its first member. */
export function scalarOf(type: Type): ScalarName {
  if ('scalar' in type) return type.scalar;
  if (type.kind === 'array') return scalarOf(type.element);
  if (type.kind === 'struct' && type.members[0]) return scalarOf(type.members[0].type);
  throw new TypeError(`${showType(type)} holds no numbers.`);
}

/** How many scalars a value holds. */
export function scalarCount(type: Type): number {
  if (type.kind === 'scalar' || type.kind === 'atomic') return 1;
  if (type.kind === 'struct') return type.members.reduce((sum, member) => sum + scalarCount(member.type), 0);
  const length = lengthOf(type);
  return length === undefined ? 0 : length * scalarCount(elementOf(type));
}

/** The type of each scalar of a value, in order. Matrices go column by column. */
export function scalarsOf(type: Type): ScalarName[] {
  if (type.kind === 'struct') return type.members.flatMap((member) => scalarsOf(member.type));
  if (type.kind === 'array')
    return Array<ScalarName[]>(type.count ?? 0)
      .fill(scalarsOf(type.element))
      .flat();
  return 'scalar' in type ? Array<ScalarName>(scalarCount(type)).fill(type.scalar) : [];
}

/** How many scalars come before a member of a struct. */
export function scalarsBefore(type: StructType, member: number): number {
  return type.members.slice(0, member).reduce((sum, { type }) => sum + scalarCount(type), 0);
}

/** Whether a type, or any type within it, passes the test. */
export function contains(type: Type, test: (part: Type) => boolean): boolean {
  if (test(type)) return true;
  if (type.kind === 'array') return contains(type.element, test);
  return type.kind === 'struct' && type.members.some((member) => contains(member.type, test));
}

/** A type as WGSL writes it. */
export function showType(type: Type): string {
  switch (type.kind) {
    case 'scalar':
      return type.scalar;
    case 'vector':
      return `vec${type.size}<${type.scalar}>`;
    case 'matrix':
      return `mat${type.columns}x${type.rows}<${type.scalar}>`;
    case 'atomic':
      return `atomic<${type.scalar}>`;
    case 'array':
      return `array<${showType(type.element)}${type.count === undefined ? '' : `, ${type.count}`}>`;
    case 'struct':
      return type.name;
    case 'buffer':
      return type.size === undefined ? 'buffer' : `buffer<${type.size}>`;
    case 'pointer':
      return `ptr<${type.space}, ${showType(type.target)}>`;
    case 'texture': {
      const dimension = type.dimension.replace('-', '_');
      const { storage } = type;
      return storage
        ? `texture_storage_${dimension}<${storage.format}, ${storage.access}>`
        : `texture_${dimension}<${type.scalar}>`;
    }
    default:
      return type.kind;
  }
}
