// Recognises the test runner around a check. Runners share no interface, so each is known by what it hands to a test
// function, or failing that by what it leaves in the process.
import type { TestIdentity } from '../report/replay-command.js';

/** The test framework around a check, if there is one. */
export interface Framework extends TestIdentity {
  /** Marks the test as skipped. It may throw to do so. */
  readonly skip?: (reason: string) => void;
  /** Whether another test has the same title. Undefined if the runner does not say. */
  readonly hasNamesake?: () => boolean;
}

interface MochaSuite {
  parent?: MochaSuite;
  eachTest?(visit: (test: { fullTitle(): string }) => void): void;
}

interface MochaContext {
  test?: { title: string; file?: string; parent?: MochaSuite; fullTitle(): string };
  timeout(ms: number): unknown;
  skip(): never;
}

/** A test, a suite or a file of vitest's. */
interface VitestTask {
  name: string;
  type?: string;
  fullTestName?: string;
  file?: VitestTask & { filepath: string };
  tasks?: VitestTask[];
  result?: { state?: string };
  context?: { onTestFinished?(listener: () => void): void };
}

/** vitest's context has a `task`; that of node:test has the name itself. */
interface ArgumentContext {
  task?: VitestTask;
  name?: string;
  fullName?: string;
  skip(reason: string): void;
}

function inMochaRun(suite: MochaSuite | undefined, title: string): number {
  if (suite?.parent) return inMochaRun(suite.parent, title);
  let count = 0;
  suite?.eachTest?.((test) => void (test.fullTitle() === title && count++));
  return count;
}

const vitestTitle = (task: VitestTask) => task.fullTestName ?? task.name;

const testsIn = (task: VitestTask | undefined): VitestTask[] => task?.tasks?.flatMap(testsIn) ?? (task ? [task] : []);

const vitestState = () =>
  Reflect.get(globalThis, '__vitest_worker__') as { filepath?: string; current?: VitestTask } | undefined;

const jestState = () =>
  (Reflect.get(globalThis, Symbol.for('$$jest-matchers-object')) as JestMatchers | undefined)?.state;

interface JestMatchers {
  state?: { testPath?: string; currentTestName?: string };
}

/** The process itself. Under jest, the global is a copy that hears of no signal and no exit. */
export const realProcess = (): NodeJS.Process =>
  jestState() ? (process.getBuiltinModule('node:vm').runInThisContext('process') as NodeJS.Process) : process;

/** The runner of a test that did not pass its context on. Variables would not tell, since child processes inherit them. */
function ambientRunner(): Framework {
  const vitest = vitestState();
  if (vitest) return { framework: 'vitest', file: vitest.filepath };
  const jest = jestState();
  if (jest?.testPath) return { framework: 'jest', file: jest.testPath };
  const loaded = Reflect.get(process, 'moduleLoadList') as string[] | undefined;
  return loaded?.includes('NativeModule internal/test_runner/harness') ? { framework: 'node:test' } : {};
}

/** Recognises the framework from the test function's `this` and first argument, and turns off mocha's timeout. */
export function enterFramework(self: unknown, argument: unknown): Framework {
  const mocha = self as Partial<MochaContext> | undefined;
  if (typeof mocha?.timeout === 'function' && typeof mocha.test?.fullTitle === 'function') {
    const { test } = mocha;
    const title = test.fullTitle();
    // A run has no fixed length. Each case and the shrinking have limits of their own.
    mocha.timeout(0);
    const skip = (reason: string) => {
      // mocha has no other place for the reason.
      test.title += ` (skipped: ${reason})`;
      mocha.skip?.();
    };
    return { framework: 'mocha', title, file: test.file, skip, hasNamesake: () => inMochaRun(test.parent, title) > 1 };
  }
  const context = argument as Partial<ArgumentContext> | undefined;
  if (typeof context?.skip !== 'function') return ambientRunner();
  const skip = (reason: string) => context.skip?.(reason);
  const { task } = context;
  if (!task) return { framework: 'node:test', title: context.fullName ?? context.name, file: process.argv[1], skip };
  const title = vitestTitle(task);
  const hasNamesake = () => testsIn(task.file).filter((test) => vitestTitle(test) === title).length > 1;
  return { framework: 'vitest', title, file: task.file?.filepath, skip, hasNamesake };
}

/** The names of the functions with which mocha, jest and node:test call a test, and those with which they call a hook. */
const CALLS_TEST = /^(Test\.|_callCircusTest)/;
const CALLS_HOOK = /^(Hook\.|TestHook\.|Suite\.|_callCircusHook)/;

let mochaIsRunning = false;

/** For `tensorcheck/mocha`, which knows when the files have been loaded and their tests run. */
export function setMochaRunning(running: boolean): void {
  mochaIsRunning = running;
}

/**
 * Whether the code with this call stack belongs to a test, and not to a hook or to the loading of a file. After an
 * `await` the runner's frames are gone, and a test cannot be told from a hook.
 */
export function insideTest(frames: readonly NodeJS.CallSite[]): 'yes' | 'perhaps' | 'no' {
  const vitest = vitestState();
  if (vitest) return vitest.current?.type === 'test' ? 'yes' : 'no';
  const names = frames.map((frame) =>
    `${frame.getTypeName()}.${frame.getFunctionName()}`.replace(/^(null|Object)\./, ''),
  );
  const caller = names.find((name) => CALLS_TEST.test(name) || CALLS_HOOK.test(name));
  if (caller) return CALLS_TEST.test(caller) ? 'yes' : 'no';
  const running =
    mochaIsRunning || jestState()?.currentTestName || names.some((name) => /^(Test)?Context\./.test(name));
  return running ? 'perhaps' : 'no';
}

/** Whether a test that is registered now would be lost with no word. vitest 3 does that once a test or a hook runs. */
export const dropsNewTests = (): boolean => vitestState()?.current?.result?.state === 'run';

const atExit: (() => void)[] = [];
let failedAtExit = false;

/** Whether `whenTestsEnd` waits only for this test, so that a later one may still call a check that it built. */
export const endsWithTest = () => vitestState() !== undefined;

/** Calls `listener` once no more tests will run. vitest kills its workers, so there it is when this test ends. */
export function whenTestsEnd(listener: () => void): void {
  const test = vitestState()?.current?.context;
  if (test?.onTestFinished) return test.onTestFinished(listener);
  if (atExit.push(listener) > 1) return;
  const real = realProcess();
  const finish = () => {
    for (const each of atExit.splice(0)) each();
    if (failedAtExit) real.exitCode ||= 1;
  };
  real.once('exit', finish);
  // mocha sets the status in an exit listener of its own, which it adds later. Ours must have the last word.
  real.once('beforeExit', () => real.once('exit', finish));
}

/** For when no test is running, and the runner's console may be gone. With `fails`, the run ends in failure. */
export function reportAtEnd(message: string, fails: boolean): void {
  if (fails && vitestState()) throw new Error(message);
  realProcess().stderr.write(`tensorcheck: ${message}\n`);
  failedAtExit ||= fails;
}
