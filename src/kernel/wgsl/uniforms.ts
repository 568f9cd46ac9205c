import { CheckError } from '../../core/errors.js';
import { show } from '../../core/options.js';
import { toScalar } from '../../tensor/dtype.js';
import { float16Bits, FLOAT16 } from '../../tensor/float-format.js';
import { isHostTensor } from '../../tensor/host-tensor.js';
import { type Lane, lanesOf, type WgslType } from './types.js';

/** A part of a uniform that takes one named value: a number, or a list of them for a vector, matrix or array. */
export interface Field {
  readonly name: string;
  /** As the shader would write it, such as `params.scale`. */
  readonly path: string;
  readonly lanes: readonly Lane[];
}

/** Whether a member's name says that it only fills space. */
export const isPadding = (name: string) => /^_|^(pad|padding|unused|reserved|dummy)_?\w?\d*$/i.test(name);

/** The members of a struct and of the structs in it, or the variable itself if it is no struct. */
export function fieldsOf(name: string, type: WgslType, path = name, offset = 0): Field[] {
  if (type.kind !== 'struct') return [{ name, path, lanes: lanesOf(type, offset) }];
  return type.members.flatMap((member) =>
    fieldsOf(member.name, member.type, `${path}.${member.name}`, offset + member.offset),
  );
}

/** The numbers of a value that is a number, a tensor, or a list of any depth. */
function numbersOf(value: unknown): unknown[] {
  if (isHostTensor(value)) return [...value.data];
  return Array.isArray(value)
    ? value.flatMap(numbersOf)
    : ArrayBuffer.isView(value)
      ? [...(value as Float32Array)]
      : [value];
}

function store(view: DataView, { offset, dtype }: Lane, value: number): void {
  if (dtype === 'float32') view.setFloat32(offset, value, true);
  else if (dtype === 'float16') view.setUint16(offset, float16Bits(FLOAT16.round(value)), true);
  else view.setInt32(offset, value, true);
}

/** The bytes of a uniform, laid out by WGSL's rules. A field with no value is zero. */
export function packUniform(
  size: number,
  fields: readonly Field[],
  values: Readonly<Record<string, unknown>>,
): DataView {
  const view = new DataView(new ArrayBuffer(size));
  for (const { name, path, lanes } of fields) {
    if (!Object.hasOwn(values, name)) continue;
    const numbers = numbersOf(values[name]);
    for (const [i, lane] of lanes.entries()) {
      const value = numbers.length === lanes.length ? toScalar(lane.dtype, numbers[i]) : undefined;
      if (value === undefined) {
        const type = lanes.length > 1 ? `${lanes.length} numbers of ${lane.dtype}` : lane.dtype;
        throw new CheckError(
          `The uniform ${path} is ${type}, and cannot hold ${show(values[name])}. Change one of them.`,
        );
      }
      store(view, lane, Number(value));
    }
  }
  return view;
}
