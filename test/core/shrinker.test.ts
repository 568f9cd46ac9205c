import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { assume, composite, sample } from 'tensorcheck';
import { Gen } from '../../src/core/gen.js';
import { rejection, seeds, shrunk } from '../support.js';

const integers = (min, max) => new Gen('integers', (source) => source.integer(min, max));
const lists = (item, options = {}) => new Gen('lists', (s) => s.repeat('item', options, () => s.draw(item)));
const pairs = (a, b) => composite((draw) => [draw(a), draw(b)]);
const trees = new Gen('trees', (s) =>
  s.repeat('branch', { max: 2, count: (r) => r.geometric(1) }, () => s.draw(trees)),
);

const counted = (count) => composite((draw) => Array.from({ length: draw(count) }, () => draw(integers(0, 1000))));
const hasFork = (tree) => tree.length === 2 || tree.some(hasFork);
const isUnsorted = (xs) => xs.some((x, i) => xs[i - 1] > x);

const PROBLEMS = [
  ['a threshold', integers(-1e9, 1e9), (x) => x >= 123456, 123456],
  ['a negative threshold', integers(-1e9, 1e9), (x) => x < -77, -78],
  ['a size past a block', integers(1, 300), (n) => n > 64 && n % 64 !== 0, 65],
  ['an unsorted list', lists(integers(0, 99)), isUnsorted, [1, 0]],
  ['a sum', lists(integers(0, 99), { min: 2, max: 2 }), ([a, b]) => a + b >= 120, [21, 99]],
  ['two equal values', pairs(integers(0, 20), integers(0, 20)), ([a, b]) => a === b && a > 3, [4, 4]],
  ['a fixed difference', pairs(integers(0, 20), integers(0, 20)), ([a, b]) => a - b === 3 && b > 0, [4, 1]],
  ['a counted loop', counted(integers(1, 9)), (xs) => xs.some((x) => x > 900), [901]],
  ['a loop counted by fast-check', counted(fc.integer({ min: 1, max: 9 })), (xs) => xs.some((x) => x > 900), [901]],
  ['a recursive value', trees, hasFork, [[], []]],
  ['a fast-check array', fc.array(fc.nat(100)), (xs) => xs.some((x) => x > 50), [51]],
  ['ours inside fast-check', fc.record({ a: integers(0, 99), b: fc.nat(9) }), ({ a }) => a > 40, { a: 41, b: 0 }],
  ['a filter', integers(0, 999).filter((x) => x % 2 === 1), (x) => x > 10, 11],
  ['a chain', integers(1, 5).chain((n) => lists(integers(0, 9), { min: n, max: n })), (xs) => xs[0] > 4, [5]],
];

describe('the shrinker', () => {
  for (const [name, arbitrary, isBad, least] of PROBLEMS) {
    it(`reaches the least case of ${name}`, async () => {
      for (const seed of seeds(20)) {
        assert.deepEqual(structuredClone((await shrunk(arbitrary, isBad, { seed })).value), least, `seed ${seed}`);
      }
    });
  }

  it('is not misled by a test that changes its input', async () => {
    const { value } = await shrunk(fc.array(fc.nat(100)), (xs) => xs.splice(0).some((x) => x > 50));
    assert.deepEqual(value, [51]);
  });
});

describe('the bridge to fast-check', () => {
  const check = async (property, parameters) => fc.assert(property, { seed: 3, numRuns: 500, ...parameters });

  it('shrinks inside fc.assert, beside other arbitraries', async () => {
    const property = fc.property(lists(integers(0, 99)), integers(0, 99), (xs, y) => !(isUnsorted(xs) && y > 20));
    await assert.rejects(check(property), /Counterexample: \[\[1,0\],21\]/);
  });

  it("replays from fast-check's own path", async () => {
    const property = fc.property(integers(0, 999), lists(integers(0, 99)), (y, xs) => !(isUnsorted(xs) && y > 20));
    const [, path] = /path: "(.*?)"/.exec((await rejection(() => check(property))).message);
    await assert.rejects(check(property, { path, endOnFailure: true }), /Counterexample: \[21,\[1,0\]\]/);
  });

  it('gives the same shrinks each time that it is asked', () => {
    const arbitrary = lists(integers(0, 99), { min: 3 });
    const start = arbitrary.generate({ nextInt: () => 7 });
    const shrinks = ({ value, context }) => [...arbitrary.shrink(value, context)];
    const child = shrinks(start)[2];
    const values = (parent) => shrinks(parent).map(({ value }) => value);
    assert.ok(values(child).length > 0);
    assert.deepEqual(values(child), values(child));
  });

  it('honours assume, in a generator and in the predicate', async () => {
    const evens = composite((draw) => {
      const x = draw(integers(0, 99));
      assume(x % 2 === 0);
      return x;
    });
    const seen = new Set();
    await check(fc.property(evens, (x) => (seen.add(x), assume(x !== 4), x % 2 === 0 && x !== 4)));
    assert.ok(seen.has(4));
  });
});

describe('sample', () => {
  it('depends on the seed alone', () => {
    const values = (seed) => sample(pairs(integers(0, 1e6), fc.string()), { count: 20, seed });
    assert.deepEqual(values(5), values(5));
    assert.notDeepEqual(values(5), values(6));
  });

  it('says so when every value is discarded', () => {
    assert.throws(() => sample(composite(() => assume(false))), /1000 values in a row were discarded/);
  });

  it('names an unknown option and the near one', () => {
    assert.throws(() => sample(fc.nat(), { cuont: 3 }), /unknown option 'cuont'. Did you mean 'count'\?/);
  });
});
