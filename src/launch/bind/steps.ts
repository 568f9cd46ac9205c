// Turns one case's plan into steps for the launcher, with a resource for every variable and a value for every override.
import { memo } from '../../core/memo.js';
import { Memory } from '../../simulator/memory.js';
import type { Variable } from '../../wgsl/ir.js';
import { packByName } from '../layout/fields.js';
import { isWritable } from '../module.js';
import type { Dispatch, Resource, Step, Store } from '../work.js';
import type { Allocator } from './allocator.js';
import type { Layout } from './layout.js';
import { checkSampler, type ShaderOptions } from './options.js';
import { copyWithoutPadding, withPaddingHidden } from './padding.js';
import type { Pass } from './plan.js';
import type { Scope } from './scope.js';
import { makeScratch } from './scratch.js';
import { SourceFinder } from './sources.js';

const formOf = (store: Store) => (store.kind === 'buffer' ? 'buffer' : `${store.format.name} ${store.size.join()}`);

export class StepBuilder {
  /** The stores that the user's passes say, in so many words, may be overwritten. */
  readonly reused = new Set<Store>();
  private readonly scratch = new Map<string, Store>();
  private readonly finder: SourceFinder;

  constructor(
    private readonly options: ShaderOptions,
    private readonly scope: Scope,
    private readonly allocator: Allocator,
    private readonly layout: Layout,
  ) {
    this.finder = new SourceFinder(allocator.views, Object.keys(allocator.plan.scratch), layout.naming, scope);
  }

  private storeNamed(name: string): Store {
    const { allocator, layout, scope } = this;
    if (layout.naming.holds(name, allocator.variableOf(name))) return layout.storeOf(name);
    if (!this.finder.isScratch(name)) throw scope.refusal(layout.naming.noStore(name));
    return memo(this.scratch, name, () => makeScratch(name, allocator, layout, scope));
  }

  private sampler(name: string): Resource {
    const { options, scope } = this;
    const label = `samplers.${name}`;
    const given = Object.hasOwn(options.samplers, name) ? scope.answer('samplers', options.samplers[name], label) : {};
    return { kind: 'sampler', descriptor: scope.calling(label, () => checkSampler('its result', given)) };
  }

  private storeFor(variable: Variable, name: string, { entry, renames }: Pass): Store {
    const store = this.storeNamed(name);
    if ((store.kind === 'texture') !== (variable.type.kind === 'texture'))
      throw this.scope.refusal(
        `a pass binds the ${store.kind} ${name} to ${variable.name}, which is no ${store.kind}.`,
      );
    if (Object.hasOwn(renames, variable.name) && entry.mayWrite(variable)) this.reused.add(store);
    return store;
  }

  private countsOf({ workgroups }: Pass): Dispatch['workgroups'] {
    if (!('name' in workgroups)) return workgroups;
    const buffer = this.storeNamed(workgroups.name);
    const offset = 4 * workgroups.offset;
    if (buffer.kind === 'buffer' && offset + 12 <= buffer.initial.size) return { buffer, offset };
    throw this.scope.error(
      `indirect names ${buffer.name}, which has no three words from word ${workgroups.offset} on.`,
    );
  }

  /** WebGPU refuses a dispatch that may write what it also has in another binding. */
  private checkAliasing({ bindings, workgroups }: Dispatch): void {
    const bound = [...bindings];
    for (const [variable, resource] of bound) {
      if (resource.kind === 'sampler' || !isWritable(variable)) continue;
      const other = bound.find(([each, same]) => same === resource && each !== variable)?.[0].name;
      const twin = other ?? ('buffer' in workgroups && workgroups.buffer === resource ? 'indirect' : undefined);
      if (twin)
        throw this.scope.refusal(
          `a pass gives ${resource.name} for both ${variable.name} and ${twin}. WebGPU forbids that where one is writable.`,
        );
    }
  }

  private dispatch(pass: Pass): Step[] {
    const { allocator, layout } = this;
    const { entry } = pass;
    const { values, stores, constants } = this.finder.sourcesOf(pass);
    const resourceFor = (variable: Variable): Resource => {
      if (variable.type.kind === 'sampler') return this.sampler(allocator.views.nameFor(variable, pass));
      const name = stores.get(variable);
      return name === undefined ? packByName(variable, values) : this.storeFor(variable, name, pass);
    };
    const bindings = new Map(entry.resources.map((variable) => [variable, resourceFor(variable)]));
    const dispatch = { kind: 'dispatch', entry, bindings, constants, workgroups: this.countsOf(pass) } as const;
    this.checkAliasing(dispatch);
    return withPaddingHidden(dispatch, allocator, layout.countsPartialElements);
  }

  private overwritten(name: string): Store {
    const store = this.storeNamed(name);
    this.reused.add(store);
    return store;
  }

  private clear(name: string): Step {
    const to = this.overwritten(name);
    return { kind: 'copy', from: { ...to, initial: new Memory(to.initial.size) }, to };
  }

  private copy(source: string, target: string): Step[] {
    const from = this.storeNamed(source);
    const to = this.overwritten(target);
    if (from !== to && formOf(from) === formOf(to)) return copyWithoutPadding(from, to, this.allocator);
    throw this.scope.error(
      `${source} cannot be copied to ${target}. Give two buffers, or two textures of one format and size.`,
    );
  }

  build(): Step[] {
    return this.allocator.plan.steps.flatMap((step) => {
      if ('entry' in step) return this.dispatch(step);
      return 'copy' in step ? this.copy(step.copy, step.to) : this.clear(step.clear);
    });
  }
}
