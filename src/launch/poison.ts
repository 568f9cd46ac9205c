// What fills the cells that a kernel must not depend on. The simulator knows them by their marks, so the bits matter
// to a driver and to `verify`.
import { Memory, POISON } from '../simulator/memory.js';
import type { ScalarDType } from './layout/leaves.js';

export type Poison = Readonly<Record<ScalarDType, number>>;

/** A NaN that any arithmetic alters, or an unlikely integer. A float16's word holds two. */
export const NAN_POISON: Poison = { float32: 0x7fa5a500, float16: 0x7d007d00, int32: 0x5a5a5a00, uint32: 0xa5a5a500 };

/** Then a huge value, a hugely negative one (or the least), and an ordinary one, since a comparison drops a NaN. */
export const POISONS: readonly Poison[] = [
  NAN_POISON,
  { float32: 0x7149f200, float16: 0x7b007b00, int32: 0x7fffff00, uint32: 0xffffff00 },
  { float32: 0xf149f200, float16: 0xfb00fb00, int32: 0x80000001, uint32: 0 },
  { float32: 0x3f35a500, float16: 0x39803980, int32: 3, uint32: 3 },
];

/** Memory of which nothing has been written yet. */
export function poisoned(size: number, word: number): Memory {
  const memory = new Memory(size);
  new Uint32Array(memory.bytes.buffer, 0, size >> 2).fill(word);
  memory.markUndefined(0, size, POISON);
  return memory;
}
