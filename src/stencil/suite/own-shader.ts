import type { Batch, Slice, Workgroups } from '../../backend/webgpu/batch.js';
import type { Gpu } from '../../backend/webgpu/gpu.js';
import type { GpuSession } from '../../backend/webgpu/session.js';
import { withoutComments } from '../../backend/webgpu/wgsl-text.js';
import { type EntryPoint, reflect, type Resource } from '../../check/kernel/wgsl/reflect.js';
import { fieldsOf, packUniform } from '../../check/kernel/wgsl/uniforms.js';
import { CheckError } from '../../core/errors.js';
import { checkFunction, checkOptions, show, suggest } from '../../core/options.js';
import { argumentsOf, type Call, present } from '../call.js';
import { INDEX } from '../codegen/names.js';
import { AXES, type Program } from '../ir/ir.js';
import type { Engine } from '../targets/target.js';
import { readBack, spoil, upload } from '../targets/wgsl/memory.js';
import { wgsl as generated } from '../targets/wgsl/target.js';

/** The sides of the domain. One that the stencil lacks is 1. */
export interface DomainSides {
  readonly ni: number;
  readonly nj: number;
  readonly nk: number;
}

/** One dispatch of a hand-written shader. */
export interface ShaderPass<Globals> {
  /** The source, or a function of the globals that gives it. Default: that of the implementation. */
  readonly wgsl?: string | ((globals: Globals) => string);
  /** Default: the only one. */
  readonly entryPoint?: string;
  readonly workgroups: (sides: DomainSides) => readonly number[];
}

/** Hand-written WGSL. Storage bindings of group 0 are matched to fields by name, and uniforms are filled by name. */
export type ShaderImplementation<Globals = Readonly<Record<string, unknown>>> = (
  | (ShaderPass<Globals> & Required<Pick<ShaderPass<Globals>, 'wgsl'>>)
  | (Pick<ShaderPass<Globals>, 'wgsl'> & { readonly passes: readonly ShaderPass<Globals>[] })
) & {
  /** For each storage binding that is not a field, its length in 4-byte words. It starts out as NaN. */
  readonly scratch?: Readonly<Record<string, (sides: DomainSides) => number>>;
};

type Pass = ShaderPass<Readonly<Record<string, unknown>>>;

interface ReadyPass extends Pass {
  readonly pipeline: GPUComputePipeline;
  readonly resources: readonly Resource[];
}

const PASS_KEYS = ['wgsl', 'entryPoint', 'workgroups'];

function passesOf(where: string, given: ShaderImplementation): Pass[] {
  checkOptions(where, given, 'passes' in given ? ['wgsl', 'passes', 'scratch'] : [...PASS_KEYS, 'passes', 'scratch']);
  for (const [name, length] of Object.entries(given.scratch ?? {})) checkFunction(where, `scratch.${name}`, length);
  if ('passes' in given && !(Array.isArray(given.passes) && given.passes.length > 0)) {
    throw new TypeError(`${where}: passes must be a list of one or more, but got ${show(given.passes)}.`);
  }
  return ('passes' in given ? given.passes : [given]).map((pass, n) => {
    if (pass !== given) checkOptions(`${where}: passes[${n}]`, pass, PASS_KEYS);
    const { wgsl = given.wgsl, entryPoint, workgroups } = pass;
    checkFunction(where, 'workgroups', workgroups);
    if (typeof wgsl === 'string' || typeof wgsl === 'function') return { wgsl, entryPoint, workgroups };
    throw new TypeError(`${where}: wgsl must be a shader's source, but got ${show(wgsl)}.`);
  });
}

const sourceOf = ({ wgsl }: Pass, { globals }: Program) =>
  typeof wgsl === 'function' ? wgsl(Object.fromEntries(globals)) : wgsl!;

/** What a uniform's members may be named. Without a call, only the names mean anything. */
function uniformValues(program: Program, call?: Call): Record<string, unknown> {
  const domain = call?.domain ?? [1, 1, 1];
  const layouts = argumentsOf(program).flatMap(({ name }, field) => [
    [`${name}_origin`, call?.layouts[field]!.start] as const,
    ...AXES.map((axis) => [`${name}_s${INDEX[axis]}`, call?.layouts[field]!.strides[axis]] as const),
  ]);
  const parameters = program.parameters.map(({ name }, n) => [name, call?.parameters[n]] as const);
  const sides = { ni: domain[0], nj: domain[1], nk: domain[2], domain: present(program.axes, domain) };
  return Object.fromEntries<unknown>([...Object.entries(sides), ...layouts, ...program.globals, ...parameters]);
}

