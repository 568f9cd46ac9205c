import assert from 'node:assert/strict';
import { buildSchema } from 'graphql';
import { sample } from '../../src/core/index.js';
import { invalidRequests, scalars } from '../../src/graphql/index.js';
import { seeds, shrunk } from '../support.js';
import { LIBRARY } from './library.js';
import { complaints, isRefusedAsStated, VIOLATIONS } from './oracle.js';
import { randomSchema } from './random-schema.js';

const library = buildSchema(LIBRARY);

function assertRefused(schema, request) {
  if (!isRefusedAsStated(schema, request)) assert.fail(JSON.stringify([request, complaints(schema, request)]));
}

describe('graphql: invalidRequests', () => {
  it('has an oracle that wants one error, of the stated kind', () => {
    const judge = (query, violation) => isRefusedAsStated(library, { query, violation });
    assert.equal(judge('{ nope }', 'unknown-field'), true);
    assert.equal(judge('{ nope }', 'unknown-argument'), false);
    assert.equal(judge('{ nope nor }', 'unknown-field'), false);
    assert.equal(judge('{ version }', 'unknown-field'), false);
  });

  it('makes every violation, one to a request', () => {
    const all = sample(invalidRequests(library), { count: 600, seed: 1 });
    for (const request of all) assertRefused(library, request);
    assert.deepEqual(new Set(all.map(({ violation }) => violation)), new Set(VIOLATIONS));
  });

  it('is refused for the stated reason on random schemas, also while it shrinks', async () => {
    for (const seed of seeds(40)) {
      const schema = buildSchema(randomSchema(seed));
      const generator = invalidRequests(schema, { customScalars: { Date: scalars.Date }, allowNull: seed % 3 > 0 });
      const seen = (request) => assertRefused(schema, request);
      sample(generator, { count: 25, seed }).forEach(seen);
      if (seed <= 10) await shrunk(generator, ({ query }) => query.length > 80, { seed, seen });
    }
  });

  it('shrinks to the violation alone', async () => {
    const { value } = await shrunk(invalidRequests(library), ({ violation }) => violation === 'int-overflow');
    assert.equal(value.query, '{ search(text: "", limit: 2147483648) { __typename } }');
  });

  it('does not count a non-null argument or input field with a default as required', () => {
    const sdl = 'input In { n: Int! = 1 } type Query { f(n: Int! = 1, in: In): Int }';
    for (const violation of ['missing-argument', 'missing-input-field']) {
      assert.throws(
        () => invalidRequests(sdl, { violations: [violation] }),
        new RegExp(`has a place for '${violation}'`),
      );
    }
    const made = sample(invalidRequests(sdl), { count: 200, seed: 1 }).map(({ violation }) => violation);
    assert.ok(made.includes('null-for-non-null') && !made.includes('missing-argument'));
  });

  it('works on a schema with no arguments, and suggests a misspelt violation', () => {
    const made = sample(invalidRequests('type Query { a: Int }'), { count: 50, seed: 1 }).map(
      ({ violation }) => violation,
    );
    assert.deepEqual(new Set(made), new Set(['unknown-field', 'unknown-argument', 'unused-variable']));
    assert.throws(() => invalidRequests(library, { violations: ['int-overflo'] }), /Did you mean 'int-overflow'/);
  });
});
