// Holds vitest, jest and node:test to what test/check/slips.test.ts asks of mocha, and to their own features.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Place } from './place.js';

/** A test's title starts with the outcome that it must have. */
const SHARED = `
  import * as fc from 'fast-check';
  import { assertClose, cpu, given } from 'tensorcheck';
  import { compileStencil, field, stencilSuite } from 'tensorcheck/stencil';
  import { webgpu } from 'tensorcheck/webgpu';
  const check = (body, settings) => given({ n: fc.nat() }, body, { seed: 1, runs: 3, database: false, ...settings });
  const absent = () => check(() => true, { on: webgpu({ adapter: 'no such adapter' }) });
  for (const [outcome, holds] of [['passed', true], ['failed', false]]) {
    it(outcome + ' when returned', () => check(() => holds));
    it(outcome + ' when returned by an async function', async () => check(() => holds));
    it(outcome + ' when awaited', async () => { await check(() => holds); });
  }
  it('passed when handed back and called', async () => {
    let calls = 0;
    const make = async () => check(() => void calls++);
    await (await make())();
    if (calls !== 3) throw new Error('It ran twice.');
  });
  it('passed when dropped, with a warning', () => { check(() => false); });
  it('failed with no device and no way to skip', async () => { await absent()(); });

  const refusal = (error) => () => { if (!/is built and then dropped/.test(error?.message)) throw error ?? new Error('It was let go.'); };
  let atTop, inDescribe;
  try { check(() => false); } catch (error) { atTop = error; }
  it('passed when a drop at the top level is refused', refusal(atTop));
  describe('passed as a group', () => {
    try { check(() => false); } catch (error) { inDescribe = error; }
    it('passed when a drop in describe is refused', refusal(inDescribe));
    const forgotten = check(() => false);
    const kept = check(() => false);
    it.skip('skipped with a check that is kept for it', () => kept());
    it.skip('skipped with its check', check(() => false));
  });

  const stencil = { dtypes: ['float32'], domainRange: [[1, 3]], backends: [cpu()], symbols: { a: field() }, database: false };
  const definition = ({ a }, s) => s.parallel(() => a.set(1));
  it('failed by a JavaScript test of a stencil expression', () => {
    compileStencil({ ...stencil, definition: ({ a }, s) => s.parallel(() => a.set(a.gt(0) ? 1 : 2)) });
  });`;

/** Only vitest and jest have the global functions that a suite needs. */
const SUITES = `
  it('failed when it holds a suite', () => stencilSuite('Inner', { ...stencil, definition }));
  it('failed when it holds a suite, after an await', async () => { await null; stencilSuite('Late', { ...stencil, definition }); });
  describe('a suite in its place', () => {
    stencilSuite('Outer', { ...stencil, backends: [], implementations: { passed: ({ a }) => void a.data.fill(1) }, padding: 0, definition });
  });`;

const VITEST = `
  import { it } from 'vitest';
  import { setTimeout as sleep } from 'node:timers/promises';
  ${SHARED}
  ${SUITES}
  it('skipped with no device', absent());
  it('failed when it is not waited for', () => { check(() => sleep(50))(); });
  const extended = it.extend({ fixture: async ({}, use) => use(1) });
  extended('passed with fixtures', check(() => true));
  extended('skipped with fixtures and no device', absent());
  it.concurrent('failed by its own assertion', check(async () => { await sleep(5); assertClose(1, 2); }));
  it.concurrent('passed beside it', check(() => sleep(20)));`;

const JEST = `${SHARED}\n${SUITES}\nit('failed with no device', absent());`;

const NODE_TEST = `import { describe, it } from 'node:test';\n${SHARED}\nit('skipped with no device', absent());`;

type Outcome = { title: string; status: string };

function holdToTitles(runner: string, source: string, outcomes: readonly Outcome[], output: string): void {
  const wrong = outcomes.filter(({ title, status }) => !title.startsWith(status));
  assert.deepEqual(wrong, [], `${runner} gave the wrong outcomes: ${JSON.stringify(wrong)}\n${output}`);
  assert.ok(outcomes.length >= 10, `${runner} ran only ${outcomes.length} tests of:\n${source}\n${output}`);
  const count = (warning: RegExp) => output.match(warning)?.length;
  assert.equal(count(/was built in a test and never run/g), 1, `${runner}: one warning is due\n${output}`);
  assert.equal(count(/tensorcheck: .* is built and then dropped/g), 3, `${runner}: three drops are due\n${output}`);
}

/** vitest and jest write one form of JSON. */
async function checkByJson(place: Place, runner: string, source: string, command: string[], env = {}) {
  place.write('quirks.test.mjs', source);
  const output = await place.run([...command, '--outputFile=report.json'], { succeeds: false, env });
  const report = JSON.parse(readFileSync(join(place.folder, 'report.json'), 'utf8')) as {
    testResults: { assertionResults: Outcome[] }[];
  };
  const outcomes = report.testResults
    .flatMap(({ assertionResults }) => assertionResults)
    .map(({ title, status }) => ({ title, status: status === 'pending' ? 'skipped' : status }));
  holdToTitles(runner, source, outcomes, output);
}

const NOT_REQUIRED = { TENSORCHECK_REQUIRE: '' };

export async function checkNodeTestQuirks(parent: Place): Promise<void> {
  const place = parent.inner('quirks-node');
  place.write('quirks.test.mjs', NODE_TEST);
  const output = await place.run(['node', '--test', '--test-reporter=tap'], { succeeds: false, env: NOT_REQUIRED });
  const outcomes = [...output.matchAll(/^ *(not )?ok \d+ - ([^#\n]*)(# SKIP)?/gm)].map(([, not, title = '', skip]) => ({
    title,
    status: skip ? 'skipped' : not ? 'failed' : 'passed',
  }));
  holdToTitles('node:test', NODE_TEST, outcomes, output);
}

export async function checkRunnerQuirks(parent: Place): Promise<void> {
  await checkByJson(
    parent.inner('quirks-vitest'),
    'vitest',
    VITEST,
    ['vitest', 'run', '--globals', '--reporter=json'],
    NOT_REQUIRED,
  );
  const jest = parent.inner('quirks-jest');
  jest.write('package.json', {});
  await checkByJson(jest, 'jest', JEST, ['jest', '--json'], {
    ...NOT_REQUIRED,
    NODE_OPTIONS: '--experimental-vm-modules',
  });
  await checkNodeTestQuirks(parent);
}
