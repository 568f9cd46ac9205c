import { relative } from 'node:path';
import { CheckError } from '../core/errors.js';
import { freshSeed } from '../core/random.js';
import { type Failure, type Outcome, type Property, runProperty } from '../core/runner.js';
import { FailureFolder } from '../core/saved-failures.js';
import type { Buildable } from '../core/source.js';
import { writeFailureFiles } from '../report/failure-files.js';
import { type Account, Falsified } from '../report/falsified.js';
import { type LedgerEntry, record, warn } from '../report/ledger.js';
import { replayCommand } from '../report/replay-command.js';
import type { RunSummary } from '../report/summary.js';
import { encodeValues } from '../report/values-json.js';
import { type Environment, readEnvironment } from './environment.js';
import { Evidence } from './evidence.js';
import { enterFramework, type Framework } from './framework.js';
import { Replays } from './replay.js';
import { Sessions } from './sessions.js';
import { checkSettings, type Settings } from './settings.js';

/**
 * A test function. It suits the `it` of mocha and vitest, and also runs on its own. Given the context of vitest or
 * node:test, it can mark the test as skipped.
 */
export type Check = (context?: unknown) => Promise<RunSummary>;

/** A check whose backends are open. */
export interface Trial<T> extends Omit<Property<T>, 'generator'> {
  /** Called if every case passed. It may still fail the check, and may return remarks for the closing table. */
  finish?(): readonly string[] | void;
}

export interface CheckSpec<T> {
  /** The function that the user called. */
  readonly where: string;
  /** Makes the record of inputs that a failure reports. */
  readonly generator: Buildable<T>;
  /** The keys of that record. */
  readonly inputs: readonly string[];
  readonly settings: Settings<T>;
  /** Tells this check's saved failures from others' where no framework gives a title, such as its body's source. */
  readonly identity: string;
  /** The shader under test, for the page about a failure. */
  readonly listing?: string;
  /** The default of `timeoutMs` for the device alone, if not 60,000. */
  readonly timeoutMs?: number;
  /** If true, a skip that no framework can show is an error. */
  readonly neverIdle?: boolean;
  /**
   * Opens the backends. Gives undefined if too few are there, with the reasons in `sessions.skipped`. The trial tells
   * `evidence` what it compares in each case.
   */
  start(sessions: Sessions, evidence: Evidence): Promise<Trial<T> | undefined>;
}

const TIMEOUT_MS = 60_000;

/** A device's own limit should strike first, since it knows more. */
const GRACE_MS = 2000;

/** One run of a check, from opening its backends to its verdict. */
class CheckRun<T> {
  private readonly environment: Environment = readEnvironment();
  private readonly sessions: Sessions;
  private readonly evidence = new Evidence();
  private readonly replays: Replays<T>;
  private readonly seed: number;
  private outcome: Outcome<T> = { runs: 0, discarded: 0 };
  private replayed = false;

  constructor(
    private readonly spec: CheckSpec<T>,
    private readonly framework: Framework,
  ) {
    const { settings } = spec;
    this.seed = settings.seed ?? this.environment.seed ?? (this.environment.shard ? 0 : freshSeed());
    this.sessions = new Sessions(this.environment, settings.timeoutMs ?? spec.timeoutMs ?? TIMEOUT_MS);
    this.replays = new Replays(spec.generator, settings, framework.title, spec.inputs);
  }

  private summary(): RunSummary {
    const { runs, discarded } = this.outcome;
    return { runs, discarded, seed: this.seed, backends: this.sessions.summaries(), skipped: this.sessions.skipped };
  }

  private enter(outcome: LedgerEntry['outcome'], notes?: readonly string[] | void): boolean {
    return record({
      ...this.summary(),
      test: this.framework.title,
      outcome,
      replayed: this.replayed,
      notes: notes ?? [],
    });
  }

  private folder(): FailureFolder | undefined {
    const { database = '.tensorcheck' } = this.spec.settings;
    if (database === false) return undefined;
    const { title, file } = this.framework;
    const place = file && relative(process.cwd(), file).replaceAll('\\', '/');
    const key = JSON.stringify([place, title ?? this.spec.identity, this.spec.inputs]);
    return new FailureFolder(database, title ?? this.spec.where, key, warn);
  }

