export { assume } from './assume.js';
export { composite, type Draw } from './composite.js';
export { CheckError } from './errors.js';
export { sample, type SampleOptions } from './sample.js';
