export { webgpu, type WebGpuOptions } from './backend/webgpu/backend.js';
export type { GpuTensor } from './backend/webgpu/tensor.js';
