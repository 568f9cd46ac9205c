import { watchLooseFunctions } from '../backend/webgpu/instrument.js';
import type { LooseFunctions } from '../compare/auto.js';

/** A side's result, and the loose functions that it or the side before it ran on a GPU. */
export async function withLooseFunctions<R>(compute: () => Promise<R>, before?: LooseFunctions) {
  const seen = watchLooseFunctions();
  const result = await compute();
  const { trigonometry, power } = seen();
  return [result, { trigonometry: before?.trigonometry || trigonometry, power: before?.power || power }] as const;
}
