// The interface between a generator and its record. A generator makes every choice through a `Source`.
import type { Arbitrary } from 'fast-check';
import { discard, isDiscard } from './assume.js';
import { isBuildable } from './buildable.js';
import type { Anchor, Choice, ChoiceKind, Span, Stored } from './choice.js';
import { drawForeign } from './foreign/draw.js';
import { type IntegerHints, IntegerKind } from './integer-choice.js';
import { show } from './options.js';
import type { Random } from './random.js';

/** A generator as the source sees it. */
export interface Buildable<T> {
  readonly label: string;
  readonly build: (source: Source) => T;
}

/** One generated value, with the record of the choices that made it. */
export interface Case<T> {
  readonly value: T;
  readonly record: Span;
}

export interface RepeatOptions {
  /** Default 0. */
  readonly min?: number;
  /** Default: no bound. */
  readonly max?: number;
  /** How many items a fresh draw has, before clamping. Default: uniform if `max` is near, else `min` and about four. */
  readonly count?: (random: Random) => number;
  /** Asked before each item past `min`; false ends the list. For budgets that the items use up. */
  readonly while?: () => boolean;
}

export function isArbitrary(value: unknown): value is Arbitrary<unknown> {
  const candidate = value as Partial<Arbitrary<unknown>> | null | undefined;
  return typeof candidate?.generate === 'function' && typeof candidate.shrink === 'function';
}

/** A generator that loops until it draws something other than the simplest value would never end on replay. */
const MAX_INVENTED = 200_000;

const FILTER_TRIES = 50;

/**
 * Where a generator gets its choices. They come from a random stream or from a stored record, and are recorded either
 * way. Replay follows the record's nesting: what a span leaves unread is dropped, and what it lacks is the simplest
 * choice, so an edit to one span never shifts the meaning of another.
 */
export class Source {
  private open: Span = { label: '', children: [] };
  private invented = 0;
  private substitute: Stored | undefined;

  private constructor(
    private readonly random: Random | undefined,
    private stored: readonly Stored[],
    private readonly anchor: Anchor,
    /** True while shrinking: values of fast-check's arbitraries are then recorded part by part. See `foreign/draw.ts`. */
    readonly unsealing = false,
  ) {}

  /** Throws if the generator discards the case. */
  static generate<T>(generator: Buildable<T>, random: Random): Case<T> {
    return new Source(random, [], 'start').run(generator);
  }

  /** Throws if the generator discards the case. */
  static replay<T>(generator: Buildable<T>, stored: readonly Stored[], anchor: Anchor = 'start'): Case<T> {
    return new Source(undefined, stored, anchor).run(generator);
  }

  /** A replay for the shrinker. Throws if the generator discards the case. */
  static unseal<T>(generator: Buildable<T>, stored: readonly Stored[], anchor: Anchor): Case<T> {
    return new Source(undefined, stored, anchor, true).run(generator);
  }

  private run<T>(generator: Buildable<T>): Case<T> {
    return { value: generator.build(this), record: this.open };
  }

  /** What the next choice or span will be replayed from, if anything. */
  peek(): Stored | undefined {
    return this.substitute ?? this.stored[this.open.children.length];
  }

  private nextStored(): Stored | undefined {
    const stored = this.peek();
    this.substitute = undefined;
    if (stored === undefined && !this.random && ++this.invented > MAX_INVENTED) discard();
    return stored;
  }

  /** Makes one choice of any kind. */
  choose<C extends Choice>(kind: ChoiceKind<C>): C {
    const choice = this.random
      ? kind.random(this.random)
      : (kind.restore(this.nextStored(), this.anchor) ?? kind.simplest());
    this.open.children.push({ kind, choice });
    return choice;
  }

  /** A whole number in [min, max]. Shrinks toward zero. */
  integer(min: number, max: number, hints?: IntegerHints): number {
    return this.choose(new IntegerKind(min, max, hints));
  }

