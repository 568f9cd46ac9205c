// Each check enters its outcome here, and `tensorcheck/mocha` collects the entries for the closing table.
import type { RunSummary } from './summary.js';

/** One check's part in a test run. */
export interface LedgerEntry extends RunSummary {
  readonly test?: string;
  readonly outcome: 'passed' | 'failed' | 'skipped';
  /** Whether it took up `TENSORCHECK_REPLAY`. */
  readonly replayed?: boolean;
  /** If it failed: the first line of why, and the command that replays the case if there is one. */
  readonly failure?: string;
  /** Remarks for the closing table, such as a share of inconclusive cells. */
  readonly notes?: readonly string[];
}

let listener: ((entry: LedgerEntry) => void) | undefined;

/** The root hook listens. With no listener nothing is kept. Gives the listener that this one replaces. */
export function listenToLedger(next: typeof listener): typeof listener {
  const previous = listener;
  listener = next;
  return previous;
}

/** Returns false if nobody will report the entry. */
export function record(entry: LedgerEntry): boolean {
  listener?.(entry);
  return listener !== undefined;
}

export function warn(message: string): void {
  console.warn(`tensorcheck: ${message}`);
}
