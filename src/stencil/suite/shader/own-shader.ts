// A hand-written shader as an engine: it turns each call into steps for the launcher. Its bindings are matched to a
// stencil's fields, and its uniforms and overrides are filled, by name.
import type { Session } from '../../../backend/backend.js';
import { CheckError } from '../../../core/errors.js';
import { memo } from '../../../core/memo.js';
import { show, suggest } from '../../../core/options.js';
import type { Launcher } from '../../../launch/launcher.js';
import { KERNEL_DTYPES } from '../../../launch/layout/cells.js';
import { fieldsOf, type NamedValues, packByName, valueFor } from '../../../launch/layout/fields.js';
import { type Entry, ShaderModule } from '../../../launch/module.js';
import { readShader } from '../../../launch/shader-text.js';
import type { Copy, Dispatch, Resource, Step } from '../../../launch/work.js';
import type { HazardKind } from '../../../simulator/findings.js';
import { Memory } from '../../../simulator/memory.js';
import type { Variable } from '../../../wgsl/ir.js';
import { argumentsOf, type Call, own, present, type Runner } from '../../call.js';
import { INDEX } from '../../codegen/names.js';
import { isTable } from '../../ir/grid.js';
import { AXES, type Program } from '../../ir/ir.js';
import type { Engine } from '../../targets/target.js';
import { callWork, runnerOn, type WorkMaker } from '../../targets/wgsl/memory.js';
import { wgsl as generated } from '../../targets/wgsl/target.js';
import {
  checkSteps,
  type DispatchStep,
  fixedStepsOf,
  isDispatch,
  type ShaderImplementation,
  type ShaderPass,
  type ShaderStep,
} from './options.js';
import { Matcher, Stores } from './stores.js';

type Source = ShaderPass['wgsl'];

/** A program's shaders, by the `wgsl` that each came from. */
type Modules = ReadonlyMap<Source, ShaderModule>;

export class OwnShader implements Engine {
  readonly dtypes = KERNEL_DTYPES;
  readonly concurrency = generated.concurrency;
  readonly isHandWritten = true;
  readonly allow: readonly HazardKind[] | undefined;
  /** Undefined if a function gives them. */
  private readonly fixedSteps: readonly ShaderStep[] | undefined;
  private readonly tight = new WeakMap<Program, ReadonlySet<string>>();
  private readonly refusal = (problem: string) => new CheckError(`${this.where}: ${problem}`);

  constructor(
    private readonly where: string,
    private readonly given: ShaderImplementation,
  ) {
    this.fixedSteps = fixedStepsOf(where, given);
    this.allow = given.allow;
  }

  private sourceOf(wgsl: Source, { globals }: Program) {
    return readShader(`${this.where}: wgsl`, typeof wgsl === 'function' ? wgsl(Object.fromEntries(globals)) : wgsl);
  }

  /** A case is drawn before its shader is compiled. What is wrong with the shader is for the compiler to say later. */
  private declaredBy(wgsl: Source, program: Program): readonly Variable[] {
    try {
      return new ShaderModule(this.sourceOf(wgsl, program)).resources;
    } catch {
      return [];
    }
  }

  private tightFields(program: Program): Set<string> {
    const matcher = new Matcher(program, this.given);
    const unaware = (wgsl: Source, renames?: ShaderPass['bindings']) => {
      const variables = this.declaredBy(wgsl, program);
      const asked = variables.flatMap(fieldsOf).map(({ name }) => name);
      const bound = variables.flatMap((variable) => matcher.occupants(matcher.storeFor(variable, renames), variable));
      return matcher.fields.filter(
        (name, n) => (!this.fixedSteps || bound.some(({ field }) => field === n)) && !asked.includes(`${name}_origin`),
      );
    };
    const namesIn = (step: ShaderStep) => (isDispatch(step) ? unaware(step.wgsl, step.bindings) : Object.values(step));
    return new Set(this.fixedSteps?.flatMap(namesIn) ?? unaware(this.given.wgsl));
  }

