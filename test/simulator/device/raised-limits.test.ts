import assert from 'node:assert/strict';
import { bufferOf, dispatch, inPass, pipelineOf, printedBy, refusalOf, simulatedDevice, wordsOf } from './support.js';

const requiredLimits = {
  maxComputeWorkgroupSizeX: 512,
  maxComputeInvocationsPerWorkgroup: 512,
  maxComputeWorkgroupStorageSize: 32768,
  maxStorageBuffersPerShaderStage: 12,
};

const large = (size: number) => `
  @group(0) @binding(0) var<storage, read_write> total: array<atomic<u32>, 2>;
  var<workgroup> tile: array<u32, 8192>;
  @compute @workgroup_size(${size}) fn main(@builtin(local_invocation_index) i: u32) {
    tile[16 * i] = 2;
    atomicAdd(&total[0], tile[16 * i]);
  }`;

const TEN = Array.from({ length: 10 }, (_, i) => i);

/** Adds nine buffers to the first. They are dealt out over some groups. */
const sum = (groups: number) => `
  ${TEN.map((i) => `@group(${i % groups}) @binding(${i}) var<storage, read_write> b${i}: u32;`).join('\n')}
  @compute @workgroup_size(1) fn main() { b0 = ${TEN.map((i) => `b${i}`).join(' + ')}; }`;

describe('a simulated device with raised limits', () => {
  it('runs a large workgroup, with a note', async () => {
    const { device } = await simulatedDevice({ requiredLimits });
    assert.equal(device.limits.maxComputeWorkgroupSizeX, 512);
    const total = bufferOf(device, [0, 0]);
    const printed = await printedBy(async () => {
      dispatch(device, pipelineOf(device, large(512)), [total]);
      assert.deepEqual(await wordsOf(device, total), [1024, 0]);
    });
    assert.match(printed, /maxComputeWorkgroupStorageSize of 32768, past WebGPU's default limit of 16384/);
  });

  for (const groups of [1, 2]) {
    for (const kind of ['auto', 'explicit']) {
      it(`binds ten storage buffers in ${groups} groups of an ${kind} layout`, async () => {
        const { device } = await simulatedDevice({ requiredLimits });
        const bindings = Array.from({ length: groups }, (_, group) => TEN.filter((i) => i % groups === group));
        const entryOf = (binding: number) => ({ binding, visibility: 4, buffer: { type: 'storage' as const } });
        const bindGroupLayouts = bindings.map((group) => device.createBindGroupLayout({ entries: group.map(entryOf) }));
        const layout = kind === 'auto' ? kind : device.createPipelineLayout({ bindGroupLayouts });
        const pipeline = pipelineOf(device, sum(groups), layout);
        const first = bufferOf(device, [0]);
        await printedBy(async () => {
          inPass(device, (pass) => {
            pass.setPipeline(pipeline);
            for (const [index, group] of bindings.entries()) {
              const entries = group.map((binding) => ({
                binding,
                resource: binding ? bufferOf(device, [binding]) : first,
              }));
              pass.setBindGroup(index, device.createBindGroup({ layout: pipeline.getBindGroupLayout(index), entries }));
            }
            pass.dispatchWorkgroups(1);
          });
          assert.deepEqual(await wordsOf(device, first), [45]);
        });
      });
    }
  }

  it('still refuses what is past its limits, an invalid shader, and a binding that is too small', async () => {
    const { device } = await simulatedDevice({ requiredLimits });
    assert.match((await refusalOf(device, () => pipelineOf(device, large(1024)))) ?? '', /exceeds/);
    const code = large(512).replace('tile[16 * i] = 2;', 'if (i == 0) { workgroupBarrier(); }');
    const total = bufferOf(device, [0, 0]);
    assert.match((await refusalOf(device, () => dispatch(device, pipelineOf(device, code), [total]))) ?? '', /uniform/);
    const small = bufferOf(device, [0]);
    assert.ok(await refusalOf(device, () => dispatch(device, pipelineOf(device, large(512)), [small])));
  });

  it('has the default limits unless it asks for more, and cannot ask for more than the adapter has', async () => {
    const { device } = await simulatedDevice();
    assert.match((await refusalOf(device, () => pipelineOf(device, large(512)))) ?? '', /exceeds|larger/);
    await assert.rejects(simulatedDevice({ requiredLimits: { maxComputeWorkgroupSizeX: 2048 } }), /at most 1024/);
  });
});
