import type { Usage } from '../backend.js';

/** Replaces a method on one object with one that also calls `observe`. */
function watch<O extends object, K extends keyof O>(
  object: O,
  key: K,
  observe: O[K] extends (...args: infer A) => infer R ? (result: R, ...args: A) => void : never,
): void {
  const original = object[key] as (...args: unknown[]) => unknown;
  object[key] = ((...args: unknown[]) => {
    const result = original.apply(object, args);
    (observe as (...args: unknown[]) => void)(result, ...args);
    return result;
  }) as O[K];
}

/**
 * Counts what anyone does with a device from now on. A dispatch counts once it is submitted, and only if it has
 * work in it. Returns a way to make command encoders that are not counted, for the harness's own shaders.
 */
export function instrument(device: GPUDevice, usage: Usage): () => GPUCommandEncoder {
  const uncounted = device.createCommandEncoder.bind(device);
  const recorded = new WeakMap<GPUCommandBuffer, number>();

  watch(device, 'createCommandEncoder', (encoder) => {
    let dispatches = 0;
    watch(encoder, 'beginComputePass', (pass) => {
      watch(pass, 'dispatchWorkgroups', (_, x, y = 1, z = 1) => void (dispatches += x * y * z >= 1 ? 1 : 0));
      watch(pass, 'dispatchWorkgroupsIndirect', () => void dispatches++);
    });
    watch(encoder, 'finish', (commands) => void recorded.set(commands, dispatches));
  });
  watch(device.queue, 'submit', (_, buffers) => {
    for (const commands of buffers) usage.dispatches += recorded.get(commands) ?? 0;
  });
  watch(device.queue, 'writeBuffer', (_, _buffer, _at, data, offset = 0, length) => {
    const unit = (data as { BYTES_PER_ELEMENT?: number }).BYTES_PER_ELEMENT ?? 1;
    usage.bytesUploaded += length === undefined ? data.byteLength - offset * unit : length * unit;
  });
  watch(device, 'createBuffer', (_, { mappedAtCreation, size }) => {
    if (mappedAtCreation) usage.bytesUploaded += size;
  });
  return uncounted;
}
