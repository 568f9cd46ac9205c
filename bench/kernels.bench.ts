// kernelCheck against a plain harness, in cases a second at equal sizes.
import * as fc from 'fast-check';
import { kernelCheck, type KernelCheckOptions } from 'tensorcheck/webgpu';
import { matmul } from '../kernels/wgsl/gallery.js';
import { defaultGpu } from '../src/backend/webgpu/backend.js';
import { elementwise } from './kernel-elementwise.js';
import { plainHarness } from './kernel-plain.js';
import { race, report } from './measure.js';

const WORK = [
  ['x * y + x', elementwise, 256, 600],
  ['x * y + x', elementwise, 1024, 400],
  ['x * y + x', elementwise, 16_384, 60],
  ['tiled matrix product', matmul, 16, 400],
  ['tiled matrix product', matmul, 32, 200],
  ['tiled matrix product', matmul, 64, 60],
] as const;

const rows = [];
for (const [name, kernel, side, runs] of WORK) {
  const options = kernel as unknown as KernelCheckOptions;
  const plain = await plainHarness(options, () => fc.constant(side), { judge: false });
  let seed = 0;
  const times = await race(
    {
      ours: () => kernelCheck({ ...options, minSide: side, maxSide: side, runs, seed: ++seed, database: false })(),
      plain: () => plain(runs, seed),
    },
    { rounds: 7 },
  );
  rows.push([
    name,
    side,
    Math.round((1000 * runs) / times.ours),
    Math.round((1000 * runs) / times.plain),
    times.plain / times.ours,
  ]);
}
report(`Cases a second on ${(await defaultGpu()).description}, sanitizers on (target: 3×)`, [
  ['kernel', 'each side', 'kernelCheck', 'plain harness', 'ratio'],
  ...rows,
]);
