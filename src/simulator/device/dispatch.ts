// A dispatch, with the state that its compute pass had when it was recorded.
import type { Variable } from '../../wgsl/ir.js';
import type { Binding, DispatchRequest } from '../bindings.js';
import { Memory } from '../memory.js';
import type { Work } from './command.js';
import { type Contents, madeEarlier, type Region } from './contents.js';
import type { DeviceRun } from './device-run.js';
import type { BindGroup, Resource } from './objects.js';
import { isWritable, type Pipeline } from './pipeline.js';
import { type BoundBytes, dispatchOverUnknown } from './unknown-bytes.js';

export interface BoundGroup extends BindGroup {
  readonly offsets: readonly number[];
}

export interface PassState {
  readonly pipeline: Pipeline | undefined;
  readonly groups: readonly (BoundGroup | undefined)[];
  readonly immediates: Uint8Array<ArrayBuffer>;
}

type Workgroups = DispatchRequest['workgroups'];

/** Where an indirect dispatch finds its three counts. */
export interface IndirectCounts {
  readonly contents: Contents;
  readonly offset: number;
  readonly label: string;
}

/** Undefined if the mirror does not know it, or does not know which binding a dynamic offset is for. */
function resourceIn(group: BoundGroup | undefined, binding: number): Resource | undefined {
  if (!group || group.offsets.length !== group.dynamic.length) return undefined;
  const resource = group.resources.get(binding);
  const shift = group.offsets[group.dynamic.indexOf(binding)];
  return resource?.kind === 'buffer' && shift ? { ...resource, offset: resource.offset + shift } : resource;
}

export class Dispatch implements Work {
  readonly kind = 'work';
  readonly isDispatch = true;

  constructor(
    private readonly state: PassState,
    private readonly counts: Workgroups | IndirectCounts,
  ) {}

  targets(): Region[] {
    const { pipeline, groups } = this.state;
    const regions: Region[] = [];
    for (const [index, group] of groups.entries()) {
      for (const [binding, whole] of group?.resources ?? []) {
        if (whole.kind === 'sampler' || whole.contents.isUnknown || pipeline?.mayWrite(index, binding) === false)
          continue;
        regions.push((resourceIn(group, binding) as Region | undefined) ?? { contents: whole.contents });
      }
    }
    return regions;
  }

  private workgroups(run: DeviceRun): Workgroups {
    if (!('contents' in this.counts)) return this.counts;
    const { contents, offset, label } = this.counts;
    run.requireKnown(contents.memory, offset, 3 * Uint32Array.BYTES_PER_ELEMENT);
    return run.simulation.readCounts(contents.memory, offset, label || 'a buffer');
  }

  private bindingOf({ name, space, group = 0, binding = 0 }: Variable): Binding {
    const { groups, immediates } = this.state;
    if (space === 'immediate')
      return { kind: 'buffer', memory: new Memory(immediates), offset: 0, size: immediates.length };
    const resource = resourceIn(groups[group], binding);
    if (!resource) throw madeEarlier(`Either nothing is bound to ${name}, or what is bound`);
    if (resource.kind === 'sampler') return resource;
    if (resource.kind === 'texture') return resource.contents.held.view(resource.descriptor);
    return { kind: 'buffer', memory: resource.contents.memory, offset: resource.offset, size: resource.size };
  }

  private bytesOf(variable: Variable): BoundBytes[] {
    const binding = variable.group === undefined ? undefined : this.bindingOf(variable);
    if (!binding || binding.kind === 'sampler') return [];
    const { offset, size } = binding.kind === 'buffer' ? binding : { offset: 0, size: binding.memory.size };
    return [{ memory: binding.memory, offset, size, isWritable: isWritable(variable) }];
  }

  execute(run: DeviceRun): void {
    const workgroups = this.workgroups(run);
    if (workgroups.includes(0)) return;
    if (!this.state.pipeline) throw madeEarlier('A pipeline or its module');
    const { program } = this.state.pipeline;
    const request = { workgroups, bindingOf: (variable: Variable) => this.bindingOf(variable) };
    const bound = run.isBesideDriver ? program.entry.variables.flatMap((variable) => this.bytesOf(variable)) : [];
    dispatchOverUnknown(bound, run.simulation, (simulation) => program.dispatch(request, simulation));
  }
}
