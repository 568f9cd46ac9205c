// The generated WGSL as an engine: it turns each call into dispatches for the launcher.
import { itemAt } from '../../../core/present.js';
import type { Launcher } from '../../../launch/launcher.js';
import { widthOf } from '../../../launch/layout/cells.js';
import type { Entry } from '../../../launch/module.js';
import type { BufferResource, Counts, Dispatch } from '../../../launch/work.js';
import { Memory } from '../../../simulator/memory.js';
import { ShaderSource } from '../../../wgsl/source.js';
import type { Call } from '../../call.js';
import { type Kernel, type Schedule, schedule } from '../../codegen/schedule.js';
import { isFloat } from '../../ir/dtypes.js';
import { K, type Program } from '../../ir/ir.js';
import { indexAt, levelsOf } from '../../ir/walk.js';
import type { TextTarget } from '../target.js';
import {
  bufferOfFields,
  callWork,
  deviceDType,
  type FieldPlace,
  runnerOn,
  runsWgsl,
  type WorkMaker,
} from './memory.js';
import { gridOf, LAUNCH, type Shader, writeShader } from './source.js';

const NO_CONSTANTS = {};

/** Cuts a kernel's grid into dispatches of at most `limit` workgroups on each axis. */
function launchesOf({ program }: Schedule, kernel: Kernel, { domain }: Call, level: number, limit: number) {
  const { axes, size } = gridOf(program, kernel);
  const { start, end } = itemAt(kernel.sweeps, 0).levels;
  let launches = [{ first: [0, 0, level], groups: [1, 1, 1] as Counts }];
  for (const [n, axis] of axes.entries()) {
    const side = size[n] ?? 1;
    const cells =
      axis === K
        ? indexAt(end, domain[K]) - indexAt(start, domain[K])
        : domain[axis] + kernel.extent[axis][1] - kernel.extent[axis][0];
    const total = Math.ceil(cells / side);
    const cuts = Array.from({ length: Math.ceil(total / limit) }, (_, cut) => cut * limit);
    launches = launches.flatMap(({ first, groups }) =>
      cuts.map((cut) => ({
        first: first.with(axis, cut * side),
        groups: groups.with(n, Math.min(limit, total - cut)) as unknown as Counts,
      })),
    );
  }
  return launches;
}

/** The uniform of a call, with room at its start for where each dispatch begins. */
function scalarWords(
  program: Program,
  { scalars }: Shader,
  call: Call,
  places: readonly (FieldPlace | undefined)[],
): Int32Array<ArrayBuffer> {
  const words = new Int32Array(LAUNCH.length + scalars.length);
  const floats = new Float32Array(words.buffer);
  for (const [n, scalar] of scalars.entries()) {
    const field = scalar.startOf;
    const shift =
      field === undefined ? 0 : itemAt(places, field).cells.placeOf(0) / widthOf(deviceDType(program, field));
    (isFloat(scalar.dtype) ? floats : words)[LAUNCH.length + n] = scalar.valueIn(call) + shift;
  }
  return words;
}

async function compile(
  program: Program,
  launcher: Launcher,
  edit: (source: string) => string = String,
): Promise<WorkMaker> {
  const plan = schedule(program);
  const shader = writeShader(plan, launcher.maxStorageBindings);
  const module = await launcher.load(new ShaderSource(edit(shader.source), { label: `${program.name}, as generated` }));
  const entries = new Map<Kernel, Entry>([...shader.used.keys()].map((kernel) => [kernel, module.entry(kernel.name)]));
  for (const entry of entries.values()) await launcher.prepare({ entry, constants: NO_CONSTANTS });

  return (call) => {
    const places: (FieldPlace | undefined)[] = [];
    const buffers = shader.bindings.map((binding) => bufferOfFields(launcher, program, call, binding, places));
    const words = scalarWords(program, shader, call, places);
    const dispatchesOf = (kernel: Kernel, level: number) =>
      launchesOf(plan, kernel, call, level, launcher.maxWorkgroups).map(({ first, groups }): Dispatch => {
        const entry = entries.get(kernel) ?? module.entry(kernel.name);
        words.set(first);
        const args: BufferResource = {
          kind: 'buffer',
          name: 'args',
          initial: new Memory(new Uint8Array(words.slice().buffer)),
        };
        // The uniform is binding 0, and the buffers follow it.
        const bindings = new Map(
          entry.resources.map((variable) => [variable, buffers[(variable.binding ?? 0) - 1] ?? args]),
        );
        return { kind: 'dispatch', entry, constants: NO_CONSTANTS, bindings, workgroups: groups };
      });
    const steps = plan.steps.flatMap(({ kernels, byLevel }) =>
      [...(byLevel ? levelsOf(byLevel, call.domain[K]) : [0])].flatMap((level) =>
        kernels.flatMap((kernel) => dispatchesOf(kernel, level)),
      ),
    );
    return callWork(call, steps, places);
  };
}

/** Compute shaders. Calls that overlap share one submit and one read-back. */
export const wgsl: TextTarget = {
  dtypes: ['bool', 'uint32', 'int32', 'float16', 'float32'],
  concurrency: 16,
  serves: runsWgsl,
  source: (program) => writeShader(schedule(program)).source,
  compile,
  load: (program, session, edit) =>
    runnerOn(program.name, program, session, (launcher) => compile(program, launcher, edit)),
};
