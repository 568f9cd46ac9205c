// kernelCheck against a plain harness, in cases a second at equal sizes.
import * as fc from 'fast-check';
import { kernelCheck, type KernelCheckOptions } from 'tensorcheck/webgpu';
import { matmul } from '../kernels/wgsl/gallery.js';
import { defaultGpu } from '../src/backend/webgpu/backend.js';
import { bareDispatches } from './kernel-bare.js';
import { elementwise } from './kernel-elementwise.js';
import { plainHarness } from './kernel-plain.js';
import { median, race, report } from './measure.js';

// The plain harness looks for no hazard, so the simulator is left out. It has a benchmark of its own.
const { TENSORCHECK_BACKENDS: listed = '' } = process.env;
process.env.TENSORCHECK_BACKENDS = 'webgpu';

const WORK = [
  ['x * y + x', elementwise, 256, 1000],
  ['x * y + x', elementwise, 1024, 600],
  ['x * y + x', elementwise, 16_384, 60],
  ['tiled matrix product', matmul, 8, 1000],
  ['tiled matrix product', matmul, 16, 600],
  ['tiled matrix product', matmul, 32, 200],
  ['tiled matrix product', matmul, 64, 60],
] as const;

const rows = [];
for (const [name, kernel, side, runs] of WORK) {
  const options = kernel as unknown as KernelCheckOptions;
  const plain = await plainHarness(options, () => fc.constant(side), { judge: false });
  const bare = await bareDispatches(options, side);
  let seed = 0;
  const cpu = { ours: [] as number[], plain: [] as number[] };
  const metered = (side: keyof typeof cpu, task: () => Promise<unknown>) => async () => {
    const before = process.cpuUsage();
    await task();
    const { user, system } = process.cpuUsage(before);
    cpu[side].push(user + system);
  };
  const times = await race(
    {
      ours: metered('ours', () =>
        kernelCheck({ ...options, minSide: side, maxSide: side, runs, seed: ++seed, database: false })(),
      ),
      plain: metered('plain', () => plain(runs, seed)),
      bare: () => bare(runs),
    },
    // The compiler goes on improving both sides for some thousands of cases.
    { rounds: 7, warmUp: 6 },
  );
  const perSecond = (ms: number) => Math.round((1000 * runs) / ms);
  rows.push([
    name,
    side,
    perSecond(times.ours),
    perSecond(times.plain),
    times.plain / times.ours,
    median(cpu.plain) / median(cpu.ours),
    times.plain / times.bare,
  ]);
}
process.env.TENSORCHECK_BACKENDS = listed;
report(`Cases a second on ${(await defaultGpu()).description}, with guard cells (target: 3×)`, [
  ['kernel', 'each side', 'kernelCheck', 'plain harness', 'ratio', 'ratio of CPU time', 'ratio of bare dispatches'],
  ...rows,
]);
