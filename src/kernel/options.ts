// The public types of `kernelCheck`'s options.
import type { Arbitrary } from 'fast-check';
import type { Backend } from '../backend/backend.js';
import type { GpuTensor } from '../backend/webgpu/tensor.js';
import type { Settings } from '../check/settings.js';
import type { Tolerance } from '../compare/tolerance.js';
import type { Arbitraries, ValuesOf } from '../core/composite.js';
import type { KernelDType } from '../launch/layout/cells.js';
import type { NamedValues } from '../launch/layout/fields.js';
import type { HazardKind } from '../simulator/findings.js';
import type { Elements } from '../tensor/elements.js';
import type { ByInput } from '../tensor/gufunc/args.js';
import type { GufuncShapeOptions, SideBound } from '../tensor/gufunc/shapes.js';
import type { PerInput } from '../tensor/gufunc/signature.js';
import type { AnyTensor, HostTensor } from '../tensor/host-tensor.js';

type Blank = ' ' | '\n' | '\t' | '?';
type Trim<S> = S extends `${Blank}${infer Rest}` | `${infer Rest}${Blank}` ? Trim<Rest> : S;
type NamesIn<S> = S extends `${infer First},${infer Rest}`
  ? NamesIn<First> | NamesIn<Rest>
  : Exclude<Trim<S>, '' | `${number}`>;

/** The names of the dimensions in a literal signature. */
export type DimensionsOf<S extends string> = string extends S
  ? string
  : S extends `${string}(${infer Core})${infer Rest}`
    ? NamesIn<Core> | DimensionsOf<Rest>
    : never;

/** One value for all the members of a struct, or a record by their names. */
export type ByMember<T> = T | { readonly [member: string]: ByMember<T> };

/** The dtype of one tensor, or those of a struct's members. */
export type ArgumentDType = ByMember<KernelDType>;

/** A tensor, or for a struct a record of them. */
export type ArgumentOf<D> = [D] extends [undefined]
  ? HostTensor<'float32'>
  : [D] extends [KernelDType]
    ? HostTensor<D>
    : { -readonly [Member in keyof D]: ArgumentOf<D[Member]> };

export type DTypeOption = ArgumentDType | readonly (ArgumentDType | undefined)[];

type Inputs<S extends string, D> = [D] extends [readonly unknown[]]
  ? { -readonly [I in keyof D]: ArgumentOf<D[I]> }
  : PerInput<S, ArgumentOf<D>>;

/** An output is typed by its own `dtype`, by the input that it starts as, or else as all the inputs are. */
type OutputOf<Output, D> = Output extends { readonly dtype: infer Own }
  ? ArgumentOf<Own>
  : [D] extends [readonly unknown[]]
    ? Output extends { readonly inPlace: infer I extends number } | { readonly copyOf: infer I extends number }
      ? ArgumentOf<D[I]>
      : HostTensor<'float32'>
    : ArgumentOf<D>;

type Outputs<S extends string, D, O> = O extends readonly [unknown, ...unknown[]]
  ? { -readonly [I in keyof O]: OutputOf<O[I], D> }
  : PerInput<S extends `${string}->${infer Right}` ? `${Right}->` : string, OutputOf<undefined, D>>;

/** The counts of workgroups along x, y and z. */
export type WorkgroupCounts = number | readonly number[];

/** A shader's text, its bytes, or its file's URL. */
export type ShaderText = string | Uint8Array | URL;

/** A value for a uniform or an override. A vector, a matrix or an array takes a list. */
export type KernelConstant = number | boolean | ArrayLike<number> | readonly KernelConstant[];

export type KernelConstants = Readonly<Record<string, KernelConstant>>;

/** The shapes of one case's tensors, loop dimensions included. */
export interface KernelShapes {
  readonly inputs: readonly (readonly number[])[];
  readonly outputs: readonly (readonly number[])[];
}

type Sized<V, R> = (values: V, shapes: KernelShapes) => R;

