// Sums up the ledger of a test run, as JSON and as the table that ends mocha's output.
import type { DeviceKind } from '../backend/backend.js';
import type { LedgerEntry } from './ledger.js';
import { indent, table } from './table.js';

/** A whole test run, as `TENSORCHECK_SUMMARY` writes it. */
export interface RunTotals {
  readonly version: 1;
  readonly checks: Record<LedgerEntry['outcome'], number>;
  readonly backends: {
    name: string;
    device: string;
    kind: DeviceKind;
    checks: number;
    cases: number;
    dispatches: number;
  }[];
  readonly skipped: { name: string; reason: string; checks: number }[];
  readonly notes: { test?: string; note: string }[];
}

/** The row for a key, which `fresh` makes on first use. */
function rowOf<R>(rows: Map<string, R>, key: unknown[], fresh: R): R {
  const text = JSON.stringify(key);
  const row = rows.get(text) ?? fresh;
  rows.set(text, row);
  return row;
}

export function totalsOf(entries: readonly LedgerEntry[]): RunTotals {
  const checks = { passed: 0, failed: 0, skipped: 0 };
  const backends = new Map<string, RunTotals['backends'][number]>();
  const skipped = new Map<string, RunTotals['skipped'][number]>();
  for (const entry of entries) {
    checks[entry.outcome]++;
    for (const { name, device, kind, dispatches } of entry.outcome === 'skipped' ? [] : entry.backends) {
      const row = rowOf(backends, [name, device], { name, device, kind, checks: 0, cases: 0, dispatches: 0 });
      row.checks++;
      row.cases += entry.runs;
      row.dispatches += dispatches;
    }
    for (const { name, reason } of entry.skipped) rowOf(skipped, [name, reason], { name, reason, checks: 0 }).checks++;
  }
  const byName = <R extends { name: string }>(rows: Map<string, R>) =>
    [...rows.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  const notes = entries.flatMap(({ test, notes = [] }) => notes.map((note) => ({ test, note })));
  return { version: 1, checks, backends: byName(backends), skipped: byName(skipped), notes };
}

export function closingTable({ checks, backends, skipped, notes }: RunTotals): string {
  const rows = [
    ...backends.map(({ name, kind, checks, cases, dispatches, device }) => [
      name,
      kind,
      checks,
      cases,
      dispatches,
      device,
    ]),
    ...skipped.map(({ name, reason, checks }) => [name, 'SKIPPED', checks, 0, 0, reason]),
  ];
  const heading = ['backend', 'kind', 'checks', 'cases', 'dispatches', 'device, or why it was skipped'];
  const ran = checks.passed + checks.failed;
  const lines = [
    // Failures are mocha's to count: a test may expect its check to fail.
    `tensorcheck: ${ran} ${ran === 1 ? 'check' : 'checks'} ran, ${checks.skipped} skipped.`,
    rows.length > 0 && `\n${table([heading, ...rows])}`,
    backends.some(({ kind }) => kind === 'software') &&
      "\nA software adapter runs real shaders on the CPU. It does not show a GPU driver's own faults.",
    notes.length > 0 && `\n${notes.map(({ test, note }) => `${test ?? 'A check'}: ${note}`).join('\n')}`,
  ];
  return `${indent(lines.filter(Boolean).join('\n'))}\n`;
}
