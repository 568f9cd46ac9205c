import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import * as fc from 'fast-check';
import { cpu, crossCheck, Falsified, gufuncArgs, hostTensor, tensors } from 'tensorcheck';
import { tfjs } from 'tensorcheck/tfjs';
import { Comparer } from '../../src/compare/comparer.js';
import { recordOf } from '../../src/core/composite.js';
import { needsGpu, rejection, SEEDED, seeds } from '../support.js';

const f = Math.fround;
const vector = (options = {}) => gufuncArgs('(n)->()', { minSide: 1, maxSide: 50, ...options });
const two = gufuncArgs('(n),(n)->()', { minSide: 1, maxSide: 50 });
const sum32 = (values) => values.reduce((sum, value) => f(sum + value), 0);
const sum64 = (values) => values.reduce((sum, value) => sum + value, 0);
const each = (fn) => (x, y) => x.map((value, i) => fn(value, y?.[i]));
const roundEven = (x) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));
const argmax = (x) => [x.indexOf(Math.max(...x))];
const variance = (x) => [sum64(x.map((value) => (value - sum64(x) / x.length) ** 2)) / x.length];
const toHalf = (x) =>
  x === 0
    ? 0
    : Math.round(x / 2 ** (Math.floor(Math.log2(Math.abs(x))) - 10)) * 2 ** (Math.floor(Math.log2(Math.abs(x))) - 10);

/** `code` imitates float32 arithmetic on plain arrays; `exact` is its float64 reference. */
function check(args, code, exact, { into = Float32Array, referenceInto = Float64Array, ...settings } = {}) {
  const plain = (tensors) => tensors.map(({ data }) => [...data]);
  return crossCheck({
    ...SEEDED,
    inputs: { args },
    backends: [cpu()],
    run: ({ args }) => into.from(code(...plain(args))),
    reference: ({ args }) => referenceInto.from(exact(...plain(args))),
    ...settings,
  });
}

function histogram(binOf) {
  return (x) => x.reduce((bins, value) => bins.with(binOf(value), bins[binOf(value)] + 1), Array(33).fill(0));
}

const RIGHT = {
  'a long sum': [vector({ maxSide: 20_000 }), (x) => [sum32(x)], (x) => [sum64(x)]],
  'a long sum of exponentials': [
    vector({ maxSide: 20_000 }),
    (x) => [sum32(x.map((value) => f(Math.exp(value))))],
    (x) => [sum64(x.map(Math.exp))],
  ],
  'a dot product': [
    two,
    (x, y) => [sum32(x.map((value, i) => f(value * y[i])))],
    (x, y) => [sum64(x.map((value, i) => value * y[i]))],
  ],
  '1 - exp(x)': [vector(), each((x) => 1 - f(Math.exp(x))), each((x) => -Math.expm1(x))],
  'softplus as it is written': [
    vector(),
    each((x) => Math.log(f(1 + f(Math.exp(x))))),
    each((x) => Math.log1p(Math.exp(x))),
  ],
  'a variance in one pass': [
    vector(),
    (x) => [f(sum32(x.map((value) => f(value * value))) / x.length) - f(f(sum32(x) / x.length) ** 2)],
    variance,
  ],
  'a term that is added and taken away': [two, each((x, y) => f(x + y) - y), (x) => x],
  'a sliding window, as a running sum': [
    vector({ maxSide: 1500 }),
    (x, total = 0) => x.map((value, i) => (total = f(f(total + value) - (x[i - 5] ?? 0)))),
    (x) => x.map((_, i) => sum64(x.slice(Math.max(0, i - 4), i + 1))),
  ],
  'two nearly equal values, normalised': [
    gufuncArgs('(n),(n)->()', {
      minSide: 20,
      maxSide: 20,
      elements: [
        { min: 8, max: 10 },
        { min: 8, max: 10 },
      ],
    }),
    each((x, y, mean = f(x + y) / 2) => (x - mean) / Math.sqrt(f(((x - mean) ** 2 + (y - mean) ** 2) / 2) + 1e-9)),
    each((x, y) => (x - y) / 2 / Math.sqrt(((x - y) / 2) ** 2 + 1e-9)),
  ],
  'a quotient next to its pole': [two, each((x, y) => 1 / f(f(x * f(0.1)) + y)), each((x, y) => 1 / (x * 0.1 + y))],
  'a flush to zero': [
    vector({ elements: { min: -1e-37, max: 1e-37, allowSubnormal: true } }),
    each((x) => (Math.abs(x) < 2 ** -126 ? 0 : x * 2 ** 100)),
    each((x) => x * 2 ** 100),
  ],
  'rounding to even': [vector(), each(roundEven), each(roundEven)],
  'rounding a product': [
    vector({ maxSide: 3000 }),
    each((x) => Math.floor(f(x * 777))),
    each((x) => Math.floor(x * 777)),
  ],
  'a histogram of floats': [
    vector({ maxSide: 300, elements: { min: -8, max: 8 } }),
    histogram((x) => Math.floor(f(x + 8) * 2)),
    histogram((x) => Math.floor((x + 8) * 2)),
    { into: Int32Array },
  ],
};

