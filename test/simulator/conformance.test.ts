import assert from 'node:assert/strict';
import { disagreements } from '../../bench/simulator-programs/compare.js';
import { runOnDriver } from '../../bench/simulator-programs/driver.js';
import { GENERATORS, holdToDriver } from '../../bench/simulator-programs/index.js';
import { defaultGpu } from '../../src/backend/webgpu/backend.js';
import { PLAIN_MACHINE } from '../../src/simulator/machines.js';
import { needsGpu } from '../support.js';

/** Enough programs of built-ins to call each one. bench/simulator-conformance.long.ts runs thousands. */
const COUNTS = { structure: 20, 'built-ins': 36 };

describe('the simulator, against a driver', () => {
  before(needsGpu);

  for (const [name, generate] of Object.entries(GENERATORS)) {
    it(`agrees on random programs that try ${name}`, async () => {
      const gpu = await defaultGpu();
      for (let seed = 0; seed < COUNTS[name]; seed++)
        assert.deepEqual(await holdToDriver(gpu, generate, seed), [], `seed ${seed}`);
    });
  }

  it('would show a built-in that is a little wrong', async () => {
    const gpu = await defaultGpu();
    const program = GENERATORS['built-ins'](0, { f16: false });
    const expected = await runOnDriver(gpu, program);
    const code = program.code.replace('floor(', 'trunc(');
    assert.match(disagreements({ ...program, code }, expected, PLAIN_MACHINE).join(), /^floor.* the simulator gives/);
  });
});
