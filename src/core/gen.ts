// `Gen`, the class of all our generators, and the bridge that lets fast-check generate and shrink them.
import * as fc from 'fast-check';
import { discard, isDiscard } from './assume.js';
import { markBuildable } from './buildable.js';
import type { Span } from './choice.js';
import { CheckError } from './errors.js';
import { Random } from './random.js';
import { Shrinker } from './shrinker.js';
import { type Buildable, type Case, Source } from './source.js';

const MAX_DISCARDS = 1000;

/** The first case that is not discarded, of those that `randomFor` seeds. */
export function firstValid<T>(generator: Buildable<T>, randomFor: (attempt: number) => Random): Case<T> {
  for (let attempt = 0; attempt < MAX_DISCARDS; attempt++) {
    try {
      return Source.generate(generator, randomFor(attempt));
    } catch (error) {
      if (!isDiscard(error)) throw error;
    }
  }
  throw new CheckError(
    `${generator.label}: ${MAX_DISCARDS} values in a row were discarded. Loosen its assume() or filter(), or build valid values directly.`,
  );
}

/** Where a value stands in its shrinking: the first record, and how many candidates passed before each that failed. */
class Trail<T> {
  constructor(
    /** `foreign/readers.ts` takes this, when one of our generators lies inside one of fast-check's. */
    readonly start: Span,
    private readonly skips: readonly number[] = [],
    /** The running shrinker, paused at this value. Only the first caller can use it; later ones retrace the skips. */
    private paused?: { steps: Generator<Case<T>, void, boolean>; owner?: Trail<T> },
  ) {}

  private resume(generator: Buildable<T>): Generator<Case<T>, void, boolean> {
    if (this.paused?.owner === this) {
      this.paused.owner = undefined;
      return this.paused.steps;
    }
    const steps = new Shrinker(generator, this.start).candidates();
    for (const skipped of this.skips) for (let i = 0; i <= skipped; i++) steps.next(i === 0);
    return steps;
  }

  /** fast-check asks for the next candidate when one passes, and for a candidate's own shrinks when it fails. */
  *shrinks(generator: Buildable<T>): Generator<fc.Value<T>> {
    let steps = this.resume(generator);
    for (let skipped = 0, next = steps.next(true); !next.done; next = steps.next(false)) {
      const paused: Trail<T>['paused'] = { steps };
      const child = (paused.owner = new Trail(this.start, [...this.skips, skipped++], paused));
      yield new fc.Value(next.value.value, child);
      // Takes the shrinker back, or a new one in the same state if the child has run on with it.
      steps = child.resume(generator);
    }
  }
}

/** fast-check 4 wants its own `Stream` from `shrink`; 5 has none, and wants the iterator itself. */
const Stream = Reflect.get(fc, 'Stream') as (new (items: IterableIterator<unknown>) => unknown) | undefined;

/** A generator on the shared seed and shrink layer, which is also a real fast-check `Arbitrary`. */
export class Gen<T> extends fc.Arbitrary<T> implements Buildable<T> {
  constructor(
    readonly label: string,
    readonly build: (source: Source) => T,
  ) {
    super();
  }

  generate(random: fc.Random): fc.Value<T> {
    const keys = [random.nextInt(0, 0x7fffffff), random.nextInt(0, 0x7fffffff)];
    const { value, record } = firstValid(this, (attempt) => new Random(...keys, attempt));
    return new fc.Value(value, new Trail<T>(record));
  }

  canShrinkWithoutContext(value: unknown): value is T {
    void value;
    return false;
  }

  shrink(_: T, context: unknown): ReturnType<fc.Arbitrary<T>['shrink']> {
    const shrinks = context instanceof Trail ? (context as Trail<T>).shrinks(this) : [].values();
    return (Stream ? new Stream(shrinks) : shrinks) as ReturnType<fc.Arbitrary<T>['shrink']>;
  }

  // These three stay on the record. fast-check's own `chain` would draw new values whenever the first one shrinks.

  override map<U>(mapper: (value: T) => U): Gen<U> {
    return new Gen(this.label, (source) => mapper(this.build(source)));
  }

  override chain<U>(chainer: (value: T) => fc.Arbitrary<U>): Gen<U> {
    return new Gen(`${this.label}.chain`, (source) => source.draw(chainer(source.draw(this))));
  }

  override filter<U extends T>(refinement: (value: T) => value is U): Gen<U>;
  override filter(predicate: (value: T) => boolean): Gen<T>;
  override filter(predicate: (value: T) => boolean): Gen<T> {
    const accepted = (source: Source) => {
      const value = this.build(source);
      return predicate(value) ? value : discard();
    };
    return new Gen(`${this.label}.filter`, (source) => source.retry(this.label, () => accepted(source)));
  }
}

markBuildable(Gen.prototype);
