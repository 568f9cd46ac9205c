// Where the cells of one tensor lie in the bytes of a buffer or a texture, and how to put them in and take them out.
import type { Memory } from '../../simulator/memory.js';
import type { TextureFormat } from '../../simulator/textures/formats.js';
import { allocate, type DataOf } from '../../tensor/dtype.js';
import { float16Bits, float16FromBits } from '../../tensor/float-format.js';

/** The narrow integers, and `'float16'` over a binding of integers, are packed into the binding's words. */
export type KernelDType = 'bool' | 'int8' | 'uint8' | 'int16' | 'uint16' | 'int32' | 'uint32' | 'float16' | 'float32';

export type Data = DataOf[KernelDType];

type Bytes = Uint8Array<ArrayBuffer>;

export interface Cells {
  /** How many there are. */
  readonly size: number;
  /** The byte at which a cell starts. */
  placeOf(cell: number): number;
  /** Writes every cell, and marks its bytes as defined. */
  write(memory: Memory, data: ArrayLike<number>): void;
  /** It may share memory with `bytes`. */
  read(bytes: Bytes): Data;
  /** For a texture: the gap between the values that its format holds, near a value. */
  stepAt?(value: number, cell: number): number;
}

/** A bool takes a whole word, and a float16 is held as its bits. */
const STORAGE = {
  bool: Uint32Array,
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  float16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  float32: Float32Array,
} as const satisfies Record<KernelDType, unknown>;

export const KERNEL_DTYPES = Object.keys(STORAGE) as KernelDType[];

export const widthOf = (dtype: KernelDType) => STORAGE[dtype].BYTES_PER_ELEMENT;

/** How numbers of one dtype lie in a buffer: in an array of elements, each with some lanes. All figures are bytes. */
export interface Lattice {
  readonly dtype: KernelDType;
  /** Where each lane of the first element lies in the buffer. */
  readonly lanes: readonly number[];
  readonly stride: number;
}

export class BufferCells implements Cells {
  private readonly width: number;
  /** Whether there is no gap between any two cells. */
  private readonly dense: boolean;

  /** `first` is the element at which they start. */
  constructor(
    private readonly lattice: Lattice,
    readonly size: number,
    private readonly first = 0,
  ) {
    this.width = widthOf(lattice.dtype);
    this.dense = lattice.stride === lattice.lanes.length * this.width;
  }

  placeOf(cell: number): number {
    const { lanes, stride } = this.lattice;
    return (this.first + Math.floor(cell / lanes.length)) * stride + lanes[cell % lanes.length]!;
  }

  private viewOf({ buffer, byteOffset, length }: Bytes) {
    return new STORAGE[this.lattice.dtype](buffer, byteOffset, length / this.width);
  }

  /** The rest of a last element that the cells fill only in part is zero. */
  write(memory: Memory, data: ArrayLike<number>): void {
    const { width, size } = this;
    const view = this.viewOf(memory.bytes);
    const stored = this.lattice.dtype === 'float16' ? Uint16Array.from(data, float16Bits) : data;
    const whole = Math.ceil(size / this.lattice.lanes.length) * this.lattice.lanes.length;
    if (this.dense) {
      const start = this.placeOf(0) / width;
      view.set(stored, start);
      view.fill(0, start + size, start + whole);
      return memory.define(start * width, whole * width);
    }
    for (let cell = 0; cell < whole; cell++) {
      const place = this.placeOf(cell);
      view[place / width] = stored[cell] ?? 0;
      memory.define(place, width);
    }
  }

  read(bytes: Bytes): Data {
    const { width, size } = this;
    const { dtype } = this.lattice;
    const view = this.viewOf(bytes);
    const start = this.placeOf(0) / width;
    if (this.dense && dtype !== 'float16' && dtype !== 'bool') return view.subarray(start, start + size);
    const data = allocate(dtype, size);
    for (let cell = 0; cell < size; cell++) {
      const stored = view[this.placeOf(cell) / width]!;
      // A word that is no bool stays wrong, for a comparison to see.
      data[cell] = dtype === 'float16' ? float16FromBits(stored) : dtype === 'bool' ? Math.min(stored, 255) : stored;
    }
    return data;
  }
}

/** The first few channels of each texel. The others start as 0, and alpha as 1. */
export class TexelCells implements Cells {
  constructor(
    private readonly format: TextureFormat,
    private readonly dtype: KernelDType,
    private readonly channels: number,
    readonly size: number,
  ) {}

  placeOf(cell: number): number {
    return Math.floor(cell / this.channels) * this.format.texelBytes;
  }

  write(memory: Memory, data: ArrayLike<number>): void {
    const view = new DataView(memory.bytes.buffer);
    const texel = Float64Array.of(0, 0, 0, 1);
    for (let cell = 0; cell < this.size; cell += this.channels) {
      for (let channel = 0; channel < this.channels; channel++) texel[channel] = data[cell + channel]!;
      this.format.encode(view, this.placeOf(cell), texel);
    }
    memory.define(0, memory.size);
  }

  read({ buffer, byteOffset }: Bytes): Data {
    const view = new DataView(buffer, byteOffset);
    const texel = new Float64Array(4);
    const data = allocate(this.dtype, this.size);
    for (let cell = 0; cell < this.size; cell += this.channels) {
      this.format.decode(view, this.placeOf(cell), texel);
      for (let channel = 0; channel < this.channels; channel++) data[cell + channel] = texel[channel]!;
    }
    return data;
  }

  stepAt(value: number, cell: number): number {
    return this.format.stepAt(value, cell % this.channels);
  }
}
