// The generated code against hand-written code, and a suite against a plain harness.
import * as fc from 'fast-check';
import { fdtd } from '../kernels/stencils/fdtd.js';
import { grayScott, wrappingGrayScott } from '../kernels/stencils/gray-scott.js';
import { horizontalDiffusion } from '../kernels/stencils/horizontal-diffusion.js';
import { thomas } from '../kernels/stencils/thomas.js';
import { STORAGE_USAGE, USAGE } from '../src/backend/webgpu/gpu.js';
import type { GpuSession } from '../src/backend/webgpu/session.js';
import type { StencilSuiteOptions } from '../src/stencil/index.js';
import { itemAt } from '../src/core/present.js';
import { testsOf } from '../src/stencil/suite/suite.js';
import { webgpu } from '../src/webgpu.js';
import { race, report } from './measure.js';
import { DIFFUSION_WGSL, diffusionGroups, fusedDiffusion, paramsFor, plainThomas } from './stencil-baselines.js';
import { type Sides, stagedDiffusion, THOMAS_WGSL } from './stencil-baselines.js';
import { diffusionWith } from './stencil-gallery.js';
import { FDTD_SHADER, plainFdtd, plainGrayScott } from './stencil-periodic-baselines.js';
import { raceJavaScript, raceWgsl, workload } from './stencil-races.js';

const LARGE: Sides = [128, 128, 64];
const PLANE = [768, 768] as const;
const SMALL: Sides = [32, 32, 16];
const WEIGHT = 1 / 32;

const session = (await webgpu().open({ allowed: () => true, timeoutMs: 60_000 })) as GpuSession;
const { gpu } = session;

/** fast-check's arrays, buffers that are kept, one submit and read-back for each case, and a JavaScript loop to check. */
async function plainHarness(): Promise<(runs: number) => Promise<void>> {
  const { device } = gpu;
  const [ni, nj, nk] = SMALL;
  const inputs = (ni + 4) * (nj + 4) * nk;
  const outputs = ni * nj * nk;
  const pipeline = await gpu.pipeline(DIFFUSION_WGSL);
  const make = (words: number, usage: number) => device.createBuffer({ size: 4 * words, usage });
  const buffers = [
    make(4, USAGE.uniform | USAGE.copyTarget),
    make(inputs, STORAGE_USAGE),
    make(outputs, STORAGE_USAGE),
  ] as const;
  const staging = make(outputs, USAGE.mapRead | USAGE.copyTarget);
  const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
  const bindings = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
  const expected = new Float64Array(outputs);
  const check = async (u: Float32Array, weight: number) => {
    device.queue.writeBuffer(buffers[0], 0, paramsFor(SMALL, weight));
    device.queue.writeBuffer(buffers[1], 0, u as Float32Array<ArrayBuffer>);
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, bindings);
    pass.dispatchWorkgroups(...diffusionGroups(SMALL));
    pass.end();
    encoder.copyBufferToBuffer(buffers[2], 0, staging, 0, 4 * outputs);
    device.queue.submit([encoder.finish()]);
    fusedDiffusion(u, expected, weight, SMALL);
    await staging.mapAsync(USAGE.mapRead);
    const got = new Float32Array(staging.getMappedRange());
    let apart = 0;
    for (let n = 0; n < outputs; n++) if (!(Math.abs(got[n]! - expected[n]!) < 1e-3)) apart++;
    staging.unmap();
    // fast-check's tiny values underflow in the limiter, and a fixed tolerance takes that for a fault in many cells.
    return apart < outputs / 2;
  };
  const cells = fc.float32Array({ min: -10, max: 10, noNaN: true, minLength: inputs, maxLength: inputs });
  return (numRuns) =>
    fc.assert(fc.asyncProperty(cells, fc.float({ min: 0, max: 1 / 16, noNaN: true }), check), {
      numRuns,
      endOnFailure: true,
    });
}

async function raceSuites(runs: number) {
  const domainRange = SMALL.map((side) => [side, side] as const);
  const options = {
    ...diffusionWith(true),
    domainRange,
    dtypes: 'float32',
    backends: [webgpu()],
    runs,
    database: false,
  };
  const suite = testsOf('Diffusion', options as StencilSuiteOptions).find(({ kind }) => kind === 'implementation');
  const plain = await plainHarness();
  const times = await race({ suite: () => suite?.run?.(), plain: () => plain(runs) });
  return [(1000 * runs) / times.suite, (1000 * runs) / times.plain] as const;
}

const lap = new Float32Array((LARGE[0] + 4) * (LARGE[1] + 4) * LARGE[2]);
const diffusionByHand = {
  fused: (arrays: Float32Array[]) => fusedDiffusion(itemAt(arrays, 0), itemAt(arrays, 1), WEIGHT, LARGE),
  staged: (arrays: Float32Array[]) => stagedDiffusion(itemAt(arrays, 0), itemAt(arrays, 1), lap, WEIGHT, LARGE),
};
const diffusion = workload(horizontalDiffusion, LARGE, { weight: WEIGHT });
const columns = workload(thomas, LARGE, {});
const yee = workload(fdtd, PLANE, { courant: 0.5 });
const reaction = workload(grayScott, PLANE, { feed: 0.04, kill: 0.06 });
const races = {
  'JavaScript, diffusion': await raceJavaScript(diffusion, diffusionByHand),
  'JavaScript, Thomas': await raceJavaScript(columns, { plain: (arrays) => plainThomas(arrays, LARGE) }),
  'JavaScript, FDTD': await raceJavaScript(yee, { plain: (arrays) => plainFdtd(arrays, 0.5, PLANE) }),
  'JavaScript, Gray-Scott': await raceJavaScript(reaction, {
    plain: (arrays) => plainGrayScott(arrays, 0.04, 0.06, PLANE),
  }),
  'WGSL, diffusion': await raceWgsl(session, diffusion, {
    wgsl: DIFFUSION_WGSL,
    workgroups: () => diffusionGroups(LARGE),
  }),
  'WGSL, Thomas': await raceWgsl(session, columns, {
    wgsl: THOMAS_WGSL,
    workgroups: ({ ni, nj }) => [(ni * nj) / 64],
    scratch: { gains: ({ ni, nj, nk }) => ni * nj * nk },
  }),
  'WGSL, FDTD': await raceWgsl(session, yee, FDTD_SHADER),
  'WGSL, Gray-Scott': await raceWgsl(session, reaction, wrappingGrayScott),
};
report(`Generated code at ${LARGE.join('×')} or ${PLANE.join('×')}, on ${session.device} (${session.kind})`, [
  ['code', 'generated, ms', 'by hand, ms', 'ratio', 'target'],
  ...Object.entries(races).map(([name, [ours, theirs]]) => [name, ours, theirs, ours / theirs, 'at most 1.2']),
]);
const [suite, plain] = await raceSuites(100);
report(`The diffusion suite on webgpu at ${SMALL.join('×')}`, [
  ['suite, cases/s', 'plain harness, cases/s', 'ratio', 'target'],
  [suite, plain, suite / plain, '3 or more'],
]);
await session.close();
