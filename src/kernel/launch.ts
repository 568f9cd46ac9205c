import type { Batch, Slice } from '../backend/webgpu/batch.js';
import type { JobQueue } from '../backend/webgpu/queue.js';
import type { AnyTensor } from '../tensor/host-tensor.js';
import { slotOf } from './bindings.js';
import type { Pipelines } from './compile.js';
import type { Dispatch } from './dispatches.js';
import type { Bits, Image } from './image.js';
import { poisonBits } from './poison.js';

/** All that may differ between two runs of one case. Right code gives the same result under any. */
export interface Conditions {
  /** For each buffer, the poison in its cells, where they have no data or initial value. */
  readonly cells: readonly number[];
  /** For each buffer, the poison in its guard. */
  readonly guards: readonly number[];
  readonly mirrored: boolean;
}

/** One run of a case: each buffer before and after it. */
export interface Run {
  readonly conditions: Conditions;
  readonly before: readonly Bits[];
  readonly after: readonly Bits[];
}

/** One case, ready to be run under any conditions. */
export class Launch {
  constructor(
    private readonly queue: JobQueue,
    private readonly pipelines: Pipelines,
    private readonly dispatches: readonly Dispatch[],
    readonly images: readonly Image[],
    private readonly args: readonly AnyTensor[],
  ) {}

  conditions(poison: number, mirrored: boolean): Conditions {
    const poisons = this.images.map(() => poison);
    return { cells: poisons, guards: poisons, mirrored };
  }

  async run(conditions: Conditions): Promise<Run> {
    const pipelines: GPUComputePipeline[] = [];
    for (const { entry, overrides } of this.dispatches)
      pipelines.push(await this.pipelines.get(entry, overrides, conditions.mirrored));
    // The reference needs the inputs on the host in any case, and one upload with the guard costs less than a fill.
    const before = this.images.map((image, i) => {
      const { input, layout } = image.buffer;
      const [cells, guard] = [conditions.cells[i]!, conditions.guards[i]!].map((poison) =>
        poisonBits(poison, layout.dtype, i),
      );
      return image.paint(this.args[input ?? -1]?.data as ArrayLike<number> | undefined, cells!, guard!);
    });
    const after = await this.queue.run((batch) => {
      const slices = this.images.map(({ buffer }, i) => batch.upload(before[i]!, buffer.access));
      this.dispatches.forEach((dispatch, i) => this.record(batch, dispatch, pipelines[i]!, slices));
      const offsets = this.images.map(({ buffer }, i) =>
        buffer.access !== 'read' ? batch.read(slices[i]!) : undefined,
      );
      return (bytes) =>
        offsets.map((offset, i) => (offset === undefined ? before[i]! : this.images[i]!.bitsAt(bytes, offset)));
    });
    return { conditions, before, after };
  }

  private record(
    batch: Batch,
    { entry, uniforms, workgroups }: Dispatch,
    pipeline: GPUComputePipeline,
    slices: readonly Slice[],
  ): void {
    const bindings = entry.resources.map((resource) => {
      const uniform = uniforms.get(resource);
      const slice = uniform
        ? batch.constant(uniform)
        : slices[this.images.findIndex(({ buffer }) => buffer.slot === slotOf(resource))]!;
      return [resource.binding, slice, resource.group] as const;
    });
    batch.dispatch(pipeline, bindings, workgroups);
  }
}
