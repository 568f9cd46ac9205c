import assert from 'node:assert/strict';
import { simulatedGpu } from '../../../src/webgpu.js';
import { bufferOf, dispatch, pipelineOf, printedBy, refusalOf, simulatedDevice, wordsOf } from './support.js';

const counting = (size: number) => `
  @group(0) @binding(0) var<storage, read_write> total: atomic<u32>;
  @compute @workgroup_size(${size}) fn main() { atomicAdd(&total, 1); }`;

const asking = (size: number) => ({ maxComputeInvocationsPerWorkgroup: size, maxComputeWorkgroupSizeX: size });

describe('a simulated device in compatibility mode', () => {
  const cases: [string, GPUDeviceDescriptor, number][] = [
    ['nothing', {}, 128],
    ['less than the default', { requiredLimits: asking(64) }, 128],
    ['200', { requiredLimits: asking(200) }, 200],
    ['256', { requiredLimits: asking(256) }, 256],
    ['512', { requiredLimits: asking(512) }, 512],
    ['the core features', { requiredFeatures: ['core-features-and-limits'] }, 256],
  ];
  for (const [title, descriptor, limit] of cases) {
    it(`that asks for ${title} runs ${limit} invocations, and no more`, async () => {
      const { device } = await simulatedDevice(descriptor, { featureLevel: 'compatibility' });
      assert.equal(device.limits.maxComputeInvocationsPerWorkgroup, limit);
      assert.equal(device.limits.maxComputeWorkgroupSizeX, limit);
      const total = bufferOf(device, [0]);
      await printedBy(async () => {
        dispatch(device, pipelineOf(device, counting(limit)), [total]);
        assert.deepEqual(await wordsOf(device, total), [limit]);
      });
      assert.ok(await refusalOf(device, () => pipelineOf(device, counting(limit + 1))));
    });
  }
});

describe('the requiredLimits of a simulated device', () => {
  const request = (requiredLimits) => simulatedDevice({ requiredLimits });

  for (const featureLevel of ['core', 'compatibility']) {
    it(`may be all that a ${featureLevel} adapter offers, and for no limit more`, async () => {
      const adapter = await (await simulatedGpu()).requestAdapter({ featureLevel });
      const offered: Record<string, number> = {};
      for (const name in adapter.limits) offered[name] = adapter.limits[name];
      assert.ok(Object.keys(offered).length > 30);
      for (const [name, best] of Object.entries(offered)) {
        const refused = (value, error) =>
          assert.rejects(adapter.requestDevice({ requiredLimits: { [name]: value } }), { name: error }, name);
        for (const value of [-1, NaN, Infinity, 2 ** 53, 1n, 'many']) await refused(value, 'TypeError');
        const better = name.startsWith('min') ? [best / 2, best + 1, 0] : [best + 1];
        for (const value of [...better, 2 ** 32, 2 ** 53 - 1]) await refused(value, 'OperationError');
      }
      const { limits } = await adapter.requestDevice({ requiredLimits: offered });
      for (const [name, best] of Object.entries(offered)) assert.equal(limits[name], best, name);
    });
  }

  it('are converted as in a browser', async () => {
    const { device } = await request({
      maxComputeWorkgroupSizeX: 300.9,
      maxComputeWorkgroupSizeY: '512',
      maxBindGroups: -0.5,
      maxBufferSize: undefined,
      noSuchLimit: undefined,
    });
    const { maxComputeWorkgroupSizeX, maxComputeWorkgroupSizeY, maxBindGroups } = device.limits;
    assert.deepEqual([maxComputeWorkgroupSizeX, maxComputeWorkgroupSizeY, maxBindGroups], [300, 512, 4]);
  });

  it('are refused with the name and the value', async () => {
    await assert.rejects(request({ maxBindGroups: -1 }), /maxBindGroups is -1/);
    await assert.rejects(request({ noSuchLimit: 1 }), { name: 'OperationError', message: /noSuchLimit/ });
    await assert.rejects(request(256), TypeError);
  });
});
