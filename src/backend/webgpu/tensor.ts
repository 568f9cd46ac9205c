// Tensors in WebGPU buffers: making one from a host tensor, and reading one back.
import { CheckError } from '../../core/errors.js';
import { show } from '../../core/options.js';
import type { DataOf } from '../../tensor/dtype.js';
import { type AnyTensor, type HostTensor, wrap } from '../../tensor/host-tensor.js';
import { extentOf } from '../../tensor/layout/arrangement.js';
import type { TensorIn } from '../../tensor/layout/laid-out.js';
import type { Layout } from '../../tensor/layout/layouts.js';
import { cooPositions, csrPositions, densify, gather, rowsOf } from '../../tensor/layout/storage.js';
import { PoisonedTensor } from '../../tensor/poisoned.js';
import { checkShape, showShape, sizeOf, stridesOf } from '../../tensor/shape.js';
import { Batch, type Slice, Workshop } from './batch.js';
import { Gpu, STORAGE_USAGE, USAGE } from './gpu.js';
import { JobQueue } from './queue.js';
import { bytesFor, fromDevice, type GpuDType, holds } from './words.js';

/**
 * A tensor in a WebGPU buffer, in row-major order unless a layout was asked for. It then has that layout's fields, as
 * the host tensor does. No buffer has fewer than four bytes.
 */
export interface GpuTensor {
  readonly dtype: GpuDType;
  readonly shape: number[];
  /** In a sparse layout, the stored values. */
  readonly buffer: GPUBuffer;
  readonly device: GPUDevice;
  readonly layout?: Layout;
  /** In elements. */
  readonly strides?: number[];
  /** In elements. */
  readonly offset?: number;
  /** How many values a sparse layout stores. */
  readonly count?: number;
  /** Of i32, for `'coo'`. */
  readonly indices?: GPUBuffer;
  /** Of i32, for `'csr'`. */
  readonly rowOffsets?: GPUBuffer;
  /** Of i32, for `'csr'`. */
  readonly columnIndices?: GPUBuffer;
}

export function buffersOf({ buffer, indices, rowOffsets, columnIndices }: GpuTensor): GPUBuffer[] {
  return [buffer, indices, rowOffsets, columnIndices].filter((one) => one !== undefined);
}

function bufferOf(shop: Workshop, tensor: HostTensor<GpuDType>): GPUBuffer {
  const { dtype, shape } = tensor;
  const size = bytesFor(dtype, sizeOf(shape));
  shop.gpu.checkSize(size, `${dtype}${showShape(shape)}`);
  const buffer = shop.gpu.device.createBuffer({ size, usage: STORAGE_USAGE });
  const batch = new Batch(shop);
  batch.fill({ buffer, offset: 0, size }, tensor);
  batch.submit();
  // The queue runs in order, so later writes to the pooled buffers cannot overtake this submit.
  batch.release(true);
  // What fills the buffer up to a whole word is no part of the tensor.
  if (tensor instanceof PoisonedTensor) shop.gpu.mirror.poison(buffer, sizeOf(shape) * (dtype === 'float16' ? 2 : 4));
  return buffer;
}

function storageOf(shop: Workshop, tensor: TensorIn<GpuDType, Layout>) {
  const upload = (dtype: GpuDType, data: DataOf[GpuDType]) => bufferOf(shop, wrap(dtype, [data.length], data));
  if ('strides' in tensor) {
    const { layout, dtype, strides, offset } = tensor;
    const buffer = layout === 'row-major' ? bufferOf(shop, tensor) : upload(dtype, tensor.buffer);
    return { layout, buffer, strides: [...strides], offset };
  }
  const values = { layout: tensor.layout, buffer: upload(tensor.dtype, tensor.values), count: tensor.count };
  return tensor.layout === 'coo'
    ? { ...values, indices: upload('int32', tensor.indices) }
    : {
        ...values,
        rowOffsets: upload('int32', tensor.rowOffsets),
        columnIndices: upload('int32', tensor.columnIndices),
      };
}

/** Makes a tensor in buffers of its own, of just their size. The caller destroys them. */
export function placeOnGpu(shop: Workshop, tensor: AnyTensor & { dtype: GpuDType }): GpuTensor {
  const held = tensor as TensorIn<GpuDType, Layout | undefined>;
  const storage = 'layout' in held ? storageOf(shop, held) : { buffer: bufferOf(shop, held) };
  return { dtype: tensor.dtype, shape: [...tensor.shape], device: shop.gpu.device, ...storage };
}

const READ_TIMEOUT_MS = 60_000;

export async function readGpuTensor(tensor: GpuTensor): Promise<AnyTensor> {
  const { dtype, buffer, device, count = 0 } = tensor;
  if (!holds(device, dtype)) throw new CheckError(`A WebGPU tensor cannot have dtype ${show(dtype)} on this device.`);
  const shape = checkShape('a WebGPU tensor', tensor.shape);

  async function read<D extends GpuDType>(from: GPUBuffer, as: D, elements: number): Promise<DataOf[D]> {
    const slice: Slice = { buffer: from, offset: 0, size: bytesFor(as, elements) };
    const title = `The buffer of ${dtype}${showShape(shape)}`;
    if (elements === 0) return fromDevice(as, new ArrayBuffer(0), 0);
    if (from.size < slice.size) throw new CheckError(`${title} has ${from.size} bytes, but needs ${slice.size}.`);
    if (!(from.usage & USAGE.copySource))
      throw new CheckError(`${title} cannot be read. Create it with GPUBufferUsage.COPY_SRC.`);
    const queue = new JobQueue(await Workshop.of(Gpu.of(device)), { dispatches: 0, bytesUploaded: 0 }, READ_TIMEOUT_MS);
    return queue.run((batch) => {
      const offset = batch.read(slice);
      return (bytes) => fromDevice(as, bytes, elements, offset);
    });
  }

  async function sparsePositions({ indices, rowOffsets, columnIndices }: GpuTensor) {
    if (indices) return cooPositions(shape, count, await read(indices, 'int32', count * shape.length));
    if (!rowOffsets || !columnIndices) return undefined;
    return csrPositions(
      shape,
      await read(rowOffsets, 'int32', rowsOf(shape) + 1),
      await read(columnIndices, 'int32', count),
    );
  }

  if (tensor.count !== undefined) {
    const positions = await sparsePositions(tensor);
    if (positions) return wrap(dtype, shape, densify(dtype, shape, await read(buffer, dtype, count), positions));
  }
  if (!tensor.strides && !tensor.offset) return wrap(dtype, shape, await read(buffer, dtype, sizeOf(shape)));
  const view = { strides: tensor.strides ?? stridesOf(shape), offset: tensor.offset ?? 0 };
  const physical = await read(buffer, dtype, extentOf('a WebGPU tensor', shape, view));
  return wrap(dtype, shape, gather(dtype, shape, physical, view));
}
