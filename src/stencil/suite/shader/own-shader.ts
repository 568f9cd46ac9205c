// A hand-written shader as an engine: it has the binder turn each call into steps for the launcher.
import type { Session } from '../../../backend/backend.js';
import { memo } from '../../../core/memo.js';
import { show } from '../../../core/options.js';
import { Allocator } from '../../../launch/bind/allocator.js';
import type { BindingDevice } from '../../../launch/bind/device.js';
import { errorsAt, type SetupErrors } from '../../../launch/bind/errors.js';
import type { ShaderOptions } from '../../../launch/bind/options.js';
import { type LoadedPass, passesOf, Planner } from '../../../launch/bind/plan.js';
import { type CaseOption, Scope } from '../../../launch/bind/scope.js';
import { SourceFinder } from '../../../launch/bind/sources.js';
import { StepBuilder } from '../../../launch/bind/steps.js';
import { KERNEL_DTYPES } from '../../../launch/layout/cells.js';
import { NAN_POISON } from '../../../launch/poison.js';
import type { HazardKind } from '../../../simulator/findings.js';
import { argumentsOf, type Call, present, type Runner } from '../../call.js';
import { INDEX } from '../../codegen/names.js';
import { isTable } from '../../ir/grid.js';
import { AXES, type Program } from '../../ir/ir.js';
import { fieldOf } from '../../ir/walk.js';
import type { Engine } from '../../targets/target.js';
import { callWork, runnerOn, type WorkMaker } from '../../targets/wgsl/memory.js';
import { wgsl as generated } from '../../targets/wgsl/target.js';
import { bufferLayout } from './field-layout.js';
import { Matcher } from './matcher.js';
import { checkImplementation, type ShaderImplementation } from './options.js';
import { FieldStores } from './stores.js';
import { boundWithoutOrigin, tightFields } from './tight.js';

export class OwnShader implements Engine {
  readonly dtypes = KERNEL_DTYPES;
  readonly concurrency = generated.concurrency;
  readonly isHandWritten = true;
  readonly allow: readonly HazardKind[] | undefined;
  private readonly options: ShaderOptions;
  private readonly errors: SetupErrors;
  private readonly tight = new WeakMap<Program, ReadonlySet<string>>();

  constructor(
    private readonly where: string,
    private readonly given: ShaderImplementation,
  ) {
    this.options = checkImplementation(where, given);
    this.errors = errorsAt(where);
    this.allow = given.allow;
  }

  needsTight(program: Program, field: string): boolean {
    const find = () => tightFields(this.options, new Matcher(program, this.given, this.options.scratchNames));
    return memo(this.tight, program, find).has(field);
  }

  /** Without a call, only the names of its values mean anything. */
  private scopeOf(program: Program, call?: Call): Scope {
    const domain = call?.domain ?? program.minDomain;
    const fields = argumentsOf(program).flatMap((info, field): (readonly [string, unknown])[] => [
      ...(isTable(info) ? [[info.name, call?.tensors[field] ?? []] as const] : []),
      [`${info.name}_origin`, call?.layouts[field]?.start ?? 0],
      ...AXES.map((axis) => [`${info.name}_s${INDEX[axis]}`, call?.layouts[field]?.strides[axis] ?? 0] as const),
    ]);
    const sides = { ni: domain[0], nj: domain[1], nk: domain[2] };
    const globals = Object.fromEntries(program.globals);
    const parameters = Object.fromEntries(program.parameters.map(({ name }, n) => [name, call?.parameters[n] ?? 0]));
    const shown = { ...sides, ...globals, ...parameters };
    const base = {
      ...sides,
      domain: present(program.axes, domain),
      ...Object.fromEntries(fields),
      ...globals,
      ...parameters,
    };
    const more = this.errors.calling('uniforms', shown, () => this.given.uniforms?.(base as never));
    const named = { ...base, ...more };
    const argument: Record<CaseOption, unknown> = {
      wgsl: globals,
      workgroups: sides,
      scratch: sides,
      passes: named,
      samplers: named,
    };
    return new Scope(this.errors, { ...named, ...this.given.constants }, (option) => [argument[option]], shown);
  }

  /** Shows what is wrong with the names, the types or the pipelines before there is a case to blame. */
  private async checkAhead(program: Program, planner: Planner, device: BindingDevice): Promise<void> {
    const { passes, scratch, scratchNames } = this.options;
    const scope = this.scopeOf(program);
    if (typeof passes === 'function' || typeof scratch === 'function') return void (await planner.loadMain(scope));
    const loaded = passesOf(await planner.load(scope));
    const matcher = new Matcher(program, this.given, scratchNames, scope.values);
    const finder = new SourceFinder(matcher.viewsIn(loaded), scratchNames, matcher, scope);
    for (const pass of loaded) {
      const { entry } = pass;
      const { stores, constants } = finder.sourcesOf(pass);
      for (const [variable, store] of stores) {
        for (const { field, leaves } of variable.space === 'handle' ? [] : matcher.occupants(store, variable))
          bufferLayout(variable, leaves, fieldOf(program, field), 0, this.errors.refusal);
      }
      // No parameter has a value yet, and a pipeline may be invalid with one that is made up.
      const takesParameter = entry.overrides.some(({ name }) => program.parameters.some((each) => each.name === name));
      if (!takesParameter) await device.prepare({ entry, constants });
    }
  }

  /** A case was drawn with padding before it was known that this pass would bring a shader of its own. */
  private checkOrigins({ entry, renames, given }: LoadedPass, matcher: Matcher): void {
    if (given.wgsl === undefined) return;
    const unaware = boundWithoutOrigin(entry.module.resources, renames, matcher);
    const padded = unaware.find((field) => !this.needsTight(matcher.program, field));
    if (padded === undefined) return;
    throw this.errors.refusal(
      `a pass's own shader binds the field ${show(padded)} and does not ask for ${padded}_origin, though the shader in wgsl does. ` +
        'Ask for it in both, or leave wgsl out and give every pass its own.',
    );
  }

  async compile(program: Program, device: BindingDevice): Promise<WorkMaker> {
    const planner = new Planner(this.options, device);
    await this.checkAhead(program, planner, device);
    return async (call) => {
      const scope = this.scopeOf(program, call);
      const plan = await planner.plan(scope);
      const passes = passesOf(plan);
      const matcher = new Matcher(program, this.given, Object.keys(plan.scratch), scope.values);
      for (const pass of typeof this.options.passes === 'function' ? passes : []) this.checkOrigins(pass, matcher);
      const allocator = new Allocator(matcher.viewsIn(passes), plan, device, NAN_POISON);
      const stores = new FieldStores(matcher, allocator, call, this.errors.refusal);
      return callWork(call, new StepBuilder(this.options, scope, allocator, stores).build(), stores.places);
    };
  }

  load(program: Program, session: Session): Promise<Runner> {
    return runnerOn(this.where, program, session, (launcher) => this.compile(program, launcher));
  }
}
