// Where WGSL puts the parts of a value in memory. All figures are bytes.
import { elementOf, lengthOf, type Member, type ScalarName, type StructType, type Type } from './types.js';

const roundUp = (value: number, multiple: number) => Math.ceil(value / multiple) * multiple;

export const bytesOf = (scalar: ScalarName) => (scalar === 'f16' ? 2 : 4);

export function alignOf(type: Type): number {
  if (type.kind === 'struct') return type.align;
  if (type.kind === 'vector') return bytesOf(type.scalar) * (type.size === 2 ? 2 : 4);
  if (type.kind === 'matrix' || type.kind === 'array') return alignOf(elementOf(type));
  return 'scalar' in type ? bytesOf(type.scalar) : 4;
}

/** A runtime array counts as one element, which gives the least size of a binding. */
export function byteSizeOf(type: Type): number {
  if (type.kind === 'struct') return type.size;
  if (type.kind === 'buffer') return type.size ?? 0;
  if (type.kind === 'scalar' || type.kind === 'atomic') return bytesOf(type.scalar);
  return (lengthOf(type) ?? 1) * strideOf(type);
}

/** The distance between the elements of an array, the columns of a matrix or the components of a vector. */
export function strideOf(type: Type): number {
  const element = elementOf(type);
  return roundUp(byteSizeOf(element), alignOf(element));
}

/** A member as it is declared, with the values of `@align` and `@size` if it has them. */
export interface DeclaredMember extends Omit<Member, 'offset'> {
  readonly align?: number;
  readonly size?: number;
}

export function layOutStruct(name: string, declared: readonly DeclaredMember[]): StructType {
  let end = 0;
  let structAlign = 1;
  const members = declared.map(({ align, size, ...member }) => {
    const memberAlign = align ?? alignOf(member.type);
    const offset = roundUp(end, memberAlign);
    end = offset + (size ?? byteSizeOf(member.type));
    structAlign = Math.max(structAlign, memberAlign);
    return { ...member, offset };
  });
  return { kind: 'struct', name, members, align: structAlign, size: roundUp(end, structAlign) };
}

/** The largest power of two that divides the offset of every scalar and vector in a type, and is at most 16. */
export function cellSizeOf(type: Type): number {
  const lowestBit = (offset: number) => (offset === 0 ? 16 : offset & -offset);
  if (type.kind === 'struct')
    return Math.min(...type.members.map((part) => Math.min(lowestBit(part.offset), cellSizeOf(part.type))));
  if (type.kind === 'array' || type.kind === 'matrix')
    return Math.min(lowestBit(strideOf(type)), cellSizeOf(elementOf(type)));
  return type.kind === 'buffer' ? 2 : 16;
}

/** Names the part of a variable that starts at an offset, such as `[3].position`. It stops at a vector. */
export function pathTo(type: Type, offset: number): string {
  if (type.kind === 'struct') {
    const member = type.members.findLast((candidate) => candidate.offset <= offset);
    return member ? `.${member.name}${pathTo(member.type, offset - member.offset)}` : '';
  }
  if (type.kind === 'buffer') return ` at byte ${offset}`;
  if (type.kind !== 'array' && type.kind !== 'matrix') return '';
  const stride = strideOf(type);
  return `[${Math.floor(offset / stride)}]${pathTo(elementOf(type), offset % stride)}`;
}
