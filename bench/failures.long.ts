// What a failing case costs against a passing one of the same size, and whether any run of a shader is made twice.
import { crossCheck, Falsified } from 'tensorcheck';
import {
  type GpuTensor,
  kernelArgs,
  kernelCheck,
  type KernelCheckOptions,
  simulator,
  webgpu,
} from 'tensorcheck/webgpu';
import { layerNorm, matmul, softmax } from '../kernels/wgsl/gallery.js';
import { Verdicts } from '../src/check/verdicts.js';
import { memo } from '../src/core/memo.js';
import { median, report } from './measure.js';
import { recordRuns } from './simulator-runs.js';

const SEEDS = [1, 2, 3, 4, 5];
const [only = ''] = process.argv.slice(2);

// Slow failures and notes are printed as they arise, and would bury the table.
process.stderr.write = () => true;

const GELU = `
  @group(0) @binding(0) var<storage, read> x: array<f32>;
  @group(0) @binding(1) var<storage, read_write> y: array<f32>;
  @group(0) @binding(2) var<uniform> n: u32;
  @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
    if (id.x >= n) { return; }
    let v = x[id.x];
    y[id.x] = 0.5 * v * (1 + tanh(clamp(0.7978845608028654 * (v + 0.044715 * v * v * v), -10, 10)));
  }`;
const gelu = (x: Float32Array) =>
  Float64Array.from(x, (v) => 0.5 * v * (1 + Math.tanh(0.7978845608028654 * (v + 0.044715 * v ** 3))));

const pipelines = new WeakMap<GPUDevice, Map<string, GPUComputePipeline>>();

/** Dispatches an elementwise shader as a user's library would. */
function launch(code: string, { device, buffer, shape: [n = 0] }: GpuTensor, output: GpuTensor): GpuTensor {
  const compile = () =>
    device.createComputePipeline({ layout: 'auto', compute: { module: device.createShaderModule({ code }) } });
  const pipeline = memo(
    memo(pipelines, device, () => new Map<string, GPUComputePipeline>()),
    code,
    compile,
  );
  const uniform = device.createBuffer({ size: 4, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST });
  device.queue.writeBuffer(uniform, 0, Uint32Array.of(n));
  const entries = [buffer, output.buffer, uniform].map((buffer, binding) => ({ binding, resource: { buffer } }));
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.dispatchWorkgroups(Math.ceil(n / 64));
  pass.end();
  device.queue.submit([encoder.finish()]);
  return output;
}

type Settings = { seed: number; runs: number; database: false; shrinkTimeMs?: number };
type Fault = readonly [name: string, right: string, wrong: string];

interface Workload {
  readonly name: string;
  readonly wgsl: string;
  readonly size: number;
  readonly faults: readonly Fault[];
  /** With no size, each case has one of its own. */
  check(wgsl: string, settings: Settings, size?: number): () => Promise<unknown>;
}

const sized = (size?: number) => (size ? { minSide: size, maxSide: size } : {});

function ofKernel(name: string, kernel: object, size: number, faults: readonly Fault[]): Workload {
  const options = kernel as KernelCheckOptions;
  const check: Workload['check'] = (wgsl, settings, n) => kernelCheck({ ...options, ...settings, ...sized(n), wgsl });
  return { name, wgsl: String(options.wgsl), size, faults, check };
}

const GELU_FAULTS: Fault[] = [
  ['a wrong sign', '(1 + tanh', '(1 - tanh'],
  ['0.0447 for 0.044715', '0.044715', '0.0447'],
  ['a read past the end', 'x[id.x]', 'x[id.x + 1]'],
  ['an element left out', 'id.x >= n', 'id.x >= n || id.x == 3'],
];

