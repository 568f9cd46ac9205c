import assert from 'node:assert/strict';
import { simulatedGpu } from '../../../src/webgpu.js';
import { bufferOf, bytesOf, dispatch, inPass, pipelineOf, printedBy, refusalOf } from './support.js';
import { simulatedDevice, submit, wordsOf } from './support.js';

const DATA = '@group(0) @binding(0) var<storage, read_write> data: array<u32>;';
const INCREMENT = `${DATA} @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) { data[id.x] += 1; }`;

describe('the simulated device', () => {
  let device: GPUDevice;
  let hazards: string[];
  beforeEach(async () => ({ device, hazards } = await simulatedDevice({ requiredFeatures: ['timestamp-query'] })));
  afterEach(() => device.destroy());

  it('keeps writes, dispatches, copies, clears and destroys in the order of the queue', async () => {
    const source = Uint32Array.of(9, 1, 2, 3, 4);
    const first = bufferOf(device, [0, 0, 0, 0]);
    const second = bufferOf(device, [7, 7, 7, 7, 7]);
    device.queue.writeBuffer(first, 0, source, 1, 4);
    source.fill(0);
    dispatch(device, pipelineOf(device, INCREMENT), [first], 3);
    submit(device, (encoder) => {
      encoder.copyBufferToBuffer(first, second);
      encoder.clearBuffer(second, 4, 4);
    });
    first.destroy();
    assert.deepEqual(await wordsOf(device, second), [2, 0, 4, 4, 7]);
  });

  it('takes bytes from shared memory and from a DataView', async () => {
    const buffer = bufferOf(device, [0, 0, 0]);
    device.queue.writeBuffer(buffer, 0, new Uint32Array(new SharedArrayBuffer(16)).fill(5), 1, 2);
    device.queue.writeBuffer(buffer, 8, new DataView(Uint32Array.of(1, 6).buffer, 4));
    assert.deepEqual(await wordsOf(device, buffer), [5, 5, 6]);
  });

  it('maps for writing, at creation and later, and starts as zeroes', async () => {
    const usage = GPUBufferUsage.MAP_WRITE | GPUBufferUsage.COPY_SRC;
    const buffer = device.createBuffer({ size: 24, usage, mappedAtCreation: true });
    const range = buffer.getMappedRange(8, 8);
    new Uint32Array(range).set([1, 2]);
    buffer.unmap();
    assert.equal(range.byteLength, 0);
    await buffer.mapAsync(GPUMapMode.WRITE, 8);
    const words = new Uint32Array(buffer.getMappedRange(8));
    assert.deepEqual([...words], [1, 2, 0, 0]);
    words[3] = 3;
    buffer.unmap();
    assert.deepEqual(await wordsOf(device, buffer), [0, 0, 1, 2, 0, 3]);
  });

  it('gives dynamic offsets to bindings in the order of their numbers, and sets immediates and overrides', async () => {
    const entry = (binding: number) => ({
      binding,
      visibility: 4,
      buffer: { type: 'storage' as const, hasDynamicOffset: true },
    });
    const layout = device.createBindGroupLayout({ entries: [entry(5), entry(0)] });
    const code = `${DATA} @group(0) @binding(5) var<storage, read_write> other: array<u32>;
      var<immediate> given: vec2u; override scale: u32;
      @compute @workgroup_size(1) fn unused() {}
      @compute @workgroup_size(1) fn main() { data[0] = given.x * scale; other[0] = given.y + arrayLength(&other); }`;
    const pipeline = await device.createComputePipelineAsync({
      layout: device.createPipelineLayout({ bindGroupLayouts: [layout], immediateSize: 8 }),
      compute: { module: device.createShaderModule({ code }), entryPoint: 'main', constants: { scale: 10 } },
    });
    const buffer = bufferOf(device, new Uint32Array(256));
    const entries = [5, 0].map((binding) => ({ binding, resource: { buffer, size: 8 } }));
    const group = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
    inPass(device, (pass) => {
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, group, [0, 256]);
      pass.setImmediates(0, Uint32Array.of(1, 2));
      pass.dispatchWorkgroups(1);
      pass.setBindGroup(0, group, Uint32Array.of(1, 768, 512), 1, 2);
      pass.setImmediates(4, Uint32Array.of(5));
      pass.dispatchWorkgroups(1);
    });
    assert.deepEqual(
      (await wordsOf(device, buffer)).filter((_, i) => i % 64 === 0),
      [10, 4, 7, 10],
    );
  });

  it('reads the counts of an indirect dispatch when its turn comes', async () => {
    const pipeline = pipelineOf(device, INCREMENT);
    const counts = bufferOf(device, [1, 0, 0], GPUBufferUsage.INDIRECT);
    const buffer = bufferOf(device, [0, 0, 0]);
    const groupOf = (resource: GPUBuffer) =>
      device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries: [{ binding: 0, resource }] });
    inPass(device, (pass) => {
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, groupOf(counts));
      pass.dispatchWorkgroups(3);
      pass.setBindGroup(0, groupOf(buffer));
      pass.dispatchWorkgroupsIndirect(counts, 0);
    });
    assert.deepEqual(await wordsOf(device, buffer), [1, 1, 0]);
  });

  it('writes timestamps that go forward', async () => {
    const querySet = device.createQuerySet({ type: 'timestamp', count: 2 });
    const times = bufferOf(device, [0, 0, 0, 0], GPUBufferUsage.QUERY_RESOLVE);
    submit(device, (encoder) => {
      encoder
        .beginComputePass({ timestampWrites: { querySet, beginningOfPassWriteIndex: 0, endOfPassWriteIndex: 1 } })
        .end();
      encoder.resolveQuerySet(querySet, 0, 2, times, 0);
    });
    const [start, end] = new BigUint64Array(await bytesOf(device, times));
    assert.ok(start && end && start < end);
  });

  it('does no part of what Dawn refuses, and hands the error to the scope that filters for it', async () => {
    const buffer = bufferOf(device, [1]);
    const destroyed = bufferOf(device, [5]);
    destroyed.destroy();
    const refusal = await refusalOf(device, () => {
      device.pushErrorScope('out-of-memory');
      submit(device, (encoder) => {
        encoder.clearBuffer(buffer);
        encoder.clearBuffer(destroyed);
      });
      void device.popErrorScope().then((error) => assert.equal(error, null));
    });
    assert.match(refusal ?? '', /destroyed/);
    assert.match(
      (await refusalOf(device, () => device.queue.writeBuffer(buffer, 0, Uint32Array.of(2, 3)))) ?? '',
      /fit/,
    );
    assert.deepEqual(await wordsOf(device, buffer), [1]);
  });

  it('raises an error that no scope takes as an event', async () => {
    const messages: string[] = [];
    device.addEventListener('uncapturederror', ({ error }) => messages.push(error.message));
    await printedBy(() => {
      device.queue.writeBuffer(bufferOf(device, [1]), 8, Uint32Array.of(2));
      return device.queue.onSubmittedWorkDone();
    });
    assert.equal(messages.length, 1);
  });

  it('reports a hazard once and goes on, and an undefined value only when it is read', async () => {
    const race = pipelineOf(
      device,
      `${DATA} @compute @workgroup_size(2) fn main(@builtin(local_invocation_index) i: u32) { data[0] = i; }`,
    );
    for (const round of [1, 2]) dispatch(device, race, [bufferOf(device, [round])]);
    const buffer = bufferOf(device, [1, 2]);
    dispatch(device, pipelineOf(device, `${DATA} @compute @workgroup_size(1) fn main() { data[0] = data[data[1]]; }`), [
      buffer,
    ]);
    await device.queue.onSubmittedWorkDone();
    assert.equal(hazards.length, 1);
    assert.match(hazards[0] ?? '', /race[^]*data\[0\] = i/);
    await wordsOf(device, buffer);
    assert.match(hazards[1] ?? '', /data\[data\[1\]\]/);
  });

  it('follows an integer that an undefined value chose among a few into later dispatches', async () => {
    const choose = pipelineOf(
      device,
      `${DATA} @compute @workgroup_size(1) fn main() { data[0] = select(17u, 21u, data[data[1]] > 9); }`,
    );
    const useBelow = async (limit: number) => {
      const buffer = bufferOf(device, [0, 2]);
      dispatch(device, choose, [buffer]);
      dispatch(
        device,
        pipelineOf(device, `${DATA} @compute @workgroup_size(1) fn main() { data[0] = u32(data[0] < ${limit}); }`),
        [buffer],
      );
      await printedBy(() => wordsOf(device, buffer));
      return hazards.length;
    };
    assert.deepEqual([await useBelow(17), await useBelow(22), await useBelow(20)], [0, 0, 1]);
  });

  it('refuses a render pass by name', async () => {
    const begin = () => device.createCommandEncoder().beginRenderPass({ colorAttachments: [] });
    await printedBy(async () => assert.throws(begin, /render pass .* is not simulated/));
  });

  it('rejects the read that follows work which is not simulated', async () => {
    const texture = device.createTexture({
      size: [1, 1],
      format: 'depth32float',
      usage: GPUTextureUsage.TEXTURE_BINDING,
    });
    const code = `${DATA} @group(0) @binding(1) var depth: texture_depth_2d;
      @compute @workgroup_size(1) fn main() { data[0] = u32(textureLoad(depth, vec2(0), 0)); }`;
    const buffer = bufferOf(device, [1]);
    const printed = await printedBy(async () => {
      dispatch(device, pipelineOf(device, code), [buffer, texture]);
      await assert.rejects(wordsOf(device, buffer), /texture_depth_2d is not simulated/);
    });
    assert.match(printed, /not simulated: texture_depth_2d/);
  });

  it('tells of the subgroup size that it uses', async () => {
    const adapter = await (await simulatedGpu({ subgroupSize: 8 })).requestAdapter({ forceFallbackAdapter: true });
    assert.ok(adapter);
    const own = await adapter.requestDevice({ requiredFeatures: ['subgroups'] });
    const buffer = bufferOf(own, [0]);
    const code = `enable subgroups; ${DATA} @compute @workgroup_size(1) fn main(@builtin(subgroup_size) n: u32) { data[0] = n; }`;
    dispatch(own, pipelineOf(own, code), [buffer]);
    assert.deepEqual(
      [adapter.info.subgroupMinSize, own.adapterInfo.subgroupMaxSize, ...(await wordsOf(own, buffer))],
      [8, 8, 8],
    );
  });
});
