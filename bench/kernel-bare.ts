import { defaultGpu } from '../src/backend/webgpu/backend.js';
import { Workshop } from '../src/backend/webgpu/batch.js';
import { JobQueue } from '../src/backend/webgpu/queue.js';
import type { KernelCheckOptions } from '../src/kernel/options.js';
import { reflectKernel } from './kernel-dispatches.js';

/** Dispatches a kernel of one pass many times in one submit, with no data and no check. No harness can be faster. */
export async function bareDispatches(options: KernelCheckOptions, side: number) {
  const { spec, code, dispatchesFor } = reflectKernel(options);
  const gpu = await defaultGpu();
  const values = Object.fromEntries(spec.signature.names.map((name) => [name, side]));
  const { entry, uniforms, workgroups } = dispatchesFor(values, { inputs: [], outputs: [] })[0]!;
  const pipeline = await gpu.pipeline(code, entry.name, {});
  const queue = new JobQueue(await Workshop.of(gpu), { dispatches: 0, bytesUploaded: 0 }, 60_000);
  const bytes = 4 * side ** spec.signature.inputs[0]!.length;

  return (count: number) =>
    queue.run((batch) => {
      const bindings = entry.resources.map((each) => {
        const uniform = uniforms.get(each);
        return [each.binding ?? 0, uniform ? batch.constant(uniform) : batch.allocate(bytes)] as const;
      });
      for (let i = 0; i < count; i++) batch.dispatch(pipeline, bindings, workgroups);
      batch.read(bindings[0]![1]);
      return () => {};
    });
}
