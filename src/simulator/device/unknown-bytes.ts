// Runs a dispatch whose bindings hold bytes that only a real driver computed, as a buffer from a pool does. It runs
// twice, with different values in their place. What comes out the same did not depend on them, and is now known.
import { mix32 } from '../../core/random.js';
import type { Memory } from '../memory.js';
import { Simulation } from '../simulation.js';
import { DRIVER_ONLY } from './contents.js';

/** Part of a memory that is bound to the dispatch. */
export interface BoundBytes {
  readonly memory: Memory;
  readonly offset: number;
  readonly size: number;
  readonly isWritable: boolean;
}

const WORD = 4;

/** Four of one of these make a large positive or negative number, as an integer and as a float. */
const LARGE = [0x5a, 0xda] as const;

const unknownIn = ({ memory, offset, size }: BoundBytes) =>
  memory
    .undefinedIn(offset, size)
    .filter(({ origin }) => origin === DRIVER_ONLY)
    .map((range) => ({ memory, offset: range.offset, size: range.size }));

const bytesOf = ({ memory, offset, size }: BoundBytes) => memory.bytes.slice(offset, offset + size);

/** Gives a function that puts the bytes back as they are now. */
function saved(bound: BoundBytes): () => void {
  const { memory, offset, size } = bound;
  const bytes = bytesOf(bound);
  const marks = memory.undefinedIn(offset, size);
  const wide = memory.wide?.slice(offset >> 1, (offset + size) >> 1);
  return () => {
    memory.write(offset, bytes);
    if (wide) memory.wideValues().set(wide, offset >> 1);
    for (const range of marks) memory.markUndefined(range.offset, range.size, range.origin);
  };
}

function markDifferences({ memory, offset, size }: BoundBytes, other: Uint8Array): void {
  const differs = (word: number) => {
    for (let at = word; at < Math.min(size, word + WORD); at++)
      if (memory.bytes[offset + at] !== other[at]) return true;
    return false;
  };
  for (let start = 0; start < size; start += WORD) {
    let end = start;
    while (end < size && differs(end)) end += WORD;
    memory.markUndefined(offset + start, Math.min(end, size) - start, DRIVER_ONLY);
    start = end;
  }
}

export function dispatchOverUnknown(
  bound: readonly BoundBytes[],
  simulation: Simulation,
  dispatch: (simulation: Simulation) => void,
): void {
  const unknown = bound.flatMap(unknownIn);
  if (unknown.length === 0) return dispatch(simulation);
  const unknownInputs = bound.filter(({ isWritable }) => !isWritable).flatMap(unknownIn);
  const outputs = bound.filter(({ isWritable }) => isWritable);
  for (const { memory, offset, size } of unknown) memory.clear(offset, size);
  const restores = outputs.map(saved);

  for (const { memory, offset, size } of unknown)
    for (let at = offset; at < offset + size; at++) memory.bytes[at] = LARGE[mix32(at >> 2) & 1]!;
  const trial = new Simulation(simulation.options);
  // The count of dispatches seeds a shaken run, and both must be shaken alike.
  trial.dispatches = simulation.dispatches;
  dispatch(trial);
  const others = outputs.map((output) => ({ output, bytes: bytesOf(output) }));

  for (const { memory, offset, size } of unknown) memory.clear(offset, size);
  for (const restore of restores) restore();
  dispatch(simulation);
  for (const { output, bytes } of others) markDifferences(output, bytes);
  for (const { memory, offset, size } of unknownInputs) memory.markUndefined(offset, size, DRIVER_ONLY);
}
