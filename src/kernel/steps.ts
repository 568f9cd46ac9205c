// Turns one case's plan into steps for the launcher, with a resource for every variable and a value for every override.
import type { CheckError } from '../core/errors.js';
import { show, suggest } from '../core/options.js';
import { fieldsOf, type NamedValues, packByName, valueFor } from '../launch/layout/fields.js';
import { isPadding } from '../launch/layout/leaves.js';
import { type Entry, isWritable, type ShaderModule } from '../launch/module.js';
import type { Copy, Dispatch, Resource, Step, Store } from '../launch/work.js';
import { Memory } from '../simulator/memory.js';
import type { Variable } from '../wgsl/ir.js';
import type { CaseStores, Setting } from './lay-out.js';
import type { Pass, Plan } from './plan.js';
import { checkSampler } from './spec.js';
import { calling, refusal, setupError } from './user-code.js';

/** A misspelt constant would leave its override at the default, and the check would test something else. */
export function checkTaken(constants: NamedValues, modules: readonly ShaderModule[]): void {
  const takers = modules.flatMap(({ overrides, resources }) => [
    ...overrides.map(({ name }) => name),
    ...resources.flatMap(fieldsOf).flatMap(({ names }) => names),
  ]);
  const idle = Object.keys(constants).find((name) => !takers.includes(name));
  if (idle)
    throw refusal(`the constant ${show(idle)} is no override or uniform of the shader. ${suggest(idle, takers)}`);
}

const isTextureLike = (a: Store, b: Store) =>
  a.kind === 'texture' && b.kind === 'texture' && a.format === b.format && a.size.join() === b.size.join();

export class StepBuilder {
  /** The stores that the user's passes say, in so many words, may be overwritten. */
  readonly reused = new Set<Store>();

  constructor(
    private readonly setting: Setting,
    private readonly stores: CaseStores,
  ) {}

  private noSource(what: string, name: string, values: NamedValues): CheckError {
    return refusal(
      `${what} has no source: ${show(name)} is no dimension of ${show(this.setting.spec.signatureText)}. ` +
        `Give it in parameters, constants or derived, or rename it. ${suggest(name, Object.keys(values))}`,
    );
  }

  private storeNamed(name: string): Store {
    const store = this.stores.find(name);
    if (store) return store;
    const hint = suggest(
      name,
      [...this.setting.bindings.stores.names, ...Object.keys(this.setting.scratch)].filter((other) => other !== name),
    );
    throw refusal(`${show(name)} is no input or output, and has no size. List it in bindings or in scratch. ${hint}`);
  }

  private sampler(name: string, values: NamedValues): Resource {
    const { spec, described } = this.setting;
    const given = Object.hasOwn(spec.samplers, name) ? spec.samplers[name] : undefined;
    const descriptor =
      typeof given === 'function'
        ? calling(`samplers.${name}`, values, () => checkSampler('its result', given(values, described.shapes)))
        : given;
    return { kind: 'sampler', descriptor: descriptor ?? {} };
  }

  /** A member that the entry point never reads needs no value. */
  private filledByName(variable: Variable, entry: Entry, values: NamedValues): Resource {
    const missing = fieldsOf(variable).find(
      (field) =>
        valueFor(field, values) === undefined && entry.mayUse(field.member) && (entry.usage || !isPadding(field.name)),
    );
    if (missing?.stride) return this.storeNamed(variable.name);
    if (missing) throw this.noSource(`the uniform ${missing.path}`, missing.name, values);
    return packByName(variable, values);
  }

  private resourceFor(variable: Variable, pass: Pass, values: NamedValues): Resource {
    const name = this.setting.bindings.stores.nameFor(variable, pass);
    if (variable.type.kind === 'sampler') return this.sampler(name, values);
    const isRenamed = Object.hasOwn(pass.renames, variable.name);
    const mayBeValues = variable.space !== 'handle' && !isRenamed && !pass.entry.mayWrite(variable);
    const store = this.stores.find(name) ?? (mayBeValues ? undefined : this.storeNamed(name));
    if (!store) return this.filledByName(variable, pass.entry, values);
    if ((store.kind === 'texture') !== (variable.type.kind === 'texture'))
      throw refusal(`a pass binds the ${store.kind} ${name} to ${variable.name}, which is no ${store.kind}.`);
    if (isRenamed && pass.entry.mayWrite(variable)) this.reused.add(store);
    return store;
  }

  private constantsFor({ overrides }: Entry, values: NamedValues): Record<string, number> {
    const constants: Record<string, number> = {};
    for (const { name, key, hasDefault } of overrides) {
      if (Object.hasOwn(values, name)) constants[key] = Number(values[name]);
      else if (!hasDefault) throw this.noSource(`the override ${name}`, name, values);
    }
    return constants;
  }

  private countsOf({ workgroups }: Pass): Dispatch['workgroups'] {
    if (!('name' in workgroups)) return workgroups;
    const buffer = this.storeNamed(workgroups.name);
    const offset = 4 * workgroups.offset;
    if (buffer.kind === 'buffer' && offset + 12 <= buffer.initial.size) return { buffer, offset };
    throw setupError(
      this.setting.described.values,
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
        throw refusal(
          `a pass gives ${resource.name} for both ${variable.name} and ${twin}. WebGPU forbids that where one is writable.`,
        );
    }
  }

  private dispatch(pass: Pass): Dispatch {
    const { entry } = pass;
    const { values: caseValues } = this.setting.described;
    if (pass.constants) checkTaken(pass.constants, [entry.module]);
    const values = pass.constants ? { ...caseValues, ...pass.constants } : caseValues;
    const bindings = new Map(entry.resources.map((variable) => [variable, this.resourceFor(variable, pass, values)]));
    const dispatch = {
      kind: 'dispatch',
      entry,
      bindings,
      constants: this.constantsFor(entry, values),
      workgroups: this.countsOf(pass),
    } as const;
    this.checkAliasing(dispatch);
    return dispatch;
  }

  private copy(source: string | undefined, target: string): Copy {
    const to = this.storeNamed(target);
    const from = source === undefined ? { ...to, initial: new Memory(to.initial.size) } : this.storeNamed(source);
    this.reused.add(to);
    if (from !== to && ((from.kind === 'buffer' && to.kind === 'buffer') || isTextureLike(from, to)))
      return { kind: 'copy', from, to };
    throw setupError(
      this.setting.described.values,
      `${source} cannot be copied to ${target}. Give two buffers, or two textures of one format and size.`,
    );
  }

  build({ steps }: Plan): Step[] {
    return steps.map((step) => {
      if ('entry' in step) return this.dispatch(step);
      return 'copy' in step ? this.copy(step.copy, step.to) : this.copy(undefined, step.clear);
    });
  }
}