  /** True with the given probability. Shrinks toward false. */
  boolean(probability = 0.5): boolean {
    const sample = (random: Random) => (random.chance(probability) ? 1 : 0);
    return this.integer(probability >= 1 ? 1 : 0, probability <= 0 ? 0 : 1, { sample }) === 1;
  }

  /** One of the items. Shrinks toward the first. Weights steer fresh draws only: any item can be replayed. */
  pick<T>(items: readonly T[], weights?: readonly number[]): T {
    return items[this.integer(0, items.length - 1, weights && { sample: (random) => random.weighted(weights) })] as T;
  }

  /** Groups the choices that `body` makes. The shrinker may replace a span with one inside it of the same label. */
  span<T>(label: string, body: () => T, minItems?: number): T {
    return this.within({ label, children: [], minItems }, body);
  }

  /** One of `count` ways to go on. The shrinker tries the others, with the simplest choices in them. */
  branch<T>(label: string, count: number, body: (index: number) => T): T {
    return this.within({ label, children: [], branches: count }, () => body(this.integer(0, count - 1)));
  }

  private within<T>(span: Span, body: () => T): T {
    const { open, stored } = this;
    const inner = this.nextStored();
    open.children.push(span);
    this.open = span;
    this.stored = Array.isArray(inner) ? (inner as Stored[]) : [];
    try {
      return body();
    } finally {
      this.open = open;
      this.stored = stored;
    }
  }

  /** A list whose items the shrinker can delete and reorder. Each item is a span with the given label. */
  repeat<T>(label: string, options: RepeatOptions, item: (index: number) => T): T[] {
    const { min = 0, max = Infinity } = options;
    const fresh = (random: Random) =>
      options.count?.(random) ?? (max - min <= 8 ? random.integer(min, max) : min + random.geometric(4));
    const list = () => {
      const count = Math.min(max, this.random ? fresh(this.random) : this.stored.length);
      const items: T[] = [];
      const next = () => item(items.length);
      while (items.length < min || (items.length < count && (options.while?.() ?? true))) {
        items.push(this.span(label, next));
      }
      return items;
    };
    return this.span(`${label}[]`, list, min);
  }

  /** Runs `body` until it does not discard, and records only that try. On replay it has one try. */
  retry<T>(label: string, body: () => T): T {
    for (let tries = 1; ; tries++) {
      try {
        return this.span(label, body);
      } catch (error) {
        if (!isDiscard(error) || !this.random || tries === FILTER_TRIES) throw error;
        this.open.children.pop();
      }
    }
  }

  /** Replays the one choice or span that `body` makes from `stored`. If `body` throws, nothing is recorded. */
  replayFrom<T>(stored: Stored | undefined, body: () => T): T {
    const { children } = this.open;
    const { length } = children;
    this.substitute = stored;
    try {
      return body();
    } catch (error) {
      children.length = length;
      throw error;
    } finally {
      this.substitute = undefined;
    }
  }

  /**
   * Reserves a list for choices that are made while the test runs, as a scheduler's are. Each call of the result
   * empties the list, and gives a source that fills it.
   */
  later(label: string): () => Source {
    const stored = this.nextStored();
    const planned = Array.isArray(stored) ? (stored as Stored[]) : [];
    const span: Span = { label, children: [], minItems: 0, planned };
    this.open.children.push(span);
    return () => {
      const source = new Source(undefined, planned, this.anchor, this.unsealing);
      span.children.length = 0;
      source.open = span;
      return source;
    };
  }

  /** A value of any arbitrary, ours or fast-check's. */
  draw<T>(arbitrary: Arbitrary<T>): T {
    if (!isArbitrary(arbitrary)) {
      throw new TypeError(`draw: expected an arbitrary, but got ${show(arbitrary)}. Wrap a value in fc.constant().`);
    }
    if (isBuildable(arbitrary)) {
      const generator = arbitrary as unknown as Buildable<T>;
      return this.span(generator.label, () => generator.build(this));
    }
    return drawForeign(this, arbitrary);
  }
}
