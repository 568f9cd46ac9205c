import assert from 'node:assert/strict';
import { Gen } from '../src/core/gen.js';
import { runProperty } from '../src/core/runner.js';

/**
 * Finds a value for which `isBad` holds and shrinks it. `seen` is called with every value on the way.
 * Gives the shrunk value and the number of calls.
 */
export async function shrunk(arbitrary, isBad, { seed = 1, runs = 500, seen = (value) => void value } = {}) {
  let calls = 0;
  const complaints = [];
  const test = (value) => {
    calls++;
    try {
      seen(value);
    } catch (error) {
      complaints.push(error);
    }
    return !isBad(value);
  };
  const generator = new Gen('test', (source) => source.draw(arbitrary));
  const { failure } = await runProperty({ generator, test }, { seed, runs, shrinkTimeMs: 60_000 });
  if (complaints.length > 0) throw complaints[0];
  assert.ok(failure, `no bad value in ${runs} cases with seed ${seed}`);
  assert.equal(failure.error.kind, 'false', failure.error);
  return { value: failure.value, calls };
}

export const seeds = (count) => Array.from({ length: count }, (_, i) => i + 1);

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** What a check rejects with. */
export async function rejection(check) {
  const outcome = await check().then(
    (summary) => ({ summary }),
    (error) => ({ error }),
  );
  assert.ok('error' in outcome, `expected a failure, but got ${JSON.stringify(outcome.summary)}`);
  return outcome.error;
}
