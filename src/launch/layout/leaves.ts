// Takes a buffer's type apart into the numbers that it holds, and says where each lies. All figures are bytes.
import { bytesOf, strideOf } from '../../wgsl/layout.js';
import { elementOf, lengthOf, type ScalarName, type Type } from '../../wgsl/types.js';
import { memberKey } from '../usage.js';

/** The dtypes that WGSL itself can store. */
export type ScalarDType = 'int32' | 'uint32' | 'float16' | 'float32';

export const dtypeOf = (scalar: ScalarName): ScalarDType =>
  scalar === 'f32' ? 'float32' : scalar === 'f16' ? 'float16' : scalar === 'i32' ? 'int32' : 'uint32';

/** An array, a vector, or the columns of a matrix. */
export interface Level {
  /** Undefined if the buffer's size decides. */
  readonly count: number | undefined;
  readonly stride: number;
  /** Of its first element. */
  readonly offset: number;
  /** How many names of a leaf's path lead to it. */
  readonly depth: number;
}

/** A member that is no struct and holds none, in every element of the arrays around it. */
export interface Leaf {
  /** The members that lead to it. Empty if the variable has no struct in it. */
  readonly path: readonly string[];
  /** The last of them, as `memberKey` gives it. */
  readonly member: string | undefined;
  readonly dtype: ScalarDType;
  readonly width: number;
  readonly atomic: boolean;
  /** Of its first number. */
  readonly offset: number;
  /** Outermost first. */
  readonly levels: readonly Level[];
}

type Place = Pick<Leaf, 'path' | 'member' | 'offset' | 'levels'>;

export function leavesOf(type: Type, place: Place = { path: [], member: undefined, offset: 0, levels: [] }): Leaf[] {
  const { path, offset, levels } = place;
  if (type.kind === 'scalar' || type.kind === 'atomic')
    return [{ ...place, dtype: dtypeOf(type.scalar), width: bytesOf(type.scalar), atomic: type.kind === 'atomic' }];
  // Bytes with no type are taken for words.
  if (type.kind === 'buffer') {
    const words = { count: type.size && type.size >> 2, stride: 4, offset, depth: 0 };
    return [{ ...place, levels: [words], dtype: 'uint32', width: 4, atomic: false }];
  }
  if (type.kind === 'struct') {
    return type.members.flatMap(({ name, ...member }) =>
      leavesOf(member.type, {
        path: [...path, name],
        member: memberKey(type, name),
        offset: offset + member.offset,
        levels,
      }),
    );
  }
  const level = { count: lengthOf(type), stride: strideOf(type), offset, depth: path.length };
  return leavesOf(elementOf(type), { ...place, levels: [...levels, level] });
}

/** The offset of each number of a leaf, over some of its levels. An open one counts as one element. */
export function offsetsOf({ offset }: Leaf, levels: readonly Level[]): number[] {
  return levels.reduce(
    (starts, { count = 1, stride }) =>
      starts.flatMap((start) => Array.from({ length: count }, (_, i) => start + i * stride)),
    [offset],
  );
}

/** The array whose length a buffer's size sets, if it has one. */
export function openLevelOf(leaves: readonly Leaf[]): Level | undefined {
  return leaves.at(-1)?.levels.find(({ count }) => count === undefined);
}

/** Whether a member's name suggests that it only fills space. What the shader does with it may show otherwise. */
export const isPadding = (name: string) => /^_|^(pad|padding|unused|reserved|dummy)_?\w?\d*$/i.test(name);
