import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { assertClose, crossCheck, devices, given, shapes, tensors } from '../../../src/index.js';
import { loadCore } from '../../../src/backend/tfjs/load.js';
import { wrap } from '../../../src/tensor/host-tensor.js';
import { tfjs } from '../../../src/tfjs.js';
import { simulatedGpu, simulator, webgpu } from '../../../src/webgpu.js';
import { needsGpu, rejection, SEEDED, warnings, withEnv } from '../../support.js';
import { mapOnGpu } from '../shaders.js';

const QUICK = { ...SEEDED, runs: 24 };
const inputs = {
  x: tensors({ shape: shapes({ minDims: 1, maxDims: 1, minSide: 2, maxSide: 70 }), elements: { min: -2, max: 2 } }),
};

/** Holds a WGSL expression of `x[i]` to a function. */
const holding = (expression, expected, { backends = [simulator()], ...shader } = {}) =>
  crossCheck({
    inputs,
    run: ({ x }) => mapOnGpu(x, expression, shader),
    reference: expected && (({ x }) => ({ ...x, shape: x.shape, data: Float32Array.from(x.data, expected) })),
    backends,
    tolerance: { rtol: 1e-5, atol: 1e-6 },
    ...QUICK,
  });

const failureOf = async (check) => (await rejection(check)).message;
const double = (value) => 2 * value;
const RACE = { prelude: 'out[0] = f32(i);' };
const SUBGROUPS = { header: 'enable subgroups;', prelude: 'let lanes = subgroupAdd(1u);' };

