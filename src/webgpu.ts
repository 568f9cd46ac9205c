export { simulator } from './backend/simulator/backend.js';
export type { SimulatorOptions } from './backend/simulator/options.js';
export { simulatedGpu, type SimulatedGpuOptions } from './check/simulated-gpu.js';
export { webgpu, type WebGpuOptions } from './backend/webgpu/backend.js';
export type { GpuTensor } from './backend/webgpu/tensor.js';
export { toHost } from './backend/read.js';
export { type KernelArgs, kernelArgs, type KernelArgsOptions } from './kernel/kernel-args.js';
export { kernelCheck } from './kernel/kernel-check.js';
export type { KernelCheckOptions } from './kernel/options.js';
