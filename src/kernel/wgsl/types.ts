import type { GpuDType } from '../../backend/webgpu/words.js';

export type ScalarDType = Exclude<GpuDType, 'bool'>;

/** A type that a buffer can hold. Sizes, strides and offsets are in bytes. A vector or a matrix counts as an array. */
export type WgslType =
  | { readonly kind: 'scalar'; readonly size: number; readonly dtype: ScalarDType; readonly atomic: boolean }
  | {
      readonly kind: 'array';
      readonly size: number;
      readonly element: WgslType;
      readonly stride: number;
      /** 0 if the buffer's size decides. */
      readonly count: number;
    }
  | { readonly kind: 'struct'; readonly size: number; readonly members: readonly Member[] };

export interface Member {
  readonly name: string;
  readonly offset: number;
  readonly type: WgslType;
}

/** A type as wgsl_reflect gives it. */
export interface LibraryType {
  readonly name: string;
  readonly size: number;
  readonly format?: LibraryType | null;
  readonly count?: number;
  readonly members?: readonly { name: string; offset: number; type: LibraryType }[];
}

const SCALARS: Readonly<Record<string, ScalarDType>> = {
  f32: 'float32',
  f: 'float32',
  f16: 'float16',
  h: 'float16',
  i32: 'int32',
  i: 'int32',
  u32: 'uint32',
  u: 'uint32',
};

export const bytesOf = (dtype: ScalarDType) => (dtype === 'float16' ? 2 : 4);

const scalar = (dtype: ScalarDType, atomic = false): WgslType => ({
  kind: 'scalar',
  size: bytesOf(dtype),
  dtype,
  atomic,
});

const arrayOf = (element: WgslType, count: number, stride: number): WgslType => ({
  kind: 'array',
  size: count * stride,
  element,
  stride,
  count,
});

export function typeOf(type: LibraryType & { stride?: number }): WgslType {
  const { name, format, members, size } = type;
  if (members)
    return {
      kind: 'struct',
      size,
      members: members.map(({ name, offset, type }) => ({ name, offset, type: typeOf(type) })),
    };
  if (name === 'array') return arrayOf(typeOf(format!), type.count ?? 0, type.stride!);
  const [, columns, rows, suffix] = /^(?:vec|mat(\d)x)(\d)([fhiu]?)$/.exec(name) ?? [];
  const dtype = SCALARS[suffix || (format?.name ?? name)]!;
  if (!rows) return scalar(dtype, name === 'atomic');
  const vector = arrayOf(scalar(dtype), Number(rows), bytesOf(dtype));
  return columns ? arrayOf(vector, Number(columns), bytesOf(dtype) * (rows === '2' ? 2 : 4)) : vector;
}

/** One number within a value of some type. */
export interface Lane {
  readonly offset: number;
  readonly dtype: ScalarDType;
  readonly atomic: boolean;
}

/** The numbers of a type in order, without the padding between them. */
export function lanesOf(type: WgslType, offset = 0): Lane[] {
  if (type.kind === 'scalar') return [{ offset, dtype: type.dtype, atomic: type.atomic }];
  if (type.kind === 'struct') return type.members.flatMap((member) => lanesOf(member.type, offset + member.offset));
  return Array.from({ length: type.count }, (_, i) => lanesOf(type.element, offset + i * type.stride)).flat();
}
