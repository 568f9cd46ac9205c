import type { Ruling } from './doubt.js';
import type { Loss } from './float-runs.js';
import type { Difference } from './values.js';

/** How one pair differs, and for WGSL why. */
export interface Disagreement {
  readonly difference: Difference;
  readonly cause?: Ruling['cause'];
  /** For an unstable shader, where it loses its digits. */
  readonly loss?: Loss;
}