describe('simulator()', () => {
  it('passes right code, as a backend of kind cpu', async () => {
    const { backends } = await holding('2 * x[i]', double)();
    assert.deepEqual(
      backends.map(({ name, kind, dispatches }) => [name, kind, dispatches]),
      [['simulator', 'cpu', 24]],
    );
  });

  it('fails a race, a stray write and an undefined value with their lines', async () => {
    const failureWith = (expression, prelude = '') =>
      failureOf(
        given(inputs, ({ x }) => assertClose(...Array(2).fill(mapOnGpu(x, expression, { prelude }))), {
          on: simulator(),
          ...QUICK,
        }),
      );
    assert.match(await failureWith('x[i]', RACE.prelude), /race[^]*6 \| out\[0\] = f32\(i\);/);
    assert.match(await failureWith('x[i]', 'out[i] = 1;'), /out of bounds[^]*6 \| out\[i\] = 1;/i);
    assert.match(await failureWith('x[i + 1]'), /7 \| .*x\[i \+ 1\]/);
  });

  it('makes an allowed hazard a note', async () => {
    const check = holding('2 * x[i]', double, {
      backends: [simulator({ allow: ['out-of-bounds'] })],
      prelude: 'if (i == 0) { var a = array(1); a[i + 1] = 2; }',
    });
    assert.match(await warnings(check), /'out-of-bounds' at line 6 was allowed/);
  });

  it('says which machines give a wrong value, and keeps to a subgroup size that is given', async () => {
    const expression = 'select(x[i], 2 * x[i], lanes <= 32)';
    assert.match(await failureOf(holding(expression, double, SUBGROUPS)), /only with subgroups of 64 or more/);
    await holding(expression, double, { ...SUBGROUPS, backends: [simulator({ subgroupSize: 16 })] })();
    const both = [simulator({ subgroupSize: 16 }), simulator({ subgroupSize: 64 })];
    const onEach = given(inputs, ({ x }) => assertClose(mapOnGpu(x, expression, SUBGROUPS), mapOnGpu(x, '2 * x[i]')), {
      on: devices(both),
      ...QUICK,
    });
    assert.match(await failureOf(onEach), /assertClose/);
  });

  it('runs an example on every machine that matters', async () => {
    const x = wrap('float32', [1], Float32Array.of(1));
    const body = ({ x }) => assertClose(mapOnGpu(x, 'select(x[i], 0, lanes == 8)', SUBGROUPS), x);
    const check = given(inputs, body, { on: simulator(), examples: [{ x }], ...SEEDED, runs: 1 });
    assert.match(await failureOf(check), /only with subgroups of 8,/);
  });

  it("excuses a built-in outside its domain only where the reference's NaN agrees", async () => {
    assert.match(await warnings(holding('sqrt(x[i])', Math.sqrt)), /outside its domain, at line 7/);
    assert.match(await failureOf(holding('pow(x[i], 2)', (value) => value ** 2)), /undefined value[^]*7 \| .*pow/);
    assert.match(await failureOf(holding('clamp(x[i], 1, x[i])', (value) => value)), /undefined value[^]*clamp/);
    const offByOne = await failureOf(holding('sqrt(x[i]) + 1', Math.sqrt));
    assert.match(offByOne, /differs from the reference/);
  });

  it('gives each hazard to its own check when two run at once', async () => {
    const later = (shader) =>
      given(
        inputs,
        async ({ x }) => {
          await setTimeout(1);
          await assertClose(mapOnGpu(x, 'x[i]', shader), x);
        },
        { on: simulator(), ...QUICK },
      );
    const [racy, right] = await Promise.allSettled([later(RACE)(), later({})()]);
    assert.match(racy.reason?.message, /race/);
    assert.equal(right.value?.runs, 24);
  });

  it('is no check if nothing is dispatched on it', async () => {
    assert.match(await failureOf(given(inputs, () => true, { on: simulator(), ...QUICK })), /dispatched none/);
  });

  it('can be left out by TENSORCHECK_BACKENDS, and never meets TENSORCHECK_REQUIRE', async () => {
    const check = holding('2 * x[i]', double, { backends: [webgpu(), simulator()] });
    const { backends } = await withEnv({ TENSORCHECK_BACKENDS: 'simulator', TENSORCHECK_REQUIRE: undefined }, check);
    assert.deepEqual(
      backends.map(({ name }) => name),
      ['simulator'],
    );
    const required = { TENSORCHECK_ADAPTER: 'simulator', TENSORCHECK_REQUIRE: 'webgpu' };
    assert.match(await withEnv(required, () => failureOf(check)), /TENSORCHECK_REQUIRE=webgpu, but there is only/);
  });

  it("takes webgpu() and tfjs('webgpu') under TENSORCHECK_ADAPTER=simulator", () =>
    withEnv({ TENSORCHECK_ADAPTER: 'simulator', TENSORCHECK_REQUIRE: undefined }, async () => {
      assert.match(await failureOf(holding('x[i]', (value) => value, { backends: [webgpu()], ...RACE })), /race/);
      const run = ({ x }) => loadCore().softmax(x);
      const { backends } = await crossCheck({
        inputs,
        run,
        backends: [tfjs('cpu'), tfjs('webgpu')],
        ...SEEDED,
        runs: 5,
      })();
      assert.match(backends[1].device, /simulator/);
    }));

  it('refuses bad options', async () => {
    assert.throws(
      () => simulator({ subgroupSize: 48 }),
      /subgroupSize must be one of 4, 8, 16, 32, 64, 128, but got 48/,
    );
    assert.throws(() => simulator({ allow: 'race' }), /allow must be a list/);
    assert.throws(() => simulator({ allow: ['races'] }), /Did you mean 'race'/);
    await assert.rejects(simulatedGpu({ onhazard() {} }), /Did you mean 'onHazard'/);
  });

  describe('beside a driver', () => {
    before(needsGpu);

    it('comes last in the summary', async () => {
      const { backends } = await holding('2 * x[i]', undefined, { backends: [simulator(), webgpu()] })();
      assert.deepEqual(
        backends.map(({ name }) => name),
        ['webgpu', 'simulator'],
      );
    });

    it('keeps a loop with no end from the driver', async () => {
      const seen = [];
      const run = ({ x }, { name }) => {
        seen.push(name);
        return mapOnGpu(x, 'x[i]', { prelude: name === 'simulator' ? 'while (x[0] < 9) {}' : '' });
      };
      const check = crossCheck({ inputs, run, backends: [webgpu(), simulator()], ...QUICK, shrinkTimeMs: 1 });
      assert.match(await failureOf(check), /6 \| while/);
      assert.ok(!seen.includes('webgpu'));
    });

    it('leaves to the driver what it cannot run, and says so', async () => {
      const run = ({ x }) => {
        const texture = x.device.createTexture({
          size: [1, 1],
          format: 'depth16unorm',
          usage: GPUTextureUsage.COPY_DST,
        });
        x.device.queue.writeTexture({ texture }, new Uint16Array(1), {}, [1, 1]);
        return mapOnGpu(x, 'x[i]');
      };
      const checkOn = (backends) => crossCheck({ inputs, run, reference: ({ x }) => x, backends, ...SEEDED, runs: 3 });
      const { backends, skipped } = await checkOn([simulator(), webgpu()])();
      assert.deepEqual(
        backends.map(({ name }) => name),
        ['webgpu'],
      );
      assert.match(skipped[0].reason, /depth16unorm is not simulated/);
      assert.match(await failureOf(checkOn([simulator()])), /depth16unorm is not simulated/);
    });
  });
});
