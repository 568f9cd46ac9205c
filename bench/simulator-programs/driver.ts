// Runs a random program on a real driver.
import { type Gpu, STORAGE_USAGE, USAGE } from '../../src/backend/webgpu/gpu.js';
import type { RandomProgram } from './program.js';

/** Gives the bytes of each buffer afterwards. Rejects with a `DeviceError` if Dawn refuses the shader. */
export function runOnDriver(gpu: Gpu, { code, constants, workgroups, buffers }: RandomProgram): Promise<Uint8Array[]> {
  const { device } = gpu;
  return gpu.guard(async () => {
    const module = device.createShaderModule({ code });
    const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module, constants } });
    const pairs = buffers.map(({ usage, bytes }) => {
      const buffer = device.createBuffer({ size: bytes.length, usage: STORAGE_USAGE | USAGE[usage] });
      device.queue.writeBuffer(buffer, 0, bytes);
      return { buffer, copy: device.createBuffer({ size: bytes.length, usage: USAGE.mapRead | USAGE.copyTarget }) };
    });
    const entries = pairs.map(({ buffer }, binding) => ({ binding, resource: { buffer } }));
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.dispatchWorkgroups(...workgroups);
    pass.end();
    for (const { buffer, copy } of pairs) encoder.copyBufferToBuffer(buffer, 0, copy, 0, buffer.size);
    device.queue.submit([encoder.finish()]);
    const read = pairs.map(async ({ buffer, copy }) => {
      await copy.mapAsync(USAGE.mapRead);
      const bytes = new Uint8Array(copy.getMappedRange().slice(0));
      buffer.destroy();
      copy.destroy();
      return bytes;
    });
    return Promise.all(read);
  });
}
