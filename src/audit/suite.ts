// auditSuite(): the audit as mocha tests.
import { readEnvironment } from '../check/environment.js';
import { enterFramework, type Framework } from '../check/framework.js';
import { CheckError } from '../core/errors.js';
import { show } from '../core/options.js';
import { type LedgerEntry, record, warn } from '../report/ledger.js';
import { replayCommand } from '../report/replay-command.js';
import type { Audit } from './audit.js';
import { AUDIT_BACKENDS, type Finding, tokenFor } from './finding.js';
import { type AuditOptions, backendName, checkAuditOptions } from './options.js';
import type { Plan } from './plan.js';
import { describeFinding, describeGone, findingsOf, plural } from './report.js';

const WHERE = 'auditSuite';

interface Outcome {
  readonly plan: Plan;
  readonly audit: Audit;
  readonly idleReasons: ReadonlyMap<string, string | undefined>;
}

async function start(options: AuditOptions): Promise<Outcome> {
  // Loaded here, so that those who import this entry point for tfjs() alone do not load the catalogue.
  const [{ planAudit }, { runAudit, whyIdle }] = await Promise.all([import('./plan.js'), import('./audit.js')]);
  const plan = planAudit(WHERE, options);
  const audit = await runAudit(plan);
  return { plan, audit, idleReasons: new Map(audit.backends.map((each) => [each.name, whyIdle(each, audit)])) };
}

function failure(fresh: readonly Finding[], seed: number, framework: Framework): Error {
  const each = fresh.map(
    (finding) => `${describeFinding(finding)}\n  Replay: ${replayCommand(framework, tokenFor(finding))}`,
  );
  const advice = 'To accept them, run tensorcheck audit with the same options and --known FILE --update-known.';
  const script = `The script of the first:\n\n${fresh[0]?.script}`;
  const error = new Error(
    [`${plural(fresh.length, 'new finding')} with seed ${seed}.`, ...each, script, advice].join('\n\n'),
  );
  return Object.assign(error, { name: 'AuditFailure' });
}

function judgeBackend(name: string, { plan, audit, idleReasons }: Outcome, framework: Framework): void {
  const backend = audit.backends.find((each) => each.name === name);
  const results = audit.results.filter((result) => result.backend === name);
  const fresh = findingsOf({ results }).filter(({ known }) => !known);
  const notes = results.flatMap(({ gone }) => gone.map(describeGone));
  const enter = (outcome: LedgerEntry['outcome'], reason?: string) =>
    record({
      test: framework.title,
      outcome,
      replayed: plan.replaying,
      runs: backend?.cases ?? 0,
      discarded: 0,
      seed: audit.seed,
      backends: backend ? [{ ...backend, bytesUploaded: 0 }] : [],
      skipped: reason ? [{ name, reason }] : [],
      notes,
    });
  if (fresh.length > 0) {
    enter('failed');
    throw failure(fresh, audit.seed, framework);
  }
  const absent = audit.skipped.find((skip) => skip.name === name)?.reason ?? "the replay token is another backend's.";
  const reason = backend ? idleReasons.get(name) : absent;
  if (reason && backend && backend.kind !== 'cpu' && plan.require && results.length > 0) {
    enter('failed');
    throw new CheckError(`TENSORCHECK_REQUIRE=${plan.require}, but ${reason}`);
  }
  if (!enter(reason ? 'skipped' : 'passed', reason)) notes.forEach(warn);
  if (!reason) return;
  if (!framework.skip) throw new CheckError(`${name} was not audited: ${reason}`);
  framework.skip(reason);
}

/**
 * Registers the audit of TensorFlow.js with mocha: one test for each backend, which fails on findings that are not
 * known, and is pending if the backend is missing. The backends run side by side, during the first of the tests.
 *
 * @param options Default: the whole catalogue on every backend that is present, with no known findings.
 * @example
 * ```ts
 * import { auditSuite } from 'tensorcheck/tfjs';
 *
 * auditSuite('activations', { ops: ['relu', 'sigmoid'], backends: ['tfjs-cpu'], runs: 20 });
 * ```
 */
export function auditSuite(title: string, options: AuditOptions = {}): void {
  if (typeof title !== 'string') throw new TypeError(`${WHERE}: the title must be a string, but got ${show(title)}.`);
  checkAuditOptions(WHERE, options);
  readEnvironment();
  if (typeof describe !== 'function') {
    throw new Error(`${WHERE} needs mocha's describe and it. Run the file with mocha, or use: tensorcheck audit`);
  }
  let running: Promise<Outcome> | undefined;
  describe(title, () => {
    for (const name of new Set(options.backends?.map((each) => backendName(WHERE, each)) ?? AUDIT_BACKENDS)) {
      it(`finds nothing new on ${name}`, async function (this: unknown, ...context: unknown[]) {
        const framework = enterFramework(this, context[0]);
        judgeBackend(name, await (running ??= start(options)), framework);
      });
    }
  });
}
