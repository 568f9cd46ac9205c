import { CheckError } from '../../core/errors.js';
import type { Resource } from './reflect.js';
import { bytesOf, lanesOf, type ScalarDType, type WgslType } from './types.js';

/** How a tensor's cells lie in a storage buffer: an array of elements, each with some lanes. All counts are of numbers. */
export interface StorageLayout {
  readonly dtype: ScalarDType;
  readonly atomic: boolean;
  /** Where each lane lies in its element. */
  readonly lanes: readonly number[];
  readonly stride: number;
  /** How many elements there are, unless the buffer's size decides. */
  readonly count: number | undefined;
  /** The counts of its arrays, outermost first. */
  readonly nesting: readonly number[];
}

const isOpenEnded = (type: WgslType): boolean =>
  type.kind === 'struct' ? isOpenEnded(type.members.at(-1)!.type) : type.kind === 'array' && type.count === 0;

const nestingOf = (type: WgslType): number[] => (type.kind === 'array' ? [type.count, ...nestingOf(type.element)] : []);

export function storageLayout({ name, type: declared }: Resource): StorageLayout {
  let type = declared;
  while (type.kind === 'struct' && type.members.length === 1) type = type.members[0]!.type;
  if (type.kind === 'struct' && isOpenEnded(type)) {
    throw new CheckError(
      `The binding ${name} has members in front of its array, so it is no tensor. Move them to a uniform.`,
    );
  }
  const lanes = lanesOf(type.kind === 'array' ? type.element : type);
  const { dtype } = lanes[0]!;
  const other = lanes.find((lane) => lane.dtype !== dtype);
  if (other) {
    throw new CheckError(
      `The binding ${name} mixes ${dtype} and ${other.dtype}, but a tensor has one dtype. Give each its own binding.`,
    );
  }
  const unit = bytesOf(dtype);
  return {
    dtype,
    atomic: lanes.some(({ atomic }) => atomic),
    lanes: lanes.map(({ offset }) => offset / unit),
    stride: (type.kind === 'array' ? type.stride : type.size) / unit,
    count: type.kind === 'array' ? type.count || undefined : 1,
    nesting: nestingOf(type),
  };
}
