import type { Batch, Slice } from '../../../backend/webgpu/batch.js';
import type { Gpu } from '../../../backend/webgpu/gpu.js';
import type { GpuSession } from '../../../backend/webgpu/session.js';
import type { Call } from '../../call.js';
import { type Kernel, type Schedule, schedule } from '../../codegen/schedule.js';
import { K, type Program } from '../../ir/ir.js';
import { indexAt, levelsOf } from '../../ir/walk.js';
import type { Target } from '../target.js';
import { readBack, spoil, upload } from './memory.js';
import { DEFAULT_BINDINGS, gridOf, LAUNCH, type Shader, writeShader } from './source.js';

/** A call's fields on the device. */
export interface Resident {
  /** By field. */
  readonly slices: readonly (Slice | undefined)[];
  /** Records one run of the stencil. */
  dispatch(batch: Batch): void;
}

/** A program's pipelines on one device. */
export class CompiledShader {
  private constructor(
    private readonly gpu: Gpu,
    private readonly plan: Schedule,
    private readonly shader: Shader,
    private readonly pipelines: ReadonlyMap<Kernel, GPUComputePipeline>,
  ) {}

  static async of(program: Program, gpu: Gpu, edit: (source: string) => string = String): Promise<CompiledShader> {
    const plan = schedule(program);
    const shader = writeShader(plan, Math.min(DEFAULT_BINDINGS, gpu.device.limits.maxStorageBuffersPerShaderStage));
    const source = edit(shader.source);
    const pipelines = new Map<Kernel, GPUComputePipeline>();
    for (const kernel of shader.used.keys()) pipelines.set(kernel, await gpu.pipeline(source, kernel.name));
    return new CompiledShader(gpu, plan, shader, pipelines);
  }

  /** Cuts a kernel's grid into dispatches that the device allows. */
  private launches(kernel: Kernel, { domain }: Call, level: number) {
    const { axes, size } = gridOf(this.plan.program, kernel);
    const { start, end } = kernel.sweeps[0]!.levels;
    const limit = this.gpu.device.limits.maxComputeWorkgroupsPerDimension;
    let launches = [{ first: [0, 0, level], groups: [1, 1, 1] as [number, number, number] }];
    for (const [n, axis] of axes.entries()) {
      const cells =
        axis === K
          ? indexAt(end, domain[K]) - indexAt(start, domain[K])
          : domain[axis] + kernel.extent[axis][1] - kernel.extent[axis][0];
      const total = Math.ceil(cells / size[n]!);
      const cuts = Array.from({ length: Math.ceil(total / limit) }, (_, cut) => cut * limit);
      launches = launches.flatMap(({ first, groups }) =>
        cuts.map((cut) => ({
          first: first.with(axis, cut * size[n]!),
          groups: groups.with(n, Math.min(limit, total - cut)) as typeof groups,
        })),
      );
    }
    return launches;
  }

  /** By default the fields last as long as the batch. */
  place(batch: Batch, call: Call, allocate: Batch['allocate'] = batch.allocate.bind(batch)): Resident {
    const { plan, shader } = this;
    const slices: Slice[] = [];
    const bound = shader.bindings.map(({ name, fields }) => {
      const sizes = fields.map((field) => 4 * call.layouts[field]!.length);
      const whole = allocate(
        sizes.reduce((a, b) => a + b),
        `The binding ${name} of ${plan.program.name}`,
      );
      let offset = 0;
      for (const [n, field] of fields.entries()) {
        const slice = (slices[field] = { ...whole, offset, size: sizes[n]! });
        if (call.tensors[field]) upload(batch, slice, call.tensors[field]);
        else spoil(batch, slice);
        offset += slice.size;
      }
      return whole;
    });

    const words = new Int32Array(LAUNCH.length + shader.scalars.length);
    const floats = new Float32Array(words.buffer);
    for (const [n, scalar] of shader.scalars.entries()) {
      const shift = scalar.startOf === undefined ? 0 : slices[scalar.startOf]!.offset / 4;
      (scalar.dtype === 'float32' ? floats : words)[LAUNCH.length + n] = scalar.valueIn(call) + shift;
    }
    const launch = (into: Batch, kernel: Kernel, level: number) => {
      for (const { first, groups } of this.launches(kernel, call, level)) {
        words.set(first);
        const all = [into.constant(words), ...bound];
        const bindings = shader.used.get(kernel)!.map((binding) => [binding, all[binding]!] as const);
        into.dispatch(this.pipelines.get(kernel)!, bindings, groups);
      }
    };
    const dispatch = (into: Batch) => {
      for (const { kernels, byLevel } of plan.steps) {
        for (const level of byLevel ? levelsOf(byLevel, call.domain[K]) : [0]) {
          for (const kernel of kernels) launch(into, kernel, level);
        }
      }
    };
    return { slices, dispatch };
  }
}

/** Compute shaders. Calls that overlap share one submit and one read-back. */
export const wgsl: Target = {
  dtypes: ['bool', 'uint32', 'int32', 'float32'],
  concurrency: 16,
  serves: ({ name }) => name.split(':')[0] === 'webgpu',
  source: (program) => writeShader(schedule(program)).source,
  async load(program, session, edit) {
    const { gpu, queue } = session as GpuSession;
    const compiled = await CompiledShader.of(program, gpu, edit);
    return (call) =>
      queue.run((batch) => {
        const { slices, dispatch } = compiled.place(batch, call);
        dispatch(batch);
        return readBack(batch, call, slices);
      });
  },
};
