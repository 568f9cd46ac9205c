import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { buildSchema, print } from 'graphql';
import { sample } from '../../src/core/index.js';
import { nodes, queries, requests, scalars } from '../../src/graphql/index.js';
import { shrunk } from '../support.js';
import { resolverCalls } from './inspect.js';
import { complaints } from './oracle.js';

const schema = buildSchema('scalar X type Query { f(x: X!): Int }');
const drawn = (make, X, count = 200) => sample(make(schema, { customScalars: { X } }), { count, seed: 1 });
const received = (request) => resolverCalls(schema, request).map(({ args }) => JSON.stringify(args.x));

describe('graphql: custom scalars', () => {
  it('reach the resolver unchanged, as nodes or as JSON', () => {
    const value = { kind: 'cat', list: [1, 1.5, 1e21, 'a"\n', true, null] };
    for (const given of [value, nodes.Object(value), { ...value, list: nodes.List(value.list) }]) {
      const all = [queries, requests].flatMap((make) => drawn(make, fc.constant(given), 50));
      assert.deepEqual(new Set(all.flatMap(received)), new Set([JSON.stringify(value)]));
    }
  });

  it('travel in a variable if a key is no name, and as a literal if JSON would round them', () => {
    const header = fc.constant({ 'content-type': 'a' });
    assert.deepEqual(new Set(drawn(requests, header).flatMap(received)), new Set(['{"content-type":"a"}']));
    assert.throws(
      () => drawn(queries, header),
      /customScalars.X gave no value that can be sent.*content-type.*not a GraphQL name/,
    );
    for (const { query } of drawn(requests, fc.constant(2n ** 63n - 1n)))
      assert.doesNotMatch(query, /x: (?!9223372036854775807)/);
  });

  it("stay valid with any of fast-check's JSON", () => {
    for (const request of [queries, requests].flatMap((make) => drawn(make, fc.jsonValue({ maxDepth: 2 })))) {
      assert.deepEqual(complaints(schema, request), []);
    }
  });

  it('are refused if they are not JSON, or are nodes that would write other syntax', () => {
    assert.throws(
      () => drawn(queries, fc.constant(new Date(0))),
      /queries: customScalars.X: 1970.*\.map\(nodes.String\)/,
    );
    assert.throws(() => drawn(queries, fc.constant({ kind: 'IntValue', value: '1) b(' })), /expected a whole number/);
    assert.throws(() => drawn(queries, fc.constant('\ud800')), /lone surrogate/);
    assert.throws(() => drawn(queries, fc.constant(nodes.Null)), /null is not allowed there/);
  });

  it('shrink by their own arbitrary, and can replace a built-in scalar', async () => {
    const generator = queries('type Query { f(id: ID!): Int }', {
      customScalars: { ID: fc.integer({ min: 5, max: 900 }) },
    });
    assert.equal((await shrunk(generator, (query) => /\d{3}/.test(query))).value, '{ f(id: 100) }');
  });

  it('pass over what a built-in scalar that they replace cannot hold', () => {
    const typed = buildSchema('type Query { f(n: Int!, id: ID!, x: Float!): Int }');
    const customScalars = { Int: fc.nat(2 ** 32), ID: fc.constantFrom(1.5, 7, true), Float: fc.constantFrom('1', 1) };
    for (const request of sample(requests(typed, { customScalars }), { count: 100, seed: 1 })) {
      assert.deepEqual(complaints(typed, request), []);
    }
    const wrong = queries(typed, { customScalars: { Int: fc.constant('1') } });
    assert.throws(() => sample(wrong, { seed: 1 }), /customScalars.Int gave no value .* '1': it is no Int/);
  });

  it('name a ready scalar that the schema lacks, unless all are spread', () => {
    const sdl = 'scalar Datetime type Query { a: Int  b(at: Datetime!): Int }';
    assert.throws(() => queries(sdl, { customScalars: { DateTime: scalars.DateTime } }), /Did you mean 'Datetime'/);
    queries(sdl, { customScalars: { ...scalars, Datetime: scalars.DateTime } });
  });

  it('are null or left out with no arbitrary, and leave out a field that requires them', () => {
    const sdl = 'scalar X input In { x: X! } type Query { a(x: X): Int  b(in: In!): Int  c(x: X! = 1): Int }';
    const made = (options) => new Set(sample(queries(sdl, { maxFields: 1, ...options }), { count: 100, seed: 1 }));
    assert.deepEqual(made({}), new Set(['{ a }', '{ a(x: null) }', '{ c }']));
    assert.deepEqual(made({ allowNull: false }), new Set(['{ a }', '{ c }']));
    assert.throws(() => made({ fields: ['a', 'b'] }), /fields asks for .* Query.b: its argument in needs the scalar X/);
    assert.throws(() => queries(schema), /no root field can be selected. Query.f: its argument x needs the scalar X/);
  });
});

describe('graphql: nodes', () => {
  it('makes each kind of value', () => {
    const made = [nodes.String(1), nodes.String(new Date(0)), nodes.Float(2), nodes.Int(1e21), nodes.Boolean(true)];
    const more = [nodes.Enum('A'), nodes.Null, nodes.List([nodes.Int(1), 'b'])];
    const texts = ['"1"', '"1970-01-01T00:00:00.000Z"', '2.0', `1${'0'.repeat(21)}`, 'true', 'A', 'null', '[1, "b"]'];
    assert.deepEqual(
      [...made, ...more].map((node) => print(node)),
      texts,
    );
    assert.deepEqual(nodes.Object(nodes.Object({ a: 1 }).fields), nodes.Object({ a: nodes.Int(1) }));
  });

  it('refuses what GraphQL cannot write', () => {
    const bad = { Int: 1.5, Float: NaN, Enum: 'null', Boolean: 1, List: 'ab', Object: [1] };
    for (const [name, value] of Object.entries(bad))
      assert.throws(() => nodes[name](value), new RegExp(`nodes.${name}: `));
  });
});

describe('graphql: ready scalars', () => {
  const isInstant = (text, iso) => new Date(text).toISOString() === iso;
  const cases = {
    Date: ['2000-01-01', (text) => isInstant(text, `${text}T00:00:00.000Z`)],
    DateTime: ['2000-01-01T00:00:00Z', (text) => isInstant(text, text.replace(/(:\d\d)Z/, '$1.000Z'))],
    UUID: ['00000000-0000-4000-8000-000000000000', (text) => /^\w{8}-\w{4}-4\w{3}-[89ab]\w{3}-\w{12}$/.test(text)],
    URL: ['https://example.invalid/', (text) => new URL(text).hostname.endsWith('.invalid')],
    JSON: [0, (value) => value !== null && JSON.stringify(value) !== undefined],
    BigInt: ['0', (text) => String(BigInt.asIntN(64, BigInt(text))) === text],
    Decimal: ['0', (text) => /^-?(0|[1-9]\d*)(\.\d+)?$/.test(text)],
  };
  for (const [name, [simplest, isWellFormed]] of Object.entries(cases)) {
    it(`${name} is well formed and varied, and shrinks to ${simplest}`, async () => {
      const values = sample(scalars[name], { count: 500, seed: 1 });
      for (const value of values) assert.ok(isWellFormed(value), value);
      assert.ok(new Set(values).size > 200);
      assert.equal((await shrunk(scalars[name], () => true)).value, simplest);
    });
  }
});
