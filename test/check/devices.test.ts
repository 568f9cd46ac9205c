import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import * as fc from 'fast-check';
import { composite, cpu, devices, dtypes, given, sample, tensors } from '../../src/index.js';
import { decodeValues, encodeValues } from '../../src/report/values-json.js';
import { tfjs } from '../../src/tfjs.js';
import { webgpu } from '../../src/webgpu.js';
import { needsGpu, rejection, SEEDED, withEnv } from '../support.js';

const names = (arbitrary) => [...new Set(sample(arbitrary, { count: 100, seed: 1 }).map(String))].sort();
const hosts = () => devices([tfjs('cpu'), tfjs('wasm')]);
const absent = () => webgpu({ adapter: 'no such adapter' });
const unrequired = (body) => withEnv({ TENSORCHECK_REQUIRE: undefined }, body);
const x = tensors();

describe('devices', () => {
  it('draws what TENSORCHECK_BACKENDS allows, and prints by name', () =>
    withEnv({ TENSORCHECK_BACKENDS: 'cpu,tfjs-wasm', TENSORCHECK_REQUIRE: undefined }, () =>
      assert.deepEqual(names(devices()), ['cpu', 'tfjs-wasm']),
    ));

  it('leaves out what is missing, and reports it as skipped', () =>
    unrequired(async () => {
      const { runs, backends, skipped } = await given({ x }, () => {}, { ...SEEDED, on: devices([absent(), cpu()]) })();
      assert.deepEqual([runs, backends.map(({ name }) => name)], [100, ['cpu']]);
      assert.match(skipped[0].reason, /no WebGPU adapter/);
    }));

  it('never passes with none present', () =>
    unrequired(async () => {
      assert.equal((await given({ x }, () => {}, { ...SEEDED, on: devices([absent()]) })()).runs, 0);
      assert.throws(() => sample(devices([absent()])), /none is present/);
      assert.match((await rejection(given({ x }, () => {}, { ...SEEDED, on: absent }))).message, /discard/);
    }));

  it('fails where a missing one is required', () =>
    withEnv({ TENSORCHECK_REQUIRE: 'webgpu' }, async () => {
      const error = await rejection(given({ x }, () => {}, { ...SEEDED, on: devices([cpu(), absent()]) }));
      assert.match(error.message, /TENSORCHECK_REQUIRE=webgpu, but webgpu:no such adapter is missing/);
    }));

  it('places the tensors of each case on its backend', async () => {
    const placed = composite((draw) => {
      const backend = draw(hosts());
      return { backend, x: draw(tensors({ dtype: dtypes(backend) })) };
    });
    const body = ({ placed: { x } }, backend) => x instanceof tf.Tensor && `tfjs-${tf.getBackend()}` === backend.name;
    const { backends } = await given({ placed }, body, { ...SEEDED, on: ({ placed }) => placed.backend })();
    assert.deepEqual(backends.map(({ name }) => name).sort(), ['tfjs-cpu', 'tfjs-wasm']);
  });

  it('shows, saves and replays the backend of a failure', () =>
    unrequired(async () => {
      const check = (settings) =>
        given({ x }, () => tf.getBackend() !== 'wasm', { ...SEEDED, on: hosts(), ...settings });
      const { message, counterexample, replay } = await rejection(check());
      assert.match(message, /backend: tfjs-wasm\n/);
      assert.equal(decodeValues(encodeValues(counterexample)).backend.name, 'tfjs-wasm');
      const replayOn = (list) => withEnv({ TENSORCHECK_BACKENDS: list }, () => rejection(check({ replay })));
      assert.match((await replayOn('tfjs-wasm')).message, /The replayed case failed/);
      assert.equal((await replayOn('tfjs-cpu')).name, 'CheckError');
    }));

  it('shrinks toward the first', async () => {
    const backend = hosts();
    const { counterexample } = await rejection(given({ backend, x }, () => false, { ...SEEDED, on: backend }));
    assert.deepEqual([Object.keys(counterexample), counterexample.backend.name], [['backend', 'x'], 'tfjs-cpu']);
  });

  it('refuses what is not a backend', async () => {
    assert.throws(() => devices([]), /a list of backends/);
    assert.throws(() => devices([webgpu]), /Call it/);
    assert.throws(() => given({ x }, () => {}, { on: devices }), /Call it/);
    assert.throws(() => given({ backend: hosts() }, () => {}, { on: hosts() }), /clashes with the input named backend/);
    const error = await rejection(given({ x }, () => {}, { ...SEEDED, on: () => 'cpu' }));
    assert.deepEqual([error.name, /must be a backend/.test(error.message)], ['CheckError', true]);
  });

  describe('with a GPU', () => {
    before(needsGpu);

    it('finds it', () =>
      assert.deepEqual(
        names(devices()).filter((name) => /webgpu/.test(name)),
        ['tfjs-webgpu', 'webgpu'],
      ));

    it('opens each backend once, and asks it for proof that it ran', async () => {
      const inputs = { name: fc.constantFrom('cpu', 'webgpu'), x };
      const settings = { ...SEEDED, runs: 20, on: ({ name }) => tfjs(name) };
      const { backends } = await given(inputs, ({ x }) => tf.neg(x).data(), settings)();
      assert.deepEqual(
        backends.map(({ dispatches }) => dispatches > 0),
        [true, true],
      );
      assert.match((await rejection(given(inputs, () => {}, settings))).message, /dispatched none of the code/);
    });
  });
});
