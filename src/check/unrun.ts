// A check is a function, and does nothing until it is called. Anyone used to `fc.assert` will write
// `it('a', () => given(…))` or `await given(…)`, and would get a green test that ran nothing. So a check that is waited
// for runs, and one that is built and never run is reported.
//
// Both `await check` and an async function's `return check` look for a `then` method, and only the first may get one:
// the second is a check that is handed back to be called later. Most of this file tells the two apart.
import { CheckError } from '../core/errors.js';
import { framesAbove, isOwnCode, isRunnerFrame, showPlace, siteOf } from './call-sites.js';
import { findDrop } from './dropped.js';
import { endsWithTest, insideTest, reportAtEnd, whenTestsEnd } from './framework.js';

/** Enough to get from a user's helper functions out to the runner. */
const FRAMES = 24;

/**
 * Sees whether a promise is being resolved on behalf of an `await`. For a value that is no promise, V8 makes a new one
 * that has the waiting function's as its parent, resolves it at once, and in doing so looks for `then`.
 */
class AwaitWatch {
  /** The last promise that was made, if it has a parent and nothing else has happened to promises since. */
  private newest: Promise<unknown> | undefined;
  private stopHooks: (() => void) | undefined;

  /** The hooks slow every promise, so they stay on only until a check runs, or this turn of the event loop ends. */
  start(): void {
    this.forget();
    if (this.stopHooks) return;
    this.stopHooks = process.getBuiltinModule('node:v8').promiseHooks.createHook({
      init: (promise, parent?: Promise<unknown>) => (this.newest = parent && promise),
      before: () => this.forget(),
      // Under node:test on Node 20 this one is never called, so it can only rule an await out.
      settled: (promise) => promise === this.newest || this.forget(),
    }) as () => void;
    process.getBuiltinModule('node:timers').setImmediate(() => this.stop());
  }

  stop(): void {
    this.stopHooks?.();
    this.stopHooks = undefined;
    this.forget();
  }

  get awaiting(): boolean {
    return this.newest !== undefined;
  }

  private forget(): void {
    this.newest = undefined;
  }
}

const awaits = new AwaitWatch();

/** Whether the runner has the check, or a test function is returning it. mocha's `this` marks one that has resumed. */
function isTestResult(frames: readonly NodeJS.CallSite[]): boolean {
  const [inner, outer] = frames.filter(isOwnCode);
  // Such a frame only waits for whatever is resolving a promise with the check.
  if (!inner || inner.isAsync()) return false;
  return isRunnerFrame(inner) || isRunnerFrame(outer) || (inner.getTypeName() === 'Context' && !outer?.getTypeName());
}

/** As in `await Promise.all([given(…), given(…)])`. */
const isCombining = (frames: readonly NodeJS.CallSite[]) =>
  frames
    .slice(0, 2)
    .some(
      (frame) => !frame.isAsync() && !frame.getFileName() && /^(all|allSettled)$/.test(frame.getFunctionName() ?? ''),
    );

/** A test that does not wait for its check ends green, and some runners are gone before the check can fail. */
function watchUnawaited<R>(where: string, running: Promise<R>): Promise<R> {
  let ended = false;
  const problem = `${where} was still running when its test ended. Await it, or return its promise.`;
  whenTestsEnd(() => ended || reportAtEnd(problem, true));
  return running.finally(() => (ended = true));
}

const checks = new WeakSet<object>();

export const isCheck = (value: unknown): boolean => typeof value === 'function' && checks.has(value);

const ADVICE = (where: string) => `Write it('title', ${where}(…)), or call it: await ${where}(…)().`;

/** For a check that `testFunction` is making outside any test. */
function reportDrop(where: string, hasRun: () => boolean): void {
  const drop = findDrop(testFunction);
  if (!drop) return;
  const problem = `${where} at ${showPlace(drop.place)} is built and then dropped, so it never runs. ${ADVICE(where)}`;
  if (drop.isCertain) {
    // mocha 12 shows another error in the place of one that a TypeScript file throws as it loads.
    reportAtEnd(problem, false);
    throw new CheckError(problem);
  }
  // A runner that waits for what a `describe` or a hook returns has started the check by then.
  process.getBuiltinModule('node:timers').setImmediate(() => hasRun() || reportAtEnd(problem, false));
}

/**
 * Makes a test function of `run`.
 *
 * @param run Gets the function's `this` and first argument, and whether the runner called it with no code in between.
 * @param registered True if the library hands it to `it` itself, so that it cannot be forgotten.
 */
export function testFunction<R>(
  where: string,
  run: (self: unknown, argument: unknown, direct: boolean) => Promise<R>,
  registered = false,
): (context?: unknown) => Promise<R> {
  let ran = false;
  let handedOn = false;
  // No named parameter: mocha and jest would take it for a `done` callback.
  async function check(this: unknown, ...context: unknown[]): Promise<R> {
    ran = true;
    awaits.stop();
    // A registered check is called through one more function of ours.
    const callers = framesAbove(check, FRAMES).slice(registered ? 1 : 0);
    const direct = isRunnerFrame(callers.find(isOwnCode));
    const running = run(this, context[0], direct);
    return !direct && insideTest(callers) !== 'no' ? watchUnawaited(where, running) : running;
  }
  // vitest reads a test function's source for the fixtures that it wants, and refuses a rest parameter.
  Object.defineProperty(check, 'toString', { value: () => 'async function check() {}' });
  checks.add(check);
  if (registered) return check;

  function thenIfWaitedFor() {
    if (ran) return undefined;
    const frames = framesAbove(thenIfWaitedFor, 4);
    const direct = !awaits.awaiting && isTestResult(frames);
    handedOn = true;
    if (!direct && !awaits.awaiting && !isCombining(frames)) return undefined;
    return (resolve: (value: unknown) => void, reject: (error: unknown) => void) => {
      ran = true;
      awaits.stop();
      // It gives the check, as `await` did before a check had a `then`.
      return run(undefined, undefined, direct)
        .then(() => check)
        .then(resolve, reject);
    };
  }
  Object.defineProperty(check, 'then', { get: thenIfWaitedFor });
  awaits.start();

  const inside = insideTest(framesAbove(testFunction, FRAMES));
  if (inside === 'no') {
    reportDrop(where, () => ran);
    return check;
  }
  // A hook may build a check for tests that are filtered out, and that must not fail the run.
  const isSurelyLost = () => handedOn && inside === 'yes' && !endsWithTest();
  const built = new Error();
  whenTestsEnd(() => {
    // The frames are of this function, defineCheck, and the function that the user called.
    if (!ran)
      reportAtEnd(
        `${where} at ${siteOf(built, 3)} was built in a test and never run. ${ADVICE(where)}`,
        isSurelyLost(),
      );
  });
  return check;
}