/** Where one tensor of the signature lies. */
export interface KernelBinding<V = NamedValues> {
  /** A variable of the shader, or a member within one, such as `'particles.position'`. */
  readonly name: string;
  /** The element of the array at which it starts. Default: just after the last tensor of the same `name`. */
  readonly offset?: number | Sized<V, number>;
  /** For a texture. Default: the shader's own, or 32 bits a channel, or 16-bit floats if it is read with a sampler. */
  readonly format?: GPUTextureFormat;
}

/** One dispatch of a kernel that has several. Give `workgroups` or `indirect`. */
export interface KernelPass<V = NamedValues> {
  /** Default: the option `wgsl`. */
  readonly wgsl?: OrSized<V, ShaderText>;
  /** Default: the option `entryPoint`, or the shader's only one. */
  readonly entryPoint?: string;
  readonly workgroups?: OrSized<V, WorkgroupCounts>;
  /** The buffer in which an earlier pass left the three counts. They start at its 32-bit word `offset`, by default 0. */
  readonly indirect?: string | { readonly name: string; readonly offset?: number };
  /** Values for uniforms and overrides in this pass alone, such as a step's offset. Default: none. */
  readonly constants?: KernelConstants;
  /** For a variable of the shader, the buffer or texture to bind to it. Default: the one of its own name. */
  readonly bindings?: Readonly<Record<string, string>>;
}

/** A dispatch, a copy of as much as both buffers or textures hold, or the filling of one with zeros. */
export type KernelStep<V = NamedValues> =
  KernelPass<V> | { readonly copy: string; readonly to: string } | { readonly clear: string };

/** What an output holds before the kernel runs, and how its bits are read. */
export interface KernelOutput {
  /** The position of the input that it overwrites, whose binding it shares. Default: it has a binding of its own. */
  readonly inPlace?: number;
  /** The position of the input whose values it starts with, in a binding of its own. Default: none. */
  readonly copyOf?: number;
  /** The value of each cell at the start. Default: 0 for atomics, else poison, so that every cell must be written. */
  readonly initial?: number;
  /** Default: the shader's, but `'float32'` for atomics that it updates by `bitcast<f32>` and compare-exchange. */
  readonly dtype?: ArgumentDType;
}

/** One case of a `kernelCheck`, as a counterexample holds it. An example may leave out the sides that its shapes show. */
export interface KernelCase<Args = HostTensor[], Parameters = Record<string, unknown>> {
  readonly args: Args;
  readonly dims?: Readonly<Record<string, number>>;
  readonly parameters?: Parameters;
}

/** An input's values: a tensor or a flat array, or for a struct a record of them. */
type InputValue = ByMember<AnyTensor | ArrayLike<number> | number>;

/** The length of a buffer's array, or the shape of a texture. */
type ScratchSize = number | readonly number[];

type Drawn<S extends string, P extends Arbitraries, C> = Record<DimensionsOf<S>, number> & ValuesOf<P> & C;
type Values<S extends string, P extends Arbitraries, C, K extends string> = NoInfer<Drawn<S, P, C> & Record<K, number>>;
type None = Record<never, never>;
type OrSized<V, T> = T | Sized<V, T>;

export interface KernelCheckOptions<
  S extends string = string,
  D extends DTypeOption = 'float32',
  P extends Arbitraries = None,
  C extends KernelConstants = None,
  K extends string = never,
  O extends readonly (KernelOutput | undefined)[] = readonly (KernelOutput | undefined)[],
