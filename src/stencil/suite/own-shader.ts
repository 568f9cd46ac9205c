import type { Session } from '../../backend/backend.js';
import type { Batch, Slice, Workgroups } from '../../backend/webgpu/batch.js';
import type { GpuSession } from '../../backend/webgpu/session.js';
import { withoutComments } from '../../backend/webgpu/wgsl-text.js';
import { reflect, type Resource } from '../../kernel/wgsl/reflect.js';
import { fieldsOf, isPadding, packUniform } from '../../kernel/wgsl/uniforms.js';
import { CheckError } from '../../core/errors.js';
import { show, suggest } from '../../core/options.js';
import { argumentsOf, type Call, own, present, type Runner } from '../call.js';
import { INDEX } from '../codegen/names.js';
import { AXES, type Program } from '../ir/ir.js';
import type { Engine } from '../targets/target.js';
import { readBack, spoil, upload } from '../targets/wgsl/memory.js';
import { wgsl as generated } from '../targets/wgsl/target.js';
import { passesOf, type ShaderImplementation, type ShaderPass } from './shader-options.js';

interface ReadyPass extends ShaderPass {
  readonly pipeline: GPUComputePipeline;
  readonly resources: readonly Resource[];
}

const sourceOf = ({ wgsl }: ShaderPass, { globals }: Program) =>
  typeof wgsl === 'function' ? wgsl(Object.fromEntries(globals)) : wgsl!;

/** The engine that runs a user's shader. */
export class OwnShader implements Engine {
  readonly dtypes = generated.dtypes;
  readonly concurrency = generated.concurrency;
  private readonly passes: readonly ShaderPass[];
  private readonly words = new WeakMap<Program, Set<string>[]>();

  constructor(
    private readonly where: string,
    private readonly given: ShaderImplementation,
  ) {
    this.passes = passesOf(where, given);
  }

  /** The field or scratch buffer that a storage binding stands for. */
  private arrayOf(binding: string): string {
    return own(this.given.bindings, binding) ?? binding;
  }

  /** A pass that binds a field and does not ask for its origin cannot know of padding. */
  needsTight(program: Program, field: string): boolean {
    if (!this.words.has(program)) {
      const wordsIn = (pass: ShaderPass) =>
        new Set(withoutComments(sourceOf(pass, program)).match(/\p{XID_Continue}+/gu));
      this.words.set(program, this.passes.map(wordsIn));
    }
    const names = [field, ...Object.keys(this.given.bindings ?? {})].filter((name) => this.arrayOf(name) === field);
    return this.words
      .get(program)!
      .some((words) => names.some((name) => words.has(name)) && !words.has(`${field}_origin`));
  }

  /** What a uniform's members may be named. Without a call, only the names mean anything. */
  private uniformValues(program: Program, call?: Call): Record<string, unknown> {
    const domain = call?.domain ?? program.minDomain;
    const layouts = argumentsOf(program).flatMap(({ name }, field) => [
      [`${name}_origin`, call?.layouts[field]!.start ?? 0] as const,
      ...AXES.map((axis) => [`${name}_s${INDEX[axis]}`, call?.layouts[field]!.strides[axis] ?? 0] as const),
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

  private checkResource({ name, group, space, type }: Resource, program: Program): void {
    const refuse = (problem: string) => new CheckError(`${this.where}: ${problem}`);
    if (group !== 0) throw refuse(`${name} is in group ${group}. Put all bindings in group 0.`);
    if (space === 'uniform') {
      const known = Object.keys(this.uniformValues(program));
      const unknown = fieldsOf(name, type).find((member) => !known.includes(member.name) && !isPadding(member.name));
      if (!unknown) return;
      throw refuse(
        `nothing fills the uniform ${unknown.path}. ${suggest(unknown.name, known)} Or give it in \`uniforms\`.`,
      );
    }
    const fields = argumentsOf(program);
    const arrays = [...fields.map((field) => field.name), ...Object.keys(this.given.scratch ?? {})];
    const array = this.arrayOf(name);
    if (!arrays.includes(array)) {
      throw refuse(
        `the binding ${name} is neither a field nor in \`scratch\`. ${suggest(array, arrays)} Or name its field in \`bindings\`.`,
      );
    }
    const dtype = fields.find((field) => field.name === array)?.dtype;
    const element = type.kind === 'array' && type.element.kind === 'scalar' ? type.element.dtype : undefined;
    if (dtype && element && element !== (dtype === 'bool' ? 'uint32' : dtype)) {
      throw refuse(`the binding ${name} holds ${element}, but the field is ${dtype}. Change one of them.`);
    }
  }

  private counts(what: string, numbers: readonly number[]): Workgroups {
    const fits = Array.isArray(numbers) && [1, 2, 3].includes(numbers.length);
    if (fits && numbers.every((n) => Number.isInteger(n) && n >= 0)) return numbers as unknown as Workgroups;
    throw new CheckError(
      `${this.where}: ${what} must give whole numbers of 0 or more, but gave ${show(numbers)}. Use Math.ceil.`,
    );
  }

  private record(batch: Batch, program: Program, ready: readonly ReadyPass[], call: Call) {
    const [ni, nj, nk] = call.domain;
    const slices = call.tensors.map((tensor, field) => {
      const slice = batch.allocate(4 * tensor.data.length, `Field ${show(program.fields[field]!.name)}`);
      upload(batch, slice, tensor);
      return slice;
    });
    const byName = new Map<string, Slice>(slices.map((slice, field) => [program.fields[field]!.name, slice]));
    for (const [name, lengthFor] of Object.entries(this.given.scratch ?? {})) {
      const [words] = this.counts(`scratch.${name}`, [lengthFor({ ni, nj, nk })]);
      byName.set(name, batch.allocate(4 * Math.max(1, words), `scratch.${name}`));
      spoil(batch, byName.get(name)!);
    }
    const values = this.uniformValues(program, call);
    const sliceOf = ({ name, space, type }: Resource) =>
      space === 'storage'
        ? byName.get(this.arrayOf(name))!
        : batch.constant(packUniform(type.size, fieldsOf(name, type), values));
    for (const { pipeline, resources, workgroups } of ready) {
      const bindings = resources.map((resource) => [resource.binding, sliceOf(resource)] as const);
      batch.dispatch(pipeline, bindings, this.counts('workgroups', workgroups({ ni, nj, nk })));
    }
    return readBack(batch, call, slices);
  }

  async load(program: Program, session: Session): Promise<Runner> {
    const { gpu, queue } = session as GpuSession;
    const ready: ReadyPass[] = [];
    for (const pass of this.passes) {
      const source = sourceOf(pass, program);
      const pipeline = await gpu.pipeline(source, pass.entryPoint);
      const { entryPoints } = await reflect(source);
      const { resources } =
        pass.entryPoint === undefined ? [...entryPoints.values()][0]! : entryPoints.get(pass.entryPoint)!;
      for (const resource of resources) this.checkResource(resource, program);
      ready.push({ ...pass, pipeline, resources });
    }
    return (call) => queue.run((batch) => this.record(batch, program, ready, call));
  }
}
