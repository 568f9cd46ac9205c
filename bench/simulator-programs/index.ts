// Random WGSL programs, run on the simulator and on a real driver. docs/internals/simulator-conformance.md has the method.
import type { Gpu } from '../../src/backend/webgpu/gpu.js';
import { MACHINES, PLAIN_MACHINE } from '../../src/simulator/machines.js';
import { builtinProgram } from './builtins.js';
import { disagreements } from './compare.js';
import { runOnDriver } from './driver.js';
import type { Features, RandomProgram } from './program.js';
import { structuredProgram } from './structured.js';

type Generate = (seed: number, features: Features) => RandomProgram;

export const GENERATORS: Record<string, Generate> = { structure: structuredProgram, 'built-ins': builtinProgram };

/** Subgroups are tried only on lavapipe, where their size is fixed and lanes that part ways come together again. */
function featuresOf({ device, description }: Gpu): Features {
  const subgroupSize = /llvmpipe/.test(description) ? device.adapterInfo.subgroupMinSize : undefined;
  return { f16: device.features.has('shader-f16'), subgroupSize };
}

/** How the simulator and a driver disagree on one program. Seeds take turns on the simulator's machines. */
export async function holdToDriver(gpu: Gpu, generate: Generate, seed: number): Promise<string[]> {
  const features = featuresOf(gpu);
  const program = generate(seed, features);
  const machine = MACHINES[seed % MACHINES.length] ?? PLAIN_MACHINE;
  const subgroupSize = features.subgroupSize ?? machine.subgroupSize;
  return disagreements(program, await runOnDriver(gpu, program), { ...machine, subgroupSize });
}
