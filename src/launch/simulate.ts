// Runs some work on the simulator. It is synchronous, and goes to the executor directly, with no device in between.
import { memo } from '../core/memo.js';
import type { Binding } from '../simulator/bindings.js';
import { Memory } from '../simulator/memory.js';
import type { Program } from '../simulator/program.js';
import type { Simulation } from '../simulator/simulation.js';
import { Texture } from '../simulator/textures/texture.js';
import type { Variable } from '../wgsl/ir.js';
import { type Counts, type Dispatch, type Resource, type Run, type Store, type Work, writtenBy } from './work.js';

export const textureDimension = (view: GPUTextureViewDimension) => (view === '1d' || view === '3d' ? view : '2d');

/** The state of every resource in one run. */
class State {
  private readonly bindings = new Map<Store, Extract<Binding, { memory: Memory }>>();

  /** `mayShare` tells the stores that this run leaves as they are, which need no copy. */
  constructor(private readonly mayShare: (store: Store) => boolean) {}

  private create(store: Store) {
    const { initial } = store;
    if (store.kind === 'buffer') {
      const memory = this.mayShare(store) ? initial : new Memory(initial.size);
      if (memory !== initial) memory.copyFrom(initial, 0, 0, initial.size);
      return { kind: 'buffer', memory, offset: 0, size: memory.size } as const;
    }
    const { format, dimension, size } = store;
    const texture = new Texture({ format: format.name, dimension: textureDimension(dimension), size });
    texture.memory.copyFrom(initial, 0, 0, initial.size);
    return texture.view({ dimension });
  }

  bindingOf(resource: Resource): Binding {
    return resource.kind === 'sampler' ? resource : memo(this.bindings, resource, () => this.create(resource));
  }

  memoryOf(store: Store): Memory {
    return memo(this.bindings, store, () => this.create(store)).memory;
  }
}

function countsOf({ workgroups }: Dispatch, state: State, simulation: Simulation): Counts {
  if (!('buffer' in workgroups)) return workgroups;
  return simulation.readCounts(state.memoryOf(workgroups.buffer), workgroups.offset, workgroups.buffer.name);
}

/** Stops at the first step that has a hazard, since later ones would only work on its garbage. */
export function simulate(work: Work, programOf: (dispatch: Dispatch) => Program, simulation: Simulation): Run {
  const written = writtenBy(work);
  const state = new State((store) => !written.has(store) && !simulation.floats);
  for (const step of work.steps) {
    if (step.kind === 'copy') {
      const to = state.memoryOf(step.to);
      to.copyFrom(state.memoryOf(step.from), 0, 0, Math.min(to.size, step.from.initial.size));
      continue;
    }
    // The program has variables of its own, with the same names.
    const bindingOf = ({ name }: Variable) => {
      for (const [variable, resource] of step.bindings) if (variable.name === name) return state.bindingOf(resource);
      throw new RangeError(`Nothing is bound to ${name}.`);
    };
    const workgroups = countsOf(step, state, simulation);
    programOf(step).dispatch({ workgroups, bindingOf }, simulation);
    if (simulation.hazards.some(({ code }) => !simulation.tolerates(code))) break;
  }
  return { memoryOf: (store) => state.memoryOf(store) };
}
