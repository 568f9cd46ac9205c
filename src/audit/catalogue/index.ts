// The audit's catalogue: a row for each operation of TensorFlow.js, by family.
import type { Operation } from '../operation.js';
import { ACTIVATIONS } from './activations.js';
import { BINARY } from './binary.js';
import { CONVOLUTIONS } from './convolutions.js';
import { CREATION } from './creation.js';
import { IMAGES } from './images.js';
import { INDEXING } from './indexing.js';
import { NORMALISATION } from './normalisation.js';
import { POOLING } from './pooling.js';
import { PRODUCTS } from './products.js';
import { REDUCTIONS } from './reductions.js';
import { SCANS } from './scans.js';
import { SHAPES } from './shapes.js';
import { SLICING } from './slicing.js';
import { SPECTRAL } from './spectral.js';
import { UNARY } from './unary.js';

/** The slow families come first, so that no process is left with a long row while the others idle. */
export const CATALOGUE: readonly Operation[] = [
  ...PRODUCTS,
  ...CONVOLUTIONS,
  ...POOLING,
  ...BINARY,
  ...REDUCTIONS,
  ...SCANS,
  ...INDEXING,
  ...SLICING,
  ...SHAPES,
  ...CREATION,
  ...NORMALISATION,
  ...IMAGES,
  ...SPECTRAL,
  ...ACTIVATIONS,
  ...UNARY,
];

/** These are made of sums, comparisons or several kernels, in an order that is each backend's own affair. */
const OPEN_FAMILIES = [PRODUCTS, CONVOLUTIONS, POOLING, REDUCTIONS, SCANS, NORMALISATION, IMAGES, ACTIVATIONS];
/** And these have several customs for NaN and the infinities, as `pow(1, NaN)` is 1 in C and NaN in JavaScript. */
const OPEN_OPERATIONS = [
  ...['pow', 'mod', 'floorDiv', 'divNoNan', 'maximum', 'minimum', 'sign', 'addN', 'linspace'],
  ...['scatterND', 'sparseToDense', 'unsortedSegmentSum', 'bincount', 'denseBincount', 'oneHot', 'diag'],
  ...['fft', 'ifft', 'rfft', 'irfft'],
];
const OPEN = new Set([...OPEN_FAMILIES.flat(), ...CATALOGUE.filter(({ op }) => OPEN_OPERATIONS.includes(op))]);

/** Whether a row's reference holds for NaN and the infinities too, as IEEE 754 or a plain move does. A user's does. */
export const promisesNonFinite = (row: Operation) => !OPEN.has(row);
