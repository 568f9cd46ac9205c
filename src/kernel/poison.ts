import type { ScalarDType } from './wgsl/types.js';

/**
 * Bit patterns for cells that a kernel must not depend on: a NaN that any arithmetic alters (or an unlikely
 * integer), a huge value, a hugely negative one (or the least), and an ordinary one.
 */
export const POISONS: readonly Readonly<Record<ScalarDType, number>>[] = [
  { float32: 0x7fa5a500, float16: 0x7d00, int32: 0x5a5a5a00, uint32: 0xa5a5a500 },
  { float32: 0x7149f200, float16: 0x7b00, int32: 0x7fffff00, uint32: 0xffffff00 },
  { float32: 0xf149f200, float16: 0xfb00, int32: 0x80000001, uint32: 0 },
  { float32: 0x3f35a500, float16: 0x3980, int32: 3, uint32: 3 },
];

/** Each buffer has its own, so that a copy from one's guard to another's still shows. */
export const poisonBits = (poison: number, dtype: ScalarDType, buffer: number) => POISONS[poison]![dtype] + buffer;
