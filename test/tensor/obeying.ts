import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { firstValid, Gen } from '../../src/core/gen.js';
import { sample } from '../../src/core/index.js';
import { Random } from '../../src/core/random.js';
import { Shrinker } from '../../src/core/shrinker.js';

/** `SHRINK_SETUPS=2000 npx mocha <file>` makes a long run of it. */
const SETUPS = Number(process.env.SHRINK_SETUPS ?? 40);
const MAX_STEPS = 60;

/**
 * Builds a generator from many sets of arguments, and checks each value on its way down. Which candidates count as
 * failing is arbitrary, so that shrinking takes paths that no one property would.
 */
export function checkWhileShrinking(factory, setups, obeys) {
  const counts = { built: 0, shrinks: 0 };
  for (const [seed, args] of sample(setups, { count: SETUPS, seed: 1 }).entries()) {
    let generator;
    try {
      const arbitrary = factory(...args);
      generator = new Gen('test', (source) => source.draw(arbitrary));
    } catch (error) {
      assert.match(error.message, /clash|is above|cannot|no \w+ (value meets|is in)|reach|unique needs|is empty/);
      continue;
    }
    counts.built++;
    const check = (value) => {
      try {
        obeys(value, ...args);
      } catch (cause) {
        throw new Error(`${inspect(args, { depth: 3 })} gave ${inspect(value, { depth: 5 })}: ${cause.message}`, {
          cause,
        });
      }
    };
    const cases = [0, 1, 2].map((i) => firstValid(generator, (attempt) => new Random(seed, i, attempt)));
    for (const { value } of cases) check(value);
    const [steps, random] = [new Shrinker(generator, cases[0].record).candidates(), new Random(seed)];
    for (
      let next = steps.next(), i = 0;
      !next.done && i < MAX_STEPS;
      next = steps.next(i++ > 1 && random.chance(0.25))
    ) {
      check(next.value.value);
      counts.shrinks++;
    }
  }
  assert.ok(counts.built >= SETUPS / 4 && counts.shrinks >= SETUPS / 8, inspect(counts));
}
