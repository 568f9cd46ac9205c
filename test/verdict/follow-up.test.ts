// What becomes of a failing case: it is reported, then shrunk, then diagnosed, and each of those within its limits.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import * as fc from 'fast-check';
import { assertClose, CheckError, crossCheck, given, toHost } from 'tensorcheck';
import { kernelArgs, simulator, webgpu } from 'tensorcheck/webgpu';
import { recordRuns } from '../../bench/simulator-runs.js';
import { bind, main, vectorCheck, VECTORS } from '../kernel/shaders.js';
import { dispatch, pipelineOf } from '../simulator/device/support.js';
import { needsGpu, rejection, scratch, scriptFile, SEEDED, shell, warnings } from '../support.js';
import { launchOn } from './support.js';

const on = simulator();
const mapping = (expression) => VECTORS + main(`if (i < n) { let v = x[i]; y[i] = ${expression}; }`);

describe('a failing kernel', () => {
  const FAULTS = {
    'a wrong value': { wgsl: mapping('2.5 * v + 1') },
    'a hazard': { wgsl: mapping('2 * x[i + 1]') },
    'a wrong subgroup size': {
      wgsl: `enable subgroups; diagnostic(off, subgroup_uniformity);\n${mapping('v * f32(1 + u32(subgroupAdd(1) <= 32))')}`,
    },
  };

  for (const [name, options] of Object.entries(FAULTS)) {
    it(`with ${name} is never run twice in the same way`, async () => {
      const runs = await recordRuns(() => rejection(vectorCheck({ ...options, on, minSide: 33 })));
      assert.ok(runs.length > 1);
      assert.equal(new Set(runs).size, runs.length);
    });
  }

  it('is told the race that matters, in a case too large to search for the very access', async () => {
    const wgsl = (result) =>
      `${VECTORS} var<workgroup> tile: array<f32, 64>;` +
      main(`var sum = 0.0;
        for (var k = 0; k < 500; k++) { sum += x[min(i, n - 1)] / 256; }
        tile[i % 64] = f32(i + 1);
        let idle = tile[(i + 1) % 64];
        let used = tile[(i + 2) % 64];
        if (i < n) { y[i] = select(${result}, idle + used + sum, n == 0); }`);
    const check = (result) =>
      vectorCheck({ wgsl: wgsl(result), on, minSide: 512, maxSide: 512, runs: 1, shrinkTimeMs: 0 });
    assert.match(await warnings(check('2 * x[i]')), /racy value .* is discarded/);
    assert.match((await rejection(check('2 * x[i] + used'))).message, /Data race[^]*let used/);
  });

  it('is shrunk without the driver, which is not even asked to compile it', async function () {
    await needsGpu.call(this);
    const { device } = (await webgpu().open({ timeoutMs: 9000 })).gpu;
    const { createComputePipelineAsync } = device;
    let compiled = 0;
    device.createComputePipelineAsync = (...args) => (compiled++, createComputePipelineAsync(...args));
    try {
      await rejection(vectorCheck({ wgsl: mapping('2 * v + 11') }));
      assert.equal(compiled, 0);
      await vectorCheck({ wgsl: mapping('2 * v + 0 * 11'), runs: 2 })();
      assert.equal(compiled, 1);
    } finally {
      device.createComputePipelineAsync = createComputePipelineAsync;
    }
  });

  it('is printed with its cause, and saved, while it is still being followed up', async () => {
    const database = scratch();
    const file = scriptFile(`
      import { main, vectorCheck, VECTORS } from '../../test/kernel/shaders.js';
      let calls = 0;
      const reference = ([x]) => {
        if (++calls > 1) process.kill(process.pid, 'SIGKILL');
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2100);
        return x.data;
      };
      it('races', vectorCheck({ wgsl: VECTORS + main('y[0] = x[0] + f32(i + n);'), reference, database: ${JSON.stringify(database)} }));`);
    const { stderr } = await shell(`npx mocha ${file}`);
    assert.match(stderr, /a case failed[^]*Data race[^]*TENSORCHECK_REPLAY=[^]*Saved in/);
    assert.equal(readdirSync(database).length, 1);
  });
});

describe('a limit of time', () => {
  /** Each workgroup takes some milliseconds, and all of them together a good part of a minute. */
  const slow = (condition) => ({
    wgsl:
      VECTORS +
      main(
        `var k = 0u; for (var j = 0u; j < select(0u, 20000, ${condition}); j++) { k += j; } if (i < n) { y[i] = x[i] + f32(k & 0) + 1; }`,
      ),
    workgroups: () => 700,
    on,
  });

  it('stops the simulator in the middle of a case', async () => {
    const error = await rejection(vectorCheck({ ...slow('true'), timeoutMs: 200 }));
    assert.ok(error instanceof CheckError, error.stack);
    assert.match(error.message, /^A case did not finish within 200 ms[^]*TENSORCHECK_REPLAY=/);
  });

  it('stops it in the middle of a smaller case', async () => {
    const options = { ...slow('n == 1'), examples: [], shrinkTimeMs: 300 };
    const error = await rejection(vectorCheck(options));
    assert.match(error.message, /its 300 ms \(shrinkTimeMs\) ran out/);
    assert.ok(error.counterexample.dims.n > 1);
  });

  it('does not wait for a smaller case that never settles', async () => {
    const body = ({ n }) => (n > 0 ? false : new Promise(() => {}));
    const error = await rejection(given({ n: fc.nat() }, body, { ...SEEDED, shrinkTimeMs: 50, timeoutMs: 2 ** 30 }));
    assert.match(error.message, /its 50 ms \(shrinkTimeMs\) ran out/);
  });

  it("covers a driver's compiler", async function () {
    await needsGpu.call(this);
    const body = Array.from(
      { length: 400 },
      (_, k) => `if (v > ${k}) { v = pow(v, 1.1) + tan(v); } workgroupBarrier();`,
    ).join(' ');
    const file = scriptFile(`
      import { main, vectorCheck, VECTORS } from '../../test/kernel/shaders.js';
      const wgsl = VECTORS + main(${JSON.stringify(`var v = x[0]; ${body} if (i < n) { y[i] = v; }`)});
      await vectorCheck({ wgsl, timeoutMs: 100 })().catch((error) => console.log(error.message));`);
    const { output } = await shell(`node --import ./tools/register.js ${file}`, { TENSORCHECK_BACKENDS: 'webgpu' });
    assert.match(output, /did not finish within 100 ms. It was compiling a shader/);
  });
});

