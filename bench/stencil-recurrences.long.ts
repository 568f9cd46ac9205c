// How sharp the bounds stay in long recurrences, on five seeds of 100 cases each.
import { cpu, Falsified } from '../src/index.js';
import { listenToLedger } from '../src/report/ledger.js';
import type { StencilSuiteOptions } from '../src/stencil/index.js';
import { testsOf } from '../src/stencil/suite/suite.js';
import { report } from './measure.js';
import { RECURRENCES, withWrongCoefficient } from './stencil-recurrences.js';

const SEEDS = [1, 2, 3, 4, 5];
// With nobody listening, each check would print its notes.
listenToLedger(() => {});

const check = async (options: StencilSuiteOptions, seed: number) =>
  testsOf('Recurrence', { ...options, seed, database: false })
    .find((test) => test.kind === 'implementation')
    ?.run?.();

const rows = [];
for (const [name, recurrence] of Object.entries(RECURRENCES)) {
  let worst = 0;
  let caught = 0;
  for (const seed of SEEDS) {
    worst = Math.max(worst, (await check({ ...recurrence(), backends: [cpu()] }, seed))?.inconclusive ?? NaN);
    caught += Number(
      (await check(withWrongCoefficient(recurrence), seed).catch((error: unknown) => error)) instanceof Falsified,
    );
  }
  rows.push([name, 100 * worst, `${caught} of ${SEEDS.length}`]);
  if (!(worst < 0.01) || caught < SEEDS.length) process.exitCode = 1;
}
report('Recurrences', [['stencil', 'most % inconclusive', 'a coefficient off by 1e-3 is caught'], ...rows]);
