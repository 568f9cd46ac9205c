// Holds the simulator to a real driver on random programs: 5,000, or as many as the first argument says, from the seed
// in the second. They use f16 and subgroups if the driver is lavapipe. TENSORCHECK_ADAPTER picks the driver.
import { defaultGpu } from '../src/backend/webgpu/backend.js';
import { report } from './measure.js';
import { GENERATORS, holdToDriver } from './simulator-programs/index.js';

/** Seeds on which SwiftShader is at fault, or WGSL sets no bound. docs/internals/simulator-conformance.md has each. */
const EXPLAINED: Record<string, readonly number[]> = {
  structure: [136, 716, 802, 2756, 2894, 2977],
  'built-ins': [826, 1000, 1385, 2260, 2611, 3065, 3170],
};

const count = Number(process.argv[2] ?? 5000);
const firstSeed = Number(process.argv[3] ?? 0);
const gpu = await defaultGpu();

const onSwiftShader = /swiftshader/i.test(gpu.description);

const rows = [];
for (const [name, generate] of Object.entries(GENERATORS)) {
  const programs = count / Object.keys(GENERATORS).length;
  let explained = 0;
  let failed = 0;
  for (let seed = firstSeed; seed < firstSeed + programs; seed++) {
    const found = await holdToDriver(gpu, generate, seed).catch((error: unknown) => [String(error)]);
    if (found.length === 0) continue;
    if (onSwiftShader && EXPLAINED[name]?.includes(seed)) {
      explained++;
      continue;
    }
    console.error(`${name}, seed ${seed}:\n  ${found.slice(0, 3).join('\n  ')}`);
    failed++;
    process.exitCode = 1;
  }
  rows.push([name, programs, explained, failed]);
}
report(`The simulator against ${gpu.description}`, [
  ['kind', 'programs', 'disagree for a known reason', 'disagree otherwise'],
  ...rows,
]);
