export { webgpu, type WebGpuOptions } from './backend/webgpu/backend.js';
export type { GpuTensor } from './backend/webgpu/tensor.js';
export { kernelCheck } from './check/kernel/kernel-check.js';
export type { KernelCheckOptions } from './check/kernel/options.js';
