import assert from 'node:assert/strict';
import { cpu } from '../../src/index.js';
import { compileStencil, field } from '../../src/stencil/index.js';
import { testsOf } from '../../src/stencil/suite/suite.js';
import { SEEDED } from '../support.js';

const SMALL = [
  [1, 5],
  [1, 5],
  [1, 6],
];

/** A suite's tests, seeded and small unless the options say otherwise. */
export const suite = (options) =>
  testsOf('Test', { dtypes: ['float32'], domainRange: SMALL, backends: [cpu()], runs: 15, ...SEEDED, ...options });

/** Runs every test that is not pending, and gives the summaries of the checks. */
export async function passes(options) {
  const summaries = [];
  for (const { run } of suite(options)) summaries.push(await run?.());
  const ran = summaries.filter((summary) => summary?.runs > 0);
  assert.ok(ran.length > 0, 'no check ran');
  return ran;
}

/** The error of the first test whose title matches. */
export async function failure(options, title = /implementation/) {
  const test = suite(options).find((each) => title.test(each.title));
  const error = await test.run().then(
    () => undefined,
    (thrown) => thrown,
  );
  assert.ok(error, `${test.title} passed`);
  return error;
}

/** Calls `visit(i, j, k)` for each point of a domain. */
export function each([ni, nj = 1, nk = 1], visit) {
  for (let i = 0; i < ni; i++) for (let j = 0; j < nj; j++) for (let k = 0; k < nk; k++) visit(i, j, k);
}

/** A field with these widths, given as low and high for each axis in turn. */
export const haloed = (...widths) =>
  field({ boundary: Array.from({ length: widths.length / 2 }, (_, axis) => widths.slice(2 * axis, 2 * axis + 2)) });

/** Builds a three-dimensional definition over the fields a, b and c. */
export const built = (definition, symbols = {}, options = {}) =>
  compileStencil({ axes: 'IJK', symbols: { a: field(), b: field(), c: field(), ...symbols }, definition }, options);
