import { CheckError } from '../../core/errors.js';
import { show } from '../../core/options.js';
import { type AnyTensor, wrap } from '../../tensor/host-tensor.js';
import { checkShape, showShape, sizeOf } from '../../tensor/shape.js';
import { Batch, type Slice, Workshop } from './batch.js';
import { Gpu, STORAGE_USAGE, USAGE } from './gpu.js';
import { JobQueue } from './queue.js';
import { bytesFor, fromDevice, type GpuDType, holds } from './words.js';

/** A tensor in a WebGPU buffer, in row-major order. An empty one still has a buffer of four bytes. */
export interface GpuTensor {
  readonly dtype: GpuDType;
  readonly shape: number[];
  readonly buffer: GPUBuffer;
  readonly device: GPUDevice;
}

/** Makes a tensor in a buffer of its own, of just its size. The caller destroys it. */
export function placeOnGpu(shop: Workshop, tensor: AnyTensor & { dtype: GpuDType }): GpuTensor {
  const { dtype, shape } = tensor;
  const { device } = shop.gpu;
  const size = bytesFor(dtype, sizeOf(shape));
  shop.gpu.checkSize(size, `${dtype}${showShape(shape)}`);
  const buffer = device.createBuffer({ size, usage: STORAGE_USAGE });
  const batch = new Batch(shop);
  batch.fill({ buffer, offset: 0, size }, tensor);
  batch.submit();
  // The queue runs in order, so later writes to the pooled buffers cannot overtake this submit.
  batch.release(true);
  return { dtype, shape: [...shape], buffer, device };
}

const READ_TIMEOUT_MS = 60_000;

export async function readGpuTensor({ dtype, shape, buffer, device }: GpuTensor): Promise<AnyTensor> {
  if (!holds(device, dtype)) throw new CheckError(`A WebGPU tensor cannot have dtype ${show(dtype)} on this device.`);
  const elements = sizeOf(checkShape('a WebGPU tensor', shape));
  const slice: Slice = { buffer, offset: 0, size: bytesFor(dtype, elements) };
  const title = `The buffer of ${dtype}${showShape(shape)}`;
  if (elements === 0) return wrap(dtype, shape, fromDevice(dtype, new ArrayBuffer(0), 0));
  if (buffer.size < slice.size) throw new CheckError(`${title} has ${buffer.size} bytes, but needs ${slice.size}.`);
  if (!(buffer.usage & USAGE.copySource))
    throw new CheckError(`${title} cannot be read. Create it with GPUBufferUsage.COPY_SRC.`);
  const gpu = Gpu.of(device);
  const queue = new JobQueue(await Workshop.of(gpu), { dispatches: 0, bytesUploaded: 0 }, READ_TIMEOUT_MS);
  return queue.run((batch) => {
    const offset = batch.read(slice);
    return (bytes) => wrap(dtype, shape, fromDevice(dtype, bytes, elements, offset));
  });
}
