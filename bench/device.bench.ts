// What it costs code on a real device that tensorcheck's mirror follows its calls.
import { requestDevice } from '../src/backend/webgpu/dawn.js';
import { Mirror } from '../src/simulator/device/mirror.js';
import { median, report } from './measure.js';

const CODE = `
  @group(0) @binding(0) var<storage> x: array<f32>;
  @group(0) @binding(1) var<storage, read_write> y: array<f32>;
  @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) { y[id.x] = 2 * x[id.x]; }`;

/** Gives a function that uploads some numbers, doubles them and reads them back, as one case of a check would. */
function caseOn(device: GPUDevice, count: number): () => Promise<void> {
  const module = device.createShaderModule({ code: CODE });
  const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module } });
  const data = new Float32Array(count).fill(1);
  const { STORAGE, COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
  const bufferFor = (usage: number) => device.createBuffer({ size: data.byteLength, usage });
  return async () => {
    const x = bufferFor(STORAGE | COPY_DST);
    const y = bufferFor(STORAGE | COPY_SRC);
    const staging = bufferFor(MAP_READ | COPY_DST);
    device.queue.writeBuffer(x, 0, data);
    const entries = [x, y].map((buffer, binding) => ({ binding, resource: { buffer } }));
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.dispatchWorkgroups(count / 64);
    pass.end();
    encoder.copyBufferToBuffer(y, 0, staging, 0, y.size);
    device.queue.submit([encoder.finish()]);
    await staging.mapAsync(GPUMapMode.READ);
    staging.getMappedRange();
    for (const buffer of [x, y, staging]) buffer.destroy();
  };
}

/** The time of the calls alone, in microseconds. Waiting for the driver is left out, since it would hide the cost. */
async function timeOf(run: () => Promise<void>): Promise<number> {
  const start = performance.now();
  const done = run();
  const time = performance.now() - start;
  await done;
  return 1000 * time;
}

const bare = (await requestDevice()).device;
const followed = (await requestDevice()).device;
Mirror.of(followed);

const rows = [];
for (const count of [64, 4096, 262_144]) {
  const alone = { run: caseOn(bare, count), times: [] as number[] };
  const mirrored = { run: caseOn(followed, count), times: [] as number[] };
  for (let round = 0; round < 400; round++)
    for (const { run, times } of [alone, mirrored]) times.push(await timeOf(run));
  rows.push([count, median(alone.times), median(mirrored.times), median(mirrored.times) / median(alone.times)]);
}
report('The calls of one small case on a real device', [
  ['numbers', 'µs alone', 'µs with the mirror', 'ratio'],
  ...rows,
]);
