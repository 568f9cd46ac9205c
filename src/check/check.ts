// `defineCheck`, on which every kind of check is built.
import { relative } from 'node:path';
import { CheckError, messageOf, timeLimit } from '../core/errors.js';
import { tooSlow } from '../core/minimize.js';
import { freshSeed } from '../core/random.js';
import {
  type CaseContext,
  type Failure,
  type Outcome,
  type Property,
  type RunPlan,
  runProperty,
} from '../core/runner.js';
import { FailureFolder } from '../core/saved-failures.js';
import type { Buildable } from '../core/source.js';
import { writeFailureFiles } from '../report/failure-files.js';
import { type Account, foldCause, type History } from '../report/falsified.js';
import { type LedgerEntry, record, warn } from '../report/ledger.js';
import type { Listing } from '../report/page/listing.js';
import { replayCommand, seedCommand } from '../report/replay-command.js';
import type { RunSummary } from '../report/summary.js';
import { type Environment, readEnvironment } from './environment.js';
import { Evidence, notesOnThinRun } from './evidence.js';
import { FailureReporter } from './failure-reporter.js';
import { enterFramework, type Framework } from './framework.js';
import { type Afresh, historyOf } from './history.js';
import { notesOnOutdated } from './outdated-failures.js';
import { Replays } from './replay.js';
import { Sessions } from './sessions.js';
import { checkSettings, type Settings } from './settings.js';
import { testFunction } from './unrun.js';

/**
 * A test function. Give it to the `it` of mocha, vitest, jest or node:test, or call it. Given the context of vitest or
 * node:test, it can mark the test as skipped.
 */
export type Check = (context?: unknown) => Promise<RunSummary>;

/** A check whose backends are open. */
export interface Trial<T> extends Omit<Property<T>, 'generator'> {
  /** Called if every case passed. It may still fail the check, and may return remarks for the closing table. */
  finish?(): readonly string[] | void | Promise<readonly string[]>;
  /** The shaders of the latest case, for the page about a failure. */
  listings?(): readonly Listing[];
  /** Called when no more cases will run, whatever became of them. */
  close?(): void;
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
  /** The default of `timeoutMs` for the device alone, if not 60,000. */
  readonly timeoutMs?: number;
  /** If true, a skip that no framework can show is an error. */
  readonly neverIdle?: boolean;
  /** True if the user's own code is given a device, for which it may keep things from one case to the next. */
  readonly mayKeepState?: boolean;
  /** True if the library gives the check to `it` itself, so that the user cannot forget to run it. */
  readonly registered?: boolean;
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
  /** The command that reproduces its failure, once it has one. */
  private command: string | undefined;
  private readonly notes: string[] = [];

  constructor(
    private readonly spec: CheckSpec<T>,
    private readonly framework: Framework,
    /** True if the runner itself waits for this run, and will show a tick if it resolves. */
    private readonly isWholeTest: boolean,
  ) {
    const { settings } = spec;
    this.seed = settings.seed ?? this.environment.seed ?? (this.environment.shard ? 0 : freshSeed());
    const { timeoutMs } = settings;
    const limits = { deviceMs: timeoutMs ?? spec.timeoutMs ?? TIMEOUT_MS, caseMs: timeoutMs ?? TIMEOUT_MS };
    this.sessions = new Sessions(this.environment, limits);
    this.replays = new Replays(spec.generator, settings, framework, spec.inputs);
  }

  private summary(): RunSummary {
    const { runs, discarded } = this.outcome;
    return { runs, discarded, seed: this.seed, backends: this.sessions.summaries(), skipped: this.sessions.skipped };
  }

  /** Gives false if there is no closing table to show the entry. */
  private enter(entry: Pick<LedgerEntry, 'outcome' | 'notes' | 'failure'>): boolean {
    return record({ ...this.summary(), test: this.framework.title, replayed: this.replayed, ...entry });
  }

  /** Tells this test's saved failures from all others. */
  private keyFor(inputs: readonly string[]): string {
    const { title, file } = this.framework;
    const place = title !== undefined && file ? relative(process.cwd(), file).replaceAll('\\', '/') : undefined;
    return JSON.stringify([place, title ?? this.spec.identity, inputs]);
  }

