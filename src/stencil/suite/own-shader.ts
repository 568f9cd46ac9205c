// A hand-written shader as an engine: its bindings are matched to a stencil's fields, and its uniforms filled, by name.
import type { Session } from '../../backend/backend.js';
import { CheckError } from '../../core/errors.js';
import { memo } from '../../core/memo.js';
import { show, suggest } from '../../core/options.js';
import type { Launcher } from '../../kernel/launch/launcher.js';
import { type Entry, ShaderModule } from '../../kernel/launch/module.js';
import type { BufferResource, Counts, Dispatch } from '../../kernel/launch/work.js';
import { fieldsOf, packByName, valueFor } from '../../kernel/layout/fields.js';
import { dtypeOf } from '../../kernel/layout/leaves.js';
import { readShader } from '../../kernel/shader-text.js';
import type { HazardKind } from '../../simulator/findings.js';
import type { Variable } from '../../wgsl/ir.js';
import { argumentsOf, type Call, own, present, type Runner } from '../call.js';
import { INDEX } from '../codegen/names.js';
import { AXES, type Program } from '../ir/ir.js';
import type { Engine } from '../targets/target.js';
import {
  bufferOfFields,
  callWork,
  type FieldPlace,
  runnerOn,
  scratchBuffer,
  type WorkMaker,
} from '../targets/wgsl/memory.js';
import { wgsl as generated } from '../targets/wgsl/target.js';
import { passesOf, type ShaderImplementation, type ShaderPass } from './shader-options.js';

const NO_CONSTANTS = {};

const isFilledByName = ({ space }: Variable) => space === 'uniform' || space === 'immediate';

export class OwnShader implements Engine {
  readonly dtypes = generated.dtypes;
  readonly concurrency = generated.concurrency;
  readonly isHandWritten = true;
  readonly allow: readonly HazardKind[] | undefined;
  private readonly passes: readonly ShaderPass[];
  private readonly declared = new WeakMap<Program, (readonly Variable[])[]>();

  constructor(
    private readonly where: string,
    private readonly given: ShaderImplementation,
  ) {
    this.passes = passesOf(where, given);
    this.allow = given.allow;
  }

  private refusal(problem: string): CheckError {
    return new CheckError(`${this.where}: ${problem}`);
  }

  private sourceOf({ wgsl }: ShaderPass, { globals }: Program) {
    return readShader(`${this.where}: wgsl`, typeof wgsl === 'function' ? wgsl(Object.fromEntries(globals)) : wgsl);
  }

  /** The field or scratch buffer that a storage binding stands for. */
  private arrayOf(binding: string): string {
    return own(this.given.bindings, binding) ?? binding;
  }

  /** A case is drawn before its shader is compiled. What is wrong with the shader is for the compiler to say later. */
  private declaredBy(pass: ShaderPass, program: Program): readonly Variable[] {
    try {
      return new ShaderModule(this.sourceOf(pass, program)).resources;
    } catch {
      return [];
    }
  }

  /** A pass that binds a field and does not ask for its origin cannot know of padding. */
  needsTight(program: Program, field: string): boolean {
    const passes = memo(this.declared, program, () => this.passes.map((pass) => this.declaredBy(pass, program)));
    const asksForOrigin = (variable: Variable) => fieldsOf(variable).some(({ name }) => name === `${field}_origin`);
    return passes.some(
      (variables) => variables.some(({ name }) => this.arrayOf(name) === field) && !variables.some(asksForOrigin),
    );
  }

  /** What a uniform's members may be named. Without a call, only the names mean anything. */
  private uniformValues(program: Program, call?: Call): Record<string, unknown> {
    const domain = call?.domain ?? program.minDomain;
    const layouts = argumentsOf(program).flatMap(({ name }, field) => [
      [`${name}_origin`, call?.layouts[field]?.start ?? 0] as const,
      ...AXES.map((axis) => [`${name}_s${INDEX[axis]}`, call?.layouts[field]?.strides[axis] ?? 0] as const),
    ]);
    const parameters = program.parameters.map(({ name }, n) => [name, call?.parameters[n] ?? 0] as const);
    const sides = { ni: domain[0], nj: domain[1], nk: domain[2], domain: present(program.axes, domain) };
    const named = Object.fromEntries<unknown>([
      ...Object.entries(sides),
      ...layouts,
      ...program.globals,
      ...parameters,
    ]);
    return { ...named, ...this.given.uniforms?.(named as never) };
  }

