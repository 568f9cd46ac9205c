// Watches the calls that anyone makes on a device. The counts are the proof that a check used the GPU.
import { bytesIn, watch } from '../../simulator/device/intercept.js';
import type { Usage } from '../backend.js';
import { countBuffer } from './garbage.js';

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
  watch(device.queue, 'writeBuffer', (_, _buffer, _at, data, offset, length) => {
    usage.bytesUploaded += bytesIn(data, offset, length).length;
  });
  watch(device, 'createBuffer', (buffer, { mappedAtCreation, size }) => {
    countBuffer(buffer);
    if (mappedAtCreation) usage.bytesUploaded += size;
  });
  return uncounted;
}