  /** A pass that binds a field and does not ask for its origin cannot know of padding, and neither can a copy. */
  needsTight(program: Program, field: string): boolean {
    return memo(this.tight, program, () => this.tightFields(program)).has(field);
  }

  /** What uniforms and overrides may be named. Without a call, only the names mean anything. */
  private namedValues(program: Program, call?: Call): NamedValues {
    const domain = call?.domain ?? program.minDomain;
    const fields = argumentsOf(program).flatMap((info, field): (readonly [string, unknown])[] => [
      ...(isTable(info) ? [[info.name, call?.tensors[field] ?? []] as const] : []),
      [`${info.name}_origin`, call?.layouts[field]?.start ?? 0],
      ...AXES.map((axis) => [`${info.name}_s${INDEX[axis]}`, call?.layouts[field]?.strides[axis] ?? 0] as const),
    ]);
    const parameters = program.parameters.map(({ name }, n) => [name, call?.parameters[n] ?? 0] as const);
    const sides = { ni: domain[0], nj: domain[1], nk: domain[2], domain: present(program.axes, domain) };
    const named = Object.fromEntries<unknown>([...Object.entries(sides), ...fields, ...program.globals, ...parameters]);
    return { ...named, ...this.given.uniforms?.(named as never) };
  }

  private entryOf({ wgsl, entryPoint }: DispatchStep, modules: Modules): Entry {
    const module = modules.get(wgsl);
    if (!module)
      throw this.refusal('a pass that a function gives cannot have a wgsl of its own. Put it in the one shader.');
    const names = module.shader.entryPoints;
    const name = entryPoint ?? (names.length === 1 ? names[0] : undefined);
    if (name !== undefined && names.includes(name)) return module.entry(name);
    throw this.refusal(
      `entryPoint is ${show(name)}, but must name one of the shader's: ${names.join(', ') || 'it has none'}.`,
    );
  }

  /** One that has a default keeps it, unless it is among the pass's own constants. */
  private overridesFor({ overrides }: Entry, values: NamedValues, constants: NamedValues = {}): Record<string, number> {
    const missing = overrides.find(({ name, hasDefault }) => !hasDefault && !Object.hasOwn(values, name));
    if (missing) {
      throw this.refusal(
        `nothing fills the override ${missing.name}. ${suggest(missing.name, Object.keys(values))} Or give it in \`uniforms\`.`,
      );
    }
    return Object.fromEntries(
      overrides
        .filter(({ name, hasDefault }) => !hasDefault || Object.hasOwn(constants, name))
        .map(({ name, key }) => [key, Number(values[name])]),
    );
  }

  /** The name of the field or scratch that a variable is bound to. Undefined for a sampler, and for values by name. */
  private storeOf(variable: Variable, entry: Entry, step: DispatchStep, matcher: Matcher, values: NamedValues) {
    if (variable.type.kind === 'sampler') return undefined;
    const store = matcher.storeFor(variable, step.bindings);
    const isUniform = variable.space === 'uniform' || variable.space === 'immediate';
    if (!isUniform && matcher.isStore(store, variable)) return store;
    const unfilled = fieldsOf(variable).find(
      (field) => valueFor(field, values) === undefined && entry.mayUse(field.member),
    );
    if (!isUniform && (unfilled || variable.space === 'handle' || entry.mayWrite(variable))) {
      throw this.refusal(matcher.unknown(variable.name, store));
    }
    if (!unfilled) return undefined;
    throw this.refusal(
      `nothing fills the uniform ${unfilled.path}. ${suggest(unfilled.name, Object.keys(values))} Or give it in \`uniforms\`.`,
    );
  }

  /** All about a dispatch that needs no buffer. */
  private resolve(step: DispatchStep, modules: Modules, matcher: Matcher, shared: NamedValues) {
    const entry = this.entryOf(step, modules);
    const values = { ...shared, ...step.constants };
    const bound = entry.resources.map((variable) => ({
      variable,
      store: this.storeOf(variable, entry, step, matcher, values),
    }));
    return { step, entry, values, bound, constants: this.overridesFor(entry, values, step.constants) };
  }

