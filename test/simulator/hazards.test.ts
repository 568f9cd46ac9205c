import assert from 'node:assert/strict';
import { simulator } from 'tensorcheck/webgpu';
import { SUBJECTS } from '../../bench/simulator-hazards/index.js';
import { tryMistake, tryRight } from '../../bench/simulator-hazards/trials.js';

// bench/simulator-hazards.long.ts runs these on many seeds, and shrinks each failure.
for (const [group, subjects] of Object.entries(SUBJECTS)) {
  describe(`the simulator's verdicts on ${group}`, () => {
    const settings = { seed: 1, on: simulator() };

    for (const subject of subjects) {
      it(`passes ${subject.name}`, async () => assert.ifError(await tryRight(subject, { ...settings, runs: 24 })));
      for (const mistake of subject.mistakes.filter(({ isSlow }) => !isSlow)) {
        it(`catches ${mistake.name}`, async () =>
          assert.ifError(await tryMistake(subject, mistake, { ...settings, shrinkTimeMs: 0 })));
      }
    }
  });
}