const WRONG = {
  'a dropped last term': [vector({ minSide: 2000, maxSide: 4000 }), (x) => [sum32(x.slice(1))], (x) => [sum64(x)]],
  'a half-precision intermediate': [two, each((x, y) => toHalf(x * y) + y), each((x, y) => x * y + y)],
  'an error of one part in 20,000': [vector(), each((x) => Math.tanh(x) * 1.00005), each(Math.tanh)],
  'that error in a large tensor': [
    vector({ minSide: 20_000, maxSide: 20_000 }),
    each((x) => x * 1.00005),
    (x) => x,
    { shrinkTimeMs: 0 },
  ],
  'a wrong result among tiny values': [
    vector({ elements: { min: -1e-9, max: 1e-9 } }),
    each((x) => 1.01 * Math.sin(x)),
    each(Math.sin),
  ],
  'rounding half up': [vector(), each(Math.round), each(roundEven)],
  'the last of equal maxima': [vector(), (x) => [x.lastIndexOf(Math.max(...x))], argmax],
  'the last of equal maxima, as an integer': [
    vector(),
    (x) => [x.lastIndexOf(Math.max(...x))],
    argmax,
    { into: Int32Array },
  ],
  '>= for >': [two, each((x, y) => (x >= y ? x : 0)), each((x, y) => (x > y ? x : 0))],
  'an integer that went through a float': [vector({ dtype: 'int32' }), each(f), (x) => x, { into: Int32Array }],
  'a NaN for a number': [vector(), each((x) => (x * x) / x), (x) => x],
};

