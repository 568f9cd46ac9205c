import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import * as tf from '@tensorflow/tfjs-core';
import * as fc from 'fast-check';
import { assertClose, given, hostTensor, tensors } from 'tensorcheck';
import { tfjs } from 'tensorcheck/tfjs';
import { rejection, SEEDED, warnings } from '../support.js';

const x = tensors({ shape: [3] });
const check = (body, settings = {}) => given({ x }, body, { ...SEEDED, runs: 10, ...settings });

describe("what a given's body returns", () => {
  it('is a verdict if it is a bool tensor or a list of booleans', async () => {
    const forms = [
      (ok) => [true, ok],
      (ok) => [[true], [ok]],
      (ok) => [Promise.resolve(ok)],
      (ok) => hostTensor([true, ok], [1, 2], 'bool'),
    ];
    for (const form of forms) {
      assert.equal(await warnings(check(() => form(true))), '');
      assert.match((await rejection(check(() => form(false)))).message, /The test returned false at \[/);
    }
    const on = tfjs('cpu');
    await check(({ x }) => tf.all(tf.equal(x, x)), { on })();
    await rejection(check(({ x }) => tf.all(tf.equal(x, tf.add(x, 1))), { on }));
  });

  it('passes if it is anything else', async () => {
    for (const body of [({ x }) => x, () => null, () => [], () => ['name', false], () => ({ ok: false }), () => ''])
      await check(body)();
  });

  it('gets a warning if it is only ever 0 or 1', async () => {
    for (const body of [({ x }) => +(x.data[0] > 0), ({ x }) => x.data.map((value) => value > 0)])
      assert.match(await warnings(check(body)), /only ever returned 0 or 1/);
    let count = 0;
    assert.equal(await warnings(check(() => count++)), '');
  });

  it('is refused if it is a test that never ran', async () => {
    const inner = check(() => true);
    await inner();
    await assert.rejects(check(async () => inner)(), /returned a check, which never ran/);
    await assert.rejects(check(() => fc.property(fc.nat(), () => false))(), /fc\.assert/);
    await assert.rejects(
      check(function* () {
        yield false;
      })(),
      /a generator/,
    );
  });
});

describe('assertClose in a body', () => {
  it('counts as evidence at each place where it is called', async () => {
    const slipped = (x, factor) => Array.from(x.data, (_, i) => x[i] * factor);
    const error = await rejection(
      check(async ({ x }) => {
        await assertClose(x, x);
        await assertClose(slipped(x, 2), slipped(x, 3));
      }),
    );
    assert.match(error.message, /given to assertClose \(test\/check\/body-result\.test\.ts:\d+\) was NaN/);
    await check(({ x }) => Promise.all([0 / 0, ...x.data].map((value) => assertClose(value, value))))();
    await check(({ x }) => assertClose(Math.sqrt(-1 - Math.abs(x.data[0])), NaN))();
  });

  it('compares what it was given, though the body goes on to change it', async () => {
    const scratch = [1];
    await rejection(check(() => void (assertClose(scratch.fill(2), [1]), scratch.fill(1))));
  });

  it('says if the values are too small for its tolerance to tell apart', async () => {
    const scaled = (x, factor) => x.data.map((value) => value * factor);
    const tiny = check(({ x }) => assertClose(scaled(x, 2e-7), scaled(x, 3e-7)));
    assert.match(await warnings(tiny), /within the tolerance of zero/);
    assert.equal(await warnings(check(({ x }) => assertClose(scaled(x, 1e-9), [0, 0, 0]))), '');
  });

  it('says if it only ever compares an array with itself', async () => {
    assert.match(await warnings(check(({ x }) => assertClose(x.data.reverse(), x))), /the very array/);
  });

  it('fails its own check, though unawaited, while another is running', async () => {
    const guilty = check(async () => (await sleep(2), void assertClose(1, 2)), { shrinkTimeMs: 0 });
    const innocent = check(() => sleep(3));
    const outcomes = await Promise.allSettled([guilty(), innocent()]);
    assert.deepEqual(
      outcomes.map(({ status }) => status),
      ['rejected', 'fulfilled'],
    );
  });
});
