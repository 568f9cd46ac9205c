import assert from 'node:assert/strict';
import type { Session } from '../../../src/backend/backend.js';
import { toHost } from '../../../src/backend/read.js';
import { loadCore } from '../../../src/backend/tfjs/load.js';
import { defaultGpu } from '../../../src/backend/webgpu/backend.js';
import { requestDevice } from '../../../src/backend/webgpu/dawn.js';
import { PATTERNS } from '../../../src/compare/float-runs.js';
import { type HostTensor, sample, tensors } from '../../../src/index.js';
import { wrap } from '../../../src/tensor/host-tensor.js';
import { tfjs } from '../../../src/tfjs.js';
import { type GpuTensor, simulator, webgpu } from '../../../src/webgpu.js';
import { needsGpu } from '../../support.js';
import { bufferOf, bytesOf, dispatch, pipelineOf, simulateOn } from './support.js';

const OPEN = { allowed: () => true, timeoutMs: 20_000 };
const WIDE = { floats: { kind: 'wide' } } as const;

/** In float32 the small term is lost, so the result tells who computed it. */
const CANCELS = `
  @group(0) @binding(0) var<storage> x: array<f32>;
  @group(0) @binding(1) var<storage, read_write> y: array<f32>;
  @compute @workgroup_size(1) fn main() { y[0] = (x[0] + x[1]) - x[2]; }`;
const TERMS = Float32Array.of(2 ** 25, 1, 2 ** 25);

describe('the mirror of a real device', () => {
  let session: Session<GpuTensor>;
  let device: GPUDevice;
  let pipeline: GPUComputePipeline;
  const floats = async (buffer: GPUBuffer) => [...new Float32Array(await bytesOf(device, buffer))];
  const compute = (x: GPUBuffer, y: GPUBuffer) => () => {
    dispatch(device, pipeline, [x, y]);
    return floats(y);
  };

  before(needsGpu);
  before(async () => {
    session = await webgpu().open(OPEN);
    ({ device } = await defaultGpu());
    pipeline = pipelineOf(device, CANCELS);
  });

  it('simulates with a cached pipeline, input and output, and then leaves the results to the driver', async () => {
    const body = compute(bufferOf(device, TERMS), bufferOf(device, [0]));
    assert.deepEqual(await session.run(body), [0]);
    assert.deepEqual((await simulateOn(session, WIDE, body))?.result, [1]);
    assert.deepEqual((await simulateOn(session, {}, body))?.result, [0]);
    assert.deepEqual(await session.run(body), [0]);
  });

  it('knows the tensors that it places, and buffers that were mapped at creation', async () => {
    const y = bufferOf(device, [0]);
    const [x] = sample(tensors({ shape: [3], elements: { min: 1, max: 2 } }), { count: 1, seed: 1 }) as [
      HostTensor<'float32'>,
    ];
    const placed = await simulateOn(session, WIDE, (place) => compute(place(x).buffer, y)());
    const [a = 0, b = 0, c = 0] = x.data;
    assert.deepEqual(placed?.result, [Math.fround(a + b - c)]);

    const mapped = device.createBuffer({ size: 12, usage: GPUBufferUsage.STORAGE, mappedAtCreation: true });
    new Float32Array(mapped.getMappedRange()).set(TERMS);
    mapped.unmap();
    assert.deepEqual((await simulateOn(session, WIDE, compute(mapped, y)))?.result, [1]);
  });

  it('gives up if the result depends on what only the driver computed, or on an earlier simulation', async () => {
    const x = bufferOf(device, TERMS);
    const table = bufferOf(device, TERMS);
    const y = bufferOf(device, [0]);
    await session.run(compute(x, table));
    assert.equal(await simulateOn(session, WIDE, compute(table, y)), undefined);

    device.queue.writeBuffer(table, 0, TERMS);
    assert.deepEqual((await simulateOn(session, WIDE, compute(table, y)))?.result, [1]);
    assert.ok(await simulateOn(session, WIDE, compute(x, table)));
    assert.equal(await simulateOn(session, WIDE, compute(table, y)), undefined);
  });

  it('leaves the results of other code that runs meanwhile to the driver', async () => {
    const bodies = [0, 1].map(() => compute(bufferOf(device, TERMS), bufferOf(device, [0])));
    const [simulated, plain] = await Promise.all([simulateOn(session, WIDE, bodies[0]), session.run(bodies[1])]);
    assert.deepEqual([simulated?.result, plain], [[1], [0]]);
  });

  it('gives up if nothing is dispatched', async () => {
    const x = bufferOf(device, TERMS);
    assert.equal(await simulateOn(session, WIDE, () => floats(x)), undefined);
  });

  it('gives up on objects that are older than it, and leaves them working', async () => {
    const own = (await requestDevice()).device;
    const older = pipelineOf(own, CANCELS);
    const x = bufferOf(own, TERMS);
    const ownSession = await webgpu({ device: own }).open(OPEN);
    const using = (used: GPUComputePipeline, input: GPUBuffer) => async () => {
      const y = bufferOf(own, [7]);
      dispatch(own, used, [input, y]);
      return [...new Float32Array(await bytesOf(own, y))];
    };
    assert.equal(await simulateOn(ownSession, WIDE, using(older, bufferOf(own, TERMS))), undefined);
    assert.equal(await simulateOn(ownSession, WIDE, using(pipelineOf(own, CANCELS), x)), undefined);
    assert.deepEqual(await ownSession.run(using(older, x)), [0]);
    own.destroy();
  });

  it("simulates TensorFlow.js's shaders, whose buffers come from a pool", async () => {
    const tf = loadCore();
    const open = await tfjs('webgpu').open(OPEN);
    const body: Parameters<typeof open.run>[0] = async (place) => {
      const [large, small] = [2 ** 25, 1].map((value) => place(wrap('float32', [1], Float32Array.of(value))));
      assert.ok(large && small);
      return ((await toHost(tf.sub(tf.add(large, small), large))) as HostTensor).data[0];
    };
    try {
      assert.equal(await open.run(body), 0);
      assert.equal((await simulateOn(open, WIDE, body))?.result, 1);
      const shaken = { kind: 'shaken', pattern: PATTERNS.up, loose: false } as const;
      assert.ok(Number((await simulateOn(open, { floats: shaken }, body))?.result) >= 4);
      assert.equal(await open.run(body), 0);
    } finally {
      await open.close();
    }
  });
});

describe('the mirror of the null device', () => {
  it('simulates with other floats too', async () => {
    const session = await simulator().open(OPEN);
    const body: Parameters<typeof session.run>[0] = (place) => {
      const { device, buffer } = place(wrap('float32', [3], TERMS));
      const y = bufferOf(device, [0]);
      dispatch(device, pipelineOf(device, CANCELS), [buffer, y]);
      return bytesOf(device, y).then((bytes) => new Float32Array(bytes)[0]);
    };
    assert.equal(await session.run(body), 0);
    assert.equal((await simulateOn(session, WIDE, body))?.result, 1);
  });
});