  private folder(): FailureFolder | undefined {
    const { database = '.tensorcheck' } = this.spec.settings;
    if (database === false) return undefined;
    return new FailureFolder(database, this.framework.title ?? this.spec.where, this.keyFor(this.spec.inputs), warn);
  }

  private reporter(trial: Trial<T>, folder: FailureFolder | undefined): FailureReporter<T> {
    const accountOf = (failure: Failure<T>, history?: History): Account => {
      const replay = this.replays.tokenFor(failure);
      const origin = this.replayed ? 'replayed' : this.outcome.runs === 0 ? 'saved' : 'generated';
      const allCases = seedCommand({ ...this.framework, ...(history === 'tests' && { title: undefined }) }, this.seed);
      const command = history === 'cases' || history === 'tests' ? allCases : replayCommand(this.framework, replay);
      this.command = command;
      return { summary: this.summary(), origin, replay, command, seedCommand: allCases, history, notes: [] };
    };
    const { report = this.environment.report } = this.spec.settings;
    const title = this.framework.title ?? this.spec.where;
    return new FailureReporter(folder, accountOf, (failure, account) =>
      report ? [writeFailureFiles(report, title, trial.listings?.() ?? [], failure, account)] : [],
    );
  }

  private propertyOf(trial: Trial<T>, timeoutMs: number): Property<T> {
    const { generator, settings } = this.spec;
    // No timer can stop the simulator. By default its counts of steps bound it, which are the same on every computer.
    const limited = (context: CaseContext): CaseContext => {
      if (settings.timeoutMs === undefined) return context;
      const inTime = timeLimit(timeoutMs, tooSlow(settings.timeoutMs));
      return { ...context, checkTime: () => [context.checkTime, inTime].forEach((check) => check?.()) };
    };
    return {
      generator,
      landmarks: trial.landmarks,
      test: (value, context) => trial.test(value, limited(context)),
      get concurrency() {
        return trial.concurrency;
      },
    };
  }

  private afresh(timeoutMs: number): Afresh<T> {
    return async (use) => {
      const sessions = new Sessions(this.environment, this.sessions.limits, true);
      try {
        const trial = await this.spec.start(sessions, new Evidence());
        return trial && (await use(this.propertyOf(trial, timeoutMs)));
      } finally {
        await sessions.close().catch(() => {});
      }
    };
  }

  private async falsified(found: Failure<T>, reporter: FailureReporter<T>, plan: RunPlan<T> & { timeoutMs: number }) {
    const failure = await reporter.diagnosed(found, plan.shrinkTimeMs);
    const mayHaveHistory = this.spec.mayKeepState && !this.replayed;
    const { opened } = this.sessions;
    const history = mayHaveHistory ? await historyOf(failure, opened, plan, this.afresh(plan.timeoutMs)) : undefined;
    return reporter.falsified(failure, history);
  }

  private async tryCases(trial: Trial<T>): Promise<void> {
    const { generator, settings, inputs } = this.spec;
    const { examples = [] } = settings;
    const replayed = this.replays.requested(this.environment.replay);
    this.replayed = replayed !== undefined;
    const folder = replayed ? undefined : this.folder();
    const saved = folder?.load() ?? [];
    const reporter = this.reporter(trial, folder);
    const grace = this.sessions.opened.some(({ kind }) => kind !== 'cpu') ? GRACE_MS : 0;
    const timeoutMs = this.sessions.limits.caseMs + grace;
    const property = this.propertyOf(trial, timeoutMs);
    const plan: RunPlan<T> & { timeoutMs: number } = {
      runs: settings.runs ?? this.environment.runs ?? 100,
      seed: this.seed,
      shrinkTimeMs: settings.shrinkTimeMs ?? 30_000,
      timeoutMs,
      shard: this.environment.shard,
      saved: saved.map(({ choices }) => choices),
      examples,
      onCount: ({ runs, discarded }) => (this.outcome = { runs, discarded }),
      onFailure: (best) => reporter.noteBest(best),
      whileShrinking: reporter.heartbeat,
    };
    try {
      this.outcome = await (replayed ? this.replays.run(property, replayed, plan) : runProperty(property, plan));
      if (this.outcome.failure) throw await this.falsified(this.outcome.failure, reporter, plan);
    } catch (error) {
      throw reporter.withCase(error);
    } finally {
      reporter.close();
      trial.close?.();
    }
    if (this.outcome.runs === 0 && this.outcome.discarded > 0)
      throw new CheckError('Every example was discarded by assume(), so nothing was checked.');
    if (this.outcome.runs === 0)
      this.sessions.skipped.push({ name: this.spec.where, reason: 'this shard holds none of its cases.' });
    const older = folder?.loadForOtherInputs((names) => this.keyFor(names)) ?? [];
    // Tests of one title share their folders, and what one saved has never fitted the other.
    if (saved.length + older.length > 0 && !this.framework.hasNamesake?.())
      this.notes.push(...notesOnOutdated([...saved, ...older], { generator, inputs, examples }));
  }

