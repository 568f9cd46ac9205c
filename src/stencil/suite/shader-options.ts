// The options of a hand-written shader among a suite's `implementations`.
import { checkFunction, checkOptions, isPlainObject, show } from '../../core/options.js';
import { checkSimulatorOptions } from '../../backend/simulator/options.js';
import type { HazardKind } from '../../simulator/findings.js';

/** The sides of the domain. One that the stencil lacks is 1. */
export interface DomainSides {
  readonly ni: number;
  readonly nj: number;
  readonly nk: number;
}

type AnyGlobals = Readonly<Record<string, unknown>>;

/** One dispatch of a hand-written shader. */
export interface ShaderPass<Globals = AnyGlobals> {
  /** The source or its file's URL, or a function of the globals that gives it. Default: that of the implementation. */
  readonly wgsl?: string | URL | ((globals: Globals) => string | URL);
  /** Default: the only one. */
  readonly entryPoint?: string;
  readonly workgroups: (sides: DomainSides) => readonly number[];
}

/** Hand-written WGSL. Storage bindings are matched to fields by name, and uniforms are filled by name. */
export type ShaderImplementation<Globals = AnyGlobals> = (
  | (ShaderPass<Globals> & Required<Pick<ShaderPass<Globals>, 'wgsl'>>)
  | (Pick<ShaderPass<Globals>, 'wgsl'> & { readonly passes: readonly ShaderPass<Globals>[] })
) & {
  /** For each storage binding that is not named as its field is, that field. */
  readonly bindings?: Readonly<Record<string, string>>;
  /** More values for uniforms, from the sides, the parameters and all else that has a name already. */
  readonly uniforms?: (values: DomainSides & Readonly<Record<string, number>>) => Readonly<Record<string, unknown>>;
  /** For each storage binding that is not a field, its length in 4-byte words. It starts out as NaN. */
  readonly scratch?: Readonly<Record<string, (sides: DomainSides) => number>>;
  /** Kinds of hazard that are only notes. Default: none. */
  readonly allow?: readonly HazardKind[];
};

const PASS_KEYS = ['wgsl', 'entryPoint', 'workgroups'];
const SHARED_KEYS = ['wgsl', 'passes', 'bindings', 'uniforms', 'scratch', 'allow'];

/** Checks the options, and gives the passes, each with its source. */
export function passesOf(where: string, given: ShaderImplementation): ShaderPass[] {
  checkOptions(where, given, 'passes' in given ? SHARED_KEYS : [...PASS_KEYS, ...SHARED_KEYS]);
  for (const key of ['bindings', 'scratch'] as const) {
    if (!isPlainObject(given[key] ?? {}))
      throw new TypeError(`${where}: ${key} must be a record, but got ${show(given[key])}.`);
  }
  checkSimulatorOptions(where, { allow: given.allow });
  if (given.uniforms !== undefined) checkFunction(where, 'uniforms', given.uniforms);
  for (const [name, length] of Object.entries(given.scratch ?? {})) checkFunction(where, `scratch.${name}`, length);
  if ('passes' in given && !(Array.isArray(given.passes) && given.passes.length > 0)) {
    throw new TypeError(`${where}: passes must be a list of one or more, but got ${show(given.passes)}.`);
  }
  return ('passes' in given ? given.passes : [given]).map((pass, n) => {
    if (pass !== given) checkOptions(`${where}: passes[${n}]`, pass, PASS_KEYS);
    const { wgsl = given.wgsl, entryPoint, workgroups } = pass;
    checkFunction(where, 'workgroups', workgroups);
    if (typeof wgsl === 'string' || wgsl instanceof URL || typeof wgsl === 'function')
      return { wgsl, entryPoint, workgroups };
    throw new TypeError(`${where}: wgsl must be a shader's source, but got ${show(wgsl)}.`);
  });
}
