import * as tf from '@tensorflow/tfjs-core';

/** A number of runs that keeps the suites quick, and gives way to `TENSORCHECK_RUNS`. */
export const runs = (count: number) => (process.env.TENSORCHECK_RUNS ? undefined : count);

/** Makes a test pending, with the reason, for as long as the wasm backend lacks a kernel that it needs. */
export function needingWasmKernel(kernel: string | undefined, check: () => Promise<unknown>) {
  if (!kernel) return check;
  return async function (this: Mocha.Context) {
    await import('@tensorflow/tfjs-backend-wasm');
    if (tf.getKernel(kernel, 'wasm')) return check.call(this);
    this.test!.title += ` (skipped: tfjs-wasm has no kernel ${kernel}.)`;
    this.skip();
  };
}
