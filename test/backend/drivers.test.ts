import assert from 'node:assert/strict';
import { assertClose, given, tensors } from 'tensorcheck';
import { webgpu } from 'tensorcheck/webgpu';
import { explainLoadFailure } from '../../src/backend/webgpu/load-problem.js';
import { main, vectorCheck, VECTORS } from '../kernel/shaders.js';
import { needsGpu, rejection, SEEDED } from '../support.js';
import { mapOnGpu } from './shaders.js';

describe("a failure to load Dawn's binary", () => {
  it('names the system that it needs', () => {
    const glibc = "/lib/x86_64-linux-gnu/libc.so.6: version `GLIBC_2.34' not found (required by dawn.node)";
    assert.match(explainLoadFailure(glibc, 'linux', 'x64'), /needs glibc 2\.34/);
    const metal = 'dlopen(dawn.node, 0x0001): Symbol not found: _OBJC_CLASS_$_MTLResidencySetDescriptor';
    assert.match(explainLoadFailure(metal, 'darwin', 'arm64'), /needs macOS 15/);
    assert.match(explainLoadFailure('Cannot find module', 'linux', 's390x'), /no binary for linux on s390x/);
    assert.match(explainLoadFailure('Cannot find module', 'linux', 'x64'), /npm install webgpu/);
  });
});

// CI runs these on SwiftShader, and again on lavapipe, which left to itself drops a write past the end.
describe('on any driver', () => {
  before(needsGpu);

  it('an index out of bounds is found', async () => {
    const difference = (first) => ({
      wgsl: VECTORS + main(`if (i < n) { y[i] = x[i] - ${first}; }`),
      reference: ([x]) => x.data.map((value, i) => value - (x.data[i - 1] ?? 0)),
    });
    await vectorCheck(difference('select(0.0, x[max(i, 1u) - 1u], i > 0u)'))();
    assert.equal((await rejection(vectorCheck(difference('x[i - 1u]')))).name, 'Falsified');
    const farWrite = VECTORS + main('if (i < n) { y[i] = 2 * x[i]; y[i + 10000000u] = 1; }');
    assert.equal((await rejection(vectorCheck({ wgsl: farWrite }))).name, 'Falsified');
  });

  it("an index out of bounds is clamped, in the user's own WebGPU code too", async () => {
    const x = tensors({ shape: [4], elements: { min: 7, max: 7 } });
    const body = ({ x }) => assertClose(mapOnGpu(x, 'x[i - 1u]'), [7, 7, 7, 7]);
    await given({ x }, body, { ...SEEDED, runs: 1, on: webgpu() })();
  });

  it('buffers that a case drops are freed, and one that it keeps is not', async () => {
    const size = 32 * 2 ** 20;
    let kept;
    let most = 0;
    const before = process.memoryUsage.rss();
    const body = async ({ x }) => {
      const { device } = x;
      const encoder = device.createCommandEncoder();
      encoder.clearBuffer(device.createBuffer({ size, usage: GPUBufferUsage.COPY_DST }));
      device.queue.submit([encoder.finish()]);
      kept ??= mapOnGpu(x, 'x[i] * 0 + 7');
      await assertClose(kept, [7, 7]);
      most = Math.max(most, process.memoryUsage.rss() - before);
    };
    await given({ x: tensors({ shape: [2] }) }, body, { ...SEEDED, runs: 20, on: webgpu() })();
    assert.ok(most < 10 * size, `${most / 2 ** 20} MB more were resident`);
  });
});
