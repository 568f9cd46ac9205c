import assert from 'node:assert/strict';
import '@tensorflow/tfjs-backend-cpu';
import * as tf from '@tensorflow/tfjs-core';
import * as fc from 'fast-check';
import { assertClose, crossCheck, given, gufuncArgs, tensors } from 'tensorcheck';
import { tfjs } from 'tensorcheck/tfjs';
import { needsGpu, rejection, SEEDED, withEnv } from '../support.js';

const args = gufuncArgs('(m,n),(n,p)->(m,p)', { minSide: 1 });
const settings = { ...SEEDED, runs: 10 };

describe('the TensorFlow.js backends', () => {
  before(needsGpu);
  before(() => tf.setBackend('cpu'));

  for (const name of ['cpu', 'wasm', 'webgpu']) {
    it(`places every dtype and shape on ${name}, with the host's values`, async () => {
      const x = tensors({ dtype: fc.constantFrom(...tfjs(name).dtypes), shape: fc.array(fc.nat(4), { maxLength: 3 }) });
      const run = ({ x }) => (tf.neg(tf.ones([1])), assert.equal(tf.getBackend(), name), x);
      const backends = [tfjs(name)];
      await crossCheck({ ...SEEDED, inputs: { x }, run, backends, reference: ({ x }) => x, tolerance: 'exact' })();
    });

    it(`leaves no tensor, backend or flag behind on ${name}, passing or failing`, async () => {
      const state = () => [tf.memory().numTensors, tf.getBackend(), tf.env().getFlags().WEBGPU_CPU_FORWARD];
      const before = state();
      const check = (limit) =>
        given({ args }, async ({ args: [a, b] }) => (await tf.max(tf.matMul(a, b)).data())[0] < limit, {
          ...settings,
          on: tfjs(name),
        });
      assert.ok((await check(1e9)()).backends[0].dispatches >= 20);
      const { counterexample } = await rejection(check(1));
      assert.match(counterexample.args.join(' '), /^(float32\[1,1\] \[\[-?1\]\] ?){2}$/);
      assert.deepEqual(state(), before);
    });
  }

  it('runs even small host tensors on the GPU, and uploads no generated one', async () => {
    const small = given({ n: fc.nat() }, () => void tf.add([1], [2]), { ...settings, on: tfjs('webgpu') });
    assert.equal((await small()).backends[0].dispatches, 10);
    const x = tensors({ shape: [300, 300] });
    const large = given({ x }, ({ x }) => assertClose(tf.neg(tf.neg(x)), x), {
      ...settings,
      runs: 1,
      on: tfjs('webgpu'),
    });
    assert.ok((await large()).backends[0].bytesUploaded < 4096);
  });

  it('gets a new device after one is destroyed', async () => {
    const check = (body) => given({ args }, body, { ...settings, on: tfjs('webgpu') })();
    await assert.rejects(
      check(() => tf.backend().device.destroy()),
      /device was lost/,
    );
    await check(({ args: [a] }) => assertClose(tf.neg(tf.neg(a)), a));
  });

  it('takes the best backend that is present and allowed', async () => {
    const name = async () =>
      (await given({ args }, ({ args }) => void tf.neg(args[0]), { ...settings, on: tfjs() })()).backends[0].name;
    assert.match(await name(), /tfjs-(webgpu|tensorflow)/);
    assert.equal(await withEnv({ TENSORCHECK_BACKENDS: 'tfjs-cpu', TENSORCHECK_REQUIRE: undefined }, name), 'tfjs-cpu');
  });

  it('does not compare a backend with itself when the best present is that one', async () => {
    const backends = [tfjs('cpu'), tfjs()];
    const check = crossCheck({ ...settings, inputs: { args }, run: ({ args }) => tf.neg(args[0]), backends });
    assert.equal((await check()).backends.length, 2);
    const noGpu = { TENSORCHECK_ADAPTER: 'no such adapter', TENSORCHECK_REQUIRE: undefined };
    await assert.rejects(withEnv(noGpu, check), /fewer than two results.*tfjs-cpu, which is among/);
  });

  it('finds a real disagreement: int32 addition on webgpu', async () => {
    const inputs = { args: gufuncArgs('(n),(n)->(n)', { dtype: 'int32', elements: { min: 0, max: 2 ** 29 } }) };
    const check = crossCheck({
      ...SEEDED,
      inputs,
      run: ({ args }) => tf.add(...args),
      backends: [tfjs('cpu'), tfjs('webgpu')],
    });
    assert.match((await rejection(check)).message, /tfjs-webgpu differs from tfjs-cpu: 1 of 1 cell differs/);
  });
});
