// Load with `mocha --require tensorcheck/mocha` to end the run with a table of what ran where.
import { appendFileSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { prepareForCuda } from './backend/tfjs/native.js';
import { readEnvironment } from './check/environment.js';
import { writeAtomically } from './core/text-file.js';
import { closingTable, totalsOf } from './report/closing-table.js';
import { type LedgerEntry, listenToLedger } from './report/ledger.js';

/** Under `--parallel` the checks run in other processes, which learn from this variable where to write. */
const FOLDER = '_TENSORCHECK_LEDGER';

prepareForCuda();

listenToLedger((entry) => {
  const folder = process.env[FOLDER];
  if (folder) appendFileSync(join(folder, `${process.pid}.jsonl`), `${JSON.stringify(entry)}\n`);
});

/** Called by mocha before the first test. */
export function mochaGlobalSetup(): void {
  readEnvironment();
  process.env[FOLDER] = mkdtempSync(join(tmpdir(), 'tensorcheck-run-'));
}

/** Called by mocha after the last test. With `TENSORCHECK_SUMMARY` set to a path, it writes the table there as JSON. */
export function mochaGlobalTeardown(): void {
  const folder = process.env[FOLDER]!;
  const lines = readdirSync(folder).flatMap((file) =>
    readFileSync(join(folder, file), 'utf8').split('\n').slice(0, -1),
  );
  const entries = lines.map((line) => JSON.parse(line) as LedgerEntry);
  rmSync(folder, { recursive: true, force: true });
  delete process.env[FOLDER];

  const totals = totalsOf(entries);
  // Those reporters own stdout, which must stay readable by a program.
  const taken = /(^| )(-R|--reporter)[ =](json|xunit|tap)/.test(process.argv.join(' '));
  if (entries.length > 0) console[taken ? 'error' : 'log'](closingTable(totals));
  const path = process.env.TENSORCHECK_SUMMARY;
  if (path) writeAtomically(path, `${JSON.stringify(totals, null, 2)}\n`);
  if (readEnvironment().replay && !entries.some(({ replayed, outcome }) => replayed || outcome === 'failed')) {
    throw new Error(
      'TENSORCHECK_REPLAY was not replayed: its test did not run, or was renamed. Unset it, or run that test.',
    );
  }
}
