export { webgpu, type WebGpuOptions } from './backend/webgpu/backend.js';
export type { GpuTensor } from './backend/webgpu/tensor.js';
export { kernelCheck } from './kernel/kernel-check.js';
export type { KernelCheckOptions } from './kernel/options.js';
