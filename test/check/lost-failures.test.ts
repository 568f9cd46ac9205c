import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { CheckError, given, loadFailure, tensors } from 'tensorcheck';
import { webgpu } from 'tensorcheck/webgpu';
import { runProperty } from '../../src/core/runner.js';
import { mapOnGpu } from '../backend/shaders.js';
import { vectorCheck } from '../kernel/shaders.js';
import { needsGpu, rejection, ROOT, scratch, scriptFile, SEEDED, warnings } from '../support.js';

const n = fc.nat(1000);

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.json'))
    .map((name) => join(folder, name));

describe('an error that ends a run', () => {
  it('gives the case on which a promise never settled, with a token that replays it', async () => {
    const check = (settings) =>
      given({ n }, ({ n }) => n < 500 || new Promise(() => {}), { ...SEEDED, timeoutMs: 30, ...settings });
    const error = await rejection(check());
    assert.ok(error instanceof CheckError && error.counterexample.n >= 500);
    assert.match(error.message, /^A case did not finish.*Case \d+ of seed 1 .*n: \d+.*TENSORCHECK_REPLAY=/s);
    assert.deepEqual((await rejection(check({ replay: error.replay }))).counterexample, error.counterexample);
  });

  it('is put down to the case that causes it, and not to the first of its batch', async () => {
    const generator = { label: 'n', build: (source) => source.integer(0, 1000) };
    let batch;
    const test = async (value) => {
      const mine = (batch ??= []);
      mine.push(value);
      await new Promise(setImmediate);
      batch = undefined;
      if (mine.some((each) => each > 900)) throw new CheckError('refused', { ofCase: true });
    };
    let best;
    const plan = { runs: 200, seed: 1, shrinkTimeMs: 9000, onFailure: (failure) => (best = failure) };
    await assert.rejects(runProperty({ generator, test, concurrency: 8 }, plan), /refused/);
    assert.equal(best().value, 901);
  });

  describe('on a device', () => {
    before(needsGpu);

    it('fails the check though it comes between cases', async () => {
      const body = ({ x }) => {
        mapOnGpu(x, 'x[i]');
        setImmediate(() => x.device.createBuffer({ size: 4, usage: 0 }));
      };
      const check = given({ x: tensors({ shape: [1] }) }, body, { ...SEEDED, runs: 1, on: webgpu() });
      await assert.rejects(check(), /Buffer usages must not be 0/);
    });

    it("is shrunk if a kernel's dispatch is too large", async () => {
      const workgroups = ({ n }) => [n > 200 ? 2 ** 31 : Math.ceil(n / 64)];
      assert.equal((await rejection(vectorCheck({ workgroups }))).counterexample.dims.n, 201);
    });

    it('is shrunk if it depends on the input', async () => {
      const body = ({ n, x }) => void mapOnGpu(x, 'x[i]', { workgroups: n > 200 ? 2 ** 31 + n : 1 });
      const error = await rejection(given({ n, x: tensors({ shape: [1] }) }, body, { ...SEEDED, on: webgpu() }));
      assert.deepEqual([error.name, error.counterexample.n], ['DeviceError', 201]);
      assert.match(error.message, /^WebGPU reported an error.*2147483849.*of seed 1 .*n: 201.*TENSORCHECK_REPLAY=/s);
    });
  });
});

describe('a failure', () => {
  it('is saved when it is found, and in the end only the smallest is left', async () => {
    const database = scratch();
    const saved = [];
    const body = ({ n }) => (saved.push(filesIn(database).length), n < 10);
    await rejection(given({ n: fc.integer({ min: 10, max: 1e6 }) }, body, { seed: 1, database }));
    assert.deepEqual(saved.slice(0, 2), [0, 1]);
    assert.deepEqual(filesIn(database).map(loadFailure), [{ n: 10 }]);
  });

  it('is printed and saved on Ctrl-C, which leaves no temporary folder', async () => {
    const [database, temporary] = [scratch(), scratch()];
    const file = scriptFile(`
      import * as fc from 'fast-check';
      import { given } from 'tensorcheck';
      let calls = 0;
      const body = () => {
        if (++calls === 2) process.stdout.write('shrinking');
        for (const end = Date.now() + 60; Date.now() < end; );
        return false;
      };
      it('slow', given({ list: fc.array(fc.nat(), { minLength: 500 }) }, body, { seed: 1, database: ${JSON.stringify(database)} }));`);
    const args = [
      '--import',
      './tools/register.js',
      'node_modules/mocha/bin/mocha.js',
      '--no-config',
      '-r',
      './src/mocha.ts',
      file,
    ];
    const child = spawn(process.execPath, args, { cwd: ROOT, env: { ...process.env, TMPDIR: temporary } });
    let output = '';
    child.stderr.on('data', (text) => (output += text));
    child.stdout.on('data', (text) => String(text).includes('shrinking') && child.kill('SIGINT'));
    await once(child, 'close');
    assert.equal(child.signalCode, 'SIGINT');
    assert.match(output, /it was interrupted.*TENSORCHECK_REPLAY=.*Saved in/s);
    assert.deepEqual(
      [filesIn(database).length, readdirSync(temporary).filter((name) => name.startsWith('tensorcheck'))],
      [1, []],
    );
  });

  it("is still tried, in silence, if it came from deep in one of fast-check's arbitraries", async () => {
    const database = scratch();
    const inputs = {
      a: fc.array(fc.record({ text: fc.string(), n: fc.double() })),
      b: fc.nat().chain((max) => fc.nat(max)),
    };
    let buggy = true;
    const body = ({ a, b }) => !buggy || a.length < 2 || b < 5;
    const check = (more) => given({ ...inputs, ...more }, body, { seed: 1, runs: 20, database });
    await rejection(check());
    buggy = false;
    assert.equal(await warnings(check()), '');
    assert.match(await warnings(check({ a: fc.string() })), /was not tried/);
  });

  it('is not dropped in silence when the arbitraries or the inputs change', async () => {
    const database = scratch();
    let buggy = true;
    const body = ({ n }) => !buggy || n !== 777;
    const check = (inputs, settings) => given(inputs, body, { seed: 1, runs: 5, database, ...settings });
    await rejection(check({ n: fc.constantFrom(777) }));
    const [file] = filesIn(database);

    const changed = await warnings(check({ n }));
    assert.match(changed, /was not tried, because the arbitraries have changed/);
    assert.ok(changed.includes(`examples: [loadFailure(${JSON.stringify(file)})]`));
    assert.match(await warnings(check({ n, m: n })), /the inputs have changed.*\{ n: old\.n, m: … \}/);

    buggy = false;
    assert.equal(await warnings(check({ n: fc.constantFrom(777) })), '');
    assert.equal(await warnings(check({ n }, { examples: [loadFailure(file)] })), '');
    assert.equal(await warnings(check({ n, m: n }, { examples: [{ ...loadFailure(file), m: 0 }] })), '');
    assert.equal(await warnings(given({ other: n }, () => true, { seed: 1, database })), '');
  });
});
