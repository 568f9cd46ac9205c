// The right kernels, in 10,000 cases each, or as many as the argument says. TENSORCHECK_ADAPTER picks the driver.
import { kernelCheck, type KernelCheckOptions } from 'tensorcheck/webgpu';
import * as features from '../kernels/wgsl/features.js';
import * as gallery from '../kernels/wgsl/gallery.js';
import { defaultGpu } from '../src/backend/webgpu/backend.js';
import { listenToLedger } from '../src/report/ledger.js';
import { report } from './measure.js';

const runs = Number(process.argv[2] ?? 10_000);
let remarks = '';
listenToLedger(({ notes }) => (remarks = notes?.join(' ') ?? ''));

const rows = [];
for (const [name, options] of Object.entries({ ...gallery, ...features })) {
  const start = performance.now();
  const verdict = await kernelCheck({ ...(options as unknown as KernelCheckOptions), runs, database: false })().then(
    (summary) => `${summary.runs} passed with seed ${summary.seed}`,
    (error: unknown) => {
      console.error(`${name}: ${String(error)}`);
      process.exitCode = 1;
      return 'FAILED';
    },
  );
  rows.push([name, verdict, Math.round((performance.now() - start) / 1000), remarks]);
}
report(`False alarms on ${(await defaultGpu()).description}`, [['kernel', 'verdict', 'seconds', 'remarks'], ...rows]);
