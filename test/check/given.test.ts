import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import * as fc from 'fast-check';
import { assertClose, assume, cpu, crossCheck, Falsified, given, hostTensor, tensors } from 'tensorcheck';
import { webgpu } from 'tensorcheck/webgpu';
import { rejection, SEEDED, seeds, withEnv } from '../support.js';

const n = fc.integer({ min: 0, max: 1000 });
const x = tensors();

/** The inputs that a passing check is given, in order. */
async function casesOf(settings, keep = () => true) {
  const seen = [];
  await given({ n, x }, (inputs) => (assume(keep(inputs)), seen.push(`${inputs.n} ${inputs.x}`)), settings)();
  return seen;
}

describe('given', () => {
  it('passes a true property and says what it ran', async () => {
    const summary = await given({ n }, ({ n }) => assume(n % 2 === 0), SEEDED)();
    assert.ok(summary.discarded > 20);
    assert.deepEqual({ ...summary, discarded: 0 }, { runs: 100, discarded: 0, seed: 1, backends: [], skipped: [] });
  });

  it('fails on a throw, a rejection or false, with the least inputs', async () => {
    const thrown = new RangeError('too big');
    const bodies = [({ n }) => n < 50, async ({ n }) => n < 50 || Promise.reject(thrown), ({ n }) => assert.ok(n < 50)];
    const errors = await Promise.all(bodies.map((body) => rejection(given({ n, x }, body, SEEDED))));
    for (const error of errors) {
      assert.ok(error instanceof Falsified);
      assert.deepEqual(error.counterexample, { n: 50, x: hostTensor([0], []) });
      assert.deepEqual([error.seed, error.unstable], [1, false]);
    }
    assert.equal(errors[1].cause, thrown);
  });

  it('keeps to the failure that it started from', async () => {
    const refuse = (why) => assert.fail(why);
    for (const seed of seeds(20)) {
      let first;
      const body = ({ n }) => {
        first ??= n;
        if (n > 500) refuse(`large: ${n}`);
        refuse(`small: ${n}`);
      };
      const { cause } = await rejection(given({ n }, body, { ...SEEDED, seed }));
      assert.equal(cause.message, first > 500 ? 'large: 501' : 'small: 0');
    }
  });

  it('reports a body that fails only sometimes as unstable', async () => {
    for (const failsOn of [(call) => call === 7, (call) => call % 2 === 0, (call) => call % 5 !== 0]) {
      let calls = 0;
      const error = await rejection(given({ n }, () => !failsOn(++calls), SEEDED));
      assert.ok(error.unstable);
      assert.match(error.message, /It is unstable/);
    }
  });

  it('reports the best case so far when shrinking runs out of time', async () => {
    const error = await rejection(
      given({ n }, async ({ n }) => (await sleep(5), n < 50), { ...SEEDED, shrinkTimeMs: 1 }),
    );
    assert.ok(error.counterexample.n >= 50);
    assert.match(error.message, /best case so far.*shrinkTimeMs/);
  });

  it('fails a run that discards nearly everything, and a case that never settles', async () => {
    await assert.rejects(given({ n }, ({ n }) => assume(n === 417), SEEDED)(), /Gave up: \d+ cases were discarded/);
    const never = given({ n }, () => new Promise(() => {}), { ...SEEDED, timeoutMs: 20 });
    await assert.rejects(never(), /did not finish within 20 ms/);
  });

  it('fails on an assertClose that was not awaited', async () => {
    const error = await rejection(given({ n }, ({ n }) => void assertClose(Math.min(n, 9), n), SEEDED));
    assert.deepEqual(error.counterexample, { n: 10 });
    await given({ n }, ({ n }) => assert.rejects(assertClose(n, -1)), SEEDED)();
  });

  it('tries examples first, unchanged by the body, and replays them', async () => {
    const examples = [{ x: hostTensor([1]) }, { x: hostTensor([1, 77]) }];
    const body = ({ x }) => !x.data.includes(77) || (x.data.fill(0), false);
    const error = await rejection(given({ x }, body, { ...SEEDED, examples }));
    assert.match(error.message, /^Explicit example 2 failed/);
    const again = await rejection(given({ x }, body, { ...SEEDED, examples, replay: error.replay }));
    assert.deepEqual([...again.counterexample.x.data], [1, 77]);
  });

  it('replays a token in one call, and refuses one from other generators', async () => {
    const { replay, counterexample } = await rejection(
      given({ n, x }, ({ n, x }) => n < 9 || x.data.length < 4, SEEDED),
    );
    const seen = [];
    await given({ n, x }, (inputs) => seen.push(inputs), { replay })();
    assert.deepEqual(seen, [counterexample]);
    for (const inputs of [{ n }, { m: n, x }, { n: fc.string(), x }, { n, x: tensors({ dtype: 'int32' }) }]) {
      await assert.rejects(given(inputs, () => true, { replay })(), /from another property/);
    }
  });

  it('splits into shards that are together just the whole run', async () => {
    const settings = { ...SEEDED, runs: 50, examples: [{ n: -3, x: hostTensor([1]) }] };
    const run = () => casesOf(settings, ({ n }) => n % 3 === 0);
    const whole = await run();
    const shards = [];
    for (const i of [1, 2, 3]) shards.push(await withEnv({ TENSORCHECK_SHARD: `${i}/3` }, run));
    assert.deepEqual(
      shards.map(({ length }) => length),
      [18, 17, 16],
    );
    assert.deepEqual(shards.flat().sort(), whole.sort());
  });

  it('takes its seed and runs from the environment, unless they are set', async () => {
    const expected = await casesOf({ ...SEEDED, seed: 9, runs: 7 });
    const variables = { TENSORCHECK_SEED: '9', TENSORCHECK_RUNS: '7' };
    assert.deepEqual(await withEnv(variables, () => casesOf({ database: false })), expected);
    assert.notDeepEqual(await withEnv(variables, () => casesOf(SEEDED)), expected);
  });

  it('refuses bad arguments and variables when it is built', async () => {
    const build =
      (settings, inputs = { n }) =>
      () =>
        given(inputs, () => true, settings);
    assert.throws(build({ run: 5 }), /unknown option 'run'. Did you mean 'runs'/);
    assert.throws(build({ runs: 0 }), /runs must be a whole number of 1 or more/);
    assert.throws(build({ on: cpu }), /on must be a backend.*Call it/);
    assert.throws(build({ examples: [{ m: 1 }] }), /examples\[0\] must be a record of \[ 'n' \]/);
    assert.throws(build({}, { x: tensors }), /'x' must be an arbitrary.*Call it/);
    const variables = {
      SEED: '1.5',
      RUNS: 'many',
      SHARD: '0/2',
      REQUIRE: 'gpu',
      BACKENDS: 'cpu,wegpu',
      REPLAY: 'x',
      REQIRE: 'webgpu',
    };
    for (const [name, value] of Object.entries(variables)) {
      await assert.rejects(withEnv({ [`TENSORCHECK_${name}`]: value }, build({})), new RegExp(`TENSORCHECK_${name}`));
    }
  });
});

