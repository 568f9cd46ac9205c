// Slips that a new user makes under mocha. tools/package/runner-quirks.ts has those under the other runners.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { given } from 'tensorcheck';
import { NODE, scratch, scriptFile, SEEDED, shell } from '../support.js';

const IMPORTS = `
  import * as fc from 'fast-check';
  import { given, tensors } from 'tensorcheck';
  import { webgpu } from 'tensorcheck/webgpu';
  import { mapOnGpu } from '../../test/backend/shaders.js';
  const check = (holds, inputs = { n: fc.nat() }) => given(inputs, () => holds, { seed: 1, runs: 3, database: false });`;

/** Runs a file with settings that choose the JSON reporter, whose output must then be JSON alone. */
async function mocha(file, flags = '', env = {}) {
  const config = join(scratch(), 'mocharc.json');
  writeFileSync(config, JSON.stringify({ reporter: 'json', require: './src/mocha.ts', timeout: 60_000 }));
  const run = await shell(`${NODE} node_modules/mocha/bin/mocha.js --config ${config} ${flags} ${file}`, env);
  const { failures, passes } = JSON.parse(run.stdout);
  return { ...run, failures, red: failures.map(({ title }) => title), green: passes.map(({ title }) => title) };
}

describe('a check that is not called', () => {
  let calls;
  const build = () => given({ n: fc.nat() }, () => void calls++, { ...SEEDED, runs: 3 });
  beforeEach(() => void (calls = 0));

  it('runs if it is awaited', async () => {
    await build();
    await Promise.all([build(), build()]);
    assert.equal(calls, 9);
  });

  it('does not run if it is handed back, until it is called', async () => {
    const makers = [
      async () => build(),
      async () => (await new Promise(setImmediate), build()),
      () => Promise.resolve(build()),
      () => Promise.resolve().then(build),
      () => Promise.all([Promise.resolve().then(build)]).then(([check]) => check),
    ];
    for (const make of makers) {
      calls = 0;
      const check = await make();
      assert.equal(calls, 0);
      assert.equal((await check()).runs, 3);
    }
  });
});

describe("a new user's run of mocha", () => {
  let file, run;
  before(async () => {
    file = scriptFile(`${IMPORTS}
      for (const holds of [true, false]) {
        it('returned ' + holds, () => check(holds));
        it('returned by async ' + holds, async () => check(holds));
        it('returned late ' + holds, async () => { await null; return check(holds); });
        it('awaited ' + holds, async () => { await check(holds); });
      }
      it('dropped', () => { given({ n: fc.nat() }, () => false); });
      it('dropped late', async () => { await null; check(false); });
      it('namesake', check(true, { n: fc.string() }));
      it('namesake', check(false));
      let attempts = 0;
      it('flaky', function () { this.retries(1); return check(++attempts > 1).call(this); });
      it('on a device', given({ x: tensors() }, ({ x }) => void mapOnGpu(x, 'x[i]'), { runs: 3, on: webgpu() }));`);
    run = await mocha(file, '--check-leaks');
  });

  it('is red just where the check fails, however that is written, and leaks no global', () => {
    assert.deepEqual(run.red, [
      'returned false',
      'returned by async false',
      'returned late false',
      'awaited false',
      'namesake',
    ]);
  });

  it('warns of a check that was dropped', () => {
    assert.match(run.stderr, /given at \S+script\.ts:13 was built in a test and never run/);
    assert.equal(run.stderr.match(/never run/g).length, 2);
  });

  it('shows an attempt that was retried', () => {
    assert.match(run.stderr, /flaky: attempt 1 FAILED, and was retried\. Case 1 .* TENSORCHECK_REPLAY=/);
  });

  it('tells a failure once', () => {
    assert.equal(JSON.stringify(run.failures.at(-1).err).includes('"cause"'), false);
  });

  it('gives a check that a test calls itself a command that mocha can print', () => {
    const { message } = run.failures.find(({ title }) => title === 'awaited false').err;
    assert.match(message, /TENSORCHECK_REPLAY=\S+ npx mocha --node-option=import=\S+ .*script\.ts/);
  });

  it('replays one of two tests of the same title, and leaves the other green', async () => {
    const TENSORCHECK_REPLAY = run.failures.at(-1).err.replay;
    const { red, green, failures } = await mocha(file, '--grep namesake', { TENSORCHECK_REPLAY });
    assert.deepEqual([red, green], [['namesake'], ['namesake']]);
    assert.match(failures[0].err.message, /The replayed case failed/);
  });

  it('fails in the end if a test let a check go, or did not wait for it', async () => {
    const { status, stderr } = await mocha(
      scriptFile(`${IMPORTS}
        const make = async () => check(false);
        it('forgets the call', async () => { await make(); });
        it('right', check(true));
        it('does not wait', () => { given({}, () => new Promise(() => {}), { database: false })(); });`),
      '--exit',
    );
    assert.equal(status, 1);
    assert.match(stderr, /1 check ran.*never run.*still running/s);
  });
});

describe('a check that is built outside any test', () => {
  it('is refused if a file or a describe drops it', async () => {
    for (const source of ['check(true);', "describe('a', () => {\n given({}, () => true)\n it('b', () => {}) })"]) {
      const { status, output } = await shell(`npx mocha ${scriptFile(`${IMPORTS}\n${source}`)}`);
      assert.notEqual(status, 0);
      assert.match(output, /given at \S+script\.ts:[78] is built and then dropped, so it never runs\. Write it/);
    }
  });

  it('gets a warning if it is lost less plainly, and none if its test is left out', async () => {
    const file = scriptFile(`${IMPORTS}
      describe('lost', () => {
        const forgotten = check(false);
        [1].forEach(() => check(false));
        (function helper() { check(false); })();
      });
      describe('returned', () => check(false));
      export const shared = check(false);
      describe('kept', () => {
        const kept = check(false);
        const list = [1, 2].map(() => check(false));
        let late;
        before(() => { late = check(false); });
        before(() => check(true));
        it('chosen', check(true));
        it('left out', check(false));
        it('left out too', async () => { await kept(); await list[0](); await late(); });
        it.skip('chosen but skipped', check(false));
      });`);
    const { status, stderr, green } = await mocha(file, '--grep chosen');
    assert.deepEqual([status, green], [0, ['chosen']]);
    const lines = [...stderr.matchAll(/script\.ts:(\d+) is built and then dropped/g)].map(([, line]) => Number(line));
    assert.deepEqual(lines, [8, 9, 10, 12]);
    assert.equal(stderr.match(/^tensorcheck: /gm).length, 4);
  });
});

describe('a stencil suite under mocha', () => {
  it('gets a warning inside a test, and none inside describe', async () => {
    const { stderr } = await mocha(
      scriptFile(`
        import { cpu } from 'tensorcheck';
        import { field, stencilSuite } from 'tensorcheck/stencil';
        const suite = (name) => stencilSuite(name, {
          dtypes: ['float32'], domainRange: [[1, 3]], backends: [cpu()], runs: 3, seed: 1, database: false,
          symbols: { a: field() }, definition: ({ a }, s) => s.parallel(() => a.set(1)),
        });
        describe('group', () => suite('Outer'));
        it('at once', () => suite('Inner'));
        it('later', async () => { await null; suite('Late'); });`),
    );
    const warned = [...stderr.matchAll(/stencilSuite\(.(\w+).\) registers tests/g)].map(([, name]) => name);
    assert.deepEqual(warned, ['Inner', 'Late']);
  });
});
