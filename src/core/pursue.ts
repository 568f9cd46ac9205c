// Follows up a failing case: tells the caller of it at once, and then shrinks it. An error of the device that the
// inputs brought about, such as a dispatch that is too large, is shrunk like any other failure.
import { type Span, store } from './choice.js';
import { CheckError, Fault } from './errors.js';
import {
  type CaseContext,
  type CaseResult,
  type Failure,
  minimize,
  type Property,
  tryCase,
  watched,
} from './minimize.js';
import { Source } from './source.js';

export interface Pursuit<T> {
  readonly shrinkTimeMs: number;
  /** How long one asynchronous case may take. Default 60,000. */
  readonly timeoutMs?: number;
  /** Hears of a failure when it is found, and of each smaller one. Calling `best` generates its inputs again. */
  readonly onFailure?: (best: () => Failure<T>) => void;
  /** Called before each case that shrinking tries, and during it. It stops the shrinking by throwing a fatal `CheckError`. */
  readonly whileShrinking?: () => void;
}

const isOfCase = (error: unknown): error is CheckError => error instanceof CheckError && error.ofCase;

/** For `catch`: a `CheckError` that is about the case is its result. Any other still ends the run. */
export function asFailed(error: unknown): CaseResult {
  if (isOfCase(error)) return { status: 'failed', error };
  throw error;
}

/** Runs one case by itself, within its time limit. */
export function tryAlone<T>(property: Property<T>, value: T, limits: Pursuit<T>): Promise<CaseResult> {
  return watched(tryCase(property, value), limits).catch(asFailed);
}

/** A failure just as it was found. */
export function unshrunk<T>({ generator }: Property<T>, record: Span, error: unknown, calls = 0): Failure<T> {
  const stored = store(record);
  return { value: Source.replay(generator, stored).value, error, stored, calls };
}

/** A `CheckError` in the form that shrinking follows. Two are the same failure if they differ only in their numbers. */
class Shrinkable extends Fault {
  constructor(readonly error: CheckError) {
    super(error.message.replace(/\d+/g, '0').replace(/\[[0, ]*\]/g, ''), error.message);
  }
}

const unwrapped = (error: unknown) => (error instanceof Shrinkable ? error.error : error);

/** A test on the host never lets the event loop turn, and until it turns, Ctrl-C is not heard. */
const YIELD_EVERY_MS = 50;

/** Gives the smallest failure like this one that can be found in time. */
export async function pursue<T>(property: Property<T>, record: Span, error: unknown, limits: Pursuit<T>) {
  const found = () => unshrunk(property, record, error);
  limits.onFailure?.(found);
  if (isOfCase(error) && error.fatal) return found();

  let yielded = performance.now();
  const test = async (value: T, { pursued, checkTime }: CaseContext) => {
    if (performance.now() - yielded > YIELD_EVERY_MS) {
      await process.getBuiltinModule('node:timers/promises').setImmediate();
      yielded = performance.now();
    }
    limits.whileShrinking?.();
    const checkBoth = () => [limits.whileShrinking, checkTime].forEach((check) => check?.());
    // Going through tryCase again keeps this function out of the frames by which failures are told apart.
    const result = await tryCase(property, value, { pursued, checkTime: checkBoth }).catch(asFailed);
    if (result.status !== 'failed') return;
    throw isOfCase(result.error) && !result.error.fatal ? new Shrinkable(result.error) : result.error;
  };
  const failure = await minimize({ ...property, test }, record, isOfCase(error) ? new Shrinkable(error) : error, {
    ...limits,
    onSmaller: (smaller, its, calls) => limits.onFailure?.(() => unshrunk(property, smaller, unwrapped(its), calls)),
  });
  return { ...failure, error: unwrapped(failure.error) };
}
