import assert from 'node:assert/strict';
import { Falsified, given, sample, type Settings } from 'tensorcheck';
import { fieldCoverage, invalidRequests, requests, scalars } from 'tensorcheck/graphql';
import { type Library, schema, startLibrary } from './graphql-server.js';

describe('A GraphQL server on loopback', () => {
  const options = { customScalars: scalars, maxDepth: 5 };
  let sound: Library;
  let faulty: Library;

  before(async () => {
    sound = await startLibrary((text, words) => text.split(' ').slice(0, Math.max(0, words)).join(' '));
    // The planted fault: a negative count reaches `repeat`, which throws.
    faulty = await startLibrary((text, words) => new RegExp(`^${'\\S+ ?'.repeat(Math.min(words, 9))}`).exec(text)![0]);
  });

  after(() => {
    sound.close();
    faulty.close();
  });

  it(
    'answers every valid request',
    given({ request: requests(schema, options) }, async ({ request }) => {
      const { status, errors } = await sound.post(request);
      assert.deepEqual({ status, errors }, { status: 200, errors: undefined });
    }),
  );

  it('has every field reached by a run of that length', () => {
    const coverage = fieldCoverage(schema, options);
    for (const request of sample(requests(schema, options), { count: 100, seed: 1 })) coverage.add(request);
    const { unreached, leftOut } = coverage.report();
    assert.deepEqual([...unreached, ...leftOut], [], String(coverage));
  });

  it(
    'refuses every invalid request',
    given({ request: invalidRequests(schema, options) }, async ({ request }) => {
      const { data, errors = [] } = await sound.post(request);
      assert.ok(data === undefined && errors.length === 1, `${request.violation} was not refused`);
    }),
  );

  it('has its planted resolver fault found, shrunk and replayed', async () => {
    const failureWith = async (settings: Pick<Settings<unknown>, 'runs' | 'seed' | 'replay'>) => {
      const check = given(
        { request: requests(schema, { ...options, fields: ['authors', 'search', 'featured'] }) },
        async ({ request }) => assert.equal((await faulty.post(request)).errors, undefined),
        { ...settings, database: false },
      );
      const outcome = await check().catch((error: unknown) => error);
      assert.ok(outcome instanceof Falsified, 'the fault was not found');
      return outcome as Falsified;
    };
    const request = { query: '{ authors { books { excerpt(words: -1) } } }', variables: {}, operationName: undefined };
    const { counterexample, replay } = await failureWith({ runs: 500, seed: 1 });
    assert.deepEqual(counterexample, { request });
    assert.deepEqual((await failureWith({ replay })).counterexample, { request });
  });
});
