import { watchLooseFunctions } from '../backend/webgpu/instrument.js';
import type { LooseFunctions } from '../compare/auto.js';
import { isDiscard } from '../core/assume.js';
import { CheckError, failureKey, Fault } from '../core/errors.js';

/** Runs one side, and says which it was if it throws. */
export async function blaming<R>(side: string, compute: () => R | Promise<R>): Promise<R> {
  try {
    return await compute();
  } catch (cause) {
    if (cause instanceof CheckError || isDiscard(cause)) throw cause;
    throw new Fault(`${side} throws ${failureKey(cause)}`, `${side} threw ${String(cause)}`, { cause });
  }
}

/** A side's result, and the loose functions that it or the side before it ran on a GPU. */
export async function withLooseFunctions<R>(compute: () => Promise<R>, before?: LooseFunctions) {
  const seen = watchLooseFunctions();
  const result = await compute();
  const { trigonometry, power } = seen();
  return [result, { trigonometry: before?.trigonometry || trigonometry, power: before?.power || power }] as const;
}
