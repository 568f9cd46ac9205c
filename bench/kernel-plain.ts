import * as fc from 'fast-check';
import { defaultGpu } from '../src/backend/webgpu/backend.js';
import { STORAGE_USAGE, USAGE } from '../src/backend/webgpu/gpu.js';
import type { KernelCheckOptions } from '../src/kernel/options.js';
import { scopeOf } from '../src/kernel/user-code.js';
import { scratchIn } from '../src/launch/bind/options.js';
import { dtypeOf } from '../src/launch/layout/leaves.js';
import { DTYPES } from '../src/tensor/dtype.js';
import type { ElementBounds } from '../src/tensor/elements.js';
import { wrap } from '../src/tensor/host-tensor.js';
import { sizeOf } from '../src/tensor/shape.js';
import { scalarOf } from '../src/wgsl/types.js';
import { reflectKernel } from './kernel-dispatches.js';

/** The defaults of PyTorch's `assert_close` for float32. */
const [RTOL, ATOL] = [1.3e-6, 1e-5];

/**
 * The harness that a capable person would write: fast-check's arrays, cached pipelines and buffers, cleared outputs,
 * one submit and one read-back a case, and PyTorch's tolerances. It borrows our reflection only to serve any kernel.
 * With `judge` off it compares and goes on whatever it finds, so that a false alarm does not end a timing early.
 */
export async function plainHarness(
  options: KernelCheckOptions,
  sideOf: (name: string) => fc.Arbitrary<number>,
  { judge = true } = {},
) {
  const { spec, code, storage: declared, dispatchesFor } = reflectKernel(options);
  const gpu = await defaultGpu();
  const { device } = gpu;
  const { inputs, outputs, names } = spec.signature;
  const { min = -10, max = 10 } = (options.elements ?? {}) as ElementBounds;

  const dtypes = declared.map(({ type }) => dtypeOf(scalarOf(type)));

  const buffers = new Map<string, GPUBuffer>();
  const bufferFor = (key: string, size: number, usage: number) => {
    if ((buffers.get(key)?.size ?? 0) < size) {
      buffers.get(key)?.destroy();
      buffers.set(key, device.createBuffer({ size, usage }));
    }
    return { buffer: buffers.get(key)!, size };
  };

  const cases = fc
    .record({ ...Object.fromEntries(names.map((name) => [name, sideOf(name)])), ...options.parameters })
    .chain((drawn) => {
      const values = drawn as Record<string, number>;
      const shapeOf = (core: (typeof inputs)[number]) => core.map(({ name, size }) => size ?? values[name]!);
      const shapes = { inputs: inputs.map(shapeOf), outputs: outputs.map(shapeOf) };
      const arrays = shapes.inputs.map((shape, i): fc.Arbitrary<Float32Array | Uint32Array> => {
        const length = { minLength: sizeOf(shape), maxLength: sizeOf(shape) };
        const floats = dtypes[i] === 'float32';
        return floats
          ? fc.float32Array({ ...length, min: Number(min), max: Number(max), noNaN: true })
          : fc.uint32Array(length);
      });
      return fc.tuple(...arrays).map((data) => ({ values, shapes, data }));
    });

  const property = fc.asyncProperty(cases, async ({ values, shapes, data }) => {
    const encoder = device.createCommandEncoder();
    const storage = declared.map(({ name }, input) => {
      const scratch = scratchIn(spec, scopeOf({ values, shapes })) as Record<string, number>;
      const shape = [...shapes.inputs, ...shapes.outputs][input] ?? [scratch[name]!];
      const resource = bufferFor(name, 4 * sizeOf(shape), STORAGE_USAGE);
      if (input >= inputs.length) encoder.clearBuffer(resource.buffer, 0, resource.size);
      else device.queue.writeBuffer(resource.buffer, 0, data[input] as Float32Array<ArrayBuffer>);
      return resource;
    });
    const pass = encoder.beginComputePass();
    for (const { entry, uniforms, workgroups } of dispatchesFor(values, shapes)) {
      const pipeline = await gpu.pipeline(code, entry.name, {});
      const entries = entry.resources.map((each) => {
        const bytes = uniforms.get(each)?.buffer as ArrayBuffer | undefined;
        const resource = bytes
          ? bufferFor(each.name, bytes.byteLength, USAGE.uniform | USAGE.copyTarget)
          : storage[declared.indexOf(each)]!;
        if (bytes) device.queue.writeBuffer(resource.buffer, 0, bytes);
        return { binding: each.binding ?? 0, resource };
      });
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
      pass.dispatchWorkgroups(...workgroups);
    }
    pass.end();
    const results = storage.slice(inputs.length, inputs.length + outputs.length);
    const total = results.reduce((sum, { size }) => sum + size, 0);
    const { buffer: staging } = bufferFor('staging', total, USAGE.mapRead | USAGE.copyTarget);
    results.reduce((at, { buffer, size }) => (encoder.copyBufferToBuffer(buffer, 0, staging, at, size), at + size), 0);
    device.queue.submit([encoder.finish()]);
    await staging.mapAsync(USAGE.mapRead, 0, total);
    let bytes = staging.getMappedRange(0, total).slice(0);
    staging.unmap();

    const args = data.map((array, i) => wrap(dtypes[i]!, shapes.inputs[i]!, array));
    const expected = spec.reference?.(args, values);
    const agree = ((outputs.length > 1 ? expected : [expected]) as number[][]).every((wanted, i) => {
      const dtype = dtypes[inputs.length + i]!;
      const got = DTYPES[dtype].format
        ? new Float32Array(bytes, 0, wanted.length)
        : new Uint32Array(bytes, 0, wanted.length);
      bytes = bytes.slice(got.byteLength);
      const exact = spec.tolerance === 'exact';
      return wanted.every((value, cell) => Math.abs(got[cell]! - value) <= (exact ? 0 : ATOL + RTOL * Math.abs(value)));
    });
    return agree || !judge;
  });

  /** Whether all the cases passed. It does not shrink. */
  return (numRuns: number, seed: number): Promise<boolean> =>
    Promise.resolve(fc.assert(property, { numRuns, seed, endOnFailure: true })).then(
      () => true,
      (error: Error) => {
        if (error.cause instanceof Error && !/returning false/.test(error.cause.message)) throw error;
        return false;
      },
    );
}
