// A value of a fast-check arbitrary as one choice, whose parts the shrinker does not see. Every value is generated in
// this form. It stays so where no reader knows the arbitrary, and is then shrunk by the arbitrary's own shrinker.
import type { Arbitrary, Value } from 'fast-check';
import { type Attempt, type ChoiceKind, fieldsOf, isIntegerList, type Steps } from '../choice.js';
import { Random } from '../random.js';
import { BIAS, generate } from './random.js';
import { nth, shrinksOf, walk } from './walk.js';

export interface SealedChoice {
  /** What generated the value: a seed, or for a part of a larger value the state of the stream where it began. */
  readonly seed: number | readonly number[];
  /** The shrink taken at each step since. */
  readonly path: readonly number[];
  /** Set if the value was generated with no lean toward edge values. */
  readonly unbiased?: true;
}

/** Bounds what a hostile token can make us walk. Real paths are far shorter. */
const MAX_WALK = 100_000;

/** Bounds the search for the simplest value, in case an arbitrary's shrinks never end. */
const MAX_FIRST_SHRINKS = 256;

/** Reads a stored choice, which may be damaged or of another kind. */
export function parseSealed(stored: unknown): SealedChoice | undefined {
  const { seed, path, unbiased } = fieldsOf(stored);
  const isState = isIntegerList(seed, -(2 ** 31), 2 ** 31) && seed.length === 4;
  if (!(isState || Number.isSafeInteger(seed)) || !isIntegerList(path, 0, MAX_WALK)) return undefined;
  if (path.reduce((sum, index) => sum + index + 1, 0) > MAX_WALK) return undefined;
  return { seed: seed as SealedChoice['seed'], path, ...(unbiased === true && { unbiased }) };
}

export function streamOf({ seed }: SealedChoice): Random {
  return typeof seed === 'number' ? new Random(seed) : Random.resume(seed);
}

export class SealedKind<T> implements ChoiceKind<SealedChoice> {
  constructor(private readonly arbitrary: Arbitrary<T>) {}

  private shrinks(value: Value<T>): Iterator<Value<T>> {
    return shrinksOf(this.arbitrary, value);
  }

  private walk(choice: SealedChoice): Value<T> {
    const start = () => generate(this.arbitrary, streamOf(choice), choice.unbiased ? undefined : BIAS);
    if (choice.path.length === 0) return start();
    return walk(this.arbitrary, start, `${String(choice.seed)} ${choice.unbiased}`, choice.path);
  }

  valueAt(choice: SealedChoice): T {
    return this.walk(choice).value;
  }

  /** True if the arbitrary offers anything simpler than this value. */
  canShrink(choice: SealedChoice): boolean {
    return nth(this.shrinks(this.walk(choice)), 0) !== undefined;
  }

  random(random: Random): SealedChoice {
    return { seed: random.word(), path: [] };
  }

  /** The end of the chain of first shrinks, which is where fast-check's own arbitraries put their simplest value. */
  simplest(): SealedChoice {
    const path: number[] = [];
    let value = nth(this.shrinks(this.walk({ seed: 0, path })), 0);
    for (; value && path.length < MAX_FIRST_SHRINKS; value = nth(this.shrinks(value), 0)) path.push(0);
    return { seed: 0, path };
  }

  restore(stored: unknown): SealedChoice | undefined {
    return parseSealed(stored);
  }

  /** Only the arbitrary knows its own order: each of its shrinks is simpler than the value it came from. */
  complexity({ path }: SealedChoice): number[] {
    return [-path.length];
  }

  *simplify(choice: SealedChoice, attempt: Attempt<SealedChoice>): Steps {
    let { path } = choice;
    let shrinks = this.shrinks(this.walk(choice));
    for (let index = 0, next = shrinks.next(); !next.done && index < MAX_WALK; next = shrinks.next()) {
      const longer = [...path, index++];
      if (!(yield* attempt({ ...choice, path: longer }))) continue;
      path = longer;
      index = 0;
      shrinks = this.shrinks(next.value);
    }
  }
}
