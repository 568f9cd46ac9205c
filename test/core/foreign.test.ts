import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import * as fc from 'fast-check';
import { composite, given, sample } from 'tensorcheck';
import { flatten, store } from '../../src/core/choice.js';
import { digest } from '../../src/core/digest.js';
import { Gen } from '../../src/core/gen.js';
import { Random } from '../../src/core/random.js';
import { Shrinker } from '../../src/core/shrinker.js';
import { Source } from '../../src/core/source.js';
import { rejection, scratch, SEEDED, seeds, shrunk } from '../support.js';
import { ARBITRARIES } from './arbitraries.js';

const generatorOf = (arbitrary) => new Gen('test', (source) => source.draw(arbitrary));

/** What fast-check cannot tell us about a value, because it has no way back through a map or a chain. */
const RULES = {
  chain: (list) => list.every((item) => item <= list.length),
  rose: (node, depth = 0) => node.below === null || (depth < 2 && node.below.every((c) => RULES.rose(c, depth + 1))),
  matching: (text) => /^[a-f]{2,4}(-\d+)*$/.test(text),
  units: (text) => /^(_|a|proto|k|e|y)*$/.test(text),
};
const CHECKED_BY_FAST_CHECK = [
  ...['integer', 'fraction', 'graphemes', 'uuid', 'array', 'unique', 'subarray', 'shuffled'],
  ...['record', 'dictionary', 'weighted', 'tree', 'filter'],
];

