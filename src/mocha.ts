// Load with `mocha --require tensorcheck/mocha` to end the run with a table of what ran where.
import { appendFileSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { prepareForCuda } from './backend/tfjs/native.js';
import { stripVTControlCharacters } from 'node:util';
import { readEnvironment } from './check/environment.js';
import { setMochaRunning } from './check/framework.js';
import { writeAtomically } from './core/text-file.js';
import { closingTable, totalsOf } from './report/closing-table.js';
import { foldCause } from './report/falsified.js';
import { type LedgerEntry, listenToLedger } from './report/ledger.js';

/** Under `--parallel` the checks run in other processes, which learn from this variable where to write. */
const FOLDER = '_TENSORCHECK_LEDGER';

prepareForCuda();

/** What mocha gives as `this` to the global fixtures. */
interface Runner {
  isParallelMode?(): boolean;
  prependOnceListener?(event: 'end', listener: () => void): unknown;
}

/** What it gives as `this` to a hook. */
interface HookContext {
  currentTest?: { state?: string; err?: unknown; fullTitle(): string; currentRetry(): number; retries(): number };
}

/** The entries of the whole run, unless they are in the workers' files. */
let kept: LedgerEntry[] | undefined;
/** Those of the test that is running. */
let recent: LedgerEntry[] = [];
let forPeople = true;
let removeFolder = () => {};

listenToLedger((entry) => recent.push(entry));

function flush(entries = recent): void {
  recent = [];
  const folder = process.env[FOLDER];
  const lines = () => entries.map((entry) => `${JSON.stringify(entry)}\n`).join('');
  if (kept) kept.push(...entries);
  else if (folder && existsSync(folder) && entries.length > 0)
    appendFileSync(join(folder, `${process.pid}.jsonl`), lines());
}

/** Called by mocha around each test. mocha says nothing of an attempt that it retries, so the table does. */
export const mochaHooks = {
  beforeAll: (): void => setMochaRunning(true),
  afterEach(this: unknown): void {
    const test = (this as HookContext).currentTest;
    // The reporter prints it at the end, and by now no code of the test can look at its cause.
    foldCause(test?.err, 'mocha');
    const retried = test && test.state === undefined && test.currentRetry() < test.retries();
    const told = (entry: LedgerEntry): LedgerEntry => {
      if (!retried || entry.failure === undefined) return entry;
      const note = `attempt ${test.currentRetry() + 1} FAILED, and was retried. ${entry.failure}`;
      return { ...entry, test: test.fullTitle(), notes: [note] };
    };
    flush(recent.map(told));
  },
  afterAll(): void {
    setMochaRunning(false);
    flush();
  },
};

/** Makes the folder for the workers' entries, and sees that it goes even if the run is cut short. */
function shareFolder(): void {
  const folder = mkdtempSync(join(tmpdir(), 'tensorcheck-run-'));
  const onSignal = (signal: NodeJS.Signals) => {
    removeFolder();
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
  };
  removeFolder = () => {
    process.off('exit', removeFolder).off('SIGINT', onSignal).off('SIGTERM', onSignal);
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  };
  process.on('exit', removeFolder).prependListener('SIGINT', onSignal).prependListener('SIGTERM', onSignal);
  process.env[FOLDER] = folder;
}

/**
 * A reporter such as `json` owns stdout, which must stay readable by a program. mocha does not tell a fixture which
 * reporter it uses, but all those for people end by printing "3 passing".
 */
function watchEpilogue(runner: Runner): void {
  runner.prependOnceListener?.('end', () => {
    const { write } = process.stdout;
    forPeople = false;
    process.stdout.write = (...args: [string | Uint8Array]) => {
      forPeople ||= /^ +\d+ passing/m.test(stripVTControlCharacters(String(args[0])));
      return write.apply(process.stdout, args);
    };
    queueMicrotask(() => (process.stdout.write = write));
  });
}

/** Called by mocha before the first test. */
export function mochaGlobalSetup(this: unknown): void {
  readEnvironment();
  const runner = (this ?? {}) as Runner;
  kept = runner.isParallelMode?.() ? undefined : [];
  if (!kept) shareFolder();
  watchEpilogue(runner);
}

function readFolder(folder = ''): LedgerEntry[] {
  // It is gone if the run was interrupted.
  const files = existsSync(folder) ? readdirSync(folder) : [];
  const lines = files.flatMap((file) => readFileSync(join(folder, file), 'utf8').split('\n').slice(0, -1));
  return lines.map((line) => JSON.parse(line) as LedgerEntry);
}

/** Called by mocha after the last test. With `TENSORCHECK_SUMMARY` set to a path, it writes the table there as JSON. */
export function mochaGlobalTeardown(): void {
  flush();
  const entries = kept ?? readFolder(process.env[FOLDER]);
  removeFolder();
  delete process.env[FOLDER];

  const totals = totalsOf(entries);
  if (entries.length > 0) console[forPeople ? 'log' : 'error'](closingTable(totals));
  const path = process.env.TENSORCHECK_SUMMARY;
  if (path) writeAtomically(path, `${JSON.stringify(totals, null, 2)}\n`);
  if (readEnvironment().replay && !entries.some(({ replayed, outcome }) => replayed || outcome === 'failed')) {
    throw new Error(
      'TENSORCHECK_REPLAY was not replayed: its test did not run, or was renamed. Unset it, or run that test.',
    );
  }
}
