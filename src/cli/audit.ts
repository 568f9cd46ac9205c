// The command `tensorcheck audit`.
import { accessSync, constants, existsSync, mkdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { type Audit, type Result, runAudit, whyIdle } from '../audit/audit.js';
import { covers, type Saved } from '../audit/finding.js';
import { writeKnown } from '../audit/known.js';
import { checkRows, type Operation } from '../audit/operation.js';
import { gpuBackendsRequired, type Plan, planAudit } from '../audit/plan.js';
import { auditJson, describeAudit, findingsOf, plural } from '../audit/report.js';
import { CheckError, messageOf } from '../core/errors.js';
import { writeAtomically } from '../core/text-file.js';

const WHERE = 'audit';
const TEXT = { type: 'string' } as const;
const TEXTS = { type: 'string', multiple: true } as const;
const FLAGS = {
  backends: TEXTS,
  ops: TEXTS,
  runs: TEXT,
  seed: TEXT,
  json: TEXT,
  known: TEXT,
  'update-known': { type: 'boolean' },
  rows: TEXTS,
  replay: TEXT,
  'timeout-ms': TEXT,
} as const;

const list = (texts?: string[]) => texts?.flatMap((text) => text.match(/[^\s,]+/g) ?? []);

/** Anything but a whole number is passed on as it is, for the error to quote. */
const integer = (text?: string) => (text !== undefined && /^-?\d+$/.test(text) ? Number(text) : (text as undefined));

async function loadRows(path: string): Promise<readonly Operation[]> {
  const loaded = (await import(pathToFileURL(resolve(path)).href).catch((cause: unknown) => {
    throw new Error(`${WHERE}: --rows ${path} did not load: ${messageOf(cause)}`, { cause });
  })) as { default?: unknown };
  return checkRows(`${path}: the default export`, loaded.default);
}

/** Asked first, so that minutes of work are not lost to a wrong path. */
function checkWritable(flag: string, path: string): void {
  try {
    if (path === '' || statSync(path, { throwIfNoEntry: false })?.isFile() === false)
      throw new Error('it is not a file');
    mkdirSync(dirname(path), { recursive: true });
    accessSync(dirname(path), constants.W_OK);
  } catch (cause) {
    throw new Error(`${WHERE}: ${flag} ${path} cannot be written (${messageOf(cause)}). Give another path.`, { cause });
  }
}

const realPath = (path: string) => (existsSync(path) ? realpathSync(path) : resolve(path));

function showProgress({ op, backend, cases, findings }: Result, done: number, total: number): void {
  const fresh = findings.filter(({ known }) => !known).length;
  const line = `[${done}/${total}] ${op} on ${backend}: ${plural(cases, 'case')}${fresh > 0 ? `, ${plural(fresh, 'new finding')}` : ''}`;
  process.stderr.write(process.stderr.isTTY ? `\r\x1b[K${done < total ? line : ''}` : `${line}\n`);
}

function assertCompared(plan: Plan, audit: Audit): void {
  const idle = audit.backends.flatMap((backend) => whyIdle(backend, audit) ?? []);
  if (audit.backends.every(({ cases }) => cases === 0)) {
    const reasons = idle.length > 0 ? idle : audit.skipped.map(({ name, reason }) => `${name}: ${reason}`);
    throw new CheckError(`Nothing was compared.\n${reasons.join('\n')}`);
  }
  if (
    gpuBackendsRequired(plan).length > 0 &&
    !audit.backends.some(({ kind, dispatches }) => kind !== 'cpu' && dispatches > 0)
  ) {
    throw new CheckError(
      `TENSORCHECK_REQUIRE=${plan.require}, but this audit ran nothing on a GPU backend. ${idle.join(' ')}`,
    );
  }
  if (!plan.replaying) for (const reason of idle) console.error(reason);
}

/** Keeps what this audit did not look at, drops what is gone, and adds what is new. */
function updateKnown(path: string, { saved, seed, edition }: Plan, audit: Audit): void {
  const gone = audit.results.flatMap((result) => result.gone);
  const fresh = findingsOf(audit).filter(({ known }) => !known);
  // A line that was held against another backend is not replayed, and so is found again as if it were new.
  const isReplaced = (each: Saved) =>
    fresh.some((finding) => finding.against !== each.against && covers(finding, each) && covers(each, finding));
  const kept = saved.filter((each) => !gone.includes(each) && !isReplaced(each));
  writeKnown(realPath(path), { edition, seed, findings: [...kept, ...fresh] });
  console.log(`Wrote ${path}: ${fresh.length} added, ${saved.length - kept.length} removed.`);
}

/** Returns the exit status: 1 if there are new findings. It rejects if it could not run. */
export async function audit(args: string[]): Promise<number> {
  const { values } = parseArgs({ args, options: FLAGS });
  const { json, known, 'update-known': update } = values;
  if (update && known === undefined) throw new Error(`${WHERE}: --update-known needs --known FILE.`);
  const updated = update ? known : undefined;
  if (json !== undefined && known !== undefined && realPath(json) === realPath(known)) {
    throw new Error(`${WHERE}: --json would overwrite the known findings in ${known}. Give it another file.`);
  }
  const options = {
    backends: list(values.backends),
    ops: list(values.ops),
    rows: (await Promise.all(values.rows?.map(loadRows) ?? [])).flat(),
    runs: integer(values.runs),
    seed: integer(values.seed),
    known: updated !== undefined && !existsSync(updated) ? undefined : known,
    replay: values.replay,
    timeoutMs: integer(values['timeout-ms']),
  };
  const plan = planAudit(WHERE, options, update);
  if (update && plan.replaying) throw new Error(`${WHERE}: --update-known clashes with a replay. Drop one of them.`);
  if (json !== undefined) checkWritable('--json', json);
  if (updated !== undefined) checkWritable('--known', updated);

  const outcome = await runAudit(plan, {
    needsAll: values.backends !== undefined || plan.replaying,
    onProgress: showProgress,
  });
  const fresh = findingsOf(outcome).filter((finding) => !finding.known);
  console.log(describeAudit(outcome));
  if (json !== undefined) writeAtomically(realPath(json), auditJson(outcome));
  if (plan.replaying) for (const { script } of fresh) console.log(`\n${script}`);
  else if (json === undefined && fresh.length > 0) console.log('For their scripts and replay tokens, add --json FILE.');
  assertCompared(plan, outcome);
  if (updated !== undefined) updateKnown(updated, plan, outcome);
  return fresh.length > 0 && !update ? 1 : 0;
}
