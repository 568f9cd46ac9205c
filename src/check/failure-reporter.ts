// What becomes of a failing case: it is saved as soon as it is found, so that nothing which ends the process can lose
// it, and in the end it is told in the error that fails the test.
import { CheckError } from '../core/errors.js';
import type { Failure } from '../core/runner.js';
import type { FailureFolder } from '../core/saved-failures.js';
import { type Account, describeFailure, Falsified } from '../report/falsified.js';
import { encodeValues } from '../report/values-json.js';
import { realProcess } from './framework.js';

/** Shrinking that has gone on for this long says so, since the user may be about to give up on it. */
const PATIENCE_MS = 2000;

export class FailureReporter<T> {
  private best: (() => Failure<T>) | undefined;
  private savedIn: string | undefined;
  private unwritable = false;
  private announceAt = Infinity;
  /** True after Ctrl-C, if some other listener has kept the process alive. */
  private interrupted = false;

  /**
   * @param accountOf All that there is to say of a failure, but for where it was saved.
   * @param writeFiles Writes the page about a failure, if one is wanted, and gives a line that says where.
   */
  constructor(
    private readonly folder: FailureFolder | undefined,
    private readonly accountOf: (failure: Failure<T>) => Account,
    private readonly writeFiles: (failure: Failure<T>, account: Account) => string[],
  ) {}

  /** Hears of a failure when it is found, and again whenever a smaller one is. It is built only if it is needed. */
  noteBest(failure: () => Failure<T>): void {
    const first = !this.best;
    this.best = failure;
    if (first) {
      this.save(failure());
      this.announceAt = performance.now() + PATIENCE_MS;
      realProcess().prependOnceListener('SIGINT', this.onInterrupt);
    }
  }

  beforeShrinkStep(): void {
    if (this.interrupted) throw new CheckError('it was interrupted', { fatal: true });
    if (!this.best || performance.now() < this.announceAt) return;
    this.announceAt = Infinity;
    const { command, notes } = this.savedAccount(this.best());
    const lines = ['tensorcheck: a case failed, and is being shrunk. The best so far:', command, ...notes];
    realProcess().stderr.write(`${lines.join('\n  ')}\n`);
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

  private savedAccount(failure: Failure<T>): Account {
    this.save(failure);
    const account = this.accountOf(failure);
    return { ...account, notes: this.savedIn ? [`Saved in ${this.savedIn}`] : [] };
  }

  falsified(failure: Failure<T>): Falsified<T> {
    const account = this.savedAccount(failure);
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