const WORKLOADS: Workload[] = [
  ofKernel(
    'GELU',
    {
      signature: '(n)->(n)',
      wgsl: GELU,
      workgroups: ({ n }: { n: number }) => Math.ceil(n / 64),
      reference: ([x]: [{ data: Float32Array }]) => gelu(x.data),
    },
    20_000,
    GELU_FAULTS,
  ),
  {
    name: 'GELU in crossCheck',
    wgsl: GELU,
    size: 20_000,
    faults: GELU_FAULTS,
    check: (wgsl, settings, n) =>
      crossCheck({
        ...settings,
        inputs: { call: kernelArgs('(n)->(n)', sized(n)) },
        backends: [webgpu(), simulator()],
        run: ({ call }) => launch(wgsl, call.args[0]!, call.outputs[0]!),
        reference: ({ call }) => gelu(call.args[0]!.data as Float32Array),
      }),
  },
  ofKernel('matrix product', matmul, 40, [
    ['a term left out', 'var k = 0u', 'var k = 1u'],
    ['a small factor', '= sum;', '= sum * 1.0001;'],
    ['a missing barrier', 'workgroupBarrier(); // The tiles are used up.', ''],
  ]),
  ofKernel('softmax', softmax, 128, [
    ['a lane left out', 'total += sums[other]', 'total += sums[max(other, 1)]'],
    ['an epsilon too many', '/ total', '/ (total + 0.001)'],
    ['a missing barrier', 'workgroupBarrier(); // Every sum is in.', ''],
  ]),
  ofKernel('layer norm', layerNorm, 128, [
    ['n - 1 for n', 'squares) / f32(n)', 'squares) / f32(n - 1)'],
    ['no bias', ' + bias[i]', ' + 0 * bias[i]'],
  ]),
];

/** The milliseconds that the pipeline takes to decide a check's one case, and that the whole check takes. */
async function timeOne(check: () => Promise<unknown>) {
  const { decide } = Verdicts.prototype;
  let verdict: number | undefined;
  Verdicts.prototype.decide = function (this: Verdicts, ...args) {
    const start = performance.now();
    return decide.apply(this, args).finally(() => (verdict ??= performance.now() - start));
  } as typeof decide;
  const start = performance.now();
  const failed = await fails(check);
  Verdicts.prototype.decide = decide;
  return { failed, verdict: verdict!, whole: performance.now() - start };
}

function fails(check: () => Promise<unknown>): Promise<boolean> {
  return check().then(
    () => false,
    (error: unknown) => error instanceof Falsified || Promise.reject(error),
  );
}

const rows = [];
for (const { name, wgsl, size, faults, check } of WORKLOADS.filter(({ name }) => name.includes(only))) {
  const one = (code: string, seed: number) =>
    timeOne(check(code, { seed, runs: 1, database: false, shrinkTimeMs: 0 }, size));
  for (const [fault, right, wrong] of faults) {
    if (!wgsl.includes(right)) throw new Error(`${name} has no ${right}.`);
    const faulty = wgsl.replace(right, wrong);
    // Both are warmed up first, and then take turns, so that a busy machine slows both alike.
    for (const code of [wgsl, faulty]) await one(code, 0);
    const pairs = [];
    for (const seed of SEEDS) pairs.push({ passing: await one(wgsl, seed), failing: await one(faulty, seed) });
    const caught = pairs.filter(({ passing, failing }) => failing.failed && !passing.failed);
    const ratio = (of: 'verdict' | 'whole') => median(caught.map(({ passing, failing }) => failing[of] / passing[of]));
    const runs = await recordRuns(() => fails(check(faulty, { seed: 1, runs: 100, database: false })));
    const repeated = runs.length - new Set(runs).size;
    rows.push([
      name,
      fault,
      `${caught.length}/${SEEDS.length}`,
      ratio('verdict'),
      ratio('whole'),
      runs.length,
      repeated,
    ]);
  }
}
report('A failing case against a passing one of the same size (target: 10×), and the runs of a whole failing check', [
  ['kernel', 'fault', 'failed', 'verdict', 'with diagnosis', 'simulated runs', 'repeated'],
  ...rows,
]);
