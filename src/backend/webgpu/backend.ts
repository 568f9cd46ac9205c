/// <reference types="@webgpu/types" preserve="true" />
import { checkOptions, show } from '../../core/options.js';
import { Mirror } from '../../simulator/device/mirror.js';
import type { Backend } from '../backend.js';
import { defaultAdapter } from './drivers.js';
import { Gpu } from './gpu.js';
import { GpuSession } from './session.js';
import type { GpuTensor } from './tensor.js';
import { GPU_DTYPES } from './words.js';

export interface WebGpuOptions {
  /** A device of your own, which is never destroyed or replaced. Default: one that tensorcheck finds and shares. */
  readonly device?: GPUDevice;
  /** Part of an adapter's name, in any case, such as `'nvidia'` or `'llvmpipe'`. Default: `TENSORCHECK_ADAPTER`, or the best. */
  readonly adapter?: string;
}

/** The shared device of the named adapter, or of the default one. */
export function defaultGpu(adapter?: string): Promise<Gpu> {
  return Gpu.shared(adapter ?? defaultAdapter());
}

/**
 * WebGPU, through Dawn. With an `adapter`, its name in reports is `webgpu:<adapter>`.
 *
 * @example
 * ```ts
 * import { kernelCheck, webgpu } from 'tensorcheck/webgpu';
 *
 * it('doubles on the NVIDIA card', kernelCheck({
 *   on: webgpu({ adapter: 'nvidia' }),
 *   wgsl: new URL('double.wgsl', import.meta.url),
 *   signature: '(n)->(n)',
 *   workgroups: ({ n }) => [Math.ceil(n / 64)],
 *   reference: ([x]) => x.data.map((value) => 2 * value),
 * }));
 * ```
 */
export function webgpu(options: WebGpuOptions = {}): Backend<GpuTensor> {
  checkOptions('webgpu', options, ['device', 'adapter']);
  const { device, adapter } = options;
  if (device !== undefined && typeof device?.createBuffer !== 'function') {
    throw new TypeError(`webgpu: device must be a GPUDevice, but got ${show(device)}. Await adapter.requestDevice().`);
  }
  if (adapter !== undefined && (typeof adapter !== 'string' || adapter === '')) {
    throw new TypeError(`webgpu: adapter must be part of an adapter's name, but got ${show(adapter)}.`);
  }
  if (device && adapter) throw new TypeError('webgpu: device clashes with adapter. Give one of them.');
  // From now on, so that pipelines which are made before the check starts can be simulated too.
  if (device) Mirror.of(device);
  const backend: Backend<GpuTensor> = {
    name: adapter ? `webgpu:${adapter}` : 'webgpu',
    dtypes: GPU_DTYPES,
    requiredBy: ['webgpu', 'hardware'],
    ownDevice: device,
    open: (request) => GpuSession.open(backend, adapter ?? defaultAdapter(), request),
  };
  return backend;
}
