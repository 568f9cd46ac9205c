// Frees the buffers that a test makes and does not destroy. Only the garbage collector knows which of them the test
// still holds, but it sees each buffer as a few bytes, and so would not run until gigabytes had piled up.
import { setImmediate } from 'node:timers/promises';

/** A full collection takes some milliseconds, which is about what it takes to fill this much memory. */
const COLLECT_AFTER_BYTES = 64 * 2 ** 20;

/** The bytes of the buffers that were made since the last collection, and not destroyed. */
let uncollected = 0;

let collect: (() => void) | undefined;

function collector(): () => void {
  if (globalThis.gc) return () => globalThis.gc?.();
  const v8 = process.getBuiltinModule('node:v8');
  v8.setFlagsFromString('--expose-gc');
  const gc = process.getBuiltinModule('node:vm').runInNewContext('gc') as () => void;
  v8.setFlagsFromString('--no-expose-gc');
  return gc;
}

/** Counts a new buffer until it is destroyed. */
export function countBuffer(buffer: GPUBuffer): void {
  let bytes = buffer.size;
  uncollected += bytes;
  const destroy = buffer.destroy.bind(buffer);
  buffer.destroy = () => {
    uncollected = Math.max(0, uncollected - bytes);
    bytes = 0;
    return destroy();
  };
}

/** For between cases. Runs the garbage collector if enough buffers may have been dropped. */
export async function freeDroppedBuffers(): Promise<void> {
  if (uncollected < COLLECT_AFTER_BYTES) return;
  uncollected = 0;
  // What a WeakRef was made for is kept until the current task ends, and the webgpu package makes one for each buffer.
  await setImmediate();
  (collect ??= collector())();
  // Native objects are released in a later task.
  await setImmediate();
}
