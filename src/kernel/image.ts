import { fromDevice, toDevice } from '../backend/webgpu/words.js';
import { CheckError } from '../core/errors.js';
import { allocate, type DataOf } from '../tensor/dtype.js';
import type { Buffer } from './bindings.js';
import { WHERE } from './spec.js';
import { bytesOf, type ScalarDType } from './wgsl/types.js';

/** The bits of a buffer, one entry for each number. */
export type Bits = Uint32Array<ArrayBuffer> | Uint16Array<ArrayBuffer>;

/** WebGPU sends an access that overshoots even these to the last of them, or drops it. */
const GUARD_ELEMENTS = 64;

const SLAB_BYTES = 2 ** 18;
let slab = { buffer: new ArrayBuffer(0), used: 0 };

/** Zeroed memory. Small pieces are cut from a shared slab, since an `ArrayBuffer` each costs more than filling them. */
function carve(bytes: number): [ArrayBuffer, number] {
  if (bytes > SLAB_BYTES / 8) return [new ArrayBuffer(bytes), 0];
  if (slab.used + bytes > slab.buffer.byteLength) slab = { buffer: new ArrayBuffer(SLAB_BYTES), used: 0 };
  return [slab.buffer, (slab.used += bytes) - bytes];
}

/** Where a tensor of some size lies in its binding's buffer, with guard cells behind it. */
export class Image {
  /** How many numbers the whole buffer holds. */
  readonly length: number;
  readonly bytes: number;
  /** Where the element that holds the last cell ends. */
  private readonly end: number;
  private readonly dense: boolean;
  private readonly Bits: new (source: ArrayBuffer, offset?: number, length?: number) => Bits;

  constructor(
    readonly buffer: Buffer,
    /** How many cells the tensor has. */
    readonly size: number,
  ) {
    const { lanes, stride, count, dtype } = buffer.layout;
    const elements = Math.ceil(size / lanes.length);
    if (elements > (count ?? Infinity)) {
      throw new CheckError(
        `${WHERE}: the bindings do not fit the signature. ${buffer.name} has room for ${count! * lanes.length} numbers, but needs ${size}.`,
      );
    }
    this.end = elements * stride;
    const numbers = stride * (count ?? Math.max(1, elements + (buffer.guarded ? GUARD_ELEMENTS : 0)));
    this.bytes = 4 * Math.ceil((numbers * bytesOf(dtype)) / 4);
    this.length = this.bytes / bytesOf(dtype);
    this.dense = stride === lanes.length;
    this.Bits = dtype === 'float16' ? Uint16Array : Uint32Array;
  }

  /** Where a cell lies in the buffer. */
  placeOf(cell: number): number {
    const { lanes, stride } = this.buffer.layout;
    return Math.floor(cell / lanes.length) * stride + lanes[cell % lanes.length]!;
  }

  /** The buffer before a run: the data or the initial value or else poison, and then the guard's poison. */
  paint(data: ArrayLike<number> | undefined, poison: number, guard: number): Bits {
    const { initial, layout } = this.buffer;
    const bits = new this.Bits(...carve(this.bytes), this.length).fill(guard, this.end);
    if (!data && initial === undefined) return bits.fill(poison, 0, this.end);
    const values =
      data instanceof Uint8Array ? Uint32Array.from(data) : (data ?? allocate(layout.dtype, this.size).fill(initial!));
    const { buffer, byteOffset } = toDevice(layout.dtype, values as DataOf[ScalarDType]);
    const cells = new this.Bits(buffer, byteOffset, this.size);
    if (this.dense) bits.set(cells);
    else cells.forEach((word, cell) => (bits[this.placeOf(cell)] = word));
    return bits;
  }

  /** A copy of the buffer from the bytes that were read back. */
  bitsAt(bytes: ArrayBuffer, offset: number): Bits {
    const bits = new this.Bits(...carve(this.bytes), this.length);
    bits.set(new this.Bits(bytes, offset, this.length));
    return bits;
  }

  /** The tensor's cells. They may share memory with `bits`. */
  dataOf(bits: Bits): DataOf[ScalarDType] {
    const cells = this.dense ? bits : bits.subarray(0, this.size).map((_, cell) => bits[this.placeOf(cell)]!);
    const { dtype } = this.buffer.layout;
    if (dtype === 'float16') return fromDevice(dtype, cells.buffer, this.size, cells.byteOffset);
    return new { float32: Float32Array, int32: Int32Array, uint32: Uint32Array }[dtype](
      cells.buffer,
      cells.byteOffset,
      this.size,
    );
  }

  /** The cells whose bits differ. */
  changedCells(before: Bits, after: Bits): number[] {
    const changed: number[] = [];
    for (let cell = 0; cell < this.size; cell++) {
      const place = this.dense ? cell : this.placeOf(cell);
      if (before[place] !== after[place]) changed.push(cell);
    }
    return changed;
  }

  /** The guard's elements that were written to, by their indices in the shader's array. */
  brokenGuards(before: Bits, after: Bits): number[] {
    const broken: number[] = [];
    for (let place = this.end; place < this.length && this.buffer.guarded; place++) {
      if (before[place] === after[place]) continue;
      const element = Math.floor(place / this.buffer.layout.stride);
      if (broken.at(-1) !== element) broken.push(element);
    }
    return broken;
  }

  /** How many elements of the shader's array hold data, in words. */
  get extent(): string {
    const elements = this.end / this.buffer.layout.stride;
    return `${elements} ${elements === 1 ? 'element' : 'elements'}`;
  }
}
