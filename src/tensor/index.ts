export type { DType } from './dtype.js';
export type { Elements } from './elements.js';
export { gufuncArgs, type GufuncOptions } from './gufunc/args.js';
export { type GufuncShapeOptions, type GufuncShapes, gufuncShapes } from './gufunc/shapes.js';
export { type HostTensor, hostTensor } from './host-tensor.js';
export { type TensorOptions, tensors } from './tensors.js';