function checkResources(where: string, { resources }: EntryPoint, program: Program, scratch: readonly string[]): void {
  const fields = argumentsOf(program);
  const [arrays, values] = [[...fields.map(({ name }) => name), ...scratch], Object.keys(uniformValues(program))];
  for (const { name, group, space, type } of resources) {
    const refuse = (problem: string) => new CheckError(`${where}: ${problem}`);
    if (group !== 0) throw refuse(`${name} is in group ${group}. Put all bindings in group 0.`);
    if (space === 'uniform') {
      const unknown = fieldsOf(name, type).find(
        (member) => !values.includes(member.name) && !/^_|^pad/.test(member.name),
      );
      if (unknown) throw refuse(`nothing fills the uniform ${unknown.path}. ${suggest(unknown.name, values)}`);
      continue;
    }
    if (!arrays.includes(name))
      throw refuse(`the binding ${name} is neither a field nor in \`scratch\`. ${suggest(name, arrays)}`);
    const dtype = fields.find((field) => field.name === name)?.dtype;
    const element = type.kind === 'array' && type.element.kind === 'scalar' ? type.element.dtype : undefined;
    if (dtype && element && element !== (dtype === 'bool' ? 'uint32' : dtype)) {
      throw refuse(`the binding ${name} holds ${element}, but the field is ${dtype}. Change one of them.`);
    }
  }
}

async function prepare(
  where: string,
  pass: Pass,
  program: Program,
  gpu: Gpu,
  scratch: readonly string[],
): Promise<ReadyPass> {
  const source = sourceOf(pass, program);
  const pipeline = await gpu.pipeline(source, pass.entryPoint);
  const { entryPoints } = await reflect(source);
  const entry = pass.entryPoint === undefined ? [...entryPoints.values()][0]! : entryPoints.get(pass.entryPoint)!;
  checkResources(where, entry, program, scratch);
  return { ...pass, pipeline, resources: entry.resources };
}

function counted(where: string, what: string, numbers: readonly number[]): readonly number[] {
  if (
    Array.isArray(numbers) &&
    [1, 2, 3].includes(numbers.length) &&
    numbers.every((n) => Number.isInteger(n) && n >= 0)
  )
    return numbers;
  throw new CheckError(
    `${where}: ${what} must give whole numbers of 0 or more, but gave ${show(numbers)}. Use Math.ceil.`,
  );
}

/** The engine that runs a user's shader. */
export function ownShader(where: string, given: ShaderImplementation): Engine {
  const passes = passesOf(where, given);
  const scratch = Object.entries(given.scratch ?? {});

  const record = (batch: Batch, program: Program, ready: readonly ReadyPass[], call: Call) => {
    const [ni, nj, nk] = call.domain;
    const slices = call.tensors.map((tensor, field) => {
      const slice = batch.allocate(4 * tensor.data.length, `Field ${show(program.fields[field]!.name)}`);
      upload(batch, slice, tensor);
      return slice;
    });
    const byName = new Map<string, Slice>(slices.map((slice, field) => [program.fields[field]!.name, slice]));
    for (const [name, lengthFor] of scratch) {
      const [words] = counted(where, `scratch.${name}`, [lengthFor({ ni, nj, nk })]);
      byName.set(name, batch.allocate(4 * Math.max(1, words!), `scratch.${name}`));
      spoil(batch, byName.get(name)!);
    }
    const values = uniformValues(program, call);
    const sliceOf = ({ name, space, type }: Resource) =>
      space === 'storage' ? byName.get(name)! : batch.constant(packUniform(type.size, fieldsOf(name, type), values));
    for (const { pipeline, resources, workgroups } of ready) {
      const groups = counted(where, 'workgroups', workgroups({ ni, nj, nk })) as Workgroups;
      batch.dispatch(
        pipeline,
        resources.map((resource) => [resource.binding, sliceOf(resource)] as const),
        groups,
      );
    }
    return readBack(batch, call, slices);
  };

  return {
    dtypes: generated.dtypes,
    concurrency: generated.concurrency,
    needsTight: (program, field) =>
      passes.some((pass) => {
        const words: string[] = withoutComments(sourceOf(pass, program)).match(/\p{XID_Continue}+/gu) ?? [];
        return words.includes(field) && !words.includes(`${field}_origin`);
      }),
    async load(program, session) {
      const { gpu, queue } = session as GpuSession;
      const ready: ReadyPass[] = [];
      for (const pass of passes)
        ready.push(
          await prepare(
            where,
            pass,
            program,
            gpu,
            scratch.map(([name]) => name),
          ),
        );
      return (call) => queue.run((batch) => record(batch, program, ready, call));
    },
  };
}
