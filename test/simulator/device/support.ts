// Small steps of WebGPU that the tests of the simulated device share.
import assert from 'node:assert/strict';
import { PLAIN_MACHINE } from '../../../src/simulator/machines.js';
import { deviceSubject } from '../../../src/verdict/device-subject.js';
import { Inquiry } from '../../../src/verdict/oracle.js';
import { simulatedGpu } from '../../../src/webgpu.js';

/** A new simulated device, and the reports of its hazards. */
export async function simulatedDevice(descriptor?: GPUDeviceDescriptor, options?: GPURequestAdapterOptions) {
  const hazards: string[] = [];
  const adapter = await (await simulatedGpu({ onHazard: (report) => hazards.push(report) })).requestAdapter(options);
  assert.ok(adapter);
  return { device: await adapter.requestDevice(descriptor), hazards };
}

/** Runs a body on the simulator, beside the session's driver. Undefined if that cannot be done. */
export const simulateOn = (session, conditions, body) =>
  new Inquiry(deviceSubject(session, { body, outputsOf: () => [] }), PLAIN_MACHINE).simulate(conditions);

export function bufferOf(device: GPUDevice, data: ArrayBufferView<ArrayBuffer> | number[], usage = 0): GPUBuffer {
  const view = Array.isArray(data) ? Uint32Array.from(data) : data;
  const { STORAGE, COPY_SRC, COPY_DST } = GPUBufferUsage;
  const buffer = device.createBuffer({ size: view.byteLength, usage: usage | STORAGE | COPY_SRC | COPY_DST });
  device.queue.writeBuffer(buffer, 0, view);
  return buffer;
}

export function submit(device: GPUDevice, record: (encoder: GPUCommandEncoder) => void): void {
  const encoder = device.createCommandEncoder();
  record(encoder);
  device.queue.submit([encoder.finish()]);
}

export function inPass(device: GPUDevice, record: (pass: GPUComputePassEncoder) => void): void {
  submit(device, (encoder) => {
    const pass = encoder.beginComputePass();
    record(pass);
    pass.end();
  });
}

export async function bytesOf(device: GPUDevice, buffer: GPUBuffer): Promise<ArrayBuffer> {
  const staging = device.createBuffer({ size: buffer.size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
  submit(device, (encoder) => encoder.copyBufferToBuffer(buffer, 0, staging, 0, buffer.size));
  await staging.mapAsync(GPUMapMode.READ);
  const bytes = staging.getMappedRange().slice(0);
  staging.destroy();
  return bytes;
}

export const wordsOf = async (device: GPUDevice, buffer: GPUBuffer) => [
  ...new Uint32Array(await bytesOf(device, buffer)),
];

export function pipelineOf(device: GPUDevice, code: string, layout: GPUPipelineLayout | 'auto' = 'auto') {
  return device.createComputePipeline({ layout, compute: { module: device.createShaderModule({ code }) } });
}

/** Binds the resources to group 0, in order. */
export function dispatch(device: GPUDevice, pipeline: GPUComputePipeline, resources: GPUBindingResource[], groups = 1) {
  const entries = resources.map((resource, binding) => ({ binding, resource }));
  inPass(device, (pass) => {
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.dispatchWorkgroups(groups);
  });
}

/** The message of the validation error that `body` causes, if it causes one. */
export async function refusalOf(device: GPUDevice, body: () => unknown): Promise<string | undefined> {
  device.pushErrorScope('validation');
  body();
  return (await device.popErrorScope())?.message;
}

/** What is printed to stderr while `body` runs. */
export async function printedBy(body: () => Promise<unknown>): Promise<string> {
  const { error } = console;
  const lines: unknown[] = [];
  console.error = (line) => void lines.push(line);
  try {
    await body();
  } finally {
    console.error = error;
  }
  return lines.join('\n');
}
