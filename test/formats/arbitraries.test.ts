import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { given, loadFailure } from 'tensorcheck';
import { encodeValues } from '../../src/report/values-json.js';
import { scratch } from '../support.js';
import { FOREIGN, LATE, useLate } from './arbitraries.js';

// Found from the working folder, so that a bundle of this file can run under other releases of fast-check.
const fixtures = (...path) => join('test/formats/fixtures', ...path);
const tokenIn = (name, ...path) => JSON.parse(readFileSync(fixtures(...path), 'utf8'))[name];

/** What `use` makes of the first inputs that a check is given, from a token and from a saved failure. */
async function replayed(name, inputs, use, version, replay) {
  const database = scratch();
  cpSync(fixtures(version), database, { recursive: true });
  const results = [];
  for (const settings of [{ replay, database: false }, { database }]) {
    const seen = [];
    const body = async (values) => void seen.push(await use(values));
    await given(inputs, body, { seed: 2, runs: 1, ...settings }).call({
      timeout() {},
      test: { fullTitle: () => name },
    });
    results.push(seen[0]);
  }
  return results;
}

describe("stored values of fast-check's arbitraries", () => {
  for (const [version, tokens] of Object.entries({ v1: 'tokens-arbitraries.json', v2: 'tokens.json' })) {
    it(`are still the same in format ${version}`, async () => {
      const folder = fixtures(version, 'arbitraries-fe6a8695');
      const expected = encodeValues(loadFailure(join(folder, readdirSync(folder)[0])));
      const token = tokenIn('arbitraries', version, tokens);
      assert.deepEqual(await replayed('arbitraries', FOREIGN, encodeValues, version, token), [expected, expected]);
    });
  }

  it('give the same draws, schedule and commands in format v2', async () => {
    const expected = { drawn: [42, 'x'], order: [1, 4, 2, 3], commands: ['add 0', 'add 71'] };
    const token = tokenIn('late', 'v2', 'tokens.json');
    assert.deepEqual(await replayed('late', LATE, useLate, 'v2', token), [expected, expected]);
  });

  it('are refused if an arbitrary now makes something else of them', async () => {
    const replay = tokenIn('arbitraries', 'v2', 'tokens.json');
    for (const list of [fc.array(fc.nat()), fc.string(), fc.noShrink(FOREIGN.list)]) {
      await assert.rejects(given({ ...FOREIGN, list }, () => true, { replay })(), /generators have changed/);
    }
  });
});
