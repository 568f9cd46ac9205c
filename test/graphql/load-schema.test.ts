import assert from 'node:assert/strict';
import { buildSchema, introspectionFromSchema, parse } from 'graphql';
import { sample } from '../../src/core/index.js';
import { fieldCoverage, invalidRequests, queries, requests } from '../../src/graphql/index.js';
import { complaints } from './oracle.js';

const SDL = '"é"\ninput Key @oneOf { a: Int, b: Int }\ntype Query {\n  find(key: Key!, n: Int! = 1): Int\n}\n';
const drawn = (schema) => sample(queries(schema), { count: 20, seed: 1 });
const introspection = introspectionFromSchema(buildSchema(SDL));
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('graphql: schemas', () => {
  const forms = {
    'a GraphQLSchema': buildSchema(SDL),
    'a document': parse(SDL),
    'an introspection result': introspection,
    'one with its data wrapper': { data: introspection },
    'its JSON': JSON.stringify({ data: introspection }, null, 2),
    'its JSON in UTF-16': utf16(`\uFEFF${JSON.stringify(introspection)}`),
    'a list of texts': SDL.split(/(?=type Query)/),
    'a list of mixed forms, with a repeat and a comment': [parse(SDL), Buffer.from(SDL), '# Nothing yet.'],
    'a byte-order mark and CRLF': `\uFEFF${SDL.replaceAll('\n', '\r\n')}`,
    'UTF-8 bytes': new TextEncoder().encode(`\uFEFF${SDL}`),
    'Latin-1 bytes': Buffer.from(SDL, 'latin1'),
    'UTF-16LE': utf16(`\uFEFF${SDL}`),
    'UTF-16BE': utf16(`\uFEFF${SDL}`).swap16(),
    'UTF-16LE with no mark': utf16(SDL),
    'UTF-16BE with no mark': utf16(SDL).swap16(),
  };
  for (const [name, form] of Object.entries(forms))
    it(`reads ${name}`, () => assert.deepEqual(drawn(form), drawn(SDL)));

  it('reads a schema that deprecates a field which its interface does not', () => {
    const sdl = 'interface I { a: Int } type Query implements I { a: Int @deprecated }';
    assert.deepEqual(new Set(drawn(sdl)), new Set(['{ a }']));
  });

  it('joins the definitions of one type from several texts', () => {
    const texts = ['type Query { a: Int } scalar S', 'extend type Query { b: Int }', 'type Query { c: S } scalar S'];
    assert.deepEqual(fieldCoverage(texts).report().unreached.sort(), ['Query.a', 'Query.b', 'Query.c']);
  });

  it("reads an old server's directives, which have flags or nothing in place of locations", () => {
    const directives = [
      { name: 'skip', args: introspection.__schema.directives.find(({ name }) => name === 'skip').args },
      { name: 'cached', args: [], onField: true, onFragment: false, onOperation: false },
      { name: 'nowhere', args: [] },
    ];
    const sent = sample(requests({ __schema: { ...introspection.__schema, directives } }), { count: 200, seed: 1 });
    const schema = buildSchema(`${SDL} directive @cached on FIELD`);
    assert.deepEqual(
      sent.flatMap((request) => complaints(schema, request)),
      [],
    );
    assert.deepEqual(
      new Set(sent.flatMap(({ query }) => query.match(/@(skip|cached|nowhere)/g) ?? [])),
      new Set(['@skip', '@cached']),
    );
  });

  it('takes 250 required input types in a chain, and refuses more', () => {
    const chain = (length) =>
      Array.from({ length }, (_, i) => `input I${i} { x: ${i + 1 < length ? `I${i + 1}` : 'Int'}! }`).join('\n') +
      'type Query { a(i: I0!): Int }';
    const [request] = sample(requests(chain(250)), { count: 3, seed: 1 });
    assert.deepEqual(complaints(buildSchema(chain(250)), request), []);
    assert.throws(() => queries(chain(1000)), /I0 nests 1000 objects deep, past the limit of 250/);
    // graphql 16 overflows its own stack on this one, and 17 does not.
    assert.throws(() => queries(chain(10_000)), /nest too deep for graphql|past the limit of 250/);
  });

  it('copes with empty types in a schema that is assumed valid', () => {
    const sdl = 'enum E input I type O type Query { a(e: E, i: I): O  b(e: E!): Int }';
    const schema = buildSchema(sdl, { assumeValid: true });
    for (const make of [requests, invalidRequests]) sample(make(schema), { count: 200, seed: 1 });
    assert.throws(() => queries(schema, { fields: ['b'] }), /its argument e has the type E!/);
  });

  const refusals = {
    'no root type, though assumed valid': [buildSchema('type A', { assumeValid: true }), /has no root type/],
    'bad syntax': [
      'type Query {\n  a Int\n}',
      /queries: the schema is not valid. Syntax Error: Expected ":"[^]*schema:2:5/,
    ],
    'an unknown type': ['type Query {\n  a: Strng\n}', /Unknown type "Strng"[^]*schema:2:6/],
    'a broken interface': ['interface I { a: Int }\ntype Query implements I { b: Int }', /I.a expected[^]*schema:2:1/],
    'no query type': ['type A { a: Int }', /Query root type must be provided\.$/],
    'empty text': ['', /Syntax Error: Unexpected <EOF>/],
    'a file name': ['./api/schema.graphql', /is the name of a schema, not its text/],
    'UTF-16 read as UTF-8': [utf16(`\uFEFF${SDL}`).toString(), /Pass the Buffer itself/],
    'cut JSON': ['{"data": {', /the introspection result is not JSON/],
    'a failed introspection': [
      { data: null, errors: [{ message: 'disabled' }] },
      /holds errors and no schema.*disabled/,
    ],
    'a promise': [Promise.resolve(SDL), /Await it first/],
    'an empty list': [[], /the list holds no SDL/],
    'a list of other things': [[SDL, 5], /item 1 is 5/],
    'a fault in one text of a list': [['type Query { a: A }', '\ntype A { b: Strng }'], /"Strng"[^]*schema\[1\]:2:13/],
    'two texts that disagree': [
      ['type Query { a: Int }', 'type Query { a: ID }'],
      /"Query.a" can only be defined once/,
    ],
    nothing: [undefined, /expected SDL, a GraphQLSchema or an introspection result, but got undefined/],
  };
  for (const [name, [input, message]] of Object.entries(refusals)) {
    it(`refuses ${name}`, () => assert.throws(() => queries(input), message));
  }
});
