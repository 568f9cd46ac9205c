import assert from 'node:assert/strict';
import { buildSchema, introspectionFromSchema, parse } from 'graphql';
import { sample } from '../../src/core/index.js';
import { invalidRequests, queries, requests } from '../../src/graphql/index.js';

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

  it('copes with empty types in a schema that is assumed valid', () => {
    const sdl = 'enum E input I type O type Query { a(e: E, i: I): O  b(e: E!): Int }';
    const schema = buildSchema(sdl, { assumeValid: true });
    for (const make of [requests, invalidRequests]) sample(make(schema), { count: 200, seed: 1 });
    assert.throws(() => queries(schema, { fields: ['b'] }), /its argument e has the type E!/);
  });

  const refusals = {
    "a platform's directives, with a way out": ['type Query @key { a: Int }', /"@key"[^]*assumeValid: true/],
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
    nothing: [undefined, /expected SDL, a GraphQLSchema or an introspection result, but got undefined/],
  };
  for (const [name, [input, message]] of Object.entries(refusals)) {
    it(`refuses ${name}`, () => assert.throws(() => queries(input), message));
  }
});
