// Fills a uniform, or any other part of a buffer that is no tensor, from values that have the names of its members.
import { CheckError } from '../../core/errors.js';
import { memo } from '../../core/memo.js';
import { show } from '../../core/options.js';
import { Memory } from '../../simulator/memory.js';
import { toScalar } from '../../tensor/dtype.js';
import { float16Bits } from '../../tensor/float-format.js';
import { isHostTensor } from '../../tensor/host-tensor.js';
import type { Variable } from '../../wgsl/ir.js';
import { byteSizeOf } from '../../wgsl/layout.js';
import type { Type } from '../../wgsl/types.js';
import { memberKey } from '../usage.js';
import type { BufferResource } from '../work.js';
import { type Leaf, leavesOf, offsetsOf, openLevelOf, type ScalarDType } from './leaves.js';

/** The dimensions, parameters, constants and derived values of a case, by name. */
export type NamedValues = Readonly<Record<string, unknown>>;

/** A part of a variable that takes one named value: a number, or a list of them for a vector, matrix or array. */
export interface Field {
  /** As the shader would write it, such as `params.scale`. */
  readonly path: string;
  readonly name: string;
  /** The names that it answers to, the most particular first: `params.scale`, and then `scale`. */
  readonly names: readonly string[];
  /** As `memberKey` gives it. Undefined if the field is the whole variable. */
  readonly member: string | undefined;
  /** Its numbers in order. For an open array, those of the first element. */
  readonly lanes: readonly { readonly offset: number; readonly dtype: ScalarDType }[];
  /** Only for an open array. */
  readonly stride: number | undefined;
}

function fieldsIn(type: Type, path: readonly string[], offset: number, member?: string): Field[] {
  if (type.kind === 'struct')
    return type.members.flatMap((each) =>
      fieldsIn(each.type, [...path, each.name], offset + each.offset, memberKey(type, each.name)),
    );
  const leaves = leavesOf(type);
  const lanes = leaves
    .flatMap((leaf) => offsetsOf(leaf, leaf.levels).map((at) => ({ offset: offset + at, dtype: leaf.dtype })))
    .sort((a, b) => a.offset - b.offset);
  const names = path.map((_, from) => path.slice(from).join('.'));
  return [{ path: path.join('.'), name: path.at(-1) ?? '', names, member, lanes, stride: openLevelOf(leaves)?.stride }];
}

const known = new WeakMap<Variable, Field[]>();

/** The members of a struct and of the structs in it, or the variable itself if it is no struct. */
export function fieldsOf(variable: Variable): readonly Field[] {
  return memo(known, variable, () => (variable.space === 'handle' ? [] : fieldsIn(variable.type, [variable.name], 0)));
}

/** The field that a leaf of a variable is, or lies in. */
export function fieldAround(variable: Variable, leaf: Leaf): Field | undefined {
  const path = `${[variable.name, ...leaf.path].join('.')}.`;
  return fieldsOf(variable).find((field) => path.startsWith(`${field.path}.`));
}

export function valueFor({ names }: Field, values: NamedValues): unknown {
  for (const name of names) if (Object.hasOwn(values, name)) return values[name];
  return undefined;
}

/** The numbers of a value that is a number, a tensor, or a list of any depth. */
function numbersOf(value: unknown): unknown[] {
  if (isHostTensor(value)) return [...value.data];
  if (Array.isArray(value)) return value.flatMap(numbersOf);
  return ArrayBuffer.isView(value) ? [...(value as Float32Array)] : [value];
}

/** Writes a field by WGSL's rules of layout, and marks its bytes as defined. */
export function writeField(memory: Memory, { path, lanes, stride }: Field, value: unknown): void {
  const view = new DataView(memory.bytes.buffer);
  const numbers = numbersOf(value);
  const elements = stride ? Math.ceil(numbers.length / lanes.length) : 1;
  for (let i = 0; i < elements * lanes.length; i++) {
    const { offset, dtype } = lanes[i % lanes.length]!;
    const scalar = numbers.length === elements * lanes.length ? toScalar(dtype, numbers[i]) : undefined;
    if (scalar === undefined) {
      const type = lanes.length > 1 ? `${lanes.length} numbers of ${dtype}` : dtype;
      throw new CheckError(`The uniform ${path} is ${type}, and cannot hold ${show(value)}. Change one of them.`);
    }
    const at = offset + Math.floor(i / lanes.length) * (stride ?? 0);
    if (dtype === 'float32') view.setFloat32(at, Number(scalar), true);
    else if (dtype === 'float16') view.setUint16(at, float16Bits(Number(scalar)), true);
    else view.setInt32(at, Number(scalar), true);
    if (memory.marks) memory.define(at, dtype === 'float16' ? 2 : 4);
  }
}

/** A buffer for a variable that is filled by name alone. A field with no value is zero. */
export function packByName(variable: Variable, values: NamedValues): BufferResource {
  const fields = fieldsOf(variable);
  const last = fields.at(-1);
  const elements = last?.stride ? Math.ceil(numbersOf(valueFor(last, values)).length / last.lanes.length) : 1;
  const size = byteSizeOf(variable.type) + Math.max(0, elements - 1) * (last?.stride ?? 0);
  const initial = new Memory(4 * Math.ceil(size / 4));
  for (const field of fields) {
    const value = valueFor(field, values);
    if (value !== undefined) writeField(initial, field, value);
  }
  return { kind: 'buffer', name: variable.name, initial };
}
