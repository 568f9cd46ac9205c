// Runs random legal stencils on every target. `npm run bench -- stencil-alarms [count] [first seed] [backends]`
// Among the backends, an adapter's name stands for webgpu on it, with the simulator beside it. `float64` is the cpu in
// that dtype and with integers of all widths, and `float16` is the simulator in that dtype.
import { type Backend, cpu, Falsified } from '../src/index.js';
import { listenToLedger } from '../src/report/ledger.js';
import type { FloatDType } from '../src/stencil/ir/dtypes.js';
import { testsOf } from '../src/stencil/suite/suite.js';
import { tfjs } from '../src/tfjs.js';
import { simulator, webgpu } from '../src/webgpu.js';
import { report } from './measure.js';
import { randomSuite } from './stencil-random.js';

const [count = '2000', first = '1', wanted = 'cpu,swiftshader,llvmpipe'] = process.argv.slice(2);
const RUNS = 8;
// With nobody listening, each check would print its share of inconclusive cells.
listenToLedger(() => {});

function targetNamed(name: string): { backend: Backend; float: FloatDType } {
  if (name === 'float64' || name === 'float16')
    return { backend: name === 'float64' ? cpu() : simulator(), float: name };
  if (name === 'cpu' || name === 'simulator')
    return { backend: name === 'cpu' ? cpu() : simulator(), float: 'float32' };
  const backend = name.startsWith('tfjs-') ? tfjs(name.slice('tfjs-'.length) as 'cpu') : webgpu({ adapter: name });
  return { backend, float: 'float32' };
}

const rows = wanted
  .split(',')
  .map((name) => ({ name, ...targetNamed(name), passed: 0, vague: 0, alarms: 0, share: 0 }));

function reportSoFar(stencils: number): void {
  report(`${stencils} random stencils, ${RUNS} cases each`, [
    [
      'backend',
      'passed',
      'inside the bounds, but mostly inconclusive',
      'false alarms',
      'mean % inconclusive of those passed',
    ],
    ...rows.map(({ name, passed, vague, alarms, share }) => [name, passed, vague, alarms, (100 * share) / passed]),
  ]);
}

for (let done = 1; done <= Number(count); done++) {
  const seed = Number(first) + done - 1;
  const settings = { runs: RUNS, seed, database: false, shrinkTimeMs: 3000 } as const;
  for (const row of rows) {
    const tests = testsOf('Random', { ...randomSuite(seed, row.float), ...settings, backends: [row.backend] });
    try {
      const summary = await tests.find((test) => test.kind === 'implementation')?.run?.();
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
  if (done % 100 === 0 || done === Number(count)) reportSoFar(done);
}
if (rows.some(({ alarms, passed }) => alarms > 0 || passed === 0)) process.exitCode = 1;
