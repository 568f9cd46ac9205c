// What must be done before @tensorflow/tfjs-node-gpu or @tensorflow/tfjs-node is loaded.
import util from 'node:util';
import { findPackage } from '../peers.js';
import { isLoaded } from './load.js';

export const NATIVE_PACKAGES = ['@tensorflow/tfjs-node-gpu', '@tensorflow/tfjs-node'] as const;

export const installedNativePackage = () => NATIVE_PACKAGES.find((name) => findPackage(name));

/** TensorFlow reads these once, when its package is loaded. */
export const CUDA_VARIABLES = {
  // From Ampere on, the inputs of matrix products and convolutions are otherwise rounded to 10 bits.
  NVIDIA_TF32_OVERRIDE: '0',
  // It otherwise takes nearly all of the card's memory, and leaves none for other test workers or for WebGPU.
  TF_FORCE_GPU_ALLOW_GROWTH: 'true',
} as const;

/** The variables that were set only after the user had loaded a native package, and so had no effect. */
export const setTooLate: string[] = [];

/**
 * Sets those of `CUDA_VARIABLES` that the user has not, if a native package is installed. Entry points call it as
 * they load, since the user's next import may be that package.
 */
export function prepareForCuda(): void {
  if (!installedNativePackage()) return;
  for (const [name, value] of Object.entries(CUDA_VARIABLES)) {
    if (process.env[name]) continue;
    process.env[name] = value;
    if (NATIVE_PACKAGES.some(isLoaded)) setTooLate.push(name);
  }
}

/** tfjs-node 4.22 looks these two up at each call. Both are deprecated, and Node 23 removed the first. */
export function restoreLegacyUtil(): void {
  const legacy = util as unknown as Record<string, unknown>;
  legacy.isNullOrUndefined ??= (value: unknown) => value === null || value === undefined;
  legacy.isArray ??= Array.isArray;
}
