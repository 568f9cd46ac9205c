import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { CHALLENGE } from '../../bench/shrinking-challenge.js';
import { OTHERS } from '../../bench/shrinking-others.js';
import { Gen } from '../../src/core/gen.js';
import { runProperty } from '../../src/core/runner.js';

describe("shrinking with fast-check's arbitraries", () => {
  for (const { name, arbitrary, fails, isLeast } of [...CHALLENGE, ...OTHERS]) {
    it(`reaches the least case of ${name}`, async () => {
      const generator = new Gen('test', (source) => source.draw(arbitrary));
      const test = async (value) => !(await fails(value));
      for (const seed of [1, 2]) {
        const { failure } = await runProperty({ generator, test }, { seed, runs: 20_000, shrinkTimeMs: 60_000 });
        assert.ok(isLeast(failure.value), `seed ${seed} gave ${fc.stringify(failure.value)}`);
        assert.ok(failure.calls < 1000, `seed ${seed} took ${failure.calls} calls`);
      }
    });
  }
});
