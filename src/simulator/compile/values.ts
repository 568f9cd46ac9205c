// What an expression of the IR becomes while it is compiled.
import type { Variable } from '../../wgsl/ir.js';
import { strideOf } from '../../wgsl/layout.js';
import { contains, elementOf, lengthOf, scalarCount, scalarsBefore, scalarsOf } from '../../wgsl/types.js';
import type { ScalarName, StructType, Type } from '../../wgsl/types.js';
import type { Atom } from './code.js';

/** Where a pointer points. It is known when the code is written: a function is compiled once for each mix of roots. */
export type Root =
  // JavaScript variables, one for each scalar.
  | { readonly kind: 'locals'; readonly names: readonly string[]; readonly type: Type }
  // A Float64Array with an entry for each scalar: the invocation's frame, or an imported constant.
  | { readonly kind: 'array'; readonly name: string }
  // Bytes in WGSL's layout, which other invocations may see.
  | { readonly kind: 'region'; readonly variable: Variable };

export const FRAME: Root = { kind: 'array', name: 'frame' };

/** A place, at `offset + shift` from its root. The unit is a byte in a region, and a scalar elsewhere. */
export interface Pointer {
  readonly kind: 'pointer';
  readonly root: Root;
  readonly type: Type;
  /** The part that is known only at run time. It is negative once an index was out of bounds. */
  readonly offset?: Atom;
  readonly shift: number;
  /** Where a runtime array or a buffer ends. Default: with its binding. */
  readonly end?: Atom;
  /** For a component: its vector, which is what races are about. */
  readonly vector?: Pointer;
}

export type Value =
  | Pointer
  | { readonly kind: 'scalars'; readonly scalars: readonly Atom[] }
  // A value too large for atoms, in a place that nothing writes while the value lives.
  | { readonly kind: 'stored'; readonly at: Pointer };

export const scalars = (atoms: readonly Atom[]): Value => ({ kind: 'scalars', scalars: atoms });

export const pointerAt = (root: Root, type: Type, shift = 0): Pointer => ({ kind: 'pointer', root, type, shift });

/** Enough for a mat4x4. More would make each copy long. */
const MAX_ATOMS = 16;

export const fitsInAtoms = (type: Type) => scalarCount(type) <= MAX_ATOMS;

/** Arrays are indexed at run time, which JavaScript variables cannot be. */
export const fitsInLocals = (type: Type) => fitsInAtoms(type) && !contains(type, ({ kind }) => kind === 'array');

/** The distance between the elements of a type. */
export const strideIn = (root: Root, type: Type) =>
  root.kind === 'region' ? strideOf(type) : scalarCount(elementOf(type));

export function memberPointer(base: Pointer, struct: StructType, place: number): Pointer {
  const { type, offset } = struct.members[place] ?? { type: struct, offset: 0 };
  return { ...base, type, shift: base.shift + (base.root.kind === 'region' ? offset : scalarsBefore(struct, place)) };
}

/** An element whose index is known, and in bounds. */
export function elementPointer(base: Pointer, index: number): Pointer {
  const vector = base.type.kind === 'vector' ? base : undefined;
  return { ...base, type: elementOf(base.type), shift: base.shift + index * strideIn(base.root, base.type), vector };
}

/** The scalars and vectors that make up a place, in order. */
export function leavesOf(pointer: Pointer): Pointer[] {
  const { type } = pointer;
  if (type.kind === 'struct') return type.members.flatMap((_, i) => leavesOf(memberPointer(pointer, type, i)));
  if (type.kind !== 'array' && type.kind !== 'matrix') return [pointer];
  return Array.from({ length: lengthOf(type) ?? 0 }, (_, i) => leavesOf(elementPointer(pointer, i))).flat();
}

/** Each scalar of a scalar or a vector: its type, and its `shift`. */
export function componentsOf(leaf: Pointer): { scalar: ScalarName; shift: number }[] {
  const stride = leaf.type.kind === 'vector' ? strideIn(leaf.root, leaf.type) : 0;
  return scalarsOf(leaf.type).map((scalar, i) => ({ scalar, shift: leaf.shift + i * stride }));
}

/** JavaScript for a place's distance from its root. */
export function addressOf({ offset, shift }: Pick<Pointer, 'offset' | 'shift'>): string {
  if (offset === undefined) return String(shift);
  return shift === 0 ? offset : `(${offset} + ${shift})`;
}
