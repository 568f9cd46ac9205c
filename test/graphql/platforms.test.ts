import assert from 'node:assert/strict';
import { isIP } from 'node:net';
import * as fc from 'fast-check';
import { buildSchema, graphqlSync, introspectionFromSchema } from 'graphql';
import { sample } from '../../src/core/index.js';
import { fieldCoverage, invalidRequests, queries, requests } from '../../src/graphql/index.js';
import { warningsOf } from '../warnings.js';
import { complaints, isRefusedAsStated } from './oracle.js';

const SERVICE = 'type _Service { sdl: String } scalar _Any';
const ROOTS = '_entities(representations: [_Any!]!): [_Entity]! _service: _Service!';

/** The arguments that a server's root field gets from some requests. */
function received(sdl, served, field, options = {}) {
  const schema = buildSchema(served);
  const calls = [];
  const rootValue = { [field]: (args) => void calls.push(JSON.parse(JSON.stringify(args))) };
  for (const { query, variables } of sample(requests(sdl, { ...options, fields: [field] }), { count: 150, seed: 1 })) {
    graphqlSync({ schema, rootValue, source: query, variableValues: variables });
  }
  return calls;
}

describe('graphql: platforms', () => {
  /** SDL as it is written, and the schema that its server then has. */
  const SCHEMAS = {
    'a subgraph of Federation 1': [
      'type P @key(fields: "id") { id: ID! } extend type Query { p: P }',
      `type P { id: ID! } union _Entity = P ${SERVICE} type Query { p: P ${ROOTS} }`,
    ],
    'a subgraph that only extends an entity': [
      'extend type P @key(fields: "id") { id: ID! @external  stock: Int }',
      `type P { id: ID! stock: Int } union _Entity = P ${SERVICE} type Query { ${ROOTS} }`,
    ],
    'a subgraph of Federation 2 that renames things': [
      `schema @link(url: "https://specs.apollo.dev/federation/v2.3", as: "fed", import: [{ name: "@key", as: "@id" }]) {
         query: Root
       }
       type A @id(fields: "a") { a: Int! }  type B @fed__key(fields: "b") { b: Int! c: C }
       type C @id(fields: "c", resolvable: false) { c: Int! }`,
      `schema { query: Root } type A { a: Int! } type B { b: Int! c: C } type C { c: Int! }
       union _Entity = A | B ${SERVICE} type Root { ${ROOTS} }`,
    ],
    'a root type that is only extended': [
      'type Query { a: Int } extend type Mutation { save: P } type P { id: ID }',
      'type Query { a: Int } type Mutation { save: P } type P { id: ID }',
    ],
    "AppSync's": [
      'type Query { at(t: AWSDateTime!): AWSJSON @aws_iam } type Subscription { on: Int @aws_subscribe(mutations: []) }',
      'scalar AWSDateTime scalar AWSJSON type Query { at(t: AWSDateTime!): AWSJSON } type Subscription { on: Int }',
    ],
  };
  for (const [name, [sdl, served]] of Object.entries(SCHEMAS)) {
    it(`gives valid requests that reach every field of ${name}`, () => {
      const schema = buildSchema(served);
      const coverage = fieldCoverage(schema);
      for (const request of sample(requests(sdl), { count: 100, seed: 1 })) {
        assert.deepEqual(complaints(schema, request), []);
        coverage.add(request);
      }
      const { unreached, leftOut } = coverage.report();
      assert.deepEqual([...unreached, ...leftOut], []);
      for (const request of sample(invalidRequests(sdl), { count: 30, seed: 1 })) {
        assert.ok(isRefusedAsStated(schema, request), request.query);
      }
    });
  }

  it('represents an entity by each of its keys, with what its fields require', () => {
    const types = (directives) => `
      type P ${directives ? '@key(fields: "id") @key(fields: "shelf { row }")' : ''} {
        id: ID!  shelf: Shelf!  cost: Int ${directives ? '@requires(fields: "shelf { sizes }")' : ''}
      }
      type Shelf { row: Row!  sizes: [Int!]! }  enum Row { TOP }`;
    const served = `${types(false)} union _Entity = P ${SERVICE} type Query { ${ROOTS} }`;
    const calls = received(types(true), served, '_entities', { customScalars: { ID: fc.constant(7) } });
    const texts = calls.flatMap(({ representations }) => representations).map((value) => JSON.stringify(value));
    assert.deepEqual(
      new Set(texts.map((text) => text.replace(/\[[-\d,]*\]/, '[]'))),
      new Set([
        '{"__typename":"P","id":"7","shelf":{"sizes":[]}}',
        '{"__typename":"P","shelf":{"row":"TOP","sizes":[]}}',
      ]),
    );
  });

  it("tells of a key's scalar that has no arbitrary", () => {
    const sdl = 'scalar Sku  type P @key(fields: "sku") { sku: Sku! }';
    assert.ok(fieldCoverage(sdl).report().missingScalars.includes('Sku'));
  });

  it("gives AppSync's scalars values of their formats", () => {
    const FORMATS = {
      AWSDate: (text) => new Date(text).toISOString().slice(0, 10) === text,
      AWSTime: (text) => /^\d\d:\d\d:\d\d/.test(text) && Date.parse(`2000-01-01T${text}`) > 0,
      AWSDateTime: (text) => /T.*(Z|[+-]\d\d:\d\d)$/.test(text) && !Number.isNaN(Date.parse(text)),
      AWSTimestamp: Number.isInteger,
      AWSEmail: (text) => /^[a-z]+@[a-z]+\.invalid$/.test(text),
      AWSJSON: (text) => typeof text === 'string' && JSON.parse(text) !== undefined,
      AWSPhone: (text) => /^\+1\d{3}55501\d\d$/.test(text.replace(/[- ]/g, '')),
      AWSURL: (text) => new URL(text).host.endsWith('.invalid'),
      AWSIPAddress: isIP,
    };
    const names = Object.keys(FORMATS);
    const sdl = `type Query { f(${names.map((name) => `${name}: ${name}!`).join()}): Int }`;
    const calls = received(sdl, `${sdl} ${names.map((name) => `scalar ${name}`).join(' ')}`, 'f');
    assert.ok(calls.length > 100);
    for (const args of calls) for (const name of names) assert.ok(FORMATS[name](args[name]), `${name} ${args[name]}`);
  });

  it('leaves a schema that is valid as it stands alone, unless platform is set', () => {
    const appSync = introspectionFromSchema(
      buildSchema('scalar AWSDate type Query { a: Int  on(day: AWSDate!): Int }'),
    );
    assert.match(fieldCoverage(appSync).report().leftOut[0].reason, /platform: true gives it one/);
    assert.deepEqual(fieldCoverage(appSync, { platform: true }).report().leftOut, []);

    const declared = 'directive @key(fields: String!) on OBJECT  type P @key(fields: "id") { id: ID! }';
    const fieldsWith = (platform) => fieldCoverage(`${declared} type Query { p: P }`, { platform }).report().unreached;
    assert.ok(!fieldsWith(false).includes('Query._entities') && fieldsWith(true).includes('Query._entities'));
    const served = buildSchema(`${declared} union _Entity = P ${SERVICE} type Query { ${ROOTS} }`);
    assert.deepEqual(fieldCoverage(served).report().missingScalars, ['_Any']);
    assert.deepEqual(fieldCoverage(served, { platform: true }).report().missingScalars, []);
  });

  it('warns of root fields that the schema does not show', () => {
    const lossy = buildSchema('type Query { a: Int }\nextend type Mutation { save: Int }', { assumeValid: true });
    assert.match(warningsOf(() => [queries(lossy), queries(lossy)]).join('\n'), /^The GraphQLSchema lacks Mutation.*$/);
    assert.match(warningsOf(() => queries('type T @model { id: ID! } type Query { t: T }'))[0], /@model/);
  });

  const REFUSALS = {
    'a misspelt type': [
      'type P @key(fields: "id") { id: ID! } extend type Query { p: Q }',
      /Unknown type "Q"[^]*:1:62/,
    ],
    'a misspelt root': ['type Query { a: Int } extend type Mutaton { b: Int }', /Cannot extend type "Mutaton"/],
    'a misspelt extension in a subgraph': ['type P @key(fields: "a") { a: ID } extend type Pp { b: ID }', /"Pp"/],
    "a misspelt scalar of AppSync's": ['type Query { a: AWSDatetime @aws_iam }', /Unknown type "AWSDatetime"/],
    'a misspelt key': [
      'type P @key(fields: "idd") { id: ID! }',
      /names idd, which is no field of P. Did you mean 'id'/,
    ],
    'a broken key': ['type P @key(fields: "id {") { id: ID! }', /no selection of fields[^]*schema:1:8/],
    'a misspelt @oneOf': ['input I @oneof { a: Int } type Query { a(i: I): Int }', /Unknown directive "@oneof"/],
    "Amplify's models": ['type Todo @model @auth(rules: [{ allow: owner }]) { id: ID! }', /build\/schema.graphql/],
  };
  for (const [name, [sdl, message]] of Object.entries(REFUSALS)) {
    it(`refuses ${name}`, () => assert.throws(() => queries(sdl), message));
  }
});