  private checkResource(variable: Variable, entry: Entry, program: Program): void {
    const { name, type } = variable;
    if (isFilledByName(variable)) {
      const values = this.uniformValues(program);
      const unknown = fieldsOf(variable).find(
        (field) => valueFor(field, values) === undefined && entry.mayUse(field.member),
      );
      if (!unknown) return;
      throw this.refusal(
        `nothing fills the uniform ${unknown.path}. ${suggest(unknown.name, Object.keys(values))} Or give it in \`uniforms\`.`,
      );
    }
    if (variable.space === 'handle')
      throw this.refusal(
        `${name} is a texture or a sampler, but a stencil's fields are buffers. Test it with kernelCheck.`,
      );
    const fields = argumentsOf(program);
    const arrays = [...fields.map((field) => field.name), ...Object.keys(this.given.scratch ?? {})];
    const array = this.arrayOf(name);
    if (!arrays.includes(array)) {
      throw this.refusal(
        `the binding ${name} is neither a field nor in \`scratch\`. ${suggest(array, arrays)} Or name its field in \`bindings\`.`,
      );
    }
    const dtype = fields.find((field) => field.name === array)?.dtype;
    const element = type.kind === 'array' && type.element.kind === 'scalar' ? dtypeOf(type.element.scalar) : undefined;
    if (dtype && element && element !== (dtype === 'bool' ? 'uint32' : dtype))
      throw this.refusal(`the binding ${name} holds ${element}, but the field is ${dtype}. Change one of them.`);
  }

  private counts(what: string, numbers: readonly number[]): Counts {
    const fits = Array.isArray(numbers) && [1, 2, 3].includes(numbers.length);
    if (!fits || !numbers.every((n) => Number.isInteger(n) && n >= 0))
      throw this.refusal(`${what} must give whole numbers of 0 or more, but gave ${show(numbers)}. Use Math.ceil.`);
    const [x = 1, y = 1, z = 1] = numbers as readonly number[];
    return [x, y, z];
  }

  private async entryOf(pass: ShaderPass, program: Program, launcher: Launcher): Promise<Entry> {
    const module = await launcher.load(this.sourceOf(pass, program));
    const names = module.shader.entryPoints;
    const name = pass.entryPoint ?? (names.length === 1 ? names[0] : undefined);
    if (name === undefined || !names.includes(name))
      throw this.refusal(
        `entryPoint is ${show(name)}, but must name one of the shader's: ${names.join(', ') || 'it has none'}.`,
      );
    const entry = module.entry(name);
    await launcher.prepare({ entry, constants: NO_CONSTANTS });
    for (const variable of entry.resources) this.checkResource(variable, entry, program);
    return entry;
  }

  async compile(program: Program, launcher: Launcher): Promise<WorkMaker> {
    const ready: (ShaderPass & { entry: Entry })[] = [];
    for (const pass of this.passes) ready.push({ ...pass, entry: await this.entryOf(pass, program, launcher) });
    const fields = argumentsOf(program).map(({ name }) => name);
    return (call) => {
      const [ni, nj, nk] = call.domain;
      const places: (FieldPlace | undefined)[] = [];
      const buffers = new Map<string, BufferResource>();
      const create = (name: string) => {
        const lengthFor = own(this.given.scratch, name);
        const words = lengthFor
          ? this.counts(`scratch.${name}`, [lengthFor({ ni, nj, nk })])[0]
          : call.layouts[fields.indexOf(name)]?.length;
        launcher.checkSize(4 * (words ?? 0), `The binding ${name}`);
        return lengthFor ? scratchBuffer(name, words ?? 0) : bufferOfFields(name, [fields.indexOf(name)], call, places);
      };
      const values = this.uniformValues(program, call);
      const resourceFor = (variable: Variable) => {
        const name = this.arrayOf(variable.name);
        return isFilledByName(variable) ? packByName(variable, values) : memo(buffers, name, () => create(name));
      };
      const steps = ready.map(({ entry, workgroups }): Dispatch => {
        const bindings = new Map(entry.resources.map((variable) => [variable, resourceFor(variable)]));
        return {
          kind: 'dispatch',
          entry,
          constants: NO_CONSTANTS,
          bindings,
          workgroups: this.counts('workgroups', workgroups({ ni, nj, nk })),
        };
      });
      return callWork(call, steps, places);
    };
  }

  load(program: Program, session: Session): Promise<Runner> {
    return runnerOn(this.where, session, (launcher) => this.compile(program, launcher));
  }
}
