// Reads any backend's tensors back to the host. They are known by their fields, so no backend need be loaded.
import type { DataOf, DType } from '../tensor/dtype.js';
import { type AnyTensor, type HostTensor, isHostTensor, wrap } from '../tensor/host-tensor.js';
import { replaceAll } from '../tensor/traverse.js';
import { type GpuTensor, readGpuTensor } from './webgpu/tensor.js';

interface TfTensor {
  readonly dtype: DType | 'string';
  readonly shape: number[];
  data(): Promise<DataOf[DType] | string[]>;
}

const has = (value: unknown, ...keys: string[]) =>
  typeof value === 'object' && value !== null && keys.every((key) => key in value);

const isTfTensor = (value: unknown): value is TfTensor => has(value, 'dataId', 'dtype', 'shape', 'data');
const isGpuTensor = (value: unknown): value is GpuTensor => has(value, 'buffer', 'device', 'dtype', 'shape');

type Readable = TfTensor | GpuTensor | AnyTensor;
const isReadable = (value: unknown): value is Readable =>
  isHostTensor(value) || isTfTensor(value) || isGpuTensor(value);

const readBack = new WeakSet<AnyTensor>();

/** Whether `toHost` read this tensor from a GPU or from TensorFlow.js, so that no code of the test filled it in. */
export function cameFromBackend(tensor: AnyTensor): boolean {
  return readBack.has(tensor);
}

function marked(tensor: AnyTensor): AnyTensor {
  readBack.add(tensor);
  return tensor;
}

async function read(tensor: Readable): Promise<unknown> {
  if (isGpuTensor(tensor)) return marked(await readGpuTensor(tensor));
  if (!isTfTensor(tensor)) return tensor;
  const data = await tensor.data();
  // The data is taken as it comes, even at the wrong length: that is one of the faults to be found.
  return tensor.dtype === 'string' ? data : marked(wrap(tensor.dtype, tensor.shape, data.slice() as DataOf[DType]));
}

/** Whether `toHost` has anything to wait for. */
export function holdsBackendTensor(value: unknown): boolean {
  let found = false;
  replaceAll(value, isReadable, (tensor) => {
    found ||= !isHostTensor(tensor);
    return tensor;
  });
  return found;
}

/** A value with host tensors in place of any backend's. */
export type OnHost<V> = V extends AnyTensor | ArrayBufferView | ((...args: never[]) => unknown)
  ? V
  : V extends { readonly dtype: unknown; readonly shape: unknown }
    ? HostTensor
    : V extends object
      ? { [K in keyof V]: OnHost<V[K]> }
      : V;

/**
 * The same value with every backend's tensors read to the host, wherever they sit in arrays and plain objects. A buffer
 * of your own is read if you give it as `{ dtype, shape, buffer, device }`, and made it with `GPUBufferUsage.COPY_SRC`.
 *
 * @example
 * ```ts
 * import assert from 'node:assert/strict';
 * import { given, tensors, toHost } from 'tensorcheck';
 * import { type GpuTensor, webgpu } from 'tensorcheck/webgpu';
 *
 * declare function relu(x: GpuTensor): GpuTensor;
 *
 * it('is never negative', given({ x: tensors() }, async ({ x }) => {
 *   const y = await toHost(relu(x));
 *   for (const value of y.data) assert.ok(value >= 0);
 * }, { on: webgpu() }));
 * ```
 */
export async function toHost<V>(value: V): Promise<OnHost<V>> {
  const reads = new Map<Readable, unknown>();
  replaceAll(value, isReadable, (tensor) => (reads.set(tensor, tensor), tensor));
  await Promise.all([...reads.keys()].map(async (tensor) => reads.set(tensor, await read(tensor))));
  return replaceAll(value, isReadable, (tensor) => reads.get(tensor)) as OnHost<V>;
}
