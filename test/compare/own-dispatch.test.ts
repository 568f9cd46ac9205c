import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import { cpu, crossCheck, tensors } from 'tensorcheck';
import { tfjs } from 'tensorcheck/tfjs';
import { simulator, webgpu } from 'tensorcheck/webgpu';
import { mapOnGpu } from '../backend/shaders.js';
import { needsGpu, rejection, SEEDED } from '../support.js';

const inputsIn = (elements) => ({ x: tensors({ shape: [20], elements }) });
const mapped = (exact) => (values) => Array.from(values.x.data, (v) => exact(v));
const SETTINGS = { ...SEEDED, runs: 12, shrinkTimeMs: 0 };

/** With a `baseline`, that list of backends has no reference, and cpu computes `exact` in its place. */
function check(expression, exact, { backends = [webgpu()], baseline, header, elements, ...settings } = {}) {
  const onGpu = ({ x }) => mapOnGpu(x, expression.replaceAll(/\bv\b/g, 'x[i]'), { header });
  return crossCheck({
    ...SETTINGS,
    ...settings,
    inputs: inputsIn(elements),
    backends: baseline ?? backends,
    run: (values, { name }) => (name === 'cpu' ? Float32Array.from(mapped(exact)(values)) : onGpu(values)),
    reference: baseline ? undefined : mapped(exact),
  });
}

const piAndSine = (v) => Math.PI * v + Math.sin(v);

describe("the tolerance 'auto' for WGSL that a test dispatches itself", () => {
  before(needsGpu);

  const PARTIES = {
    'a driver and a reference': {},
    'the simulator and a reference': { backends: [simulator()] },
    'cpu and then a driver': { baseline: [cpu(), webgpu()] },
    'a driver and then cpu': { baseline: [webgpu(), cpu()] },
  };
  for (const [name, options] of Object.entries(PARTIES)) {
    it(`allows a sine its error, and nothing else, between ${name}`, async () => {
      await check('3.14159265 * v + sin(v)', piAndSine, options)();
      assert.match((await rejection(check('3.14 * v + sin(v)', piAndSine, options))).message, /The formula/);
    });

    it(`fails a formula that is wrong in a few elements, between ${name}`, async () => {
      const wrong = check('select(2 * v, 3 * v, i == 7)', (v) => 2 * v, options);
      assert.match((await rejection(wrong)).message, /1 of 20 .*\nRounding is not the cause/);
    });

    it(`does not pass an unstable formula between ${name}`, async () => {
      const exact = (v) => 1 / (Math.sqrt(v + 1) + Math.sqrt(v));
      const unstable = check('sqrt(v + 1) - sqrt(v)', exact, { ...options, runs: 3, elements: { min: 1e4, max: 1e6 } });
      assert.match((await rejection(unstable)).message, /It is unstable.*\nThe digits are lost at line 7/);
    });
  }

  it('lets a driver and the simulator differ by what WGSL allows, in either order', async () => {
    for (const baseline of [
      [webgpu(), simulator()],
      [simulator(), webgpu()],
    ])
      assert.equal((await check('sin(v) * cos(3 * v)', undefined, { baseline })()).runs, 12);
  });

  it('gives a sine that is never called no allowance', async () => {
    const header = 'fn unused(angle: f32) -> f32 { return sin(angle); }';
    assert.match((await rejection(check('3.14 * v', (v) => Math.PI * v, { header }))).message, /The formula/);
  });

  it("sees into TensorFlow.js's shaders", async () => {
    const withPi = (pi) =>
      crossCheck({
        ...SETTINGS,
        inputs: inputsIn(),
        backends: [tfjs('webgpu')],
        run: ({ x }) => tf.add(tf.mul(x, pi), tf.sin(x)),
        reference: mapped(piAndSine),
      });
    await withPi(Math.PI)();
    assert.match((await rejection(withPi(3.1415))).message, /The formula/);
  });
});
