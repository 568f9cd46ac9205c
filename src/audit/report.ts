// An audit's outcome as text and as JSON.
import { indent, table } from '../report/table.js';
import type { Audit } from './audit.js';
import { type Cause, causesOf } from './causes.js';
import { encodeSaved, type Finding, type Saved, showIdentity, tokenFor } from './finding.js';
import { UPDATE_ADVICE } from './known.js';
import { argumentList } from './script/literal.js';
import type { Note } from './search.js';

const MAX_CALL = 240;

export const findingsOf = ({ results }: Pick<Audit, 'results'>) => results.flatMap(({ findings }) => findings);

export const plural = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;

function describeCalls({ op, calls }: Finding): string {
  const each = calls.map((args) => {
    const list = argumentList(args);
    return `${op}(${list.length > MAX_CALL ? `${list.slice(0, MAX_CALL)}…` : list})`;
  });
  return each.join('\nand then ');
}

export function describeFinding(finding: Finding): string {
  const against = finding.against ? ` (against ${finding.against})` : '';
  return `${showIdentity(finding)}\n${indent([describeCalls(finding), finding.message + against].join('\n'))}`;
}

/** The operations of these findings, after the name of each backend. */
function describeSpread(findings: readonly Finding[]): string[] {
  return [...new Set(findings.map(({ backend }) => backend))].map((name) => {
    const ops = new Set(findings.filter(({ backend }) => backend === name).map(({ op }) => op));
    return `${name}: ${[...ops].join(', ')}`;
  });
}

/** The plainest finding in full, and where the others are. */
function describeCause({ title, byDesign, findings: [first, ...others] }: Cause, index: number): string {
  const more = others.length > 0 ? [`And ${others.length} more, on ${describeSpread(others).join('; ')}.`] : [];
  const heading = `${index + 1}. ${title}${byDesign ? ' (this may be by design)' : ''}`;
  return `${heading}\n${indent([describeFinding(first), ...more].join('\n'))}`;
}

const disagreementsOf = ({ results }: Audit) => results.flatMap(({ disagreements }) => disagreements);

/** Says what each backend gives, with no word on which is right. */
function neutralMessage({ message, values, backend, against }: Finding): string {
  if (!values) return message;
  const { output, got, expected } = values.shown;
  return `${output}${backend} gives ${got}, and ${against} gives ${expected}`;
}

const describeDisagreement = (each: Finding) => `${describeCalls(each)}\n${indent(neutralMessage(each))}`;

export const describeGone = (saved: Saved) => `No longer reproduces: ${showIdentity(saved)}`;

const HEADINGS: Record<Note['reason'], string> = {
  unsupported: 'says that it does not support some or all cases of',
  open: 'differs from the reference where nothing is promised, in',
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
  const causes = causesOf(fresh);
  const disagreements = disagreementsOf(audit).map(describeDisagreement);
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
  const spread =
    pairs > 0
      ? ` in ${plural(pairs, 'pair')} of operation and backend, with ${plural(causes.length, 'likely cause')}`
      : '';
  return [
    ...causes.map(describeCause),
    disagreements.length > 0 &&
      `Backends disagree here. Nothing is promised, so none is blamed:\n${indent(disagreements.join('\n'))}`,
    notes.length > 0 && `Notes, which are not findings:\n${indent(notes.join('\n'))}`,
    gone.map(describeGone).join('\n'),
    audit.edition === 1 && `The known findings are of version 1, so only its cases were drawn. ${UPDATE_ADVICE}`,
    table(rows),
    `Compared ${plural(ops, 'operation')} with seed ${audit.seed}: ${plural(fresh.length, 'new finding')}${spread}, ` +
      `${findings.length - fresh.length} known${gone.length > 0 ? `, ${gone.length} no longer reproducing` : ''}.`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

/** What `--json` writes. It also serves as a known-findings file. */
export function auditJson(audit: Audit): string {
  const { seed, edition, backends, skipped, results } = audit;
  const findings = findingsOf(audit);
  const cases = new Map<string, number>();
  for (const result of results) cases.set(result.op, (cases.get(result.op) ?? 0) + result.cases);
  const json = {
    version: edition,
    seed,
    backends,
    skipped,
    ops: [...cases].map(([op, count]) => ({ op, cases: count })),
    causes: causesOf(findings).map((cause) => ({
      ...cause,
      findings: cause.findings.map((finding) => findings.indexOf(finding)),
    })),
    findings: findings.map((finding) => {
      const { message, traits, kernels, known, script } = finding;
      return { ...encodeSaved(finding), message, traits, kernels, known, replay: tokenFor(finding), script };
    }),
    disagreements: disagreementsOf(audit).map((each) => ({
      ...encodeSaved(each),
      message: neutralMessage(each),
      script: each.script,
    })),
    notes: results.flatMap(({ notes }) => notes),
    gone: results.flatMap(({ gone }) => gone.map(encodeSaved)),
  };
  return `${JSON.stringify(json, null, 2)}\n`;
}
