import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { buildSchema, parse, print, visit } from 'graphql';
import { sample } from '../../src/core/index.js';
import { fromSchema, mutations, queries, requests, scalars, subscriptions } from '../../src/graphql/index.js';
import { seeds, shrunk } from '../support.js';
import { asRequest, fieldNames, resolverCalls } from './inspect.js';
import { LIBRARY } from './library.js';
import { complaints } from './oracle.js';
import { randomSchema } from './random-schema.js';

const library = buildSchema(LIBRARY);
const customScalars = { Date: scalars.Date };
const assertValid = (schema, request) => assert.deepEqual(complaints(schema, request), [], JSON.stringify(request));

/** Draws texts and requests, checks that all are valid, and gives them. */
function validSamples(sdl, options = {}, count = 150) {
  const schema = buildSchema(sdl);
  const all = [fromSchema, requests]
    .flatMap((make) => sample(make(schema, options), { count, seed: 1 }))
    .map(asRequest);
  for (const request of all) assertValid(schema, request);
  return all;
}

const assertSome = (all, pattern) =>
  assert.ok(
    all.some(({ query }) => pattern.test(query)),
    `none matches ${pattern}`,
  );

describe('graphql: valid requests', () => {
  it('has an oracle that objects to bad queries and bad variables', () => {
    assert.equal(complaints(library, '{ works { ... on Book { title } title } }').length, 1);
    assert.equal(complaints(library, { query: 'query($id: ID!) { node(id: $id) { id } }', variables: {} }).length, 1);
  });

  it('are valid on random schemas', () => {
    for (const seed of seeds(60)) validSamples(randomSchema(seed), { customScalars, allowNull: seed % 3 > 0 }, 20);
  });

  it('are valid at every step of shrinking', async () => {
    for (const seed of seeds(15)) {
      const schema = buildSchema(randomSchema(seed));
      const seen = (request) => assertValid(schema, request);
      await shrunk(requests(schema, { customScalars }), (request) => fieldNames(request).length > 3, { seed, seen });
    }
  });

  it('execute with no complaint about an argument', () => {
    for (const request of sample(requests(library, { customScalars }), { count: 300, seed: 1 })) {
      for (const { field, args } of resolverCalls(library, request)) {
        if (field === 'Query.search') assert.equal(typeof args.limit, 'number');
        if (field === 'Query.book') assert.equal(Object.keys(args.key).length, 1);
      }
    }
  });

  it('never give one key to fields that cannot merge, at any depth', () => {
    const all = validSamples(`
      union U = A | B | C
      type A { x: Float!  y(n: Int): Int  in: P }
      type B { x: String! y(n: Int): Int  in: Q }
      type C { x: Float   y: Int          in: P }
      type P { z: Int  u: U }
      type Q { z: [Int]  u: U }
      type Query { u: U }`);
    for (const pattern of [/x2: x/, /y2: y\(/, /in2: in/]) assertSome(all, pattern);
  });

  it('cover the type system', () => {
    const all = validSamples(LIBRARY, { customScalars }, 400);
    const patterns = [
      /on Work/,
      /unused \{/,
      /on Author/,
      /ESSAY/,
      /tags: \[\["/,
      /not: \{[^}]*not: \{/,
      /within: \{/,
      / old /,
    ];
    for (const pattern of [...patterns, /^mutation/, /^subscription/]) assertSome(all, pattern);
    assertSome(all, /search\(text: "[a-z]*"\)/);
    assertSome(all, /genre: null/);
    assertSome(all, /after: null/);
  });

  it('use all that clients send', () => {
    const all = sample(requests(library, { customScalars }), { count: 500, seed: 1 });
    const variables = [/\$\w+: Int!?[,)]/, /\$\w+: \w+ = /, /\{\w+: \$/, /\$\w+: [\w!]+ @cached/];
    const fragments = [/\.\.\. on /, /\.\.\. [{@]/, /fragment \w+ on \w+ @cached/, /(\.\.\.\w+) .*\1 /];
    const rest = [/Alias: /, /__typename/, /@skip\(if: \$/, /@include\(if: true/, /(@cached\S+ \S+ ){2}/];
    for (const pattern of [...variables, ...fragments, ...rest]) assertSome(all, pattern);
    assert.deepEqual(new Set(all.map(({ operationName }) => typeof operationName)), new Set(['string', 'undefined']));
    for (const { variables } of all) assert.deepEqual(JSON.parse(JSON.stringify(variables)), variables);
  });

  it('keep variables, directives and named fragments out of plain text', () => {
    for (const query of sample(fromSchema(library), { count: 200, seed: 1 })) {
      const refuse = () => assert.fail(query);
      visit(parse(query), { Variable: refuse, Directive: refuse, FragmentSpread: refuse });
    }
  });

  it('make the operation asked for, under any root name', () => {
    const sdl = 'schema { query: A mutation: B subscription: C } type A { a: Int } type B { b: Int } type C { c: Int }';
    const firsts = [queries, mutations, subscriptions].map((make) => sample(make(sdl), { count: 1, seed: 1 })[0]);
    assert.deepEqual(firsts, ['{ a }', 'mutation { b }', 'subscription { c }']);
  });

  it('leave @defer and @stream alone', () => {
    const all = validSamples('directive @defer on INLINE_FRAGMENT directive @stream on FIELD type Query { a: [Int] }');
    assert.ok(all.every(({ query }) => !/@defer|@stream/.test(query)));
  });

  it('reach both ends of Int, and every sort of character', () => {
    const schema = buildSchema('type Query { f(n: Int!, s: String!): Int }');
    const args = sample(queries(schema), { count: 500, seed: 1 }).map((query) => resolverCalls(schema, query)[0].args);
    assert.equal(Math.max(...args.map(({ n }) => n)), 2 ** 31 - 1);
    assert.equal(Math.min(...args.map(({ n }) => n)), -(2 ** 31));
    const text = args.map(({ s }) => s).join(' ');
    for (const char of ['\0', '"', '\\', '\n', '\u2028', '😀']) assert.ok(text.includes(char), char);
    assert.ok(text.isWellFormed());
  });

  it("print on one line what graphql's printer prints on many", () => {
    const [compact, long] = [{}, { print }].map((options) =>
      sample(requests(library, options), { count: 200, seed: 2 }),
    );
    compact.forEach(({ query }, i) => {
      assert.doesNotMatch(query, /[\n\r\u0085\u2028\u2029]/);
      assert.equal(print(parse(query)), long[i].query);
    });
  });

  it('work as fast-check arbitraries', async () => {
    const property = fc.property(queries(library), (query) => !query.includes('stars: '));
    await assert.rejects(async () => fc.assert(property, { seed: 1 }), /reviews\(stars: (0|null)\) \{ text \}/);
  });
});
