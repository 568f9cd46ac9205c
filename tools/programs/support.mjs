// Shared by the programs in this folder, which .ci/steps/programs.sh runs under `tensorcheck run`.
import assert from 'node:assert/strict';

/** Values from `low` to `high` that look random, and are the same in every run. */
export function values(count, low = -2, high = 2, seed = 1) {
  return Float32Array.from({ length: count }, (_, i) => low + (high - low) * (((i + 1) * (0.618034 + seed / 7.3)) % 1));
}

export function assertClose(name, actual, expected, tolerance = 1e-4) {
  assert.equal(actual.length, expected.length, `${name}: the length`);
  assert.ok(expected.length > 0, `${name}: nothing to compare`);
  for (let i = 0; i < expected.length; i++) {
    const wanted = Number(expected[i]);
    const isClose = Math.abs(Number(actual[i]) - wanted) <= tolerance * Math.max(1, Math.abs(wanted));
    assert.ok(isClose, `${name}[${i}] is ${actual[i]}, but should be ${wanted}`);
  }
}

/** Counts the dispatches on a device, to show that a library did not do the work on the CPU. */
function countDispatches() {
  const counter = { count: 0 };
  const { prototype } = globalThis.GPUComputePassEncoder;
  const { dispatchWorkgroups } = prototype;
  prototype.dispatchWorkgroups = function (...counts) {
    counter.count++;
    return dispatchWorkgroups.apply(this, counts);
  };
  return counter;
}

/** Runs each named check, which must dispatch something. */
export async function runChecks(library, checks) {
  const dispatches = countDispatches();
  for (const [name, check] of Object.entries(checks)) {
    const before = dispatches.count;
    await check(name);
    assert.ok(dispatches.count > before, `${name} dispatched nothing`);
  }
  console.log(`${library}: ${Object.keys(checks).length} right results`);
}