>
  extends GufuncShapeOptions, Settings<NoInfer<KernelCase<readonly ByMember<HostTensor<KernelDType>>[], ValuesOf<P>>>> {
  /** A NumPy gufunc signature, such as `'(m,n),(n,p)->(m,p)'`. */
  readonly signature: S;
  /** The shader, or a function that gives it for a case. It may be left out if every pass has its own. */
  readonly wgsl?: OrSized<Values<S, P, C, K>, ShaderText>;
  /**
   * Where the inputs and then the outputs lie, by the shader's names. `null` is an input that only the reference and
   * `inputs` see. Default: the storage bindings and textures, in order of group and binding.
   */
  readonly bindings?: readonly (string | KernelBinding<Values<S, P, C, K>> | null)[];
  /** How many workgroups to dispatch. Give this or `passes`. */
  readonly workgroups?: OrSized<Values<S, P, C, K>, WorkgroupCounts>;
  /** The steps, in order, of a kernel that has several. */
  readonly passes?: OrSized<Values<S, P, C, K>, readonly KernelStep<Values<S, P, C, K>>[]>;
  /**
   * The right result as a flat array, or a list of them for several outputs. It is best computed in float64.
   * Default: none, and with no `verify` either, the check looks only for hazards and for results that vary.
   */
  readonly reference?: (args: Inputs<S, NoInfer<D>>, values: Values<S, P, C, K>) => unknown;
  /**
   * In place of `reference`, where more than one result is right. It fails by throwing, or by returning false or a list
   * with a false in it. It is also called with some corrupted outputs, which it should reject.
   */
  readonly verify?: (
    outputs: Outputs<S, NoInfer<D>, NoInfer<O>>,
    inputs: Inputs<S, NoInfer<D>>,
    values: Values<S, P, C, K>,
  ) => unknown;
  /** Default: the shader's only compute entry point. */
  readonly entryPoint?: string;
  /** Arbitraries for the uniforms and overrides of the same names. Default: none. */
  readonly parameters?: P;
  /** Fixed values for them. Default: none. */
  readonly constants?: C;
  /** Values that follow from the rest, such as a stride or an output's side. A case that makes a side too small is set aside. */
  readonly derived?: Readonly<Record<K, Sized<NoInfer<Drawn<S, P, C>>, KernelConstant>>>;
  /** The size of each buffer or texture that is neither input nor output, by its name. Default: none. */
  readonly scratch?:
    | Readonly<Record<string, OrSized<Values<S, P, C, K>, ScratchSize>>>
    | Sized<Values<S, P, C, K>, Readonly<Record<string, ScratchSize>>>;
  /** Samplers, by their names in the shader. Default: WebGPU's own, which takes the nearest texel and clamps. */
  readonly samplers?: Readonly<Record<string, OrSized<Values<S, P, C, K>, GPUSamplerDescriptor>>>;
  /**
   * For each input that `elements` cannot describe, a function that gives a generator or the values themselves. These
   * are made last and in order, so `args` holds the other inputs and the earlier ones. Default: none.
   */
  readonly inputs?: readonly (
    | ((values: Values<S, P, C, K>, args: Inputs<S, NoInfer<D>>) => InputValue | Arbitrary<InputValue>)
    | Arbitrary<InputValue>
    | undefined
  )[];
  /** One entry for each output. Default: the defaults of `KernelOutput`. */
  readonly outputs?: O;
  /** Default: [-10, 10] for floats, and the whole range of an integer or of a texture's format. */
  readonly elements?: OrSized<Values<S, P, C, K>, ByInput<OrSized<Values<S, P, C, K>, ByMember<Elements>>>>;
  /** No two elements of an input are equal. Default false. */
  readonly unique?: ByInput<ByMember<boolean>>;
  /** Default 1. */
  readonly minSide?: SideBound;
  /** Default: several workgroups, within `budget`. */
  readonly maxSide?: SideBound;
  /** What sides must be multiples of. Default: 1, or as a binding of vectors needs for its tensor's last side. */
  readonly multipleOf?: SideBound;
  /** The most that a case's sides may multiply to. A tensor, and a dispatch's invocations, get a quarter. Default 250,000. */
  readonly budget?: number;
  /**
   * Default: the shader's. Giving it types the tensors of `reference` and `verify`. It can also pack narrower numbers
   * into an input's words, and a record of them has a struct's members seen by name.
   */
  readonly dtype?: D | readonly (NoInfer<Extract<D, KernelDType>> | undefined)[];
  /** Default `'auto'`. */
  readonly tolerance?: Tolerance;
  /** Kinds of hazard that are only notes in this check. Default: none. */
  readonly allow?: readonly HazardKind[];
  /** `simulator()` for that alone. Default: the simulator, and `webgpu()` where there is an adapter. */
  readonly on?: Backend<GpuTensor>;
  /** How long the device may take over one batch of cases. Default 15,000. */
  readonly timeoutMs?: number;
}
