// Checks the options that say how a user's WGSL is run, as far as that needs neither a case nor a compiler.
import { checkOneOf, checkOptions, isPlainObject, show } from '../../core/options.js';
import type { NamedValues } from '../layout/fields.js';
import type { Scope } from './scope.js';

/** A dispatch as the user gave it. What is `unknown` may be a function of the case. */
export interface GivenPass {
  readonly wgsl?: unknown;
  readonly entryPoint?: string;
  readonly workgroups?: unknown;
  readonly indirect?: string | { readonly name: string; readonly offset?: number };
  readonly constants?: NamedValues;
  readonly bindings?: Readonly<Record<string, string>>;
}

export type Transfer = { readonly copy: string; readonly to: string } | { readonly clear: string };
export type GivenStep = GivenPass | Transfer;

export const isTransfer = (step: object): step is Transfer => 'copy' in step || 'clear' in step;

type OfCase = (...args: never[]) => unknown;

export interface ShaderOptions {
  /** The shader of each pass that has none of its own: a source, what `readShader` takes, or a function for that. */
  readonly shader: unknown;
  readonly entryPoint: string | undefined;
  /** Whether the user gave `passes`, in which any entry point may appear. */
  readonly multiPass: boolean;
  readonly passes: readonly GivenStep[] | OfCase;
  readonly scratch: NamedValues | OfCase;
  /** The names in `scratch` that every case has. */
  readonly scratchNames: readonly string[];
  readonly samplers: NamedValues;
}

export const SHADER_OPTIONS = ['wgsl', 'entryPoint', 'workgroups', 'passes', 'scratch', 'samplers'] as const;
const PASS_OPTIONS = ['wgsl', 'entryPoint', 'workgroups', 'indirect', 'constants', 'bindings'];

export function checkRecord<T>(
  where: string,
  name: string,
  record: unknown,
  checkItem?: (label: string, item: unknown) => void,
) {
  if (!isPlainObject(record))
    throw new TypeError(`${where}: ${name} must be a record by name, but got ${show(record)}.`);
  for (const [key, item] of Object.entries(record)) checkItem?.(`${name}.${key}`, item);
  return record as Record<string, T>;
}

export function checkName(where: string, label: string, name: unknown): void {
  if (typeof name !== 'string')
    throw new TypeError(`${where}: ${label} must name a buffer or a texture, but got ${show(name)}.`);
}

function checkSize(where: string, name: string, size: unknown): void {
  if (typeof size === 'function' || typeof size === 'number' || Array.isArray(size)) return;
  throw new TypeError(`${where}: ${name} must be a function, a number or a list of numbers, but got ${show(size)}.`);
}

function checkPass(where: string, pass: GivenPass, hasShader: boolean): void {
  const { wgsl, workgroups, indirect, constants, bindings } = pass;
  checkOptions(where, pass, PASS_OPTIONS);
  checkRecord(where, 'bindings', bindings ?? {}, (label, name) => checkName(where, label, name));
  if (typeof (constants ?? {}) !== 'object') checkRecord(where, 'constants', constants);
  if (indirect === undefined) checkSize(where, 'workgroups', workgroups);
  else {
    const { name, offset = 0 } = typeof indirect === 'string' ? { name: indirect } : { ...indirect };
    if (workgroups !== undefined || typeof name !== 'string' || !Number.isInteger(offset) || offset < 0)
      throw new TypeError(
        `${where}: indirect is ${show(indirect)}, but must be a name or { name, offset }, with no workgroups beside it.`,
      );
  }
  if (wgsl === undefined && !hasShader) throw new TypeError(`${where}: there is no shader to run. Give one in wgsl.`);
}

function checkStep(where: string, step: GivenStep, hasShader: boolean): void {
  if (!isPlainObject(step) || !isTransfer(step)) return checkPass(where, step as GivenPass, hasShader);
  const keys = 'copy' in step ? ['copy', 'to'] : ['clear'];
  checkOptions(where, step, keys);
  for (const key of keys) checkName(where, key, Reflect.get(step, key));
}

const SAMPLER_OPTIONS = {
  addressModeU: ['clamp-to-edge', 'repeat', 'mirror-repeat'],
  addressModeV: ['clamp-to-edge', 'repeat', 'mirror-repeat'],
  addressModeW: ['clamp-to-edge', 'repeat', 'mirror-repeat'],
  magFilter: ['nearest', 'linear'],
  minFilter: ['nearest', 'linear'],
  mipmapFilter: ['nearest', 'linear'],
};

export function checkSampler(where: string, given: unknown): GPUSamplerDescriptor {
  checkOptions(where, given, [...Object.keys(SAMPLER_OPTIONS), 'label']);
  const descriptor = given as Record<string, unknown>;
  for (const [name, known] of Object.entries(SAMPLER_OPTIONS))
    checkOneOf(where, name, descriptor[name] ?? known[0], known);
  return descriptor;
}

type Given = Partial<Readonly<Record<(typeof SHADER_OPTIONS)[number], unknown>>>;

function checkPasses(where: string, { wgsl, workgroups, passes }: Given): ShaderOptions['passes'] {
  if (passes === undefined) {
    checkPass(where, { workgroups }, wgsl !== undefined);
    return [{ workgroups }];
  }
  if (workgroups !== undefined) throw new TypeError(`${where}: workgroups clashes with passes. Give one of them.`);
  if (typeof passes === 'function') return passes as OfCase;
  if (!Array.isArray(passes) || passes.length === 0)
    throw new TypeError(`${where}: passes must be a function or a list of one or more, but got ${show(passes)}.`);
  const steps = passes as GivenStep[];
  for (const [i, step] of steps.entries()) checkStep(`${where}: passes[${i}]`, step, wgsl !== undefined);
  return steps;
}

export function checkShaderOptions(where: string, given: Given): ShaderOptions {
  const scratch =
    typeof given.scratch === 'function'
      ? (given.scratch as OfCase)
      : checkRecord(where, 'scratch', given.scratch ?? {}, (label, size) => checkSize(where, label, size));
  return {
    shader: given.wgsl,
    entryPoint: given.entryPoint as string | undefined,
    multiPass: given.passes !== undefined,
    passes: checkPasses(where, given),
    scratch,
    scratchNames: typeof scratch === 'function' ? [] : Object.keys(scratch),
    samplers: checkRecord(where, 'samplers', given.samplers ?? {}, (label, item) => {
      if (typeof item !== 'function') checkSampler(`${where}: ${label}`, item);
    }),
  };
}

/** The steps of one case. A function may give none, as for a size that needs no work. */
export function stepsIn({ passes, shader }: ShaderOptions, scope: Scope): readonly GivenStep[] {
  if (typeof passes !== 'function') return passes;
  const given = scope.answer('passes', passes);
  if (!Array.isArray(given))
    throw scope.error(`passes gave ${show(given)}, but must give a list of { entryPoint, workgroups }.`);
  const steps = given as GivenStep[];
  scope.calling('passes', () => steps.forEach((step, i) => checkStep(`passes[${i}]`, step, shader !== undefined)));
  return steps;
}

/** The sizes of one case's scratch, by name. */
export function scratchIn({ scratch }: ShaderOptions, scope: Scope): NamedValues {
  const sizes = scope.answer('scratch', scratch);
  if (!isPlainObject(sizes)) throw scope.error(`scratch gave ${show(sizes)}, but must give a record of sizes by name.`);
  return Object.fromEntries(
    Object.entries(sizes).map(([name, size]) => [name, scope.answer('scratch', size, `scratch.${name}`)]),
  );
}
