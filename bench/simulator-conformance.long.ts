// Holds the simulator to a real driver on random programs: 6,000, or as many as the first argument says, from the seed
// in the second. They use f16 and subgroups if the driver is lavapipe. TENSORCHECK_ADAPTER picks the driver.
import { defaultGpu } from '../src/backend/webgpu/backend.js';
import { report } from './measure.js';
import { GENERATORS, holdToDriver } from './simulator-programs/index.js';

const count = Number(process.argv[2] ?? 6000);
const firstSeed = Number(process.argv[3] ?? 0);
const gpu = await defaultGpu();

const rows = [];
for (const [name, generate] of Object.entries(GENERATORS)) {
  const programs = count / Object.keys(GENERATORS).length;
  let failed = 0;
  for (let seed = firstSeed; seed < firstSeed + programs; seed++) {
    const found = await holdToDriver(gpu, generate, seed).catch((error: unknown) => [String(error)]);
    if (found.length === 0) continue;
    console.error(`${name}, seed ${seed}:\n  ${found.slice(0, 3).join('\n  ')}`);
    failed++;
    process.exitCode = 1;
  }
  rows.push([name, programs, failed]);
}
report(`The simulator against ${gpu.description}`, [['kind', 'programs', 'that disagree'], ...rows]);
