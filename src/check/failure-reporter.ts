// What becomes of a failing case: it is saved as soon as it is found, so that nothing which ends the process can lose
// it, and in the end it is told in the error that fails the test.
import { CheckError, Fault, Stopped, timeLimit } from '../core/errors.js';
import { watched } from '../core/minimize.js';
import type { Failure } from '../core/runner.js';
import type { FailureFolder } from '../core/saved-failures.js';
import { type Account, describeError, describeFailure, Falsified, type History } from '../report/falsified.js';
import { indent } from '../report/table.js';
import { encodeValues } from '../report/values-json.js';
import { realProcess } from './framework.js';
import { MAX_TIMEOUT } from './settings.js';

/** A failure is printed before it is shrunk and diagnosed, unless all that is done within so long of the check's start. */
const PATIENCE_MS = 2000;

/** Diagnosis gets what is left of `shrinkTimeMs`, and at least this. */
const LEAST_DIAGNOSIS_MS = 5000;

export class FailureReporter<T> {
  private best: (() => Failure<T>) | undefined;
  private savedIn: string | undefined;
  private unwritable = false;
  private announceAt = performance.now() + PATIENCE_MS;
  private foundAt = 0;
  /** True after Ctrl-C, if some other listener has kept the process alive. */
  private interrupted = false;

  /**
   * @param accountOf All that there is to say of a failure, but for where it was saved.
   * @param writeFiles Writes the page about a failure, if one is wanted, and gives a line that says where.
   */
  constructor(
    private readonly folder: FailureFolder | undefined,
    private readonly accountOf: (failure: Failure<T>, history?: History) => Account,
    private readonly writeFiles: (failure: Failure<T>, account: Account) => string[],
  ) {}

  /** Hears of a failure when it is found, and again whenever a smaller one is. It is built only if it is needed. */
  noteBest(failure: () => Failure<T>): void {
    const first = !this.best;
    this.best = failure;
    if (first) {
      this.save(failure());
      this.foundAt = performance.now();
      realProcess().prependOnceListener('SIGINT', this.onInterrupt);
      this.announceIfSlow();
    }
  }

  private announceIfSlow(): void {
    if (!this.best || performance.now() < this.announceAt) return;
    this.announceAt = Infinity;
    const best = this.best();
    const { command, notes } = this.savedAccount(best);
    const lines = [describeError(best.error), command, ...notes];
    realProcess().stderr.write(
      `tensorcheck: a case failed, and is being shrunk. The best so far:\n${indent(lines.join('\n'))}\n`,
    );
  }

  /** To be called often while a failure is followed up. It throws after Ctrl-C. */
  readonly heartbeat = (): void => {
    if (this.interrupted) throw new Stopped('it was interrupted');
    this.announceIfSlow();
  };

  /** Gives the failure with its cause worked out, if its error knows how. */
  async diagnosed(failure: Failure<T>, shrinkTimeMs: number): Promise<Failure<T>> {
    const { error } = failure;
    if (!(error instanceof Fault) || !error.diagnose) return failure;
    this.noteBest(() => failure);
    const left = Math.min(shrinkTimeMs, MAX_TIMEOUT) - (performance.now() - this.foundAt);
    const timeoutMs = Math.max(LEAST_DIAGNOSIS_MS, left);
    const inTime = timeLimit(timeoutMs, 'Diagnosis ran out of time.');
    const diagnosing = error.diagnose(() => [this.heartbeat, inTime].forEach((check) => check()));
    // It stops by itself, unless it is waiting for a device or for the test's own code.
    const diagnosed = await watched(diagnosing, { timeoutMs: timeoutMs + PATIENCE_MS }).catch((problem: unknown) => {
      if (problem instanceof Stopped) return error;
      throw problem;
    });
    return { ...failure, error: diagnosed };
  }

  private readonly onInterrupt = (): void => {
    const real = realProcess();
    this.interrupted = true;
    if (this.best) {
      const failure = { ...this.best(), unfinished: 'it was interrupted' };
      real.stderr.write(`\n${describeFailure(failure, this.savedAccount(failure))}\n`);
    }
    // Listening has taken away Node's own way with the signal.
    if (real.listenerCount('SIGINT') === 0) real.kill(real.pid, 'SIGINT');
  };

  close(): void {
    realProcess().off('SIGINT', this.onInterrupt);
  }

  private save(failure: Failure<T>): void {
    // A folder that could not be written has said so once.
    if (!failure.stored || this.unwritable) return;
    this.savedIn = this.folder?.improve(failure.stored, encodeValues(failure.value));
    this.unwritable = !this.savedIn;
  }

  private savedAccount(failure: Failure<T>, history?: History): Account {
    // By itself the case passes, and tried first it would change what the others find.
    if (history === 'cases' || history === 'tests') {
      this.folder?.withdraw();
      this.savedIn = undefined;
    } else this.save(failure);
    const account = this.accountOf(failure, history);
    return { ...account, notes: this.savedIn ? [`Saved in ${this.savedIn}`] : [] };
  }

  falsified(failure: Failure<T>, history: History | undefined): Falsified<T> {
    const account = this.savedAccount(failure, history);
    return new Falsified(failure, { ...account, notes: [...account.notes, ...this.writeFiles(failure, account)] });
  }

  /** An error that ended the run, such as a device's or a timeout, with the case that it came from if there is one. */
  withCase(error: unknown): unknown {
    const failure = this.best?.();
    if (!(error instanceof CheckError) || failure?.error !== error) return error;
    const account = this.savedAccount(failure);
    const told = new CheckError(describeFailure(failure, account), { fatal: error.fatal });
    told.name = error.name;
    told.stack = `${told.name}: ${told.message}`;
    return Object.defineProperties(told, {
      counterexample: { value: failure.value },
      replay: { value: account.replay, enumerable: true },
      seed: { value: account.summary.seed, enumerable: true },
    });
  }
}
