// An audit's outcome as text and as JSON.
import { indent, table } from '../report/table.js';
import type { Audit } from './audit.js';
import { encodeSaved, type Finding, type Saved, showIdentity, tokenFor } from './finding.js';
import type { Note } from './hunt.js';
import { argumentList } from './literal.js';

const MAX_CALL = 240;

export const findingsOf = ({ results }: Pick<Audit, 'results'>) => results.flatMap(({ findings }) => findings);

export const plural = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;

export function describeFinding(finding: Finding): string {
  const calls = finding.calls.map((args) => {
    const list = argumentList(args);
    return `${finding.op}(${list.length > MAX_CALL ? `${list.slice(0, MAX_CALL)}…` : list})`;
  });
  const against = finding.against ? ` (against ${finding.against})` : '';
  return `${showIdentity(finding)}\n${indent([calls.join('\nand then '), finding.message + against].join('\n'))}`;
}

export const describeGone = (saved: Saved) => `No longer reproduces: ${showIdentity(saved)}`;

const HEADINGS: Record<Note['reason'], string> = {
  unsupported: 'says that it does not support some or all cases of',
  open: 'differs where WGSL leaves the result open, in',
  'needs a browser': "needs a browser's canvas for some or all cases of",
  'not compared': 'had neither a reference nor a second result for some or all cases of',
  'not repeated': 'failed once, but not again on a fresh backend, in',
  'cut short': 'crashed or hung, so that some cases were not run, in',
};

function describeNotes({ backends, results }: Audit): string[] {
  const notes = results.flatMap((result) => result.notes);
  return backends.flatMap(({ name }) =>
    Object.entries(HEADINGS).flatMap(([reason, heading]) => {
      const ops = notes.filter((note) => note.backend === name && note.reason === reason).map(({ op }) => op);
      return ops.length > 0 ? [`${name} ${heading}: ${ops.join(', ')}.`] : [];
    }),
  );
}

export function describeAudit(audit: Audit): string {
  const findings = findingsOf(audit);
  const fresh = findings.filter(({ known }) => !known);
  const gone = audit.results.flatMap((result) => result.gone);
  const notes = describeNotes(audit);
  const rows = [
    ['backend', 'kind', 'cases', 'dispatches', 'new', 'known', 'device, or why it was skipped'],
    ...audit.backends.map(({ name, kind, cases, dispatches, device }) => {
      const count = (known: boolean) => findings.filter((each) => each.backend === name && each.known === known).length;
      return [name, kind, cases, dispatches, count(false), count(true), device];
    }),
    ...audit.skipped.map(({ name, reason }) => [name, 'SKIPPED', 0, 0, 0, 0, reason]),
  ];
  const ops = new Set(audit.results.filter(({ cases }) => cases > 0).map(({ op }) => op)).size;
  const pairs = new Set(fresh.map(({ op, backend }) => `${op} ${backend}`)).size;
  const spread = pairs > 0 ? ` in ${plural(pairs, 'pair')} of operation and backend` : '';
  return [
    ...fresh.map(describeFinding),
    notes.length > 0 && `Notes, which are not findings:\n${indent(notes.join('\n'))}`,
    gone.map(describeGone).join('\n'),
    table(rows),
    `Compared ${plural(ops, 'operation')} with seed ${audit.seed}: ${plural(fresh.length, 'new finding')}${spread}, ` +
      `${findings.length - fresh.length} known${gone.length > 0 ? `, ${gone.length} no longer reproducing` : ''}.`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

/** What `--json` writes. It also serves as a known-findings file. */
export function auditJson(audit: Audit): string {
  const { seed, backends, skipped, results } = audit;
  const cases = new Map<string, number>();
  for (const result of results) cases.set(result.op, (cases.get(result.op) ?? 0) + result.cases);
  const json = {
    version: 1,
    seed,
    backends,
    skipped,
    ops: [...cases].map(([op, count]) => ({ op, cases: count })),
    findings: findingsOf(audit).map((finding) => {
      const { message, known, script } = finding;
      return { ...encodeSaved(finding), message, known, replay: tokenFor(finding), script };
    }),
    notes: results.flatMap(({ notes }) => notes),
    gone: results.flatMap(({ gone }) => gone.map(encodeSaved)),
  };
  return `${JSON.stringify(json, null, 2)}\n`;
}