  /** For when every case has passed. It may still find that they showed too little. */
  private async pass(trial: Trial<T>): Promise<RunSummary> {
    this.sessions.assertUsed();
    const partial = this.replayed || this.environment.shard !== undefined;
    const notes = [
      ...((await trial.finish?.()) ?? []),
      ...this.sessions.verdicts.describeNotes(),
      ...this.evidence.conclude(this.spec.where, { cases: this.outcome.runs, partial }),
      ...this.sessions.notes,
      ...notesOnThinRun(this.summary()),
      ...this.notes,
      ...(this.spec.settings.replay
        ? ['only the case of its replay setting ran. Take that out to test the rest.']
        : []),
    ];
    if (!this.enter({ outcome: 'passed', notes })) {
      for (const note of notes) warn(note);
      for (const { name, reason } of this.sessions.skipped) warn(`${name} was skipped: ${reason}`);
    }
    return this.summary();
  }

  /** @param byShard True if the check could have run, and other shards hold all its cases. */
  private skip(byShard: boolean): RunSummary {
    const { where, neverIdle } = this.spec;
    const { skip, framework } = this.framework;
    const reason = this.sessions.skipped.map((each) => `${each.name}: ${each.reason}`).join(' ');
    this.enter({ outcome: 'skipped' });
    if (skip) skip(reason);
    else if (neverIdle && !byShard) throw new CheckError(`${where} had fewer than two results to compare. ${reason}`);
    else if ((framework || this.isWholeTest) && !byShard) {
      const remedy =
        framework === 'jest' ? 'Use it.skip where the backend is missing' : 'Give the check to it directly';
      throw new CheckError(`${where} checked nothing, and cannot show as skipped here. ${reason} ${remedy}.`);
    } else warn(`${where} was skipped, and checked nothing. ${reason}`);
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
      await this.sessions.close().catch((error: unknown) => {
        const message = `${messageOf(error)}\nIt came from work that no case waited for, in the run of seed ${this.seed}.`;
        throw error instanceof CheckError ? Object.assign(new CheckError(message), { name: error.name }) : error;
      });
      if (trial && this.outcome.runs > 0) return await this.pass(trial);
    } catch (error) {
      const lines = [messageOf(error).split('\n')[0], this.command];
      this.enter({ outcome: 'failed', failure: lines.filter(Boolean).join(' ') });
      throw error;
    }
    return this.skip(trial !== undefined);
  }
}

/** Gives any kind of check its settings, replay, saved failures, skips, report, and proof that it checked something. */
export function defineCheck<T>(spec: CheckSpec<T>): Check {
  checkSettings(spec.where, spec.settings, spec.inputs);
  const run = async (self: unknown, argument: unknown, direct: boolean) => {
    const framework = enterFramework(self, argument);
    try {
      return await new CheckRun(spec, framework, direct).run();
    } catch (error) {
      if (direct) foldCause(error, framework.framework);
      throw error;
    }
  };
  return testFunction(spec.where, run, spec.registered);
}
