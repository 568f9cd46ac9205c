// One input or output of the signature, and where its numbers lie.
import { isPlainObject } from '../../core/options.js';
import type { Cells, KernelDType } from '../../launch/layout/cells.js';
import type { Leaf, Level } from '../../launch/layout/leaves.js';
import type { TextureFormat } from '../../simulator/textures/formats.js';
import type { Dimension } from '../../tensor/gufunc/signature.js';
import type { AnyTensor } from '../../tensor/host-tensor.js';
import type { Arg } from '../cases/describe.js';
import type { Target } from '../spec-tensors.js';

/** A bool is stored, and read back, as the binding's own integer. */
export type StoredDType = Exclude<KernelDType, 'bool'>;

/** One tensor of an argument: the whole of it, or a member of its struct. */
export interface Part {
  /** The members that lead to it in the argument's record. Empty if the argument is one tensor. */
  readonly path: readonly string[];
  /** For messages, such as `particles.position`. */
  readonly name: string;
  readonly dtype: StoredDType;
  /** Whether an input's values are drawn as bools. */
  readonly isBool?: boolean;
  readonly atomic: boolean;
  /** False for a member in front of the array, whose shape is `inner` alone. */
  readonly repeated: boolean;
  /** The sides that follow the signature's, such as 3 for a member that is a `vec3f`. */
  readonly inner: readonly number[];
  /** Its place in the bytes, if it has `size` cells from the element `first` of the array on. */
  cellsAt(size: number, first: number): Cells;
}

/** What a binding lets an argument's sides be. */
export interface Room {
  /** How many of the signature's cells one element of the array holds. */
  readonly perElement: number;
  /** How many elements there are, unless the buffer's size decides. */
  readonly count: number | undefined;
  /** The counts of its nested arrays, outermost first. */
  readonly nesting: readonly number[];
  /** For a texture, the most that each side may be. */
  readonly maxSides?: readonly number[];
}

export interface Argument {
  readonly name: string;
  readonly core: readonly Dimension[];
  /** Its first name is that of the buffer or texture. Null if the shader does not see it. */
  readonly target: Target | null;
  readonly parts: readonly Part[];
  readonly room: Room;
  /** The array that its sides run over. */
  readonly array?: Level;
  /** The members of the variable that it takes, each as the names that lead there, joined with dots. */
  readonly claims: readonly string[];
  /** The members that it leaves out for their names. */
  readonly padding?: readonly Leaf[];
  readonly texture?: { readonly format: TextureFormat; readonly dimension: GPUTextureViewDimension };
  /** A way in which the signature may not mean what the user thinks. If `likely`, a failure is put down to that. */
  readonly doubt?: { readonly text: string; readonly likely: boolean };
}

export const shapeOf = ({ repeated, inner }: Part, shape: readonly number[]) => [...(repeated ? shape : []), ...inner];

/** What an option says of one member: its own entry in a record, or else what is said of them all. */
export function byMember(
  option: unknown,
  path: readonly string[],
  isRecord: (value: unknown) => boolean = isPlainObject,
): unknown {
  return path.reduce((outer, name) => {
    if (!isRecord(outer)) return outer;
    return Object.hasOwn(outer as object, name) ? (outer as Record<string, unknown>)[name] : undefined;
  }, option);
}

/** An argument as the user's functions see it, from the tensor for each of its parts. */
export function nest(tensors: readonly (readonly [Part, AnyTensor])[]): Arg {
  const record: Record<string, unknown> = {};
  for (const [{ path }, tensor] of tensors) {
    const last = path.at(-1);
    if (last === undefined) return tensor;
    let holder = record;
    for (const name of path.slice(0, -1)) {
      if (!Object.hasOwn(holder, name)) holder[name] = {};
      holder = holder[name] as Record<string, unknown>;
    }
    holder[last] = tensor;
  }
  return record as Arg;
}

export const assemble = ({ parts }: Argument, tensorFor: (part: Part) => AnyTensor): Arg =>
  nest(parts.map((part) => [part, tensorFor(part)]));

/** The opposite, for an argument that is known to fit. */
export const tensorAt = (arg: Arg | undefined, { path }: Part) => byMember(arg, path) as AnyTensor;

/** The shape that the signature gives an argument, without what its members add. */
export function outerShapeOf({ parts }: Argument, arg: Arg | undefined): number[] {
  const part = parts.find(({ repeated }) => repeated);
  const shape = part ? tensorAt(arg, part).shape : [];
  return shape.slice(0, shape.length - (part?.inner.length ?? 0));
}

/** Such as `(n,3)`. */
export const showCore = (core: readonly Pick<Dimension, 'name'>[]) => `(${core.map(({ name }) => name).join()})`;
