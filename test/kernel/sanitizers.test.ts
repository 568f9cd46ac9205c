import assert from 'node:assert/strict';
import { kernelCheck, webgpu } from 'tensorcheck/webgpu';
import { FAULTS, plant } from '../../kernels/wgsl/faults.js';
import * as gallery from '../../kernels/wgsl/gallery.js';
import { defaultGpu } from '../../src/backend/webgpu/backend.js';
import { Workshop } from '../../src/backend/webgpu/batch.js';
import { needsGpu, NODE, rejection, scriptFile, SEEDED, shell } from '../support.js';
import { bind, main, vectorCheck, VECTORS } from './shaders.js';

const failing = (body, options) => rejection(vectorCheck({ wgsl: VECTORS + main(body), ...options }));

describe("kernelCheck's sanitizers", () => {
  before(needsGpu);

  const KINDS = {
    'a cell that is never written': [
      'if (i < min(n, 64)) { y[i] = 2 * x[i]; }',
      /^Never written: .* 1 of the 65 cells of y/,
      65,
    ],
    'a zero that is never written': ['if (i < n && x[i] != 0) { y[i] = 2 * x[i]; }', /^Never written/, 1],
    'a stale read': ['if (i < n) { y[i] += 2 * x[i]; }', /reads y\[0\], which nothing had written, at line 7/, 1],
    'a stale read that drops a NaN': [
      'if (i < n) { y[i] = select(2 * x[i], y[i] / 2, y[i] > 100); }',
      /reads y\[0\], which nothing had written/,
      1,
    ],
    'a stale read that adds nothing': [
      'if (i < n) { y[i] += x[i] * f32(n / 99999); }',
      /reads y\[0\], which nothing had written/,
      1,
    ],
    'a write past the end': [
      'if (i <= n) { y[i] = 2 * x[i]; }',
      /^Write out of bounds[^]*writes y\[1\], but y has 1 element, at line 7/,
      1,
    ],
    'a read past the end': [
      'if (i < n) { y[i] = 2 * x[i] + 1e-9 * x[i + 1]; }',
      /reads x\[1\], but x has 1 element/,
      1,
    ],
    'a read before the start': [
      'if (i < n) { y[i] = select(2 * x[i], 0, x[i - 1] < -99); }',
      /reads x\[4294967295\]/,
      1,
    ],
    'a plain wrong value': ['if (i < n) { y[i] = 2 * x[lane]; }', /^Wrong value.\ny differs .* times the allowed/, 65],
  };
  for (const [name, [body, message, side]] of Object.entries(KINDS)) {
    it(`names ${name}, at the least side`, async () => {
      const { cause, counterexample } = await failing(body);
      assert.match(cause.message, message);
      assert.deepEqual(counterexample.dims, { n: side });
    });
  }

  it('names an input that was changed', async () => {
    const wgsl =
      bind('out x: array<f32>', 'out y: array<f32>', 'uniform n: u32') + main('if (i < n) { x[i] *= 2; y[i] = x[i]; }');
    assert.match(
      (await failing('', { wgsl })).cause.message,
      /^Input changed: the kernel wrote to x.* got 2, expected 1/,
    );
  });

  for (const writer of [0, 63]) {
    it(`finds a missing barrier after lane ${writer} writes, though one order of the invocations hides it`, async () => {
      const shader = (barrier) =>
        `var<workgroup> two: f32;\n${VECTORS}${main(`workgroupBarrier(); if (lane == ${writer}) { two = 2; } ${barrier} if (i < n) { y[i] = two * x[i]; }`)}`;
      await vectorCheck({ wgsl: shader('workgroupBarrier();') })();
      assert.match((await failing('', { wgsl: shader('') })).cause.message, /^Data race[^]*workgroupBarrier/);
    });
  }

  it('keeps to an explicit tolerance', async () => {
    const wgsl = VECTORS + main('if (i < n) { y[i] = 2.001 * x[i]; }');
    await vectorCheck({ wgsl, tolerance: { rtol: 1e-3 } })();
    assert.match((await failing('', { wgsl, tolerance: 'exact' })).message, /where no error is allowed/);
  });

  it('gives one seed the same counterexample, and replays it with its poison', async () => {
    const body = 'if (i < n) { y[i] = select(2 * x[i], 1, x[i + 1] > 99); }';
    const [first, second] = [await failing(body), await failing(body)];
    assert.equal(second.replay, first.replay);
    assert.equal((await failing(body, { replay: first.replay })).cause.message, first.cause.message);
  });

  it('does not take a slow reference for a device that has hung', async () => {
    const { queue } = await webgpu().open({ timeoutMs: 500 });
    const answer = queue.run(
      (batch) => (batch.read(batch.upload(Uint32Array.of(7), 'read_write')), (bytes) => new Uint32Array(bytes)[0]),
    );
    queue.flush();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 700);
    assert.equal(await answer, 7);
  });

  it('gives back every buffer that it takes', async () => {
    const { storage, constants, staging } = await Workshop.of(await defaultGpu());
    const live = async (runs) => (
      await vectorCheck({ runs, maxSide: 300 })(),
      storage.live + constants.live + staging.live
    );
    const settled = await live(600);
    assert.ok((await live(2000)) <= settled + 48);
  });

  it('fails a kernel that never ends at its loop, and never gives it to the driver', async () => {
    const error = await failing('while (x[0] < 99) { y[i] = f32(n); }', { minSide: 64, maxSide: 64, shrinkTimeMs: 0 });
    assert.match(error.cause.message, /line 7[^]*while/);
    assert.equal(error.cause.hazard.kind, 'no-end');
  });

  it('fails one that a driver runs alone, runs the next test, and lets the process exit', async () => {
    const script = scriptFile(`
      import { webgpu } from 'tensorcheck/webgpu';
      import { main, vectorCheck, VECTORS } from '../../test/kernel/shaders.js';
      const on = webgpu({ adapter: 'SwiftShader' });
      const wgsl = VECTORS + main('while (x[0] < 99) { y[i] += f32(n); }');
      await vectorCheck({ on, wgsl, minSide: 4000, timeoutMs: 1000 })().catch((error) => console.log(error.message));
      console.log('then', (await vectorCheck({ on, minSide: 4000, runs: 5 })()).runs);
      process.exitCode = 7;`);
    const { status, output } = await shell(`${NODE} ${script}`, { TENSORCHECK_BACKENDS: 'webgpu' });
    assert.match(output, /did not finish within 1000 ms.*\nIt was running { n: \d+ }[^]*\nthen 5/);
    assert.equal(status, 7);
  });
});

describe('the faults planted in the gallery', () => {
  before(needsGpu);

  for (const [name, faults] of Object.entries(FAULTS)) {
    it(`are all found in ${name}`, async () => {
      for (const fault of faults) {
        const wgsl = plant(gallery[name].wgsl, fault);
        const error = await rejection(kernelCheck({ ...gallery[name], ...SEEDED, wgsl, shrinkTimeMs: 0 }));
        assert.equal(error.name, 'Falsified', `${fault[0]}: ${error.message}`);
      }
    });
  }
});
