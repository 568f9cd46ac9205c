// A call's fields as buffers for the launcher, and the way back from a run to each field's values.
import type { Backend, Session } from '../../../backend/backend.js';
import { fromDevice, type GpuDType, toDevice } from '../../../backend/webgpu/words.js';
import type { FloatRun } from '../../../compare/float-runs.js';
import { Launcher, raise } from '../../../kernel/launch/launcher.js';
import { Parties } from '../../../kernel/launch/parties.js';
import type { BufferResource, Run, Step, Work } from '../../../kernel/launch/work.js';
import { NAN_POISON, poisoned } from '../../../kernel/poison.js';
import { Memory } from '../../../simulator/memory.js';
import type { Simulation } from '../../../simulator/simulation.js';
import { type Call, type Runner, sameBytes } from '../../call.js';
import type { Stored } from '../../ir/dtypes.js';

/** Where a field starts in a buffer, in bytes. */
export interface FieldPlace {
  readonly buffer: BufferResource;
  readonly offset: number;
}

/** One call of a stencil, as work for the launcher. */
export interface CallWork {
  readonly work: Work;
  /** By field. One that no shader binds has none. */
  readonly places: readonly (FieldPlace | undefined)[];
}

/** A stencil's shaders, compiled. */
export type WorkMaker = (call: Call) => CallWork;

/** Runs a call on the simulator again, and gives every argument field. */
export type Rerun = (floats: FloatRun) => { readonly outputs: readonly Stored[]; readonly simulation: Simulation };

export const runsWgsl = ({ name }: Backend) => ['webgpu', 'simulator'].includes(name.split(':')[0] ?? '');

/** A buffer of poison, so that a read before any write shows. */
export function scratchBuffer(name: string, words: number): BufferResource {
  return { kind: 'buffer', name, initial: poisoned(4 * Math.max(1, words), NAN_POISON.float32) };
}

/** A buffer that holds some fields one after another, which it notes in `places`. A temporary starts as poison. */
export function bufferOfFields(
  name: string,
  fields: readonly number[],
  call: Call,
  places: (FieldPlace | undefined)[],
): BufferResource {
  const lengths = fields.map((field) => call.layouts[field]?.length ?? 0);
  const words = lengths.reduce((sum, length) => sum + length, 0);
  const isGiven = fields.every((field) => call.tensors[field]);
  const buffer: BufferResource = isGiven
    ? { kind: 'buffer', name, initial: new Memory(4 * words) }
    : scratchBuffer(name, words);
  let offset = 0;
  for (const [n, field] of fields.entries()) {
    const tensor = call.tensors[field];
    const stored = tensor && toDevice(tensor.dtype as GpuDType, tensor.data as Float32Array);
    if (stored) buffer.initial.write(offset, new Uint8Array(stored.buffer, stored.byteOffset, stored.byteLength));
    places[field] = { buffer, offset };
    offset += 4 * (lengths[n] ?? 0);
  }
  return buffer;
}

export function callWork(call: Call, steps: readonly Step[], places: CallWork['places']): CallWork {
  const results = new Set(call.tensors.flatMap((_, field) => places[field]?.buffer ?? []));
  return { work: { steps, results: [...results], poison: NAN_POISON.float32 }, places };
}

/** Every argument field after a run. For one that is unchanged it is the call's own array. */
export function fieldsAfter(run: Run, { tensors }: Call, { places }: CallWork): Stored[] {
  return tensors.map(({ dtype, data }, field) => {
    const place = places[field];
    const bytes = place && run.memoryOf(place.buffer).bytes.subarray(place.offset, place.offset + 4 * data.length);
    return !bytes || sameBytes(bytes, data)
      ? data
      : fromDevice(dtype as GpuDType, bytes.buffer, data.length, bytes.byteOffset);
  });
}

/** Raises each hazard that has reached a field. A built-in outside its domain is no fault at a cell that `isOpen`. */
export function raiseHazards(
  run: Run,
  { tensors }: Call,
  { places }: CallWork,
  isOpen: (field: number, cell: number) => boolean,
): void {
  for (const [field, { data }] of tensors.entries()) {
    const place = places[field];
    if (!place) continue;
    for (const { offset, size, origin } of run.memoryOf(place.buffer).undefinedIn(place.offset, 4 * data.length)) {
      if (origin.kind !== 'hazard') continue;
      const first = (offset - place.offset) >> 2;
      const cells = Array.from({ length: Math.ceil(size / 4) }, (_, n) => first + n);
      if (!origin.hazard.outsideDomain || !cells.every((cell) => isOpen(field, cell))) raise(run, origin.hazard);
    }
  }
}

/** Runs calls on one session, outside any check. */
export async function runnerOn(
  where: string,
  session: Session,
  load: (launcher: Launcher) => Promise<WorkMaker>,
): Promise<Runner> {
  const launcher = new Launcher(where, Parties.of(session));
  const workFor = await load(launcher);
  return async (call) => {
    const made = workFor(call);
    const run = await launcher.run(made.work);
    raiseHazards(run, call, made, () => true);
    return fieldsAfter(run, call, made);
  };
}
