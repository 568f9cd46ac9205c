// Runs a property: saved records, then examples, then generated cases, until one fails.
import { isDiscard } from './assume.js';
import { type Span, store, type Stored } from './choice.js';
import { CheckError, Stopped } from './errors.js';
import { type CaseResult, type Failure, type Property, tryCase, watched } from './minimize.js';
import { asFailed, pursue, type Pursuit, tryAlone, unshrunk } from './pursue.js';
import { Random } from './random.js';
import { Source } from './source.js';

export type { CaseContext, Failure, Property } from './minimize.js';

export interface Shard {
  /** From 1 to `count`. */
  readonly index: number;
  readonly count: number;
}

export interface RunPlan<T> extends Pursuit<T> {
  readonly runs: number;
  readonly seed: number;
  /** Tells apart several runs that share a seed, and must not draw the same choices. */
  readonly stream?: number;
  readonly shard?: Shard;
  /** Records tried first. One that no longer makes a valid case is passed over. */
  readonly saved?: readonly (readonly Stored[])[];
  /** Values tried next, as they are. */
  readonly examples?: readonly T[];
  /** Hears how many cases have run, once one has failed. A `CheckError` that ends the run does not say. */
  readonly onCount?: (count: Pick<Outcome<T>, 'runs' | 'discarded'>) => void;
}

export interface Outcome<T> {
  /** Examples and generated cases that ran to a result. */
  readonly runs: number;
  readonly discarded: number;
  readonly failure?: Failure<T>;
}

/** A run fails once it has discarded this many cases, plus so many for each that it kept: about 96%. */
const DISCARDS = { free: 200, perRun: 25 };

/** With each case that passes, so many more may be under way at once. */
const WIDENING = 3;

/** A generated case that has begun. `problem` is an error that ends the run and is about no case. */
interface Pending {
  record?: Span;
  readonly settled: Promise<CaseResult | { readonly status: 'stopped'; readonly problem: unknown }>;
}

class Run<T> {
  runs = 0;
  discarded = 0;
  private hasFailed = false;

  /** Once a case has failed, those that were begun with it need not finish. */
  private readonly stopIfFailed = () => {
    if (this.hasFailed) throw new Stopped('An earlier case has failed.');
  };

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
      const result = await tryAlone(this.property, replayed.value, this.plan);
      if (result.status === 'failed') return this.pursue(replayed.record, result.error);
    }
    return undefined;
  }

  async examples(): Promise<Failure<T> | undefined> {
    const { examples = [] } = this.plan;
    for (const example of this.mine(examples.length)) {
      const value = examples[example] as T;
      const result = await tryAlone(this.property, value, this.plan);
      if (result.status === 'discarded') this.noteDiscard();
      else this.runs++;
      if (result.status === 'failed') return { value, error: result.error, example, calls: 0 };
    }
    return undefined;
  }

  /** A position draws until it has a valid case, from the seed and the position alone: shards and batches agree. */
  private async position(position: number, drawn: (record: Span) => void): Promise<CaseResult> {
    const { seed, stream } = this.plan;
    const keys = stream === undefined ? [seed] : [seed, stream];
    const landmark = position > 0 ? this.property.landmarks?.[this.plan.runs - 1 - position] : undefined;
    for (let attempt = 0; ; attempt++) {
      try {
        const generator = landmark && attempt === 0 ? landmark : this.property.generator;
        const { value, record } = Source.generate(generator, new Random(...keys, position, attempt));
        drawn(record);
        const result = await tryCase(this.property, value, { turn: position, checkTime: this.stopIfFailed }).catch(
          asFailed,
        );
        if (result.status !== 'discarded') return result;
      } catch (error) {
        if (!isDiscard(error)) throw error;
      }
      this.noteDiscard();
    }
  }

  private begin(position: number): Pending {
    const pending: { record?: Span } = {};
    const result = this.position(position, (record) => (pending.record = record));
    return Object.assign(pending, {
      settled: result.catch((problem: unknown) => ({ status: 'stopped' as const, problem })),
    });
  }

  private pursue(record: Span, error: unknown): Promise<Failure<T>> {
    this.plan.onCount?.(this);
    return pursue(this.property, record, error, this.plan);
  }

  /** A device refuses a whole batch for the sake of one case in it. This runs them singly, to find which. */
  private async culpritAmong(batch: readonly Pending[]): Promise<Failure<T> | undefined> {
    for (const [i, { record }] of batch.entries()) {
      if (!record) continue;
      const result = await tryAlone(
        this.property,
        Source.replay(this.property.generator, store(record)).value,
        this.plan,
      );
      if (result.status !== 'failed') continue;
      this.runs += i;
      return this.pursue(record, result.error);
    }
    return undefined;
  }

  /** Follows up the oldest case, which has failed, once the others that are under way have ended. */
  private async followUp(record: Span, error: unknown, batch: readonly Pending[]): Promise<Failure<T>> {
    const asFound = (unfinished: string) => ({ ...unshrunk(this.property, record, error), unfinished });
    if (batch.length === 1) return this.pursue(record, error);
    if (error instanceof CheckError && error.fatal)
      return asFound(`the run could not go on. ${batch.length} cases were running, so a later one may be the cause`);
    if (!(error instanceof CheckError)) {
      this.hasFailed = true;
      this.plan.onCount?.(this);
      this.plan.onFailure?.(() => unshrunk(this.property, record, error));
    }
    const rest = await watched(Promise.all(batch.map(({ settled }) => settled)), this.plan).catch(() => undefined);
    if (!rest) return asFound('a later case did not finish');
    return (error instanceof CheckError && (await this.culpritAmong(batch))) || this.pursue(record, error);
  }

  async generated(): Promise<Failure<T> | undefined> {
    const positions = this.mine(this.plan.runs);
    const underWay: Pending[] = [];
    // Few start at first, so that code which fails at once is not run many times for nothing.
    for (let width = 1; ; width = Math.min(width + WIDENING, this.property.concurrency ?? 1)) {
      // A case starts as soon as another ends, so a device has work while the host judges.
      for (let next; underWay.length < width && !(next = positions.next()).done;) underWay.push(this.begin(next.value));
      const oldest = underWay.shift();
      if (!oldest) return undefined;
      const result = await watched(oldest.settled, this.plan).catch(asFailed);
      if (result.status === 'stopped') {
        await watched(Promise.all(underWay.map(({ settled }) => settled)), this.plan);
        throw result.problem;
      }
      this.runs++;
      if (result.status === 'failed' && oldest.record)
        return this.followUp(oldest.record, result.error, [oldest, ...underWay]);
    }
  }
}

/**
 * Tries saved records, then examples, then generated cases, and shrinks the first failure. A `CheckError` is thrown.
 * If it is about a case, `onFailure` has heard of that case first.
 */
export async function runProperty<T>(property: Property<T>, plan: RunPlan<T>): Promise<Outcome<T>> {
  const run = new Run(property, plan);
  const failure = (await run.saved()) ?? (await run.examples()) ?? (await run.generated());
  if (!(failure?.error instanceof CheckError)) return { runs: run.runs, discarded: run.discarded, failure };
  plan.onCount?.(run);
  plan.onFailure?.(() => failure);
  throw failure.error;
}
