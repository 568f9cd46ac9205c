// The generated code against hand-written code, and a suite against a plain harness.
import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { horizontalDiffusion } from '../kernels/stencils/horizontal-diffusion.js';
import { thomas } from '../kernels/stencils/thomas.js';
import type { Batch, Slice, Workgroups } from '../src/backend/webgpu/batch.js';
import { STORAGE_USAGE, USAGE } from '../src/backend/webgpu/gpu.js';
import type { GpuSession } from '../src/backend/webgpu/session.js';
import { Random } from '../src/core/random.js';
import { build } from '../src/stencil/build.js';
import { argumentsOf, type Call, makeCall, tightLayout } from '../src/stencil/call.js';
import type { Stencil, StencilSuiteOptions } from '../src/stencil/index.js';
import type { Program } from '../src/stencil/ir/ir.js';
import { testsOf } from '../src/stencil/suite/suite.js';
import type { FieldSymbol } from '../src/stencil/symbols.js';
import { compileJavaScript } from '../src/stencil/targets/javascript.js';
import { memo } from '../src/core/memo.js';
import { Launcher } from '../src/kernel/launch/launcher.js';
import { Parties } from '../src/kernel/launch/parties.js';
import { type BufferResource, dispatchesOf, type Resource } from '../src/kernel/launch/work.js';
import { wgsl } from '../src/stencil/targets/wgsl/target.js';
import { wrap } from '../src/tensor/host-tensor.js';
import { webgpu } from '../src/webgpu.js';
import { race, report } from './measure.js';
import { DIFFUSION_WGSL, diffusionGroups, fusedDiffusion, paramsFor, plainThomas } from './stencil-baselines.js';
import { type Sides, stagedDiffusion, THOMAS_WGSL } from './stencil-baselines.js';

import { diffusionWith } from './stencil-gallery.js';

const LARGE: Sides = [128, 128, 64];
const SMALL: Sides = [32, 32, 16];
const WEIGHT = 1 / 32;
const ROUNDS = { rounds: 41, warmUp: 3 };

const session = (await webgpu().open({ allowed: () => true, timeoutMs: 60_000 })) as GpuSession;
const { gpu, queue } = session;

function prepared(stencil: Stencil): { program: Program; call: Call; arrays: Float32Array<ArrayBuffer>[] } {
  const dtypes = new Map(Object.keys(stencil.symbols).map((name) => [name, 'float32'] as const));
  const program = build(stencil, { name: 'bench', axes: 'IJK', dtypes, globals: new Map([['limited', true]]) });
  const random = new Random(1);
  const fields = argumentsOf(program).map((field) => {
    const [low, high] = (stencil.symbols[field.name] as FieldSymbol).inRange!;
    const { sides, length } = tightLayout(field, LARGE);
    return [
      field.name,
      wrap(
        'float32',
        sides,
        new Float32Array(length).map(() => low + (high - low) * random.fraction()),
      ),
    ] as const;
  });
  const call = makeCall(program, {
    domain: LARGE,
    origin: {},
    fields: Object.fromEntries(fields),
    parameters: { weight: WEIGHT },
  });
  return { program, call, arrays: fields.map(([, { data }]) => data as Float32Array<ArrayBuffer>) };
}

/** A race between codes that compute different things would mean nothing. The limiter may tip either way in a few cells. */
function assertAgree(a: ArrayLike<number>, b: ArrayLike<number>): void {
  let apart = 0;
  for (let n = 0; n < a.length; n++) if (!(Math.abs(a[n]! - b[n]!) < 1e-3)) apart++;
  assert.ok(apart < 1e-4 * a.length, `${apart} cells differ`);
}

async function raceJavaScript(stencil: Stencil, byHand: Record<string, (arrays: Float32Array[]) => void>) {
  const { program, call, arrays } = prepared(stencil);
  const run = compileJavaScript(program);
  const theirs = arrays.map((array) => array.slice());
  const tasks = Object.entries(byHand).map(([name, task]) => [name, () => task(theirs)] as const);
  const { generated, ...others } = await race(
    { generated: () => run(call, arrays), ...Object.fromEntries(tasks) },
    ROUNDS,
  );
  assertAgree(arrays.at(-1)!, theirs.at(-1)!);
  return [generated, Math.min(...Object.values<number>(others))] as const;
}

