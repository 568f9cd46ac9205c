// The options of a hand-written shader among a suite's `implementations`.
import { checkSimulatorOptions } from '../../../backend/simulator/options.js';
import { checkFunction, checkOptions } from '../../../core/options.js';
import {
  checkName,
  checkRecord,
  checkShaderOptions,
  SHADER_OPTIONS,
  type ShaderOptions,
} from '../../../launch/bind/options.js';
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

/** A value, or a function that gives it for a case. */
type OrFrom<Argument, T> = T | ((argument: Argument) => T);

/** One dispatch of a hand-written shader. */
export interface ShaderPass<Globals = AnyGlobals> {
  /** The source or its file's URL, or a function of the globals that gives it. Default: that of the implementation. */
  readonly wgsl?: OrFrom<Globals, string | Uint8Array | URL>;
  /** Default: that of the implementation, or the shader's only one. */
  readonly entryPoint?: string;
  readonly workgroups: OrFrom<DomainSides, number | readonly number[]>;
  /** For a variable of the shader, the field or scratch to bind to it. Default: as the implementation says. */
  readonly bindings?: Readonly<Record<string, string>>;
  /** Values for uniforms and overrides in this pass alone, such as a colour. Default: none. */
  readonly constants?: Readonly<Record<string, unknown>>;
}

/** A dispatch whose three counts an earlier pass has left in a scratch buffer, from its 32-bit word `offset` on. */
type IndirectPass<Globals> = Omit<ShaderPass<Globals>, 'workgroups'> & {
  readonly indirect: string | { readonly name: string; readonly offset?: number };
};

/** A dispatch, a copy of as much as both buffers or textures hold, or the filling of one with zeros. */
export type ShaderStep<Globals = AnyGlobals> =
  | ShaderPass<Globals>
  | IndirectPass<Globals>
  | { readonly copy: string; readonly to: string }
  | { readonly clear: string };

/** A buffer's length in 4-byte words, or a texture's shape. */
type ScratchWords = number | readonly number[];

/** Hand-written WGSL. Buffers and textures are matched to fields by name, and uniforms are filled by name. */
export type ShaderImplementation<Globals = AnyGlobals> = (
  | (ShaderPass<Globals> & Required<Pick<ShaderPass<Globals>, 'wgsl'>>)
  | (Pick<ShaderPass<Globals>, 'wgsl' | 'entryPoint' | 'constants'> & {
      readonly passes: OrFrom<NamedNumbers, readonly ShaderStep<Globals>[]>;
    })
) & {
  /** For each binding, or member such as `'cells.h'`, that is not named as its field is, that field. */
  readonly bindings?: Readonly<Record<string, string>>;
  /** More values for uniforms and overrides, from the sides, the parameters and all else that has a name already. */
  readonly uniforms?: (values: NamedNumbers) => Readonly<Record<string, unknown>>;
  /** The size of each binding that is not a field. It starts out as poison, or as zeros if it holds atomics. */
  readonly scratch?:
    | Readonly<Record<string, OrFrom<DomainSides, ScratchWords>>>
    | ((sides: DomainSides) => Readonly<Record<string, ScratchWords>>);
  /** Samplers, by their names in the shader. Default: WebGPU's own, which takes the nearest texel and clamps. */
  readonly samplers?: Readonly<Record<string, OrFrom<NamedNumbers, GPUSamplerDescriptor>>>;
  /** Kinds of hazard that are only notes. Default: none. */
  readonly allow?: readonly HazardKind[];
};

export function checkImplementation(where: string, given: ShaderImplementation): ShaderOptions {
  checkOptions(where, given, [...SHADER_OPTIONS, 'constants', 'bindings', 'uniforms', 'allow']);
  checkRecord(where, 'bindings', given.bindings ?? {}, (label, name) => checkName(where, label, name));
  checkRecord(where, 'constants', given.constants ?? {});
  checkSimulatorOptions(where, { allow: given.allow });
  if (given.uniforms !== undefined) checkFunction(where, 'uniforms', given.uniforms);
  return checkShaderOptions(where, given);
}
