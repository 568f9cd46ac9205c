import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import * as fc from 'fast-check';
import { assume, CheckError, cpu, crossCheck, hostTensor, tensors } from 'tensorcheck';
import { field } from 'tensorcheck/stencil';
import { gradCheck, tfjs } from 'tensorcheck/tfjs';
import { mapping, vectorCheck } from '../kernel/shaders.js';
import { failure, passes } from '../stencil/support.js';
import { needsGpu, rejection, SEEDED, warnings, withEnv } from '../support.js';

const x = tensors({ shape: [5] });

/** A check of a function against itself, which can fail only for want of evidence. */
const selfCheck = (run, options = {}) =>
  crossCheck({ ...SEEDED, runs: 20, inputs: { x }, backends: [cpu()], run, reference: run, ...options });

const slipped = (x) => Array.from(x.data, (_, i) => x[i] * 2);

describe('the evidence for each output', () => {
  it('refuses a pass in which some output never had a finite cell', async () => {
    const blank = [
      [({ x }) => slipped(x), /the result was NaN or infinite .* x\[i\] for x\.data\[i\]/],
      [({ x }) => hostTensor(slipped(x)), /the result was NaN/],
      [({ x }) => ({ dtype: 'float32', shape: [5], data: new Float32Array(slipped(x)) }), /the result was NaN/],
      [({ x }) => ({ good: x, bad: slipped(x) }), /the result at \.bad was NaN/],
      [({ x }) => [[...x.data], slipped(x)], /the result at \[1\] was NaN/],
      [({ x }) => new Float32Array(x.length), /the result was empty/],
      [() => new Array(5).map(() => 1), /the result was NaN/],
      [({ x }) => slipped(x).join(), /the result was NaN/],
      [() => ({}), /the result was empty/],
      [() => ({ y: null }), /the result was empty/],
      [({ x }) => ({ x, y: undefined }), /the result at \.y was undefined/],
    ];
    for (const [run, message] of blank) {
      const error = await rejection(selfCheck(run));
      assert.ok(error instanceof CheckError, error);
      assert.match(error.message, message);
    }
  });

  it('is not excused by inputs that are empty or NaN only now and then', async () => {
    const inputs = { x: fc.array(fc.constantFrom(1, 2, NaN)).map((values) => hostTensor(values)) };
    assert.match((await rejection(selfCheck(({ x }) => slipped(x), { inputs }))).message, /was NaN/);
  });

  it('passes in silence where each output has values in some case', async () => {
    const runs = [
      ({ x }) => x.data.map(Math.log),
      ({ x }) => ({ above: [...x.data].filter((value) => value > 5).map((value) => ({ value })), error: null }),
      ({ x }) => x.data.join(),
      ({ x }) => ({ first: x.data[0], shape: [] }),
      ({ x }) => ({ x, [`only ${x.data[0]}${Math.min(...x.data)}`]: NaN }),
    ];
    for (const run of runs) assert.equal(await warnings(selfCheck(run)), '');
  });

  it('passes with a note where the test is plainly about NaN or emptiness', async () => {
    const negative = { x: tensors({ shape: [3], elements: { min: -9, max: -1 } }) };
    const checks = [
      selfCheck(({ x }) => x, { inputs: { x: tensors({ shape: [0, 3] }) } }),
      selfCheck(({ v }) => v * 2, { inputs: { v: fc.constantFrom(NaN, Infinity) } }),
      selfCheck(({ x }) => tf.log(x), {
        inputs: negative,
        backends: [tfjs('cpu')],
        reference: ({ x }) => x.data.map(Math.log),
      }),
    ];
    for (const check of checks) assert.match(await warnings(check), /no value of it was compared/);
  });

  it('notes a pass that code which does nothing would have had too', async () => {
    const faint = [
      [selfCheck(({ x }) => Int32Array.from(slipped(x))), /the result was zero in every cell/],
      [selfCheck(({ x }) => x, { tolerance: { atol: 100 } }), /within the tolerance of zero/],
      [selfCheck(({ x }) => [x.data[0], x[1] * 2]), /the result at \[1\] was NaN/],
      [selfCheck(({ x }) => x.data, { backends: [tfjs('cpu')], run: ({ x }) => x }), /ran on tfjs-cpu was 0/],
      [selfCheck(({ n }) => (assume(n % 16 === 3), n), { inputs: { n: fc.nat() } }), /cases were discarded/],
    ];
    for (const [check, note] of faint) assert.match(await warnings(check), note);
    assert.equal(await warnings(selfCheck(({ x }) => x, { tolerance: { atol: 0.1 } })), '');
  });

  it('refuses a result of gradCheck that it cannot see into', async () => {
    const run = ({ x }) => [tf.square(x), new Map([['y', tf.square(x)]])];
    await assert.rejects(gradCheck({ ...SEEDED, inputs: { x }, backends: [tfjs('cpu')], run })(), /would go unchecked/);
  });

  it('does not judge a shard by its one case', async () => {
    const check = selfCheck(() => [NaN]);
    assert.match(await withEnv({ TENSORCHECK_SHARD: '1/20' }, () => warnings(check)), /no value of it was compared/);
    await withEnv({ TENSORCHECK_SHARD: '1/2' }, () => rejection(check));
  });

  it('notes a backend that is compared with itself', async () => {
    const check = selfCheck(({ x }) => x, { backends: [cpu(), cpu()], reference: undefined });
    assert.match(await warnings(check), /cpu is named twice/);
  });

  it('notes a replay setting that was left in', async () => {
    const { replay } = await rejection(selfCheck(({ x }) => x, { reference: () => [1] }));
    assert.match(await warnings(selfCheck(({ x }) => x, { replay })), /only the case of its replay setting ran/);
  });

  it("counts each of a stencil's fields on its own", async () => {
    const threeOutputs = (last) => ({
      symbols: { a: field({ inRange: [1, 2] }), p: field(), q: field(), r: field() },
      definition: ({ a, p, q, r }, s) => s.parallel(() => (p.set(a), q.set(a.mul(2)), r.set(last(a)))),
    });
    await passes(threeOutputs((a) => a.sqrt()));
    for (const last of [(a) => a.mul(-1).sqrt(), (a) => a.add(1e9).sub(1e9)])
      assert.match((await failure(threeOutputs(last))).message, /the field 'r' was inconclusive .* inRange of 'a'/);
  });

  describe('of a kernel', () => {
    before(needsGpu);

    it('notes a tolerance that any result would meet', async () => {
      assert.match(await warnings(vectorCheck({ tolerance: { atol: 100 }, runs: 12 })), /within the tolerance of zero/);
    });

    it('refuses one whose results all overflow', async () => {
      const overflowing = mapping('(abs(v) + 9) * 3e38', (v) => (Math.abs(v) + 5) * 3e38);
      assert.match((await rejection(vectorCheck({ ...overflowing, runs: 10 }))).message, /the output y was NaN or inf/);
    });
  });
});
