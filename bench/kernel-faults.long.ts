// Each planted fault, and each right kernel, on five seeds: kernelCheck beside a plain harness, 100 cases each.
import * as fc from 'fast-check';
import { Falsified } from 'tensorcheck';
import { kernelCheck, type KernelCheckOptions } from 'tensorcheck/webgpu';
import { FAULTS, plant } from '../kernels/wgsl/faults.js';
import * as gallery from '../kernels/wgsl/gallery.js';
import { defaultGpu } from '../src/backend/webgpu/backend.js';
import { plainHarness } from './kernel-plain.js';
import { median, report } from './measure.js';

const SEEDS = [1, 2, 3, 4, 5];

/** Sides for the plain harness, chosen by hand to pass two workgroups. */
const PLAIN_SIDES: Readonly<Record<keyof typeof gallery, Readonly<Record<string, number>>>> = {
  matmul: { m: 20, n: 20, p: 20 },
  argmax: { n: 200 },
  prefixSum: { n: 200 },
  transpose: { m: 20, n: 20 },
  softmax: { m: 4, n: 100 },
  layerNorm: { m: 4, n: 100 },
  convolution: { h: 20, w: 20, rows: 5, columns: 5 },
  histogram: { n: 600, bins: 128 },
};

async function compare(name: keyof typeof gallery, wgsl: string) {
  const options = { ...gallery[name], wgsl } as unknown as KernelCheckOptions;
  const plain = await plainHarness(options, (side) => fc.integer({ min: 1, max: PLAIN_SIDES[name][side]! }));
  const failures: Falsified<{ dims: Record<string, number> }>[] = [];
  let plainFailed = 0;
  for (const seed of SEEDS) {
    await kernelCheck({ ...options, seed, database: false })().catch((error: unknown) => {
      if (!(error instanceof Falsified)) throw error;
      failures.push(error as (typeof failures)[number]);
    });
    plainFailed += Number(!(await plain(100, seed)));
  }
  return { failures, plainFailed };
}

const rows: (string | number)[][] = [];
const totals = { faults: 0, ours: 0, plain: 0, plainSound: 0, ourAlarms: 0, plainAlarms: 0 };
for (const name of Object.keys(FAULTS) as (keyof typeof gallery)[]) {
  const wgsl = gallery[name].wgsl as string;
  const right = await compare(name, wgsl);
  rows.push([name, 'NONE: a failure is a false alarm', right.failures.length, right.plainFailed, '', '', '']);
  totals.ourAlarms += Number(right.failures.length > 0);
  totals.plainAlarms += Number(right.plainFailed > 0);
  for (const fault of FAULTS[name]) {
    const { failures, plainFailed } = await compare(name, plant(wgsl, fault));
    const cases = failures.map(({ message }) => Number(/^Case (\d+)/.exec(message)?.[1]));
    const sides = new Set(failures.map(({ counterexample }) => Object.values(counterexample.dims).join('×')));
    const verdicts = new Set(failures.map(({ cause }) => /^[\w ]+/.exec((cause as Error).message)?.[0]));
    rows.push([
      name,
      fault[0],
      failures.length,
      plainFailed,
      `${median(cases)}, ${Math.max(...cases)}`,
      [...sides].join(' '),
      [...verdicts].join('; '),
    ]);
    totals.faults++;
    totals.ours += Number(failures.length === SEEDS.length);
    totals.plain += Number(plainFailed === SEEDS.length);
    totals.plainSound += Number(plainFailed === SEEDS.length && right.plainFailed === 0);
  }
}
report(`Seeds of ${SEEDS.length} that failed, on ${(await defaultGpu()).description}`, [
  ['kernel', 'fault', 'kernelCheck', 'plain', 'cases: median, most', 'shrunk to', 'verdict'],
  ...rows,
]);
report(`Of ${totals.faults} faults and ${Object.keys(FAULTS).length} right kernels`, [
  ['', 'kernelCheck', 'plain'],
  ['faults that failed on every seed', totals.ours, totals.plain],
  ['of those, in a kernel that passes when it is right', totals.ourAlarms === 0 ? totals.ours : NaN, totals.plainSound],
  ['right kernels that failed on some seed', totals.ourAlarms, totals.plainAlarms],
]);
if (totals.ours < totals.faults || totals.ourAlarms > 0) process.exitCode = 1;
