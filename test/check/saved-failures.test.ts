import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { transformFileSync } from '@swc/core';
import * as fc from 'fast-check';
import { given, loadFailure, sample, tensors } from 'tensorcheck';
import { readSavedFailure } from '../../src/core/saved-failures.js';
import { decodeValues, encodeValues } from '../../src/report/values-json.js';
import { DTYPE_NAMES } from '../../src/tensor/dtype.js';
import { rejection, ROOT, scratch } from '../support.js';

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.json'))
    .map((name) => join(folder, name));

async function warningsOf(body) {
  const [warnings, { warn }] = [[], console];
  console.warn = (message) => warnings.push(message);
  try {
    await body();
  } finally {
    console.warn = warn;
  }
  return warnings.join('\n');
}

describe('saved failures', () => {
  let database, seen;
  const body = ({ x }) => (seen.push(x), x.data.every((value) => value < 7));
  const check = (settings, elements) =>
    given({ x: tensors({ shape: [3], elements }) }, body, { seed: 1, database, ...settings });
  beforeEach(() => ([database, seen] = [scratch(), []]));

  it('are tried first on the next run, and load as examples', async () => {
    const { counterexample } = await rejection(check());
    seen = [];
    assert.match((await rejection(check({ seed: 2 }))).message, /^A saved failure failed again/);
    assert.deepEqual(seen[0], counterexample.x);
    const [file, ...others] = filesIn(database);
    assert.deepEqual([loadFailure(file), others], [counterexample, []]);
    assert.match(
      (await rejection(check({ database: false, examples: [loadFailure(file)] }))).message,
      /^Explicit example/,
    );
  });

  it('respect a range that was narrowed since', async () => {
    await rejection(check());
    assert.equal((await check({}, { min: 0, max: 5 })()).runs, 100);
  });

  it('are left as they are, with a warning, if damaged or newer', async () => {
    await rejection(check());
    const [file] = filesIn(database);
    const whole = readFileSync(file, 'utf8');
    for (const [text, warning] of [
      [whole.slice(0, 60), /cannot be read/],
      [whole.replace('"version":2', '"version":3'), /format version 3, newer/],
    ]) {
      writeFileSync(file, text);
      assert.match(await warningsOf(() => rejection(check())), warning);
      assert.equal(readFileSync(file, 'utf8'), text);
    }
  });

  it('open after an editor has saved them as UTF-16 or with a byte-order mark', async () => {
    const { counterexample } = await rejection(check());
    const [file] = filesIn(database);
    const text = `\ufeff${readFileSync(file, 'utf8')}`.replaceAll('\n', '\r\n');
    for (const encoding of ['utf8', 'utf16le']) {
      writeFileSync(file, text, encoding);
      assert.deepEqual(loadFailure(file), counterexample);
    }
  });

  it('change no verdict when the folder cannot be written', async () => {
    writeFileSync((database = join(database, 'a file')), '');
    const warnings = await warningsOf(async () => assert.equal((await rejection(check())).name, 'Falsified'));
    assert.match(warnings, /was not saved/);
    await check({}, { max: 5 })();
  });

  it('keep any plain values', () => {
    const anything = fc.anything({
      withBigInt: true,
      withDate: true,
      withMap: true,
      withSet: true,
      withTypedArray: true,
      key: fc.constantFrom('$', 'a', '__proto__'),
    });
    const tensor = tensors({
      dtype: fc.constantFrom(...DTYPE_NAMES),
      elements: 'any',
      shape: fc.constantFrom([], [0], [3, 2], [40, 40]),
    });
    for (const value of sample(fc.oneof(anything, tensor), { count: 500, seed: 1 })) {
      const json = JSON.stringify(encodeValues(value));
      const decoded = decodeValues(JSON.parse(json));
      assert.equal(fc.stringify(decoded), fc.stringify(value));
      if (value?.shape) assert.deepEqual(decoded, value);
    }
  });

  it('all stay readable when the process that saves is killed, 100 times over', async () => {
    // The modules are compiled ahead, so that a hundred processes start quickly.
    const build = scratch();
    writeFileSync(join(build, 'package.json'), '{"type":"module"}');
    for (const name of readdirSync(join(ROOT, 'src/core')).filter((each) => each.endsWith('.ts'))) {
      const { code } = transformFileSync(join(ROOT, 'src/core', name), { jsc: { target: 'es2022' } });
      writeFileSync(join(build, name.replace(/ts$/, 'js')), code);
    }
    writeFileSync(
      join(build, 'save.js'),
      `import { FailureFolder } from './saved-failures.js';
       const folder = new FailureFolder(process.argv[2], 'test', 'key', console.error);
       const save = (i) => folder.save([i % 5], { text: 'x'.repeat(200_000) });
       save(0);
       process.stdout.write('saving', () => { for (let i = 0; i < 1e4; i++) save(i); });`,
    );
    let count = 0;
    for (let round = 0; round < 100; round++) {
      const child = spawn(process.execPath, [join(build, 'save.js'), database]);
      await once(child.stdout, 'data');
      await sleep(round % 10);
      child.kill('SIGKILL');
      await once(child, 'exit');
      const files = filesIn(database);
      assert.ok(files.length >= Math.max(1, count));
      count = files.length;
      for (const file of files) assert.equal(readSavedFailure(file).values.text.length, 200_000);
    }
  });
});