describe("the tolerance 'auto'", () => {
  for (const [name, [args, code, exact, options]] of Object.entries(RIGHT)) {
    it(`passes ${name}`, async () => {
      assert.equal((await check(args, code, exact, { runs: 150, ...options })()).runs, 150);
    });
  }

  for (const [name, [args, code, exact, options]] of Object.entries(WRONG)) {
    it(`fails ${name}`, async () => {
      for (const seed of seeds(2)) {
        const error = await rejection(check(args, code, exact, { seed, shrinkTimeMs: 300, ...options }));
        assert.equal(error.cause?.name, 'Mismatch', error.message);
      }
    });
  }

  it('learns as much from a reference that rounds to float32 or gives a plain array', async () => {
    for (const referenceInto of [Float32Array, Array]) {
      await check(...RIGHT['a dot product'], { referenceInto })();
      assert.ok(
        (await rejection(check(...WRONG['a half-precision intermediate'], { referenceInto }))) instanceof Falsified,
      );
    }
  });

  it('learns from the first backend where there is no reference', async () => {
    const backends = [cpu(), cpu()];
    const between = (other) =>
      crossCheck({
        ...SEEDED,
        inputs: { args: vector({ maxSide: 500 }) },
        backends,
        run: ({ args: [{ data }] }, backend) => Float32Array.of(backend === backends[0] ? sum32(data) : other(data)),
      });
    await between((x) => sum32(x.toReversed()))();
    await assert.rejects(between((x) => sum32(x.map(toHalf)))(), Falsified);
  });

  it("moves the floats in fast-check's own arrays too", async () => {
    const x = fc.array(
      fc.integer({ min: -1e6, max: 1e6 }).map((k) => f(k / 977)),
      { minLength: 50, maxLength: 90 },
    );
    const run = ({ x }) => Float32Array.of(sum32(x));
    await crossCheck({ ...SEEDED, inputs: { x }, backends: [cpu()], run, reference: ({ x }) => [sum64(x)] })();
  });

  it('is not put off by a reference that refuses moved inputs', async () => {
    const strict = (x) => (assert.ok(x.every((value) => Math.abs(value) <= 10)), [sum64(x)]);
    await check(vector(), (x) => [sum32(x)], strict)();
  });

  it('says how many times over a failure is, keeps it clear while shrinking, and replays it', async () => {
    const failing = (settings) =>
      check(
        vector(),
        each((x) => x + 1e-3 * x * x),
        (x) => x,
        settings,
      );
    const error = await rejection(failing());
    assert.ok(Number(/, ([\d.]+) times the allowed/.exec(error.message)[1]) >= 10, error.message);
    assert.deepEqual([...error.counterexample.args[0].data], [1]);
    assert.equal((await rejection(failing({ replay: error.replay, seed: 9 }))).cause.message, error.cause.message);
  });

  it('does not pass where rounding decides most cells', async () => {
    const args = vector({ elements: { min: 1e5, max: 2e5 } });
    const error = await rejection(
      check(
        args,
        each(() => 0),
        each((x) => Math.sin(7 * x)),
      ),
    );
    assert.ok(error instanceof Falsified || /could not be judged/.test(error.message), error.message);
    const right = check(
      args,
      each((x) => Math.sin(f(7.1 * x))),
      each((x) => Math.sin(7.1 * x)),
      { runs: 20 },
    );
    await assert.rejects(right(), /% of the cells could not be judged.*Narrow elements/);
  });

  it('remarks on the few cells that it could not judge', async () => {
    const x = hostTensor([0.1, 1, 2, 3, 4]);
    const above = ({ x }) => [Float64Array.from(x.data, (value) => Number(value > 0.1))];
    const auto = new Comparer('auto', recordOf('inputs', { x: tensors({ shape: [5] }) }), above);
    const pair = { path: '', actual: hostTensor([0, 1, 1, 1, 1]), expected: hostTensor(above({ x })[0]) };
    assert.deepEqual(await auto.compare({ x }, [pair]), [undefined]);
    assert.match(auto.finish()[0], /^20% of the cells could not be judged/);
  });
});

describe("'auto' between the backends of TensorFlow.js", () => {
  before(needsGpu);

  const operations = {
    matMul: [
      gufuncArgs('(m,n),(n,p)->(m,p)', { minSide: 1, maxSide: { m: 2, n: 300, p: 2 } }),
      ([a, b]) => tf.matMul(a, b),
    ],
    sum: [vector({ maxSide: 5000 }), ([x]) => tf.sum(x)],
    softmax: [vector({ maxSide: 1000 }), ([x]) => tf.softmax(x)],
    'cos, which WGSL may compute loosely': [vector(), ([x]) => tf.cos(x)],
  };
  for (const [name, [args, run]] of Object.entries(operations)) {
    const backends = [tfjs('cpu'), tfjs('wasm'), tfjs('webgpu')];
    it(`passes ${name}`, crossCheck({ ...SEEDED, runs: 30, inputs: { args }, backends, run: ({ args }) => run(args) }));
  }
});
