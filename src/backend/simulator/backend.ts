/// <reference types="@webgpu/types" preserve="true" />
import type { Backend } from '../backend.js';
import { SIMULATOR } from '../webgpu/drivers.js';
import { GpuSession } from '../webgpu/session.js';
import type { GpuTensor } from '../webgpu/tensor.js';
import { GPU_DTYPES } from '../webgpu/words.js';
import { checkSimulatorOptions, type SimulatorOptions } from './options.js';

/**
 * WebGPU with no driver: tensorcheck runs the WGSL itself, and fails a case on a data race, a write out of bounds, an
 * undefined value that reaches a result, or a loop with no end. Its tensors are those of `webgpu()`.
 *
 * @param options By default, cases take turns on every subgroup size, and no kind of hazard is allowed.
 * @example
 * ```ts
 * import { crossCheck, tensors } from 'tensorcheck';
 * import { type GpuTensor, simulator, webgpu } from 'tensorcheck/webgpu';
 *
 * declare function softmax(x: GpuTensor): GpuTensor;
 *
 * it('softmax', crossCheck({ inputs: { x: tensors() }, run: ({ x }) => softmax(x), backends: [simulator(), webgpu()] }));
 * ```
 */
export function simulator(options: SimulatorOptions = {}): Backend<GpuTensor> {
  const checked = checkSimulatorOptions('simulator', options);
  const backend: Backend<GpuTensor> = {
    name: SIMULATOR,
    dtypes: [...GPU_DTYPES, 'float16'],
    requiredBy: [],
    variant: checked.subgroupSize || checked.allow?.length ? JSON.stringify(checked) : undefined,
    open: (request) => GpuSession.open(backend, SIMULATOR, request, checked),
  };
  return backend;
}
