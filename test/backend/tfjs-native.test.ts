// The real tfjs-node-gpu, where it is installed: see tools/build-tfjs-node.sh.
import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import { crossCheck, given, tensors } from 'tensorcheck';
import { gradCheck, tfjs } from 'tensorcheck/tfjs';
import { installedNativePackage } from '../../src/backend/tfjs/native.js';
import { NODE, rejection, scriptFile, SEEDED, shell, withEnv } from '../support.js';

const UNSET = { NVIDIA_TF32_OVERRIDE: '', TF_FORCE_GPU_ALLOW_GROWTH: '' };
const inputs = { x: tensors({ shape: [3, 4] }) };

/** Runs a program in a process that has not loaded the package yet, and gives the JSON that it prints. */
async function printedBy(source, env = {}) {
  const { status, stdout, output } = await shell(`${NODE} ${scriptFile(source)}`, env);
  assert.equal(status, 0, output);
  return JSON.parse(stdout);
}

describe('tfjs-node-gpu, with the real TensorFlow', () => {
  before(function () {
    if (!installedNativePackage()) this.skip();
  });

  it('passes right code, names its version, and puts the earlier backend back', async () => {
    const backends = [tfjs('cpu'), tfjs('tensorflow')];
    const summary = await crossCheck({ ...SEEDED, inputs, run: ({ x }) => tf.softmax(x), backends })();
    assert.match(summary.backends[1].device, /^libtensorflow on .* \(TensorFlow 2\.\d+\.\d+\)$/);
    assert.ok(summary.backends[1].dispatches >= 100);
    assert.equal(tf.getBackend(), 'cpu');
  });

  it('catches and shrinks a planted fault: a kernel that runs the wrong operation', async () => {
    const kernel = (backendName, compute) =>
      tf.registerKernel({ kernelName: 'Rounded', backendName, kernelFunc: compute });
    kernel('cpu', ({ inputs: { x }, backend }) => backend.makeOutput(x.dataSync().map(Math.trunc), x.shape, x.dtype));
    kernel('tensorflow', ({ inputs: { x }, backend }) => backend.executeSingleInput('Floor', x));
    const run = ({ x }) => tf.engine().runKernel('Rounded', { x });
    const backends = [tfjs('cpu'), tfjs('tensorflow')];
    const error = await rejection(crossCheck({ ...SEEDED, inputs: { x: tensors() }, run, backends }));
    assert.match(error.message, /tfjs-tensorflow differs from tfjs-cpu: 1 of 1 cell differs/);
    assert.deepEqual(Array.from(error.counterexample.x.data, Math.floor), [-1]);
  });

  it('checks gradients, and finds a wrong one', async () => {
    const options = { ...SEEDED, inputs, backends: [tfjs('tensorflow'), tfjs('cpu')], runs: 10 };
    await gradCheck({ ...options, run: ({ x }) => tf.tanh(tf.matMul(x, x, true)) })();
    const halved = tf.customGrad((x) => ({ value: tf.mul(x, 2), gradFunc: (dy) => dy }));
    const error = await rejection(gradCheck({ ...options, run: ({ x }) => halved(x) }));
    assert.match(error.message, /gradient for x on tfjs-tensorflow differs/);
  });

  it('is no GPU without CUDA', async function () {
    const check = (on) => given(inputs, ({ x }) => void tf.neg(x), { ...SEEDED, runs: 1, on })();
    if ((await check(tfjs('tensorflow'))).backends[0].kind === 'hardware') this.skip();
    const required = { TENSORCHECK_REQUIRE: 'hardware', TENSORCHECK_BACKENDS: undefined };
    await assert.rejects(
      withEnv(required, () => check(tfjs('tensorflow'))),
      /there is only .*libtensorflow on the CPU/,
    );
    const allowed = { TENSORCHECK_REQUIRE: undefined, TENSORCHECK_BACKENDS: 'tfjs-tensorflow,tfjs-cpu' };
    assert.equal((await withEnv(allowed, () => check(tfjs()))).backends[0].name, 'tfjs-cpu');
  });

  it("keeps the user's gradients and variables as it loads, and works without what newer Node lacks", async () => {
    const source = `
      import util from 'node:util';
      import * as tf from '@tensorflow/tfjs-core';
      import { given, tensors } from 'tensorcheck';
      import { tfjs } from 'tensorcheck/tfjs';
      delete util.isNullOrUndefined;
      delete util.isArray;
      const own = { kernelName: 'Relu', gradFunc: (dy) => ({ x: () => dy }) };
      tf.registerGradient(own);
      await given({ x: tensors() }, ({ x }) => void tf.cast(x, 'int32'), { on: tfjs('tensorflow'), database: false })();
      const { NVIDIA_TF32_OVERRIDE, TF_FORCE_GPU_ALLOW_GROWTH } = process.env;
      const gradients = [tf.getGradient('Relu') === own, tf.getGradient('Tanh') !== undefined];
      console.log(JSON.stringify([...gradients, NVIDIA_TF32_OVERRIDE, TF_FORCE_GPU_ALLOW_GROWTH]));`;
    const printed = await printedBy(source, { ...UNSET, TF_FORCE_GPU_ALLOW_GROWTH: 'false' });
    assert.deepEqual(printed, [true, true, '0', 'false']);
  });

  it('is shown by doctor, with its variables', async () => {
    const { stdout } = await shell(`${NODE} src/cli/main.ts doctor`, UNSET);
    assert.match(stdout, /tfjs-tensorflow +ok .*NVIDIA_TF32_OVERRIDE=0, TF_FORCE_GPU_ALLOW_GROWTH=true/);
  });
});
