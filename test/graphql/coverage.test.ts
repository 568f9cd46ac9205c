import assert from 'node:assert/strict';
import { sample } from '../../src/core/index.js';
import { fieldCoverage, invalidRequests, queries, requests, scalars } from '../../src/graphql/index.js';
import { LIBRARY } from './library.js';
import { buildPublic, complaints, everyScalar, isRefusedAsStated, PUBLIC_SCHEMAS, publicSdl } from './oracle.js';

function covered(schema, sent, options) {
  const coverage = fieldCoverage(schema, options);
  for (const request of sent) coverage.add(request);
  return coverage.report();
}

describe('graphql: fieldCoverage', () => {
  it('counts fields through aliases and fragments, but not skipped ones', () => {
    const query = `query($no: Boolean = true, $yes: Boolean = false) {
      v: version @include(if: $yes) works @skip(if: $no) { id }
      author(id: 1) { ...N ... @include(if: false) { name } }
    } fragment N on Node { id ... on Book { title } ...N }`;
    const { reached } = covered(LIBRARY, [{ query, variables: { yes: true } }]);
    assert.deepEqual(reached.toSorted(), ['Author.id', 'Node.id', 'Query.author', 'Query.version']);
  });

  it('says which fields are left out and why', () => {
    const { leftOut, missingScalars } = covered(LIBRARY, []);
    const needsDate = (name) => `its argument ${name} needs the scalar Date, which has no arbitrary in customScalars`;
    assert.deepEqual(leftOut, [
      { field: 'Query.releasedOn', reason: needsDate('day') },
      { field: 'Author.sales', reason: needsDate('since') },
      { field: 'Sales.total', reason: 'every way to it passes through a field that is left out' },
    ]);
    assert.deepEqual(missingScalars, ['Date']);
    const shallow = covered(LIBRARY, [], { customScalars: scalars, maxDepth: 3 });
    assert.deepEqual(shallow.leftOut, [{ field: 'Review.by', reason: 'it needs a maxDepth and maxFields of 4' }]);
  });

  it('prints a summary, and refuses what is no request', () => {
    const coverage = fieldCoverage('scalar X type Query { a: Int  b: Int  c(x: X!): Int }');
    coverage.add('{ a }');
    assert.match(
      `${coverage}`,
      /^Reached 1 of 3 fields \(33%\).\nNot reached: Query.b.\nLeft out:\n {2}Query.c: its argument x/,
    );
    assert.throws(() => coverage.add(undefined), /add expects a query/);
  });

  it('sees the generators reach the end of a chain that a uniform walk would not', () => {
    const link = (_, i) => `type T${i} { a: Int  b: Int  c: Int  back: T0  next: ${i < 19 ? `T${i + 1}` : 'Int'} }`;
    const sdl = `type Query { start: T0 } ${Array.from({ length: 20 }, link).join(' ')}`;
    for (const make of [queries, requests]) {
      const { unreached, leftOut } = covered(sdl, sample(make(sdl), { count: 600, seed: 1 }));
      assert.deepEqual([unreached, leftOut], [[], []]);
    }
  });
});

describe('graphql: public schemas', () => {
  for (const name of PUBLIC_SCHEMAS) {
    const sdl = publicSdl(name);
    const title = `${name}: requests are valid and varied, and invalid ones are refused`;
    if (!sdl) it(`${title} (the schema is not on this machine)`);
    else {
      it(title, () => {
        const schema = buildPublic(sdl);
        const options = { customScalars: everyScalar(schema) };
        const sent = sample(requests(schema, options), { count: 400, seed: 1 });
        for (const request of sent) assert.deepEqual(complaints(schema, request), []);
        assert.ok(covered(schema, sent, options).reached.length > 1500);
        for (const request of sample(invalidRequests(schema), { count: 100, seed: 1 })) {
          assert.ok(isRefusedAsStated(schema, request), request.query);
        }
      });
    }
  }
});
