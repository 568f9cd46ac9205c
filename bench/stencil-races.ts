// Times a stencil's generated code against hand-written code, on fields that stay where they are between rounds.
import assert from 'node:assert/strict';
import type { Batch, Slice, Workgroups } from '../src/backend/webgpu/batch.js';
import { STORAGE_USAGE, USAGE } from '../src/backend/webgpu/gpu.js';
import type { GpuSession } from '../src/backend/webgpu/session.js';
import { memo } from '../src/core/memo.js';
import { itemAt } from '../src/core/present.js';
import { Random } from '../src/core/random.js';
import { Launcher } from '../src/launch/launcher.js';
import { type BufferResource, dispatchesOf, type Resource } from '../src/launch/work.js';
import { build } from '../src/stencil/build.js';
import { argumentsOf, type Call, makeCall, present, spread, tightLayout } from '../src/stencil/call.js';
import type { ShaderImplementation, Stencil } from '../src/stencil/index.js';
import type { Program } from '../src/stencil/ir/ir.js';
import { OwnShader } from '../src/stencil/suite/shader/own-shader.js';
import { rangeOf } from '../src/stencil/symbols.js';
import { compileJavaScript } from '../src/stencil/targets/javascript.js';
import type { Engine } from '../src/stencil/targets/target.js';
import { wgsl } from '../src/stencil/targets/wgsl/target.js';
import { wrap } from '../src/tensor/host-tensor.js';
import { race } from './measure.js';

const ROUNDS = { rounds: 41, warmUp: 3 };

/** One call of a stencil in float32, on random data. Its last field is the one that is compared. */
export interface Workload {
  readonly program: Program;
  readonly call: Call;
}

export function workload(stencil: Stencil, domain: readonly number[], parameters: Record<string, number>): Workload {
  const dtypes = new Map(Object.keys(stencil.symbols).map((name) => [name, 'float32'] as const));
  const axes = 'IJK'.slice(0, domain.length);
  const program = build(stencil, { name: 'bench', axes, dtypes, globals: new Map([['limited', true]]) });
  const random = new Random(1);
  const fields = argumentsOf(program).map((field) => {
    const [low, high] = rangeOf(stencil.symbols[field.name] ?? { kind: 'none' }, 'float32');
    const { sides, length } = tightLayout(field, spread(program.axes, domain, 1));
    const data = new Float32Array(length).map(() => low + (high - low) * random.fraction());
    return [field.name, wrap('float32', present(field.axes, sides), data)] as const;
  });
  return { program, call: makeCall(program, { domain, origin: {}, fields: Object.fromEntries(fields), parameters }) };
}

/** A race between codes that compute different things would mean nothing. A limiter may tip either way in a few cells. */
function assertAgree(a: Float32Array, b: Float32Array): void {
  const apart = a.filter((value, n) => !(Math.abs(value - itemAt(b, n)) < 1e-3)).length;
  assert.ok(apart < 1e-4 * a.length, `${apart} cells differ`);
}

/** Gives the times of the generated code, and of the fastest by hand. */
export async function raceJavaScript(
  { program, call }: Workload,
  byHand: Record<string, (arrays: Float32Array[]) => void>,
) {
  const run = compileJavaScript(program);
  const copies = () => call.tensors.map(({ data }) => (data as Float32Array).slice());
  const ours = copies();
  const theirs = copies();
  const tasks = Object.entries(byHand).map(([name, task]) => [name, () => task(theirs)] as const);
  const { generated, ...others } = await race(
    { generated: () => run(call, ours), ...Object.fromEntries(tasks) },
    ROUNDS,
  );
  assertAgree(itemAt(ours, ours.length - 1), itemAt(theirs, ours.length - 1));
  return [generated, Math.min(...Object.values<number>(others))] as const;
}

/** Puts the fields on the device. What it gives submits the dispatches, and reads some bytes of the last field. */
async function resident(session: GpuSession, engine: Engine, { program, call }: Workload) {
  const { gpu, queue } = session;
  const workFor = await engine.compile?.(program, new Launcher('bench', { driver: session }));
  assert.ok(workFor);
  const { work, places } = await workFor(call);
  const slices = new Map<Resource, Slice>();
  const sliceOf = (resource: Resource) =>
    memo(slices, resource, () => {
      const { bytes } = (resource as BufferResource).initial;
      const buffer = gpu.device.createBuffer({ size: bytes.length, usage: STORAGE_USAGE | USAGE.uniform });
      gpu.device.queue.writeBuffer(buffer, 0, bytes);
      return { buffer, offset: 0, size: bytes.length };
    });
  const dispatches: Parameters<Batch['dispatch']>[] = [];
  for (const { entry, bindings, workgroups } of dispatchesOf(work)) {
    const bound = [...bindings].map(([{ binding = 0 }, resource]) => [binding, sliceOf(resource)] as const);
    dispatches.push([await gpu.pipeline(entry.module.source.code, entry.name, {}), bound, workgroups as Workgroups]);
  }
  const { store, cells } = itemAt(places, call.tensors.length - 1);
  return (size = 4 * cells.size) =>
    queue.run((batch) => {
      for (const dispatch of dispatches) batch.dispatch(...dispatch);
      const at = batch.read({ ...sliceOf(store), offset: cells.placeOf(0), size });
      return (bytes) => new Float32Array(bytes.slice(at, at + size));
    });
}

/** Each round is one submit of the dispatches, and a read of one word to wait for it. */
export async function raceWgsl(session: GpuSession, load: Workload, byHand: ShaderImplementation) {
  const ours = await resident(session, wgsl, load);
  const theirs = await resident(session, new OwnShader('bench', byHand), load);
  assertAgree(await ours(), await theirs());
  const times = await race({ ours: () => ours(4), theirs: () => theirs(4) }, ROUNDS);
  return [times.ours, times.theirs] as const;
}
