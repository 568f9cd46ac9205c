import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { given, loadFailure } from 'tensorcheck';
import { encodeValues } from '../../src/report/values-json.js';
import { needsGpu, rejection, ROOT, scratch } from '../support.js';
import { FAULTY, INPUTS } from './checks.js';

const FIXTURES = join(ROOT, 'test/formats/fixtures/v1');
const tokens = JSON.parse(readFileSync(join(FIXTURES, 'tokens.json'), 'utf8'));

function savedValues(name) {
  const folder = join(
    FIXTURES,
    readdirSync(FIXTURES).find((each) => each.startsWith(`${name}-`)),
  );
  return loadFailure(join(folder, readdirSync(folder)[0]));
}

/** The first inputs that a check is given under mocha, in a form that shows every value. */
async function firstInputs(name, settings) {
  const seen = [];
  const mocha = { timeout() {}, test: { fullTitle: () => name } };
  await given(INPUTS[name], (inputs) => void seen.push(encodeValues(inputs)), { seed: 2, runs: 1, ...settings }).call(
    mocha,
  );
  return seen[0];
}

describe('what was stored in format version 1', () => {
  for (const name of Object.keys(INPUTS)) {
    it(`still gives the same ${name}, from a token, from saved choices and from saved values`, async () => {
      const expected = savedValues(name);
      assert.deepEqual(Object.keys(expected), Object.keys(INPUTS[name]));
      const database = scratch();
      cpSync(FIXTURES, database, { recursive: true });
      assert.deepEqual(await firstInputs(name, { database }), encodeValues(expected));
      assert.deepEqual(await firstInputs(name, { replay: tokens[name] }), encodeValues(expected));
    });
  }

  for (const [name, check] of Object.entries(FAULTY)) {
    it(`still gives the same ${name} case from a token, and its saved values work as an example`, async function () {
      if (name === 'kernel') await needsGpu.call(this);
      const expected = savedValues(name);
      const { counterexample } = await rejection(check({ database: false, replay: tokens[name] }));
      assert.deepEqual(encodeValues(counterexample), encodeValues(expected));
      assert.match((await rejection(check({ database: false, examples: [expected] }))).message, /^Explicit example 1/);
    });
  }
});
