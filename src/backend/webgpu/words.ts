import { allocate, type DataOf, type DType } from '../../tensor/dtype.js';
import { float16Bits, float16FromBits } from '../../tensor/float-format.js';

/** The dtypes that WGSL can store. A bool takes a whole word, and float16 needs the feature `shader-f16`. */
export type GpuDType = 'bool' | 'int32' | 'uint32' | 'float32' | 'float16';

export const GPU_DTYPES: readonly DType[] = ['bool', 'int32', 'uint32', 'float32'];

export function holds(device: GPUDevice, dtype: DType): dtype is GpuDType {
  return GPU_DTYPES.includes(dtype) || (dtype === 'float16' && device.features.has('shader-f16'));
}

/** The size of a buffer for so many elements: whole words, and never none, since an empty binding is invalid. */
export function bytesFor(dtype: GpuDType, elements: number): number {
  return 4 * Math.max(1, dtype === 'float16' ? Math.ceil(elements / 2) : elements);
}

/** Host data as the device stores it, in whole words. It may share memory with `data`. */
export function toDevice(dtype: GpuDType, data: DataOf[GpuDType]): ArrayBufferView<ArrayBuffer> {
  if (dtype === 'bool') return Uint32Array.from(data);
  if (dtype !== 'float16') return data as Float32Array<ArrayBuffer>;
  return Uint16Array.from({ length: data.length + (data.length % 2) }, (_, i) => float16Bits(data[i] ?? 0));
}

/** A copy of device bytes as host data. A bool word other than 0 or 1 stays wrong, for a comparison to see. */
export function fromDevice<D extends GpuDType>(dtype: D, bytes: ArrayBuffer, elements: number, offset = 0): DataOf[D] {
  const data = allocate(dtype, elements);
  if (dtype === 'float16')
    new Uint16Array(bytes, offset, elements).forEach((bits, i) => (data[i] = float16FromBits(bits)));
  else if (dtype === 'bool')
    new Uint32Array(bytes, offset, elements).forEach((word, i) => (data[i] = Math.min(word, 255)));
  else new Uint8Array(data.buffer).set(new Uint8Array(bytes, offset, 4 * elements));
  return data;
}
