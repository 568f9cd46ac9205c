import assert from 'node:assert/strict';
import { buildSchema } from 'graphql';
import { store } from '../../src/core/choice.js';
import { Random } from '../../src/core/random.js';
import { Source } from '../../src/core/source.js';
import { invalidRequests, queries, requests, scalars } from '../../src/graphql/index.js';
import { seeds, shrunk } from '../support.js';
import { asRequest, fieldNames, resolverCalls } from './inspect.js';
import { LIBRARY } from './library.js';

const library = buildSchema(LIBRARY);

async function assertShrinksTo(query, isBad) {
  for (const make of [queries, requests]) {
    for (const seed of seeds(8)) {
      const { value } = await shrunk(make(library), (request) => isBad(resolverCalls(library, request)), {
        seed,
        runs: 3000,
      });
      assert.deepEqual(asRequest(value), asRequest(query), `${make.name} with seed ${seed}`);
    }
  }
}

describe('graphql: shrinking', () => {
  it('leaves just the path to a fault three levels down, by the shortest route', () =>
    assertShrinksTo('{ book(key: {id: ""}) { reviews { text(limit: 11) } } }', (calls) =>
      calls.some(({ field, args }) => field === 'Review.text' && args.limit > 10),
    ));

  it('lifts a value out of a recursive input', () =>
    assertShrinksTo('{ author(id: "") { books(filter: {genre: CRIME}) { id } } }', (calls) =>
      calls.some(({ field, args }) => field === 'Author.books' && JSON.stringify(args).includes('"genre":"CRIME"')),
    ));

  it('keeps an argument on the way if the fault needs it', () =>
    assertShrinksTo('{ book(key: {id: ""}) { reviews(first: 1) { text(plain: true) } } }', (calls) =>
      calls.some(({ args }, i) => args.first > 0 && calls[i + 1]?.args.plain === true),
    ));

  it('stops at the faulty field when the way to a deeper one passes through it', async () => {
    const sdl = 'type Query { v: Int  a: A } type A { x: Int  b: B } type B { y: Int  c: C } type C { z: Int  d: A }';
    for (const make of [queries, requests]) {
      for (const seed of seeds(10)) {
        const { value } = await shrunk(make(sdl), (request) => fieldNames(request).includes('b'), { seed });
        assert.equal(asRequest(value).query, '{ a { b { y } } }');
      }
    }
  });

  it('gives the first leaf when anything fails', () => assertShrinksTo('{ version }', () => true));

  it('replays any case from its record alone, on a new generator', () => {
    for (const make of [requests, invalidRequests]) {
      const [first, second] = [1, 2].map(() => make(buildSchema(LIBRARY), { customScalars: scalars }));
      for (const seed of seeds(200)) {
        const { value, record } = Source.generate(first, new Random(seed));
        assert.deepEqual(Source.replay(second, JSON.parse(JSON.stringify(store(record)))).value, value);
      }
    }
  });

  it('draws the same case from a seed whatever was drawn before', () => {
    const used = requests(library);
    for (const seed of seeds(30)) {
      const [after, alone] = [used, requests(library)].map(
        (generator) => Source.generate(generator, new Random(seed)).value,
      );
      assert.deepEqual(after, alone);
    }
  });
});