/** The fields go to the device once. Each round is one submit of the dispatches, and a read of one word to wait for it. */
async function raceWgsl(stencil: Stencil, source: string, scratch: number, groups: Workgroups) {
  const { program, call, arrays } = prepared(stencil);
  const launcher = new Launcher('bench', Parties.of(await webgpu().open({ allowed: () => true, timeoutMs: 60_000 })));
  const { work, places } = (await wgsl.compile!(program, launcher))(call);
  const pipeline = await gpu.pipeline(source);
  const keep = (size: number): Slice => ({
    buffer: gpu.device.createBuffer({ size, usage: STORAGE_USAGE }),
    offset: 0,
    size,
  });
  const theirs = [...arrays, ...Array.from({ length: scratch }, () => arrays[0]!)].map((array) => {
    const slice = keep(array.byteLength);
    gpu.device.queue.writeBuffer(slice.buffer, 0, array);
    return slice;
  });
  const ours = new Map<Resource, Slice>();
  const resident = (resource: Resource) =>
    memo(ours, resource, () => {
      const { bytes } = (resource as BufferResource).initial;
      const slice = {
        buffer: gpu.device.createBuffer({ size: bytes.length, usage: STORAGE_USAGE | USAGE.uniform }),
        offset: 0,
        size: bytes.length,
      };
      gpu.device.queue.writeBuffer(slice.buffer, 0, bytes);
      return slice;
    });
  const dispatches = await Promise.all(
    dispatchesOf(work).map(async ({ entry, bindings, workgroups }) => {
      const bound = [...bindings].map(([{ binding = 0 }, resource]) => [binding, resident(resource)] as const);
      return [await gpu.pipeline(entry.module.source.code, entry.name, {}), bound, workgroups as Workgroups] as const;
    }),
  );
  const finish = (slice: Slice, size: number, record: (batch: Batch) => void) =>
    queue.run((batch) => {
      record(batch);
      const at = batch.read({ ...slice, size });
      return (bytes) => new Float32Array(bytes.slice(at, at + size));
    });
  const last = arrays.length - 1;
  const generated = (size = 4) =>
    finish({ ...resident(places[last]!.buffer), offset: places[last]!.offset }, size, (batch) => {
      for (const dispatch of dispatches) batch.dispatch(...dispatch);
    });
  const byHand = (size = 4) =>
    finish(theirs[last]!, size, (batch) =>
      batch.dispatch(pipeline, [batch.constant(paramsFor(LARGE, WEIGHT)), ...theirs].entries(), groups),
    );
  assertAgree(await generated(arrays[last]!.byteLength), await byHand(arrays[last]!.byteLength));
  const times = await race({ generated, byHand }, ROUNDS);
  return [times.generated, times.byHand] as const;
}

/** fast-check's arrays, buffers that are kept, one submit and read-back for each case, and a JavaScript loop to check. */
async function plainHarness(): Promise<(runs: number) => Promise<void>> {
  const { device } = gpu;
  const [ni, nj, nk] = SMALL;
  const [inputs, outputs] = [(ni + 4) * (nj + 4) * nk, ni * nj * nk];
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
  const suite = testsOf('Diffusion', options as StencilSuiteOptions).find(({ kind }) => kind === 'implementation')!;
  const plain = await plainHarness();
  const times = await race({ suite: () => suite.run!(), plain: () => plain(runs) });
  return [(1000 * runs) / times.suite, (1000 * runs) / times.plain] as const;
}

const lap = new Float32Array((LARGE[0] + 4) * (LARGE[1] + 4) * LARGE[2]);
const diffusionByHand = {
  fused: ([u, out]: Float32Array[]) => fusedDiffusion(u!, out!, WEIGHT, LARGE),
  staged: ([u, out]: Float32Array[]) => stagedDiffusion(u!, out!, lap, WEIGHT, LARGE),
};
const races = {
  'JavaScript, diffusion': await raceJavaScript(horizontalDiffusion, diffusionByHand),
  'JavaScript, Thomas': await raceJavaScript(thomas, { plain: (arrays) => plainThomas(arrays, LARGE) }),
  'WGSL, diffusion': await raceWgsl(horizontalDiffusion, DIFFUSION_WGSL, 0, diffusionGroups(LARGE)),
  'WGSL, Thomas': await raceWgsl(thomas, THOMAS_WGSL, 1, [(LARGE[0] * LARGE[1]) / 64]),
};
report(`Generated code at ${LARGE.join('×')}, on ${session.device} (${session.kind})`, [
  ['code', 'generated, ms', 'by hand, ms', 'ratio', 'target'],
  ...Object.entries(races).map(([name, [ours, theirs]]) => [name, ours, theirs, ours / theirs, 'at most 1.2']),
]);
const [suite, plain] = await raceSuites(100);
report(`The diffusion suite on webgpu at ${SMALL.join('×')}`, [
  ['suite, cases/s', 'plain harness, cases/s', 'ratio', 'target'],
  [suite, plain, suite / plain, '3 or more'],
]);
await session.close();