describe('crossCheck', () => {
  const options = { ...SEEDED, inputs: { x }, run: ({ x }) => x };

  it('never passes with fewer than two results', async () => {
    assert.throws(() => crossCheck({ ...options, backends: [cpu()] }), /needs two results/);
    const check = crossCheck({ ...options, backends: [cpu(), webgpu({ adapter: 'no such adapter' })] });
    await assert.rejects(
      withEnv({ TENSORCHECK_REQUIRE: undefined }, check),
      /fewer than two results.*no WebGPU adapter is named/,
    );
    await assert.rejects(
      withEnv({ TENSORCHECK_REQUIRE: 'webgpu' }, check),
      /TENSORCHECK_REQUIRE=webgpu, but .* is missing/,
    );
  });

  it('never passes when run returns nothing', async () => {
    await assert.rejects(
      crossCheck({ ...options, run: () => {}, backends: [cpu(), cpu()] })(),
      /Cannot compare undefined/,
    );
  });

  it('gives each side its own copy of the inputs', async () => {
    const run = ({ x }) => x.data.forEach((value, i) => (x.data[i] = value + 1)) ?? x;
    await crossCheck({ ...options, run, backends: [cpu(), cpu()], reference: run, tolerance: 'exact' })();
  });

  it('names the side that throws', async () => {
    const run = ({ x }) => (x.shape.length > 1 ? assert.fail('no matrices') : x);
    const error = await rejection(crossCheck({ ...options, run, backends: [cpu()], reference: ({ x }) => x }));
    assert.match(error.message, /cpu threw AssertionError.*no matrices/);
    assert.deepEqual(error.counterexample.x.shape, [1, 1]);
  });
});