  private workgroupsOf(step: DispatchStep, { domain: [ni, nj, nk] }: Call, stores: Stores): Dispatch['workgroups'] {
    if ('indirect' in step) {
      const buffer = stores.named(step.indirect);
      if (buffer.kind === 'buffer' && buffer.initial.size >= 12) return { buffer, offset: 0 };
      throw this.refusal(`indirect names ${buffer.name}, which is not a buffer of three words or more.`);
    }
    const counts = step.workgroups({ ni, nj, nk });
    const fits = Array.isArray(counts) && [1, 2, 3].includes(counts.length);
    if (!fits || !counts.every((n) => Number.isInteger(n) && n >= 0))
      throw this.refusal(`workgroups must give whole numbers of 0 or more, but gave ${show(counts)}. Use Math.ceil.`);
    const [x = 1, y = 1, z = 1] = counts as readonly number[];
    return [x, y, z];
  }

  private copyOf(step: Exclude<ShaderStep, DispatchStep>, stores: Stores): Copy {
    if ('clear' in step) {
      const to = stores.named(step.clear);
      return { kind: 'copy', from: { ...to, initial: new Memory(to.initial.size) }, to };
    }
    const from = stores.named(step.copy, step.to);
    const to = stores.named(step.to, step.copy);
    const formOf = (store: typeof to) =>
      store.kind === 'buffer' ? 'buffer' : `${store.format.name} ${store.size.join()}`;
    if (from !== to && formOf(from) === formOf(to)) return { kind: 'copy', from, to };
    throw this.refusal(
      `${step.copy} cannot be copied to ${step.to}. Give two buffers, or two textures of one format and size.`,
    );
  }

  private stepsFor(values: NamedValues): readonly ShaderStep[] {
    const { given } = this;
    const passes = 'passes' in given ? given.passes : undefined;
    return typeof passes === 'function'
      ? checkSteps(this.where, passes(values as never), given.wgsl)
      : (this.fixedSteps ?? []);
  }

  async compile(program: Program, launcher: Launcher): Promise<WorkMaker> {
    const fixed = this.fixedSteps?.filter(isDispatch);
    const modules = new Map<Source, ShaderModule>();
    for (const { wgsl } of fixed ?? [this.given]) modules.set(wgsl, await launcher.load(this.sourceOf(wgsl, program)));
    const matcher = new Matcher(program, this.given);
    for (const step of fixed ?? []) {
      const { bound, ...pipeline } = this.resolve(step, modules, matcher, this.namedValues(program));
      for (const { variable, store } of bound)
        if (store !== undefined) matcher.checkTypes(store, variable, this.refusal);
      await launcher.prepare(pipeline);
    }

    return (call) => {
      const shared = this.namedValues(program, call);
      const planned = this.stepsFor(shared).map((step) =>
        isDispatch(step) ? this.resolve(step, modules, matcher, shared) : step,
      );
      const views = new Map<string, Variable[]>();
      for (const { variable, store } of planned.flatMap((step) => ('bound' in step ? step.bound : []))) {
        if (store !== undefined) memo(views, store, () => []).push(variable);
      }
      const stores = new Stores(matcher, launcher, call, views, this.refusal);
      const steps = planned.map((plan): Step => {
        if (!('bound' in plan)) return this.copyOf(plan, stores);
        const { step, entry, values, bound, constants } = plan;
        const resourceFor = (variable: Variable, store: string | undefined): Resource => {
          if (store !== undefined) return stores.named(store);
          if (variable.type.kind !== 'sampler') return packByName(variable, values);
          return { kind: 'sampler', descriptor: own(this.given.samplers, variable.name) ?? {} };
        };
        const bindings = new Map(bound.map(({ variable, store }) => [variable, resourceFor(variable, store)]));
        return { kind: 'dispatch', entry, constants, bindings, workgroups: this.workgroupsOf(step, call, stores) };
      });
      return callWork(call, steps, stores.places);
    };
  }

  load(program: Program, session: Session): Promise<Runner> {
    return runnerOn(this.where, program, session, (launcher) => this.compile(program, launcher));
  }
}
