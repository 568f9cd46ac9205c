import { isDiscard } from './assume.js';
import { type Span, type Stored } from './choice.js';
import { CheckError } from './errors.js';
import { type Failure, minimize, type Property, tryCase, type CaseResult, watched } from './minimize.js';
import { Random } from './random.js';
import { Source } from './source.js';

export type { Failure, Property } from './minimize.js';

export interface Shard {
  /** From 1 to `count`. */
  readonly index: number;
  readonly count: number;
}

export interface RunPlan<T> {
  readonly runs: number;
  readonly seed: number;
  /** Tells apart several runs that share a seed, and must not draw the same choices. */
  readonly stream?: number;
  readonly shrinkTimeMs: number;
  /** How long one asynchronous case may take. Default 60,000. */
  readonly timeoutMs?: number;
  readonly shard?: Shard;
  /** Records tried first. One that no longer makes a valid case is passed over. */
  readonly saved?: readonly (readonly Stored[])[];
  /** Values tried next, as they are. */
  readonly examples?: readonly T[];
}

export interface Outcome<T> {
  /** Examples and generated cases that ran to a verdict. */
  readonly runs: number;
  readonly discarded: number;
  readonly failure?: Failure<T>;
}

/** A run fails once it has discarded this many cases, plus so many for each that it kept: about 96%. */
const DISCARDS = { free: 200, perRun: 25 };

/** With each case that passes, so many more may be under way at once. */
const WIDENING = 3;

type Settled = { readonly record: Span; readonly verdict: CaseResult } | { readonly problem: unknown };

class Run<T> {
  runs = 0;
  discarded = 0;

  constructor(
    private readonly property: Property<T>,
    private readonly plan: RunPlan<T>,
  ) {}

  /** The positions below `total` that are this shard's. */
  private *mine(total: number): Generator<number> {
    const { index, count } = this.plan.shard ?? { index: 1, count: 1 };
    for (let position = index - 1; position < total; position += count) yield position;
  }

  private noteDiscard(): void {
    if (++this.discarded <= DISCARDS.free + DISCARDS.perRun * this.runs) return;
    throw new CheckError(
      `Gave up: ${this.discarded} cases were discarded and only ${this.runs} ran (seed ${this.plan.seed}). ` +
        'Loosen assume() or filter(), or generate valid inputs directly.',
    );
  }

  async saved(): Promise<Failure<T> | undefined> {
    for (const stored of this.plan.saved ?? []) {
      let replayed;
      try {
        replayed = Source.replay(this.property.generator, stored);
      } catch {
        continue;
      }
      const verdict = await watched(tryCase(this.property, replayed.value), this.plan);
      if (verdict.status === 'failed') return minimize(this.property, replayed.record, verdict.error, this.plan);
    }
    return undefined;
  }

  async examples(): Promise<Failure<T> | undefined> {
    const { examples = [] } = this.plan;
    for (const example of this.mine(examples.length)) {
      const value = examples[example]!;
      const verdict = await watched(tryCase(this.property, value), this.plan);
      if (verdict.status === 'discarded') this.noteDiscard();
      else this.runs++;
      if (verdict.status === 'failed') return { value, error: verdict.error, example, calls: 0 };
    }
    return undefined;
  }

  /** A position draws until it has a valid case, from the seed and the position alone: shards and batches agree. */
  private async position(position: number): Promise<Settled> {
    const { seed, stream } = this.plan;
    const keys = stream === undefined ? [seed] : [seed, stream];
    for (let attempt = 0; ; attempt++) {
      try {
        const { value, record } = Source.generate(this.property.generator, new Random(...keys, position, attempt));
        const verdict = await tryCase(this.property, value);
        if (verdict.status !== 'discarded') return { record, verdict };
      } catch (error) {
        if (!isDiscard(error)) throw error;
      }
      this.noteDiscard();
    }
  }

  async generated(): Promise<Failure<T> | undefined> {
    const positions = this.mine(this.plan.runs);
    const underWay: Promise<Settled>[] = [];
    // Few start at first, so that code which fails at once is not run many times for nothing.
    for (let width = 1; ; width = Math.min(width + WIDENING, this.property.concurrency ?? 1)) {
      // A case starts as soon as another ends, so a device has work while the host judges.
      for (let next; underWay.length < width && !(next = positions.next()).done;)
        underWay.push(this.position(next.value).catch((problem: unknown) => ({ problem })));
      if (underWay.length === 0) return undefined;
      const oldest = await watched(underWay.shift()!, this.plan);
      if ('verdict' in oldest) this.runs++;
      if ('verdict' in oldest && oldest.verdict.status === 'passed') continue;
      await watched(Promise.all(underWay), this.plan);
      if ('problem' in oldest) throw oldest.problem;
      if (oldest.verdict.status === 'failed')
        return minimize(this.property, oldest.record, oldest.verdict.error, this.plan);
    }
  }
}

/** Tries saved records, then examples, then generated cases, and shrinks the first failure. */
export async function runProperty<T>(property: Property<T>, plan: RunPlan<T>): Promise<Outcome<T>> {
  const run = new Run(property, plan);
  const failure = (await run.saved()) ?? (await run.examples()) ?? (await run.generated());
  return { runs: run.runs, discarded: run.discarded, failure };
}
