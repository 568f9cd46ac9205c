import type { Arbitrary, Random as FastCheckRandom, Value } from 'fast-check';
import { type Attempt, type ChoiceKind, fieldsOf, isIntegerList, type Steps } from './choice.js';
import { Random } from './random.js';

/** A value of a fast-check arbitrary: the seed that generated it, and the shrink taken at each step since. */
export interface ForeignChoice {
  readonly seed: number;
  readonly path: readonly number[];
}

/** Bounds what a hostile token can make us walk. Real paths are far shorter. */
const MAX_WALK = 100_000;

/** How often fast-check leans toward its edge values: about one draw in this many. */
const BIAS = 4;

/** The methods of fast-check 4's and 5's `Random` over our own stream, so that a seed means the same under both. */
class ForeignRandom {
  constructor(private readonly random: Random) {}
  clone = () => new ForeignRandom(this.random.clone());
  next = (bits: number) => this.random.integer(0, 2 ** bits - 1);
  nextBoolean = () => this.random.chance(0.5);
  nextInt = (min = -(2 ** 31), max = 2 ** 31 - 1) => this.random.integer(min, max);
  nextBigInt = (min: bigint, max: bigint) => this.random.bigint(min, max);
  nextDouble = () => this.random.fraction();
  getState = () => undefined;
}

function nth<T>(items: Iterable<T>, index: number): T | undefined {
  let at = 0;
  for (const item of items) if (at++ === index) return item;
  return undefined;
}

/** Lets any fast-check arbitrary be one choice in a record, shrunk by its own shrinker. */
export class ForeignKind<T> implements ChoiceKind<ForeignChoice> {
  constructor(private readonly arbitrary: Arbitrary<T>) {}

  private shrinks(value: Value<T>): Iterable<Value<T>> {
    return this.arbitrary.shrink(value.value_, value.context);
  }

  // Walked afresh each time: a body may change the value that it is given, and must not change the next one.
  private walk({ seed, path }: ForeignChoice): Value<T> {
    let value = this.arbitrary.generate(new ForeignRandom(new Random(seed)) as unknown as FastCheckRandom, BIAS);
    for (const index of path) {
      const next = nth(this.shrinks(value), index);
      if (!next) break;
      value = next;
    }
    return value;
  }

  valueAt(choice: ForeignChoice): T {
    return this.walk(choice).value;
  }

  random(random: Random): ForeignChoice {
    return { seed: random.word(), path: [] };
  }

  /** The end of the chain of first shrinks, which is where fast-check's own arbitraries put their simplest value. */
  simplest(): ForeignChoice {
    const path: number[] = [];
    let value = nth(this.shrinks(this.walk({ seed: 0, path })), 0);
    for (; value && path.length < 256; value = nth(this.shrinks(value), 0)) path.push(0);
    return { seed: 0, path };
  }

  restore(stored: unknown): ForeignChoice | undefined {
    const { seed, path } = fieldsOf(stored);
    if (!Number.isSafeInteger(seed) || !isIntegerList(path, 0, MAX_WALK)) return undefined;
    return path.reduce((sum, index) => sum + index + 1, 0) > MAX_WALK ? undefined : { seed: seed as number, path };
  }

  /** Only the arbitrary knows its own order: each of its shrinks is simpler than the value it came from. */
  complexity({ path }: ForeignChoice): number[] {
    return [-path.length];
  }

  *simplify(choice: ForeignChoice, attempt: Attempt<ForeignChoice>): Steps {
    let { path } = choice;
    let shrinks = this.shrinks(this.walk(choice))[Symbol.iterator]();
    for (let index = 0, next = shrinks.next(); !next.done && index < MAX_WALK; next = shrinks.next()) {
      const longer = [...path, index++];
      if (yield* attempt({ seed: choice.seed, path: longer })) {
        [path, index, shrinks] = [longer, 0, this.shrinks(next.value)[Symbol.iterator]()];
      }
    }
  }
}