  private falsified(failure: Failure<T>, folder: FailureFolder | undefined): Falsified<T> {
    const replay = this.replays.tokenFor(failure);
    const saved = failure.stored && folder?.save(failure.stored, encodeValues(failure.value));
    const account: Account = {
      summary: this.summary(),
      origin: this.replayed ? 'replayed' : this.outcome.runs === 0 ? 'saved' : 'generated',
      replay,
      command: replayCommand(this.framework, replay),
      notes: saved ? [`Saved in ${saved}`] : [],
    };
    const { report = this.environment.report } = this.spec.settings;
    const title = this.framework.title ?? this.spec.where;
    const written = report ? [writeFailureFiles(report, title, this.spec.listing, failure, account)] : [];
    return new Falsified(failure, { ...account, notes: [...account.notes, ...written] });
  }

  private async tryCases(trial: Trial<T>): Promise<void> {
    const { generator, settings } = this.spec;
    const property = {
      generator,
      test: (value: T) => trial.test(value),
      get concurrency() {
        return trial.concurrency;
      },
    };
    const timeoutMs =
      (settings.timeoutMs ?? TIMEOUT_MS) + (this.sessions.opened.some(({ kind }) => kind !== 'cpu') ? GRACE_MS : 0);
    const replayed = this.replays.requested(this.environment.replay);
    this.replayed = replayed !== undefined;
    const folder = replayed ? undefined : this.folder();
    this.outcome = replayed
      ? await this.replays.run(property, replayed, timeoutMs)
      : await runProperty(property, {
          runs: settings.runs ?? this.environment.runs ?? 100,
          seed: this.seed,
          shrinkTimeMs: settings.shrinkTimeMs ?? 30_000,
          timeoutMs,
          shard: this.environment.shard,
          saved: folder?.load(),
          examples: settings.examples,
        });
    if (this.outcome.failure) throw this.falsified(this.outcome.failure, folder);
    if (this.outcome.runs > 0) return;
    if (this.outcome.discarded > 0)
      throw new CheckError('Every example was discarded by assume(), so nothing was checked.');
    this.sessions.skipped.push({ name: this.spec.where, reason: 'this shard holds none of its cases.' });
  }

  private skip(): RunSummary {
    const reason = this.sessions.skipped.map((skip) => `${skip.name}: ${skip.reason}`).join(' ');
    this.enter('skipped');
    if (this.framework.skip) this.framework.skip(reason);
    else if (this.spec.neverIdle && !this.environment.shard)
      throw new CheckError(`${this.spec.where} had fewer than two sides to compare. ${reason}`);
    else warn(`${this.spec.where} was skipped, and checked nothing. ${reason}`);
    return this.summary();
  }

  async run(): Promise<RunSummary> {
    let trial: Trial<T> | undefined;
    try {
      try {
        trial = await this.spec.start(this.sessions, this.evidence);
        if (trial) await this.tryCases(trial);
      } catch (error) {
        // What went wrong first is what the user needs to see.
        await this.sessions.close().catch(() => {});
        throw error;
      }
      await this.sessions.close();
      if (this.outcome.runs > 0) {
        this.sessions.assertUsed();
        const partial = this.replayed || this.environment.shard !== undefined;
        const notes = [
          ...(trial?.finish?.() ?? []),
          ...this.evidence.conclude(this.spec.where, { cases: this.outcome.runs, partial }),
          ...this.sessions.notes,
        ];
        const shown = this.enter('passed', notes);
        for (const note of shown ? [] : notes) warn(note);
        for (const { name, reason } of shown ? [] : this.sessions.skipped) warn(`${name} was skipped: ${reason}`);
        return this.summary();
      }
    } catch (error) {
      this.enter('failed');
      throw error;
    }
    return this.skip();
  }
}

/** Gives any kind of check its settings, replay, saved failures, skips, report and proof that the device ran. */
export function defineCheck<T>(spec: CheckSpec<T>): Check {
  checkSettings(spec.where, spec.settings, spec.inputs);
  // No named parameter: mocha would take it for a `done` callback.
  return async function (this: unknown, ...context: unknown[]) {
    return new CheckRun(spec, enterFramework(this, context[0])).run();
  };
}
