// `sample`, which shows what an arbitrary makes.
import type { Arbitrary } from 'fast-check';
import { firstValid, Gen } from './gen.js';
import { checkInteger, checkOptions, show } from './options.js';
import { freshSeed, Random } from './random.js';
import { isArbitrary } from './source.js';

export interface SampleOptions {
  /** How many values. Default 10. */
  readonly count?: number;
  /** The same seed gives the same values. Default: a new one each time. */
  readonly seed?: number;
}

/**
 * Some values of an arbitrary, to see what it makes.
 *
 * @example
 * ```ts
 * import { sample, shapes } from 'tensorcheck';
 *
 * console.log(sample(shapes(), { count: 3, seed: 1 }));
 * ```
 */
export function sample<T>(arbitrary: Arbitrary<T>, options: SampleOptions = {}): T[] {
  if (!isArbitrary(arbitrary)) throw new TypeError(`sample: expected an arbitrary, but got ${show(arbitrary)}.`);
  checkOptions('sample', options, ['count', 'seed']);
  const count = checkInteger('sample', 'count', options.count ?? 10);
  const seed = checkInteger('sample', 'seed', options.seed ?? freshSeed(), -Infinity);
  const generator = new Gen('sample', (source) => source.draw(arbitrary));
  return Array.from(
    { length: count },
    (_, index) => firstValid(generator, (attempt) => new Random(seed, index, attempt)).value,
  );
}
