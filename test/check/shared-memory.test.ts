import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { cpu, crossCheck, Falsified, tensors } from 'tensorcheck';
import { bind, main, vectorCheck } from '../kernel/shaders.js';
import { needsGpu, rejection, SEEDED } from '../support.js';

const check = (inputs, reference, run) =>
  crossCheck({ ...SEEDED, runs: 30, backends: [cpu()], inputs, reference, run });

const numbers = fc.uniqueArray(fc.integer(), { minLength: 3 });
const sort = (list) => list.sort((p, q) => p - q);

class Holder {
  constructor(data) {
    this.data = data;
  }
}

describe('the parties of a crossCheck', () => {
  it("do not see each other's changes to the inputs", async () => {
    const forms = [
      [numbers, (a) => a],
      [numbers.map((a) => Int32Array.from(a)), (a) => a],
      [fc.record({ inner: fc.tuple(numbers) }), (a) => a.inner[0]],
      [numbers.map((a) => new Map([['key', a]])), (a) => a.get('key')],
      [numbers.map((a) => new Holder(a)), (a) => a.data],
      [fc.tuple(tensors({ shape: [4] })).map(([a]) => new Holder(a)), (a) => a.data.data],
    ];
    for (const [a, listIn] of forms) {
      const sorted = ({ a }) => sort(listIn(a));
      assert.ok((await rejection(check({ a }, sorted, ({ a }) => listIn(a)))) instanceof Falsified);
      await check({ a }, sorted, sorted)();
    }
  });

  it("do not see each other's changes to a record", async () => {
    const inputs = { a: fc.record({ p: fc.nat(), q: fc.nat() }) };
    const move = ({ a }) => ((a.r = a.p + a.q), delete a.p, a);
    await check(inputs, move, move)();
    await rejection(check(inputs, move, ({ a }) => a));
  });

  it('may each change an input in place, and may know one by its identity', async () => {
    const double = ({ a }) => (a.forEach((value, i) => (a[i] = 2 * value)), a);
    await check({ a: numbers }, double, double)();
    const ADD = Object.freeze({ name: 'add' });
    await check(
      { op: fc.constant(ADD) },
      () => 1,
      ({ op }) => Number(op === ADD),
    )();
  });

  it('do not agree just because they write into one array', async () => {
    const x = tensors({ shape: [4] });
    for (const out of [new Float32Array(4), [0, 0, 0, 0]]) {
      const scale =
        (factor, count = 4) =>
        ({ x }) => (x.data.subarray(0, count).forEach((value, i) => (out[i] = factor * value)), out);
      await check({ x }, scale(2), scale(2))();
      for (const wrong of [scale(3), scale(2, 3), scale(2, 0)]) {
        const error = await rejection(check({ x }, scale(2), wrong));
        assert.equal(error.unstable, false);
      }
    }
  });

  it('do not agree just because they return one record', async () => {
    const out = { y: 0 };
    const write = ({ n }) => Object.assign(out, { y: n });
    await check({ n: fc.nat() }, write, write)();
    await rejection(check({ n: fc.nat() }, write, () => out));
  });

  it('may both return one constant', async () => {
    const WEIGHTS = [1, 2];
    const n = fc.integer({ min: 1, max: 9 });
    await check(
      { n },
      ({ n }) => ({ weights: WEIGHTS, y: n * 2 }),
      ({ n }) => ({ weights: WEIGHTS, y: n * WEIGHTS[1] }),
    )();
    assert.deepEqual(WEIGHTS, [1, 2]);
  });
});

describe("a kernel's reference", () => {
  before(needsGpu);

  it('cannot change the parameters that the kernel is given', async () => {
    const scaledBy = (factor) =>
      vectorCheck({
        runs: 15,
        wgsl:
          bind('in x: array<f32>', 'out y: array<f32>', 'uniform n: u32', 'uniform p: vec2f') +
          main(`if (i < n) { y[i] = x[i] * ${factor}; }`),
        parameters: { p: fc.tuple(fc.nat(9), fc.nat(9)) },
        reference: ([x], { p }) => x.data.map((value) => value * sort(p)[0]),
      });
    await scaledBy('min(p.x, p.y)')();
    assert.ok((await rejection(scaledBy('p.x'))) instanceof Falsified);
  });
});
