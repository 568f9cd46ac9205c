import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import '@tensorflow/tfjs-backend-cpu';
import * as tf from '@tensorflow/tfjs-core';
import * as fc from 'fast-check';
import { crossCheck, devices, given, sample, tensors } from 'tensorcheck';
import { gradCheck, tfjs } from 'tensorcheck/tfjs';
import { sharedBrowser } from '../../src/backend/tfjs/webgl/browser.js';
import { whyNoWebGl } from '../../src/backend/tfjs/webgl/launch.js';
import { NODE, rejection, scriptFile, SEEDED, shell, withEnv } from '../support.js';

const on = tfjs('webgl');
const inputs = { x: tensors({ shape: [2, 3] }) };
const settings = { ...SEEDED, runs: 5 };
const check = (body, more = {}) => given(inputs, body, { ...settings, on, ...more })();

/** Runs a fragment shader of the user's own, which has the element as `x`. */
const shader = (x, body) =>
  tf.engine().makeTensorFromTensorInfo(
    tf.backend().runWebGLProgram(
      {
        variableNames: ['A'],
        outputShape: x.shape,
        userCode: `void main() { float x = getAAtOutCoords(); ${body} }`,
      },
      [x],
      'float32',
    ),
  );

/** A process that nobody has reaped is still listed, but it runs no more. */
const isRunning = (pid) => existsSync(`/proc/${pid}`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));

describe('tfjs-webgl', () => {
  before(function () {
    if (whyNoWebGl() && !process.env.TENSORCHECK_REQUIRE) this.skip();
  });

  it('passes right code with an ordinary closure, proves that it drew, and leaves nothing behind', async () => {
    const scale = tf.scalar(3);
    const state = () => [tf.memory().numTensors, tf.getBackend(), tf.env().getFlags().WEBGL_CPU_FORWARD];
    const before = state();
    const run = ({ x }) => tf.softmax(tf.mul(x, scale));
    const [, webgl] = (await crossCheck({ ...settings, inputs, run, backends: [tfjs('cpu'), on] })()).backends;
    assert.ok(webgl.dispatches >= 25 && webgl.bytesUploaded > 0);
    if (/swiftshader/i.test(webgl.device)) assert.equal(webgl.kind, 'software');
    assert.deepEqual(state(), before);
    scale.dispose();
  });

  it('carries every dtype, NaN and the infinities to the GPU and back, in the same browser', async () => {
    const { pid } = await sharedBrowser();
    const elements = fc.constantFrom(0, 1, NaN, Infinity, -Infinity, -1.5);
    const shape = [5, 1];
    const all = {
      floats: tensors({ shape, elements }),
      integers: tensors({ shape, dtype: 'int32', elements: { maxMagnitude: 2 ** 24 } }),
      flags: tensors({ shape, dtype: 'bool' }),
    };
    const run = (given) => Object.values(given).map((x) => tf.reverse(x, 1));
    await crossCheck({ ...settings, inputs: all, run, backends: [on], reference: Object.values, tolerance: 'exact' })();
    assert.equal((await sharedBrowser()).pid, pid);
  });

  it('does not pass if nothing was drawn', async () => {
    await assert.rejects(
      check(({ x }) => x.data()),
      /tfjs-webgl .*dispatched none of the code under test/,
    );
  });

  it("catches and shrinks a planted fault in a user's shader", async () => {
    const run = ({ x }) => shader(x, 'setOutput(x > 3.0 ? 3.0 : max(x, 0.0));');
    const reference = ({ x }) => x.data.map((value) => Math.max(value, 0));
    const x = tensors({ shape: fc.tuple(fc.integer({ min: 1, max: 4 })) });
    const error = await rejection(crossCheck({ ...SEEDED, inputs: { x }, run, reference, backends: [on] }));
    assert.deepEqual([...error.counterexample.x.data], [4]);
  });

  it('checks gradients', () =>
    gradCheck({ ...settings, runs: 2, inputs, run: ({ x }) => tf.square(x), backends: [tfjs('cpu'), on] })());

  it('fails the test in which the browser dies, with the cause, and starts another for the next', async () => {
    const { pid } = await sharedBrowser();
    const killing = ({ x }) => (process.kill(pid, 'SIGKILL'), tf.neg(x).data());
    await assert.rejects(check(killing), /browser that tfjs-webgl draws in was lost: .*(process ended|closed)/);
    await check(({ x }) => tf.neg(x).data());
  });

  it('ends the browser with a process that is killed', async function () {
    if (process.platform !== 'linux') this.skip();
    const source = `
      import { sharedBrowser } from '../../src/backend/tfjs/webgl/browser.js';
      process.stdout.write(String((await sharedBrowser()).pid), () => process.kill(process.pid, 'SIGKILL'));`;
    const pid = Number((await shell(`${NODE} ${scriptFile(source)}`)).stdout);
    assert.ok(pid > 0);
    for (let i = 0; i < 300 && isRunning(pid); i++) await setTimeout(100);
    assert.ok(!isRunning(pid));
  });

  it('is drawn by devices() only for those who ask', async () => {
    const drawsIt = (list) =>
      withEnv({ TENSORCHECK_BACKENDS: list, TENSORCHECK_REQUIRE: undefined }, () =>
        sample(devices(), { count: 50, seed: 1 }).some(({ name }) => name === 'tfjs-webgl'),
      );
    assert.deepEqual([await drawsIt(undefined), await drawsIt('cpu,tfjs-webgl')], [false, true]);
  });

  it('says what to do where there is no browser', () =>
    withEnv({ CHROME_PATH: '/no/such/chrome' }, () => assert.match(whyNoWebGl(), /CHROME_PATH .* Mend or unset it/)));
});
