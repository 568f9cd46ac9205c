// A call's fields as buffers for the launcher, and the way back from a run to each field's values.
import type { Backend, Session } from '../../../backend/backend.js';
import type { GpuSession } from '../../../backend/webgpu/session.js';
import { Launches } from '../../../check/launches.js';
import { Verdicts } from '../../../check/verdicts.js';
import { itemAt } from '../../../core/present.js';
import { Launcher } from '../../../launch/launcher.js';
import { BufferCells, type Cells, type KernelDType, widthOf } from '../../../launch/layout/cells.js';
import { NAN_POISON, poisoned } from '../../../launch/poison.js';
import type { BufferResource, Run, Step, Store, Work } from '../../../launch/work.js';
import type { WorkOutput } from '../../../verdict/work-subject.js';
import type { Call, Runner } from '../../call.js';
import { numbersOf, type Stored } from '../../ir/dtypes.js';
import type { Program } from '../../ir/ir.js';
import { fieldOf } from '../../ir/walk.js';

/** Where a field's numbers lie in a buffer or a texture. */
export interface FieldPlace {
  readonly store: Store;
  readonly cells: Cells;
}

/** A field's dtype, once the engine is known to take it. */
export const deviceDType = (program: Program, field: number) => fieldOf(program, field).dtype as KernelDType;

/** The cells of a field with no gaps between them, from the element `first` of a buffer on. */
export const denseCells = (dtype: KernelDType, length: number, first = 0): Cells =>
  new BufferCells({ dtype, lanes: [0], stride: widthOf(dtype) }, length, first);

/** One call of a stencil, as work for the launcher. */
export interface CallWork {
  readonly work: Work;
  /** By field. One that no shader binds has none. */
  readonly places: readonly (FieldPlace | undefined)[];
}

/** A stencil's shaders, compiled. */
export type WorkMaker = (call: Call) => CallWork | Promise<CallWork>;

export const runsWgsl = ({ name }: Backend) => ['webgpu', 'simulator'].includes(name.split(':')[0] ?? '');

/** A buffer of poison, so that a read before any write shows. It has whole words, and at least one. */
function poisonedBuffer(launcher: Launcher, name: string, bytes: number): BufferResource {
  const size = 4 * Math.max(1, Math.ceil(bytes / 4));
  launcher.checkSize(size, `The binding ${name}`);
  return { kind: 'buffer', name, initial: poisoned(size, NAN_POISON.float32) };
}

/** Writes a field's values in their place. A temporary has none, and stays poison. */
export function fill(call: Call, field: number, { store, cells }: FieldPlace): void {
  const tensor = call.tensors[field];
  if (tensor) cells.write(store.initial, numbersOf(tensor.data));
}

/** A buffer that holds some fields of one width, one after another, which it notes in `places`. */
export function bufferOfFields(
  launcher: Launcher,
  program: Program,
  call: Call,
  { name, fields }: { readonly name: string; readonly fields: readonly number[] },
  places: (FieldPlace | undefined)[],
): BufferResource {
  const lengthOf = (field: number) => itemAt(call.layouts, field).length;
  const bytes = fields.reduce((sum, field) => sum + widthOf(deviceDType(program, field)) * lengthOf(field), 0);
  const store = poisonedBuffer(launcher, name, bytes);
  let first = 0;
  for (const field of fields) {
    const place = { store, cells: denseCells(deviceDType(program, field), lengthOf(field), first) };
    fill(call, field, place);
    places[field] = place;
    first += lengthOf(field);
  }
  return store;
}

export function callWork(call: Call, steps: readonly Step[], places: CallWork['places']): CallWork {
  const results = new Set(call.tensors.flatMap((_, field) => places[field]?.store ?? []));
  return { work: { steps, results: [...results], poison: NAN_POISON.float32 }, places };
}

/** Every argument field after a run. For one that no shader binds it is the call's own array. */
export function fieldsAfter(run: Run, { tensors }: Call, { places }: CallWork): Stored[] {
  return tensors.map(({ data }, field) => {
    const place = places[field];
    return place ? place.cells.read(run.memoryOf(place.store).bytes) : data;
  });
}

/** The argument fields that lie in some store, each with its number. */
export function outputsOf(
  program: Program,
  { tensors }: Call,
  { places }: CallWork,
): (WorkOutput & { field: number })[] {
  return tensors.flatMap(({ shape }, field) => {
    const place = places[field];
    return place ? [{ ...place, field, name: fieldOf(program, field).name, shape }] : [];
  });
}

/** Runs calls on one session, outside any check. Nothing judges their values, but on the simulator a hazard is an error. */
export async function runnerOn(
  where: string,
  program: Program,
  session: Session,
  load: (launcher: Launcher) => Promise<WorkMaker>,
): Promise<Runner> {
  const launcher = new Launcher(where, { [session.simulator ? 'simulator' : 'driver']: session as GpuSession });
  const launches = new Launches(launcher, new Verdicts());
  const oracle = { accepts: () => true, judge: () => undefined };
  const workFor = await load(launcher);
  return async (call) => {
    const made = await workFor(call);
    const { work } = made;
    if (!session.simulator) return fieldsAfter(await launcher.drive(work), call, made);
    const { result } = await launches.decide({ work, outputs: outputsOf(program, call, made), oracle }, { turn: 0 });
    return fieldsAfter(result, call, made);
  };
}
