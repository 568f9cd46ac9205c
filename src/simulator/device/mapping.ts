// Follows the mapping of a buffer. The device's own `ArrayBuffer`s are used, so that it checks their ranges and
// detaches them. Bytes are copied into one when it is handed out, and out of one that is writable before it goes.
import { writeBytes } from './command.js';
import type { Contents } from './contents.js';
import { replace, watch } from './intercept.js';
import type { Timeline } from './timeline.js';

/** The flags of `GPUMapMode`, which are also those of the matching `GPUBufferUsage`. */
const MAP = { read: 1, write: 2 } as const;

export function followMapping(
  buffer: GPUBuffer,
  descriptor: GPUBufferDescriptor,
  contents: Contents,
  timeline: Timeline,
) {
  const isMappable = (descriptor.usage & (MAP.read | MAP.write)) !== 0;
  if (!isMappable && !descriptor.mappedAtCreation) return;
  let mode: number = MAP.write;
  const written: { offset: number; bytes: Uint8Array }[] = [];

  replace(buffer, 'mapAsync', (mapAsync, ...args) => {
    const wasUnmapped = buffer.mapState === 'unmapped';
    const mapped = mapAsync(...args);
    if (wasUnmapped) [mode] = args;
    // Beside a driver, a run that fails is just thrown away.
    if (!timeline.standing) return mapped;
    return mapped.then(() => {
      try {
        timeline.assertSound();
      } catch (error) {
        buffer.unmap();
        throw error;
      }
      return undefined;
    });
  });
  watch(buffer, 'getMappedRange', (range, offset = 0) => {
    const bytes = new Uint8Array(range);
    if (mode === MAP.write) written.push({ offset, bytes });
    // What the host wrote is the same on both, so beside a driver only results are replaced.
    if (timeline.standing || mode === MAP.read) timeline.read(contents, offset, bytes);
  });
  replace(buffer, 'unmap', (unmap) => {
    timeline.submit(written.splice(0).map(({ offset, bytes }) => writeBytes(contents, offset, bytes)));
    return unmap();
  });
}
