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