describe('a diagnosis', () => {
  it('does not blame the formula where the host lays a buffer out wrongly', async () => {
    const wgsl =
      bind('in x: array<vec3f>', 'out y: array<f32>', 'uniform n: u32') +
      main('if (i < n) { y[i] = 0.3 * (x[i].x + x[i].y + x[i].z); }');
    const check = (width) =>
      crossCheck({
        ...SEEDED,
        runs: 20,
        inputs: { call: kernelArgs('(n,4)->(n)', { maxSide: 9 }) },
        backends: [on],
        run: ({ call }) => launchOn(wgsl, call)[0],
        reference: ({ call: { dims, args: [{ data }] } }) =>
          Array.from({ length: dims.n }, (_, i) => 0.3 * (data[width * i] + data[width * i + 1] + data[width * i + 2])),
      }); // prettier-ignore
    await check(4)();
    const { message } = await rejection(check(3));
    assert.match(message, /Rounding is not the cause.*layout of its buffers/);
    assert.doesNotMatch(message, /formula/);
  });
});

describe('a failure that depends on earlier cases', () => {
  /** The source of a test whose cache of pipelines has this key. The shader has `n` baked in. */
  const cachedBy = (key, perDevice = true) => `
    const caches = new WeakMap();
    const body = async ({ call: { dims: { n }, args: [x], outputs: [y] } }) => {
      const owner = ${perDevice ? 'x.device' : 'caches'};
      if (!caches.has(owner)) caches.set(owner, new Map());
      const cache = caches.get(owner);
      const code = bind('in x: array<f32>', 'out y: array<f32>') + main(\`if (i < arrayLength(&y)) { y[i] = x[i] + \${n}; }\`);
      if (!cache.has(${key})) cache.set(${key}, pipelineOf(x.device, code));
      dispatch(x.device, cache.get(${key}), [{ buffer: x.buffer }, { buffer: y.buffer }]);
      await assertClose(y, (await toHost(x)).data.map((value) => value + n));
    };
    return given({ call: kernelArgs('(n)->(n)', { maxSide: 60 }) }, body, { on: backend, runs: 20, ...settings });`;
  const names = { assertClose, bind, dispatch, given, kernelArgs, main, pipelineOf, toHost };
  const checkOf = (source, backend, settings = SEEDED) =>
    new Function(...Object.keys(names), 'backend', 'settings', source)(...Object.values(names), backend, settings);

  for (const [name, backend] of Object.entries({ 'the simulator': simulator, 'a driver': webgpu })) {
    it(`is told as such on ${name}, and is not saved`, async function () {
      if (backend === webgpu) await needsGpu.call(this);
      await checkOf(cachedBy('n'), backend())();
      const database = scratch();
      const { message } = await rejection(checkOf(cachedBy('0'), backend(), { seed: 1, database }));
      assert.match(
        message,
        /It depends on what ran before: this case passes on a fresh device[^]*Replay:\n +TENSORCHECK_SEED=1 /,
      );
      assert.doesNotMatch(message, /TENSORCHECK_REPLAY|Saved in/);
      assert.deepEqual(
        readdirSync(database, { recursive: true }).filter((file) => file.endsWith('.json')),
        [],
      );
    });
  }

  it('is not claimed of a failure that stands alone', async () => {
    const { message } = await rejection(checkOf(cachedBy('n').replace('value + n', 'value - n'), on));
    assert.doesNotMatch(message, /ran before/);
    assert.match(message, /TENSORCHECK_REPLAY=/);
  });

  it('is given both commands where the test keeps objects of one device', async () => {
    const { message } = await rejection(checkOf(cachedBy('0', false), on));
    assert.match(
      message,
      /TENSORCHECK_REPLAY=.*\nIf that passes, the failure depends on what ran before.*\n +TENSORCHECK_SEED=1 /,
    );
  });

  it('is reproduced by the command that is printed', async () => {
    const file = scriptFile(`
      import { assertClose, given, toHost } from 'tensorcheck';
      import { kernelArgs, simulator } from 'tensorcheck/webgpu';
      import { bind, main } from '../../test/kernel/shaders.js';
      import { dispatch, pipelineOf } from '../../test/simulator/device/support.js';
      it('adds n', ((backend, settings) => { ${cachedBy('0')} })(simulator(), { database: false }));`);
    const first = await shell(`npx mocha ${file}`);
    const again = await shell(/Replay:\n +(.*)/.exec(first.output)[1]);
    const headline = ({ output }) => /Case \d+ of seed -?\d+ failed/.exec(output)?.[0];
    assert.ok(headline(first), first.output);
    assert.deepEqual([again.status, headline(again)], [1, headline(first)]);
  });
});
