import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import * as fc from 'fast-check';
import { cpu, Falsified, gufuncArgs, hostTensor, tensors } from 'tensorcheck';
import { buildModel, denseNetworks, withInputs } from 'tensorcheck/models';
import { gradCheck, tfjs } from 'tensorcheck/tfjs';
import { Evidence } from '../../src/gradient/evidence.js';
import { needsGpu, NODE, rejection, scriptFile, SEEDED, shell } from '../support.js';
import { RIGHT, withGradient, WRONG } from './grad-functions.js';

const x = tensors();
const onCpu = { ...SEEDED, backends: [tfjs('cpu')], runs: 30 };
const checking = (f, options = {}) => gradCheck({ ...onCpu, inputs: { x }, run: ({ x }) => f(x), ...options });

/** A square whose gradient on wasm goes through `spoil`. */
const spoiledOnWasm = (spoil) =>
  withGradient(tf.square, (x, dy) => (tf.getBackend() === 'wasm' ? spoil : (g) => g)(tf.mul(tf.mul(x, 2), dy), x));
const both = { backends: [tfjs('cpu'), tfjs('wasm')] };

describe('gradCheck', () => {
  for (const [name, f] of Object.entries(RIGHT)) {
    it(`passes ${name}`, async () => assert.equal((await checking(f, both)()).runs, 30));
  }

  for (const [name, f] of Object.entries(WRONG)) {
    it(`fails a gradient with ${name}`, async () => {
      assert.match(
        (await rejection(checking(f))).message,
        /gradient for x on tfjs-cpu differs from central differences/,
      );
    });
  }

  it('shrinks a fault, names its place, and replays it', async () => {
    const inputs = { args: gufuncArgs('(n),(n)->(n)', { minSide: 1 }) };
    const run = ({ args: [a, b] }) => ({ sum: tf.add(a, WRONG['a missing factor'](b)) });
    const { message, counterexample, replay } = await rejection(gradCheck({ ...onCpu, inputs, run }));
    assert.match(message, /for args\[1\] .* at \[0\]: got (\S+), expected \S+ ± \S+ The cells of dy were \[ \1 \]/);
    assert.equal(counterexample.args.join(' '), 'float32[1] [0] float32[1] [1]');
    assert.match((await rejection(gradCheck({ ...onCpu, inputs, run, replay }))).message, /replayed case failed/);
    await gradCheck({ ...onCpu, inputs, run, wrt: ['args[0]'] })();
  });

  it('raises no alarm at any distance from a kink', async () => {
    const distances = Array.from({ length: 30 }, (_, i) => 2 ** -i);
    const examples = distances.map((d) => ({ x: hostTensor([1 + d, 1 - d, 1, 5.5, -5.5, 7.5]) }));
    for (const f of [tf.relu, tf.abs, tf.floor, (x) => tf.max(tf.slice(x, 0, 3))]) {
      const summary = await checking((x) => f(tf.sub(x, 1)), { ...both, examples, runs: 0 })();
      assert.equal(summary.runs, examples.length);
    }
  });

  it('finds one wrong cell in a large tensor', async () => {
    const mask = Array.from({ length: 200 }, (_, i) => (i === 77 ? 1 : 2));
    const f = withGradient(tf.square, (x, dy) => tf.mul(tf.mul(x, mask), dy));
    const check = checking(f, { inputs: { x: tensors({ shape: [200] }) }, shrinkTimeMs: 0 });
    assert.match((await rejection(check)).message, /at \[77\]/);
  });

  it("differentiates by a model's weights", async () => {
    const inputs = { net: withInputs(denseNetworks({ hiddenLayers: 1, activation: 'tanh' })) };
    const options = { ...onCpu, inputs, wrt: ['net.model'], runs: 5 };
    const apply = ({ net }) => buildModel(net.model).apply(net.x);
    await gradCheck({ ...options, run: apply })();
    const run = (values) => WRONG['an error of 1%'](apply(values));
    const { message } = await rejection(gradCheck({ ...options, run, shrinkTimeMs: 0 }));
    assert.match(message, /The gradient for net\.model\.layers\[\d\]\.(kernel|bias)/);
  });

  it('fails a backend whose gradient is off by less than differences can see', async () => {
    const { message } = await rejection(
      checking(
        spoiledOnWasm((g) => tf.mul(g, 1.0002)),
        both,
      ),
    );
    assert.match(message, /The gradient for x on tfjs-wasm differs from tfjs-cpu: 1 of 1 cell/);
    await checking(
      spoiledOnWasm((g) => tf.mul(g, 1.0002)),
      { ...both, tolerance: { rtol: 1e-3 } },
    )();
  });

  it('fails a backend that gives NaN at a single smooth point', async () => {
    const { message } = await rejection(
      checking(
        spoiledOnWasm((g, x) => tf.div(tf.mul(g, x), x)),
        both,
      ),
    );
    assert.match(message, /tfjs-wasm differs from tfjs-cpu.* got NaN/);
  });

  it('lets backends choose different sides of a kink', async () => {
    const side = (x) => (tf.getBackend() === 'wasm' ? tf.greaterEqual : tf.greater)(x, 0);
    await checking(
      withGradient(tf.relu, (x, dy) => tf.mul(dy, tf.cast(side(x), 'float32'))),
      both,
    )();
  });

  describe('on a GPU', () => {
    before(needsGpu);
    const options = { inputs: { x: tensors({ shape: [5] }) }, runs: 5 };

    it('runs on all three backends by default', async () => {
      const { backends } = await checking(tf.tanh, { ...options, backends: undefined })();
      assert.deepEqual(
        backends.map(({ name, dispatches }) => [name, dispatches > 0]),
        ['tfjs-cpu', 'tfjs-wasm', 'tfjs-webgpu'].map((name) => [name, true]),
      );
    });

    it('allows for the rounding of a slope that has all but vanished', async () => {
      const examples = [4.1, 4.2, 4.3, 8.3].map((top) => ({ x: hostTensor([0, 0, 0, 0, top]) }));
      const backends = [tfjs('cpu'), tfjs('webgpu')];
      for (const name of ['max of saturated values', 'a saturated tail, magnified'])
        await checking(RIGHT[name], { ...options, backends, examples })();
    });

    it('takes differences there if it comes first', async () => {
      const alone = { ...options, backends: [tfjs('webgpu')], shrinkTimeMs: 0 };
      await checking(tf.sin, alone)();
      const { message } = await rejection(checking(WRONG['a wrong sign'], alone));
      assert.match(message, /on tfjs-webgpu differs from central differences/);
    });
  });

  const drowned = {
    ...onCpu,
    runs: 8,
    inputs: { a: tensors({ shape: [5], elements: { min: 5 } }), b: tensors({ shape: [5] }) },
    run: ({ a, b }) => tf.add(tf.sum(tf.exp(a)), tf.mul(1e-7, tf.sum(WRONG['a wrong sign'](b)))),
  };

  it('names an input of which it could judge no cell', () => {
    const evidence = new Evidence();
    evidence.weigh(
      [
        { path: 'a', cells: 30, setAside: 29 },
        { path: 'b', cells: 30, setAside: 30 },
        { path: 'c', cells: 30, setAside: 0 },
      ],
      [],
    );
    assert.match(evidence.conclude(new Map([['a', true]]))[0], /among them every cell of b$/);
  });

  const zeros = tensors({ shape: [2], elements: fc.constant(0) });
  for (const [what, check, cause] of [
    ['every cell is at a kink', checking(tf.relu, { inputs: { x: zeros } }), /beside a kink/],
    ['the function is random', checking((x) => tf.add(x, tf.randomUniform(x.shape, 0, 1e3)), { cells: 2 }), /random/],
    [
      'a ripple is finer than any step',
      checking((x) => tf.add(x, tf.mul(tf.sin(tf.mul(x, 1e6)), 1e-3)), { cells: 2 }),
      /lost in rounding/,
    ],
    ['no result is finite', checking((x) => tf.log(tf.sub(x, 11))), /not finite/],
    [
      'no input is a float',
      checking((x) => tf.cast(x, 'float32'), { inputs: { x: tensors({ dtype: 'int32' }) } }),
      /no float32 tensor/,
    ],
    ['wrt matches nothing', checking(tf.square, { wrt: ['x.kernel'] }), /no float32 tensor in \[ 'x.kernel' \]/],
    ['part of wrt matches nothing', checking(tf.square, { wrt: ['x', 'x[0]'] }), /no case had .* \[ 'x\[0\]' \]/],
    ['no result depends on the inputs', checking(() => tf.ones([2])), /no result depended on the inputs/],
    ['run ignores part of wrt', checking(tf.square, { inputs: { x, y: x }, wrt: ['x', 'y'] }), /depended on \[ 'y' \]/],
    ['part of wrt is lost in rounding', gradCheck({ ...drowned, wrt: ['a', 'b'] }), /every cell of \[ 'b' \] was/],
    ['run is asynchronous', checking(async (x) => x), /must be synchronous/],
    ['run gives a number', checking(() => 1), /must return a float32 tensor.* got 1/],
    ['run gives integers', checking((x) => tf.cast(x, 'int32')), /got a tensor of int32/],
  ]) {
    it(`neither passes nor blames an input if ${what}`, async () => {
      const error = await rejection(check);
      assert.ok(!(error instanceof Falsified), error.message);
      assert.match(error.message, cause);
    });
  }

  it('checks its options at once', () => {
    assert.throws(() => checking(tf.abs, { backends: [cpu()] }), /backends\[0\] is cpu, which has no gradients/);
    assert.throws(() => checking(tf.abs, { backends: [] }), /backends must be a list/);
    assert.throws(() => checking(tf.abs, { wrt: ['y'] }), /unknown input 'y'. Did you mean 'x'/);
    assert.throws(() => checking(tf.abs, { wrt: 'x' }), /wrt must be a list/);
    assert.throws(() => checking(tf.abs, { cells: 0 }), /cells must be a whole number of 1 or more/);
    assert.throws(() => checking(tf.abs, { cell: 1 }), /Did you mean 'cells'/);
  });

  it("brings the core's gradients, and keeps one that the user registered", async () => {
    const script = scriptFile(`
      import * as tf from '@tensorflow/tfjs-core';
      import { tensors } from 'tensorcheck';
      import { gradCheck, tfjs } from 'tensorcheck/tfjs';
      tf.registerGradient({ kernelName: 'Square', gradFunc: (dy) => ({ x: () => tf.neg(dy) }) });
      const settings = { inputs: { x: tensors() }, backends: [tfjs('cpu')], seed: 1, runs: 5, database: false };
      for (const f of [tf.sin, tf.square])
        console.log(await gradCheck({ ...settings, run: ({ x }) => f(x) })().then(() => 'passed', (error) => error.name));`);
    assert.equal((await shell(`${NODE} ${script}`)).stdout, 'passed\nFalsified\n');
  });
});
