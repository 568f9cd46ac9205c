import type { Batch, Slice } from '../../../backend/webgpu/batch.js';
import { fromDevice, type GpuDType, toDevice } from '../../../backend/webgpu/words.js';
import { type Call, sameBytes } from '../../call.js';
import type { Data } from '../../ir/ir.js';

/** A NaN as a float, and an unlikely value as an integer. */
const POISON = 0x7fc0dead;
let poison = new Uint32Array(0);

/** Overwrites what a pooled buffer still holds, so that a read before any write goes wrong the same way each time. */
export function spoil(batch: Batch, slice: Slice): void {
  const words = slice.size / 4;
  if (poison.length < words) poison = new Uint32Array(words).fill(POISON);
  batch.write(slice, poison.subarray(0, words));
}

/** The host has computed the values for the reference, so an upload costs less than making them again. */
export function upload(batch: Batch, slice: Slice, { dtype, data }: Call['tensors'][number]): void {
  batch.write(slice, toDevice(dtype as GpuDType, data as Float32Array));
}

/** Asks for the argument fields, which lie in the first of `slices`, and gives their decoder. */
export function readBack(
  batch: Batch,
  { tensors }: Call,
  slices: readonly (Slice | undefined)[],
): (bytes: ArrayBuffer) => Data[] {
  const offsets = tensors.map((_, field) => slices[field] && batch.read(slices[field]));
  return (bytes) =>
    tensors.map(({ dtype, data }, field) => {
      const offset = offsets[field];
      const unchanged = offset === undefined || sameBytes(new Uint8Array(bytes, offset, 4 * data.length), data);
      return unchanged ? data : fromDevice(dtype as GpuDType, bytes, data.length, offset);
    });
}
