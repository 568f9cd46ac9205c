import { bytesIn, watch } from '../../simulator/device/intercept.js';
import type { Usage } from '../backend.js';
import { countBuffer } from './garbage.js';
import { looseFunctionsIn } from './wgsl-text.js';

type Loose = ReturnType<typeof looseFunctionsIn>;

/** How often a pipeline that calls each kind of loose function was put to use, on any device. */
const looseUses = { trigonometry: 0, power: 0 };

/** Gives a function that tells which loose functions have run since now. */
export function watchLooseFunctions(): () => Loose {
  const before = { ...looseUses };
  return () => ({ trigonometry: looseUses.trigonometry > before.trigonometry, power: looseUses.power > before.power });
}

/** Follows each shader's loose functions into its pipelines. Returns what to call when a pipeline is put to use. */
function traceLooseFunctions(device: GPUDevice): (pipeline: GPUComputePipeline) => void {
  const known = new WeakMap<object, Loose | undefined>();
  watch(device, 'createShaderModule', (module, { code }) => void known.set(module, looseFunctionsIn(code)));
  watch(
    device,
    'createComputePipeline',
    (pipeline, { compute }) => void known.set(pipeline, known.get(compute.module)),
  );
  watch(device, 'createComputePipelineAsync', (pending, { compute }) => {
    void pending.then((pipeline) => known.set(pipeline, known.get(compute.module))).catch(() => {});
  });
  return (pipeline) => {
    if (known.get(pipeline)?.trigonometry) looseUses.trigonometry++;
    if (known.get(pipeline)?.power) looseUses.power++;
  };
}

/**
 * Counts what anyone does with a device from now on. A dispatch counts once it is submitted, and only if it has
 * work in it. Returns a way to make command encoders that are not counted, for the harness's own shaders.
 */
export function instrument(device: GPUDevice, usage: Usage): () => GPUCommandEncoder {
  const uncounted = device.createCommandEncoder.bind(device);
  const used = traceLooseFunctions(device);
  const recorded = new WeakMap<GPUCommandBuffer, number>();

  watch(device, 'createCommandEncoder', (encoder) => {
    let dispatches = 0;
    watch(encoder, 'beginComputePass', (pass) => {
      watch(pass, 'setPipeline', (_, pipeline) => used(pipeline));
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
