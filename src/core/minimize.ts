// Runs the test on the shrinker's candidates, and decides which of them fail in the same way as the first case.
import { isDiscard } from './assume.js';
import { type Span, store, type Stored } from './choice.js';
import { CheckError, failureKey, Fault, Stopped } from './errors.js';
import { Shrinker } from './shrinker.js';
import { type Buildable, Source } from './source.js';
import { withHistory } from './stateful.js';

/** What a test is told of a case besides its value. */
export interface CaseContext {
  /**
   * The position of a freshly generated case, by which cases may share out several ways to run. An example, a saved
   * or replayed case and an attempt at shrinking have none, and are to be run in every way.
   */
  readonly turn?: number;
  /** For an attempt at shrinking: the latest error that was kept. The test need look only for its like. */
  readonly pursued?: unknown;
  /** Throws if the case is to stop. Long work that never awaits should call it now and then. */
  readonly checkTime?: () => void;
}

export interface Property<T> {
  readonly generator: Buildable<T>;
  /** Fails by throwing, rejecting or giving false. A `CheckError` ends the run instead. */
  test(value: T, context: CaseContext): unknown;
  /**
   * Generators of cases that are too rare to leave to chance, which take the last positions of a run. Each makes the
   * same choices as `generator`, so that its case shrinks and replays like any other. Default: none.
   */
  readonly landmarks?: readonly Buildable<T>[];
  /** How many generated cases may be under way at once, so that a device can batch them. Default 1. */
  readonly concurrency?: number;
}

export interface Failure<T> {
  readonly value: T;
  readonly error: unknown;
  /** The choices that make `value`; absent if it is an explicit example. */
  readonly stored?: readonly Stored[];
  /** Which explicit example it is. */
  readonly example?: number;
  /** How many times shrinking ran the test. */
  readonly calls: number;
  /** Why shrinking stopped early, if it did. */
  readonly unfinished?: string;
  /** Present if a failing case passed when it was run again. */
  readonly unstable?: { readonly failed: number; readonly of: number };
}

export type CaseResult = { status: 'passed' | 'discarded' } | { status: 'failed'; error: unknown };

interface Limits {
  readonly shrinkTimeMs: number;
  readonly timeoutMs?: number;
  /** Hears of each smaller record that fails in the same way. */
  readonly onSmaller?: (record: Span, error: unknown, calls: number) => void;
}

/** Runs one case. `placeOf` knows this function by its name. */
export async function tryCase<T>(property: Property<T>, value: T, context: CaseContext = {}): Promise<CaseResult> {
  try {
    if ((await property.test(value, context)) === false) throw new Fault('false', 'The test returned false.');
    return { status: 'passed' };
  } catch (error) {
    if (error instanceof CheckError) throw error;
    return isDiscard(error) ? { status: 'discarded' } : { status: 'failed', error };
  }
}

export const tooSlow = (timeoutMs: number) =>
  `A case did not finish within ${timeoutMs} ms. If it is only slow, raise timeoutMs.`;

/** The framework's own timeout is off during a check, so without this a promise that never settles would go unseen. */
export function watched<T>(
  work: Promise<T>,
  { timeoutMs = 60_000 }: Pick<Limits, 'timeoutMs'>,
  message = tooSlow(timeoutMs),
): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Stopped(message)), timeoutMs);
    void work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** A case that is waiting when the time for shrinking ends may finish within this, so that little is left running. */
const OVERTIME_MS = 1000;

const REPEATS = { before: 2, after: 4, perUnstableCandidate: 3 };

/** Left to itself, shrinking would end just past the tolerance, where a real fault looks like rounding. */
const CLEAR_SEVERITY = 10;

const severityOf = (error: unknown) => (error instanceof Fault ? error.severity : undefined) ?? Infinity;

/** Shrinks a failing record, keeping to the failure that it began with, and finds out whether that is stable. */
export async function minimize<T>(property: Property<T>, first: Span, error: unknown, limits: Limits) {
  const key = failureKey(error);
  const leastSeverity = Math.min(CLEAR_SEVERITY, severityOf(error) / 2);
  const deadline = performance.now() + limits.shrinkTimeMs;
  let unfinished: string | undefined;
  let calls = 0;
  const repeats = { failed: 1, of: 1 };
  let lastFailed: T | undefined;

  const outOfTime = `its ${limits.shrinkTimeMs} ms (shrinkTimeMs) ran out`;
  const mustStop = () => {
    if (performance.now() >= deadline) unfinished ??= outOfTime;
    return unfinished !== undefined;
  };
  const checkTime = () => {
    if (mustStop()) throw new Stopped(outOfTime);
  };
  const valueOf = (record: Span) => Source.replay(property.generator, store(record)).value;
  const fails = async (value: T) => {
    calls++;
    try {
      const { timeoutMs = 60_000 } = limits;
      const left = deadline - performance.now() + OVERTIME_MS;
      const running = tryCase(property, value, { pursued: error, checkTime });
      const result = await watched(running, { timeoutMs: Math.min(timeoutMs, left) }, tooSlow(timeoutMs));
      if (result.status !== 'failed' || failureKey(result.error) !== key) return false;
      if (severityOf(result.error) < leastSeverity) return false;
      error = result.error;
      lastFailed = value;
      return true;
    } catch (other) {
      if ((other as CheckError).fatal && !mustStop())
        unfinished = `a smaller case ended the run: ${(other as CheckError).message}`;
      return false;
    }
  };
  const repeat = async (record: Span, times: number) => {
    for (let i = 0; i < times && !unfinished && performance.now() < deadline; i++) {
      const failed = await fails(valueOf(record));
      if (unfinished) return;
      repeats.of++;
      if (failed) repeats.failed++;
    }
  };

  // The first case may be large. The last is tried again whatever it is, since the test's own code may vary.
  if (!(error instanceof Fault && error.isRepeatable)) await repeat(first, REPEATS.before);
  const tries = repeats.failed < repeats.of ? REPEATS.perUnstableCandidate : 1;
  const shrinker = new Shrinker(property.generator, first, mustStop);
  const candidates = shrinker.candidates();
  for (let next = candidates.next(); !next.done;) {
    let failed = await fails(next.value.value);
    for (let i = 1; i < tries && !failed && !mustStop(); i++) failed = await fails(valueOf(next.value.record));
    if (failed) limits.onSmaller?.(next.value.record, error, calls);
    next = candidates.next(failed);
  }
  const { record } = shrinker;
  await repeat(record, REPEATS.after);
  const unstable = repeats.failed < repeats.of ? repeats : undefined;
  const value = withHistory(valueOf(record), lastFailed);
  return { value, error, stored: store(record), calls, unfinished, unstable } satisfies Failure<T>;
}
