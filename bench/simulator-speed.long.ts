// The simulator's CPU time against the first release on a driver, and against wgsl_reflect's race detector. It builds
// the one from git and installs the other, in a temporary folder. The argument is the cases in a check (default 100).
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import type { KernelCheckOptions } from 'tensorcheck/webgpu';
import * as gallery from '../kernels/wgsl/gallery.js';
import { ROOT } from '../tools/project.js';
import { median, report } from './measure.js';
import { cpuTime, DISPATCHES, shaderText, simulatorFor } from './simulator-dispatches.js';

const FIRST_RELEASE = '57eb726';
const ROUNDS = 3;
const runs = Number(process.argv[2] ?? 100);

const folder = mkdtempSync(join(tmpdir(), 'tensorcheck-speed-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
execFileSync('npm', ['install', '--prefix', folder, '--ignore-scripts', '--silent', 'wgsl_reflect@1.6']);
const work = join(folder, 'work');
mkdirSync(work);
symlinkSync(join(ROOT, 'node_modules'), join(work, 'node_modules'));
execFileSync('tar', ['x', '-C', work], {
  input: execFileSync('git', ['archive', FIRST_RELEASE, 'src'], { cwd: ROOT, maxBuffer: 2 ** 26 }),
});

/** Both releases are bundled alike, as they are when published. */
async function bundled<T>(entry: string, name: string): Promise<T> {
  const outfile = join(work, `${name}.mjs`);
  const alias = { wgsl_reflect: join(folder, 'node_modules/wgsl_reflect/wgsl_reflect.module.js') };
  buildSync({
    entryPoints: [entry],
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    alias,
  });
  return (await import(pathToFileURL(outfile).href)) as T;
}

type Release = typeof import('tensorcheck/webgpu');
type Detector = { detectRaces(code: string, entry: string, counts: number[], groups: object): { errors: string[] } };
const first = await bundled<Release>(join(work, 'src/webgpu.ts'), 'first');
const today = await bundled<Release>(join(ROOT, 'src/webgpu.ts'), 'today');
const detector = await bundled<Detector>(join(folder, 'node_modules/wgsl_reflect/wgsl_reflect.module.js'), 'detector');

const checks = [
  first.kernelCheck,
  (options: KernelCheckOptions) => today.kernelCheck({ ...options, on: today.simulator() }),
  today.kernelCheck,
];
const totals = checks.map(() => 0);
const withRatios = ([before = 0, alone = 0, both = 0]: number[]) => [
  before,
  alone,
  alone / before,
  both,
  both / before,
];
const rows = [];
for (const [name, kernel] of Object.entries(gallery)) {
  const sums = checks.map(() => 0);
  // The round of seed 0 opens the devices, and is not counted.
  for (let seed = rows.length === 0 ? 0 : 1; seed <= ROUNDS; seed++) {
    const options = { ...(kernel as unknown as KernelCheckOptions), runs, seed, database: false as const };
    for (const [at, check] of checks.entries()) {
      const ms = await cpuTime(check(options));
      if (seed > 0) for (const sum of [sums, totals]) sum[at] = (sum[at] ?? 0) + ms / ROUNDS;
    }
  }
  rows.push([name, ...withRatios(sums)]);
}
report(`CPU ms for a check of ${runs} cases (targets over all: 1× alone, 2× with the driver)`, [
  ['kernel', 'first release', 'simulator alone', 'ratio', 'simulator and driver', 'ratio'],
  ...rows,
  ['all', ...withRatios(totals)],
]);

const detectorRows = [];
// It cannot read softmax's uniform, which is no struct.
for (const [name, dispatchOf] of Object.entries(DISPATCHES).filter(([name]) => name !== 'softmax')) {
  const dispatch = dispatchOf(16);
  const simulate = simulatorFor(name);
  const detect = () => {
    const buffers = dispatch.buffers.map((buffer) => buffer.slice());
    const { errors } = detector.detectRaces(shaderText(name), 'main', dispatch.workgroups, { 0: { ...buffers } });
    if (errors.length > 0) throw new Error(`detectRaces cannot run ${name}: ${errors.join()}`);
  };
  const theirs = [];
  const ours = [];
  for (let round = 0; round < ROUNDS; round++) {
    theirs.push(await cpuTime(detect));
    ours.push((await cpuTime(() => Array.from({ length: 100 }, () => simulate(dispatch)))) / 100);
  }
  detectorRows.push([name, median(theirs), median(ours), median(theirs) / median(ours)]);
}
report('CPU ms for one dispatch of 16 rows (target: 200×)', [
  ['kernel', 'detectRaces', 'simulator', 'ratio'],
  ...detectorRows,
]);
