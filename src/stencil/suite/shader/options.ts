// The options of a hand-written shader among a suite's `implementations`.
import { checkSimulatorOptions } from '../../../backend/simulator/options.js';
import { checkFunction, checkOptions, isPlainObject, show } from '../../../core/options.js';
import { checkSampler } from '../../../kernel/spec.js';
import type { HazardKind } from '../../../simulator/findings.js';

/** The sides of the domain. One that the stencil lacks is 1. */
export interface DomainSides {
  readonly ni: number;
  readonly nj: number;
  readonly nk: number;
}

type AnyGlobals = Readonly<Record<string, unknown>>;

/** The sides, the parameters, the globals and all else that can fill a uniform. */
type NamedNumbers = DomainSides & Readonly<Record<string, number>>;

/** One dispatch of a hand-written shader. */
export interface ShaderPass<Globals = AnyGlobals> {
  /** The source or its file's URL, or a function of the globals that gives it. Default: that of the implementation. */
  readonly wgsl?: string | URL | ((globals: Globals) => string | URL);
  /** Default: the only one. */
  readonly entryPoint?: string;
  readonly workgroups: (sides: DomainSides) => readonly number[];
  /** For a variable of the shader, the field or scratch to bind to it. Default: as the implementation says. */
  readonly bindings?: Readonly<Record<string, string>>;
  /** Values for uniforms and overrides in this pass alone, such as a colour. Default: none. */
  readonly constants?: Readonly<Record<string, unknown>>;
}

/** A dispatch whose three counts an earlier pass has left at the start of the scratch buffer `indirect`. */
type IndirectPass<Globals> = Omit<ShaderPass<Globals>, 'workgroups'> & { readonly indirect: string };

/** A dispatch, a copy of as much as both buffers or textures hold, or the filling of one with zeros. */
export type ShaderStep<Globals = AnyGlobals> =
  | ShaderPass<Globals>
  | IndirectPass<Globals>
  | { readonly copy: string; readonly to: string }
  | { readonly clear: string };

export type DispatchStep = ShaderPass | IndirectPass<AnyGlobals>;

/** Hand-written WGSL. Buffers and textures are matched to fields by name, and uniforms are filled by name. */
export type ShaderImplementation<Globals = AnyGlobals> = (
  | (ShaderPass<Globals> & Required<Pick<ShaderPass<Globals>, 'wgsl'>>)
  | (Pick<ShaderPass<Globals>, 'wgsl'> & {
      /** Passes that a function gives all use the implementation's `wgsl`. */
      readonly passes: readonly ShaderStep<Globals>[] | ((values: NamedNumbers) => readonly ShaderStep<Globals>[]);
    })
) & {
  /** For each binding, or member such as `'cells.h'`, that is not named as its field is, that field. */
  readonly bindings?: Readonly<Record<string, string>>;
  /** More values for uniforms and overrides, from the sides, the parameters and all else that has a name already. */
  readonly uniforms?: (values: NamedNumbers) => Readonly<Record<string, unknown>>;
  /** For each binding that is not a field, its length in 4-byte words or a texture's shape. It starts out as NaN. */
  readonly scratch?: Readonly<Record<string, (sides: DomainSides) => number | readonly number[]>>;
  /** Samplers, by their names in the shader. Default: WebGPU's own, which takes the nearest texel and clamps. */
  readonly samplers?: Readonly<Record<string, GPUSamplerDescriptor>>;
  /** Kinds of hazard that are only notes. Default: none. */
  readonly allow?: readonly HazardKind[];
};

const PASS_KEYS = ['wgsl', 'entryPoint', 'workgroups', 'constants'];
const SHARED_KEYS = ['wgsl', 'passes', 'bindings', 'uniforms', 'scratch', 'samplers', 'allow'];

export const isDispatch = (step: ShaderStep): step is DispatchStep => !('copy' in step || 'clear' in step);

function checkRecords(where: string, given: object, keys: readonly string[]): void {
  for (const key of keys) {
    const value: unknown = Reflect.get(given, key);
    if (!isPlainObject(value ?? {})) throw new TypeError(`${where}: ${key} must be a record, but got ${show(value)}.`);
  }
}

function checkDispatch(where: string, step: DispatchStep, shared: ShaderPass['wgsl']): DispatchStep {
  const { wgsl = shared } = step;
  checkRecords(where, step, ['bindings', 'constants']);
  if (!('indirect' in step)) checkFunction(where, 'workgroups', step.workgroups);
  if (typeof wgsl === 'string' || wgsl instanceof URL || typeof wgsl === 'function') return { ...step, wgsl };
  throw new TypeError(`${where}: wgsl must be a shader's source, but got ${show(wgsl)}.`);
}

/** Checks a list of passes, and gives each dispatch its source. */
export function checkSteps(where: string, steps: readonly ShaderStep[], shared: ShaderPass['wgsl']): ShaderStep[] {
  if (!Array.isArray(steps) || steps.length === 0) {
    throw new TypeError(`${where}: passes must be a list of one or more, but got ${show(steps)}.`);
  }
  return steps.map((step: ShaderStep, n) => {
    const has = (key: string) => key in Object(step);
    const dispatchKeys = [...PASS_KEYS, 'bindings'].map((key) =>
      key === 'workgroups' && has('indirect') ? 'indirect' : key,
    );
    checkOptions(
      `${where}: passes[${n}]`,
      step,
      has('copy') ? ['copy', 'to'] : has('clear') ? ['clear'] : dispatchKeys,
    );
    return isDispatch(step) ? checkDispatch(where, step, shared) : step;
  });
}

/** Checks the options. Gives the passes, or undefined if a function gives them for each case. */
export function fixedStepsOf(where: string, given: ShaderImplementation): ShaderStep[] | undefined {
  checkOptions(where, given, 'passes' in given ? SHARED_KEYS : [...PASS_KEYS, ...SHARED_KEYS]);
  checkRecords(where, given, ['bindings', 'scratch', 'samplers']);
  checkSimulatorOptions(where, { allow: given.allow });
  if (given.uniforms !== undefined) checkFunction(where, 'uniforms', given.uniforms);
  for (const [name, length] of Object.entries(given.scratch ?? {})) checkFunction(where, `scratch.${name}`, length);
  for (const [name, sampler] of Object.entries(given.samplers ?? {}))
    checkSampler(`${where}: samplers.${name}`, sampler);
  if (!('passes' in given)) {
    const { wgsl, entryPoint, workgroups, constants } = given;
    return [checkDispatch(where, { wgsl, entryPoint, workgroups, constants }, undefined)];
  }
  if (typeof given.passes !== 'function') return checkSteps(where, given.passes, given.wgsl);
  if (given.wgsl !== undefined) return undefined;
  throw new TypeError(`${where}: passes is a function, so the shader must be in wgsl, beside it.`);
}
