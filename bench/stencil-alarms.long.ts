// Runs random legal stencils on every target. `npm run bench -- stencil-alarms [count] [first seed] [backends]`
// Among the backends, an adapter's name stands for webgpu on it, and float64 for the cpu in that dtype.
import { type Backend, cpu, Falsified } from '../src/index.js';
import { listenToLedger } from '../src/report/ledger.js';
import { testsOf } from '../src/stencil/suite/suite.js';
import { tfjs } from '../src/tfjs.js';
import { webgpu } from '../src/webgpu.js';
import { report } from './measure.js';
import { randomSuite } from './stencil-random.js';

const [count = '2000', first = '1', wanted = 'cpu,swiftshader,llvmpipe'] = process.argv.slice(2);
const RUNS = 8;
// With nobody listening, each check would print its share of inconclusive cells.
listenToLedger(() => {});

function backendNamed(name: string): Backend {
  if (name === 'cpu') return cpu();
  return name.startsWith('tfjs-') ? tfjs(name.slice('tfjs-'.length) as 'cpu') : webgpu({ adapter: name });
}

const double = wanted.split(',').includes('float64');
const backends = wanted.split(',').flatMap((name) => (name === 'float64' ? [] : backendNamed(name)));
const names = [...backends.map(({ name }) => name), ...(double ? ['cpu, float64'] : [])];
const rows = names.map((name) => ({ name, passed: 0, vague: 0, alarms: 0, share: 0 }));
for (let seed = Number(first); seed < Number(first) + Number(count); seed++) {
  const settings = { runs: RUNS, seed, database: false, shrinkTimeMs: 3000 } as const;
  const tests = [
    ...testsOf('Random', { ...randomSuite(seed), ...settings, backends }),
    ...(double ? testsOf('Random', { ...randomSuite(seed, 'float64'), ...settings, backends: [cpu()] }) : []),
  ].flatMap((test) => (test.kind === 'implementation' ? [test] : []));
  if (seed % 100 === 0) console.log(`At seed ${seed}.`);
  for (const [n, row] of rows.entries()) {
    try {
      const summary = await tests[n]!.run?.();
      if (!summary?.runs) continue;
      row.passed++;
      row.share += summary.inconclusive;
    } catch (error) {
      if (!(error instanceof Falsified) && String(error).includes('inconclusive')) row.vague++;
      else {
        row.alarms++;
        console.log(`Seed ${seed} on ${row.name}: ${String(error).split('\n\nInputs:')[0]}`);
      }
    }
  }
}

report(`${count} random stencils, ${RUNS} cases each`, [
  [
    'backend',
    'passed',
    'inside the bounds, but mostly inconclusive',
    'false alarms',
    'mean % inconclusive of those passed',
  ],
  ...rows.map(({ name, passed, vague, alarms, share }) => [name, passed, vague, alarms, (100 * share) / passed]),
]);
if (rows.some(({ alarms, passed }) => alarms > 0 || passed === 0)) process.exitCode = 1;
