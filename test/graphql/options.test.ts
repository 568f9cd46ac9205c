import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { buildSchema, parse } from 'graphql';
import { sample } from '../../src/core/index.js';
import { fromSchema, invalidRequests, mutations, queries, requests, subscriptions } from '../../src/graphql/index.js';
import { asRequest, resolverCalls } from './inspect.js';
import { LIBRARY } from './library.js';

const library = buildSchema(LIBRARY);
const drawn = (options, makers = [fromSchema, requests]) =>
  makers.flatMap((make) => sample(make(library, options), { count: 200, seed: 1 })).map(asRequest);

/** The name and depth of each field, with fragments expanded. */
function expanded({ query }) {
  const [operation, ...fragments] = parse(query).definitions;
  const walk = (node, depth) =>
    (node.selectionSet?.selections ?? []).flatMap((selection) => {
      if (selection.kind === 'Field') return [{ name: selection.name.value, depth }, ...walk(selection, depth + 1)];
      return walk(fragments.find(({ name }) => name.value === selection.name?.value) ?? selection, depth);
    });
  return walk(operation, 1);
}

const rootNames = (all) => new Set(all.flatMap(expanded).flatMap(({ name, depth }) => (depth === 1 ? [name] : [])));

function stringsIn(value) {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(stringsIn) : [];
}

const sentText = (options) =>
  drawn(options)
    .flatMap((request) => [request.query, ...stringsIn(resolverCalls(library, request))])
    .join('');

describe('graphql: options', () => {
  it('fields and operations choose the root fields', () => {
    assert.deepEqual(rootNames(drawn({ fields: ['works', 'Mutation.reset'] })), new Set(['works', 'reset']));
    assert.deepEqual(rootNames(drawn({ operations: ['subscription'] })), new Set(['added', 'ticks']));
  });

  it('maxDepth and maxFields are reached and never passed', () => {
    const makers = [fromSchema, requests, invalidRequests];
    for (const limit of [1, 2, 3, 5]) {
      const depths = drawn({ maxDepth: limit }, makers)
        .flatMap(expanded)
        .map(({ depth }) => depth);
      assert.equal(Math.max(...depths), limit);
      assert.equal(Math.max(...drawn({ maxFields: limit }, makers).map((request) => expanded(request).length)), limit);
    }
  });

  it('allowNull: false sends no null', () => {
    const hasNull = (request) => /[ [:]null\b/.test(JSON.stringify(request));
    assert.ok(drawn({}).some(hasNull));
    assert.ok(!drawn({ allowNull: false }).some(hasNull));
  });

  it('allowX00 and codec bound the characters', () => {
    assert.ok(sentText({}).includes('\0'));
    assert.ok(!sentText({ allowX00: false }).includes('\0'));
    assert.doesNotMatch(sentText({ codec: 'ascii' }), /[\u0080-\uffff]/);
    const latin = sentText({ codec: 'latin-1' });
    assert.match(latin, /é/);
    assert.doesNotMatch(latin, /[\u0100-\uffff]/);
    assert.equal(sentText({ codec: 'Latin1' }), latin);
  });

  const refusals = [
    [
      () => queries(library, { fields: ['autor'] }),
      /^TypeError: queries: fields names 'autor'.*Did you mean 'author'\?/,
    ],
    [() => queries(library, { fields: ['reset'] }), /no field of Query. It is a mutation field/],
    [() => queries(library, { fields: [] }), /fields must be a list of one or more names/],
    [() => queries(library, { fields: 'author' }), /fields must be a list .* but got 'author'/],
    [
      () => queries(library, { fields: ['works'], maxDepth: 1 }),
      /Query.works: it needs a field below it, and maxDepth is 1/,
    ],
    [() => queries(library, { customScalars: { Dat: fc.string() } }), /names 'Dat'.*Did you mean 'Date'/],
    [() => queries(library, { customScalars: { Date: '2000' } }), /customScalars.Date must be an arbitrary/],
    [() => queries(library, { maxdepth: 2 }), /unknown option 'maxdepth'. Did you mean 'maxDepth'/],
    [() => queries(library, { maxFields: 0 }), /maxFields must be a whole number of 1 or more/],
    [() => queries(library, { allowNull: 'no' }), /allowNull must be true or false/],
    [() => queries(library, { codec: 'ebcdic' }), /unknown codec 'ebcdic'. Use one of: utf-8, ascii, latin-1/],
    [() => queries(library, { print: true }), /print must be a function/],
    [() => sample(queries(library, { print: () => 1 })), /print must return a string/],
    [() => requests(library, { operations: ['queries'] }), /unknown operation 'queries'/],
    [() => mutations('type Query { a: Int }'), /mutations: the schema has no mutation type/],
    [() => subscriptions('type Query { a: Int }'), /the schema has no subscription type/],
  ];
  for (const [call, message] of refusals) it(`refuses with ${message.source}`, () => assert.throws(call, message));
});