describe("fast-check's arbitraries", () => {
  for (const [name, arbitrary] of Object.entries(ARBITRARIES)) {
    const generator = generatorOf(arbitrary);

    it(`${name}: is the same value sealed, unsealed, and replayed from JSON`, () => {
      for (const seed of seeds(25)) {
        const sealed = Source.generate(generator, new Random(seed));
        const unsealed = Source.unseal(generator, store(sealed.record), 'start');
        const stored = JSON.parse(JSON.stringify(store(unsealed.record)));
        const replayed = Source.replay(generator, stored);
        assert.equal(fc.stringify(unsealed.value), fc.stringify(sealed.value));
        assert.equal(fc.stringify(replayed.value), fc.stringify(sealed.value));
        assert.deepEqual(store(replayed.record), stored);
        assert.notDeepEqual(stored, store(sealed.record), `seed ${seed} stayed sealed`);
      }
    });

    const isAllowed =
      RULES[name] ?? (CHECKED_BY_FAST_CHECK.includes(name) && ((value) => arbitrary.canShrinkWithoutContext(value)));
    if (!isAllowed) continue;

    it(`${name}: gives only values that it allows while it shrinks`, () => {
      let count = 0;
      for (const seed of seeds(6)) {
        const steps = new Shrinker(generator, Source.generate(generator, new Random(seed)).record).candidates();
        // Which values fail is arbitrary, so that shrinking takes paths that no one property would.
        for (let next = steps.next(), i = 0; !next.done && i < 80; i++, count++) {
          const text = fc.stringify(next.value.value);
          assert.ok(isAllowed(next.value.value), text);
          next = steps.next(i === 0 || digest(text) < '3');
        }
      }
      assert.ok(count > 6);
    });
  }

  it('are read when they come from the CommonJS build too', async () => {
    const { array, nat } = createRequire(import.meta.url)('fast-check');
    assert.deepEqual((await shrunk(array(array(nat())), (lists) => lists.flat().length > 2)).value, [[0, 0, 0]]);
  });

  it('keep to noShrink', async () => {
    const seen = [];
    const isBad = ([fixed, free]) => fixed > 100 && free > 100 && seen.push(fixed) > 0;
    assert.equal((await shrunk(fc.tuple(fc.noShrink(fc.nat()), fc.nat()), isBad)).value[1], 101);
    assert.equal(new Set(seen).size, 1);
  });

  it("use a user's own shrinker, even under the name of one of fast-check's classes", async () => {
    class IntegerArbitrary extends fc.Arbitrary {
      generate = (random) => new fc.Value(random.nextInt(0, 999), undefined);
      shrink = (value) => (value < 999 ? [new fc.Value(value + 1, undefined)] : []);
    }
    assert.deepEqual((await shrunk(fc.array(new IntegerArbitrary()), (list) => list.length > 0)).value, [999]);
  });

  it('shrink by their own rules in about as many steps as under fast-check, though the test changes them', async () => {
    const inner = fc.array(fc.tuple(fc.nat()), { minLength: 20, maxLength: 20 });
    let steps = 0;
    class Own extends fc.Arbitrary {
      generate = (random, bias) => inner.generate(random, bias);
      shrink = (value, context) => inner.shrink(value, context).map((shrink) => (steps++, shrink));
    }
    const isBad = (rows) => rows.filter(([n]) => n >= 1000).length >= 5;
    const { value, calls } = await shrunk(new Own(), isBad);
    assert.equal(
      value.flat().reduce((sum, n) => sum + n),
      5000,
    );
    assert.ok(steps < 10 * calls, `${steps} steps for ${calls} calls`);
    const changing = await shrunk(new Own(), (rows) => isBad(rows.map((row) => row.splice(0))));
    assert.deepEqual(changing.value, value);
  });

  it('stay sealed, and still shrink, if unsealing gives another value', async () => {
    const arbitrary = fc.array(fc.nat(100));
    const { generate } = Object.getPrototypeOf(arbitrary);
    // A release of fast-check that the readers misread.
    const changed = Object.create(Object.getPrototypeOf(arbitrary), {
      generate: { value: (...args) => generate.apply(fc.array(fc.nat(100), { minLength: 1 }), args) },
    });
    Object.setPrototypeOf(arbitrary, changed);
    assert.deepEqual((await shrunk(arbitrary, (list) => list.some((n) => n > 50))).value, [51]);
  });

  it('do not hang on a filter that an edit makes impossible', async () => {
    const above = fc.integer({ min: 0, max: 1e6 }).chain((n) => fc.tuple(fc.nat(n).filter((m) => m > 0 || n > 1e3)));
    const generator = generatorOf(above);
    assert.throws(() => Source.unseal(generator, [[0]], 'start'), fc.PreconditionFailure);
  });

  it('cost one choice until a case fails', () => {
    const { record } = Source.generate(generatorOf(ARBITRARIES.json), new Random(1));
    assert.equal(flatten(record).length, 2);
  });

  it('generate what they did in the first release', () => {
    const values = sample(fc.tuple(fc.nat(999), fc.nat(999)), { count: 2, seed: 1 });
    assert.deepEqual(values, [
      [3, 381],
      [573, 240],
    ]);
  });

  it('shrink inside a composite under fc.assert', async () => {
    const lists = composite((draw) => draw(fc.array(fc.array(fc.nat()))));
    const property = fc.property(lists, (value) => value.flat().length < 3);
    await assert.rejects(async () => fc.assert(property, { seed: 1 }), /Counterexample: \[\[\[0,0,0\]\]\]/);
  });
});

describe('values that draw while the test runs', () => {
  const inputs = { gen: fc.gen(), stream: (fc.infiniteStream ?? fc.iterator)(fc.nat(99)), list: fc.array(fc.nat()) };
  const TITLED = { timeout() {}, test: { fullTitle: () => 'late' } };
  const holds = ({ gen, stream, list }) => gen(fc.nat) < 7 || stream.next().value < 20 || list.splice(0).length < 1;

  it('are shrunk, and reported with their history, and the token gives them again', async () => {
    const first = await rejection(given(inputs, holds, SEEDED));
    const again = await rejection(given(inputs, holds, { ...SEEDED, replay: first.replay }));
    for (const { counterexample, message } of [first, again]) {
      assert.deepEqual(counterexample.gen.values(), [7]);
      assert.deepEqual(counterexample.list, [0]);
      assert.match(message, /^ *gen: \[7\]$/m);
    }
  });

  it('are tried first from a saved failure', async () => {
    const database = scratch();
    await rejection(given(inputs, holds, { seed: 1, database }).bind(TITLED));
    const seen = [];
    await given(inputs, ({ gen }) => void seen.push(gen(fc.nat)), { seed: 1, runs: 1, database }).call(TITLED);
    assert.equal(seen[0], 7);
  });
});
