import type { Backend } from '../backend/backend.js';
import type { GpuTensor } from '../backend/webgpu/tensor.js';
import type { Tolerance } from '../compare/tolerance.js';
import type { Arbitraries, ValuesOf } from '../core/composite.js';
import type { GufuncOptions } from '../tensor/gufunc/args.js';
import type { SideBound } from '../tensor/gufunc/shapes.js';
import type { PerInput } from '../tensor/gufunc/signature.js';
import type { HostTensor } from '../tensor/host-tensor.js';
import type { Settings } from '../check/settings.js';

type Blank = ' ' | '\n' | '\t' | '?';
type Trim<S> = S extends `${Blank}${infer Rest}` | `${infer Rest}${Blank}` ? Trim<Rest> : S;
type NamesIn<S> = S extends `${infer First},${infer Rest}`
  ? NamesIn<First> | NamesIn<Rest>
  : Exclude<Trim<S>, '' | `${number}`>;

/** The names of the dimensions in a literal signature. */
type DimensionsOf<S extends string> = string extends S
  ? string
  : S extends `${string}(${infer Core})${infer Rest}`
    ? NamesIn<Core> | DimensionsOf<Rest>
    : never;

export type KernelDType = 'bool' | 'int32' | 'uint32' | 'float16' | 'float32';

/** The counts of workgroups along x, y and z. */
export type WorkgroupCounts = number | readonly number[];

/** The shapes of one case's tensors, loop dimensions included. */
export interface KernelShapes {
  readonly inputs: readonly (readonly number[])[];
  readonly outputs: readonly (readonly number[])[];
}

/** One dispatch of a kernel that has several. */
export interface KernelPass {
  /** Default: the option `entryPoint`, or the shader's only one. */
  readonly entryPoint?: string;
  readonly workgroups: WorkgroupCounts;
  /** Values for uniforms and overrides in this pass alone, such as a step's offset. Default: none. */
  readonly constants?: Readonly<Record<string, number | boolean>>;
}

/** What an output holds before the kernel runs, and how its bits are read. */
export interface KernelOutput {
  /** The position of the input that it overwrites, whose binding it shares. Default: it has a binding of its own. */
  readonly inPlace?: number;
  /** The value of each cell at the start. Default: 0 for atomics, else poison, so that every cell must be written. */
  readonly initial?: number;
  /** Default: the shader's, but `'float32'` for atomics that it updates by `bitcast<f32>` and compare-exchange. */
  readonly dtype?: 'int32' | 'uint32' | 'float32';
}

type Sized<V, R> = (values: V, shapes: KernelShapes) => R;

/** One case of a `kernelCheck`, as a counterexample holds it. An example may leave out the sides that its shapes show. */
export interface KernelCase<Args = HostTensor[], Parameters = Record<string, unknown>> {
  readonly args: Args;
  readonly dims?: Readonly<Record<string, number>>;
  readonly parameters?: Parameters;
}

type Drawn<S extends string, P extends Arbitraries, C> = Record<DimensionsOf<S>, number> & ValuesOf<P> & C;
type Values<S extends string, P extends Arbitraries, C, K extends string> = NoInfer<Drawn<S, P, C> & Record<K, number>>;
type None = Record<never, never>;

export interface KernelCheckOptions<
  S extends string = string,
  D extends KernelDType = 'float32',
  P extends Arbitraries = None,
  C extends Readonly<Record<string, number | boolean>> = None,
  K extends string = never,
>
  extends GufuncOptions<D>, Settings<NoInfer<KernelCase<readonly HostTensor<KernelDType>[], ValuesOf<P>>>> {
  /** A NumPy gufunc signature, such as `'(m,n),(n,p)->(m,p)'`. */
  readonly signature: S;
  /** The shader, as text, bytes or a file's URL. Its storage bindings, in order, are the inputs and then the outputs. */
  readonly wgsl: string | Uint8Array | URL;
  /** How many workgroups to dispatch. Give this or `passes`. */
  readonly workgroups?: Sized<Values<S, P, C, K>, WorkgroupCounts>;
  /** The dispatches, in order, of a kernel that has several. */
  readonly passes?: Sized<Values<S, P, C, K>, readonly KernelPass[]>;
  /** The right result as a flat array, or a list of them for several outputs. It is best computed in float64. */
  readonly reference: (args: PerInput<S, HostTensor<NoInfer<D>>>, values: Values<S, P, C, K>) => unknown;
  /** Default: the shader's only compute entry point. */
  readonly entryPoint?: string;
  /** Arbitraries for the uniforms and overrides of the same names. Default: none. */
  readonly parameters?: P;
  /** Fixed values for them. Default: none. */
  readonly constants?: C;
  /** Values that follow from the rest, such as a stride or an output's side. A case that makes a side too small is set aside. */
  readonly derived?: Readonly<Record<K, Sized<NoInfer<Drawn<S, P, C>>, number>>>;
  /** The length of each binding that is neither input nor output, by its name in the shader. Default: none. */
  readonly scratch?: Readonly<Record<string, Sized<Values<S, P, C, K>, number>>>;
  /** One entry for each output. Default: the defaults of `KernelOutput`. */
  readonly outputs?: readonly (KernelOutput | undefined)[];
  /** Default 1. */
  readonly minSide?: SideBound;
  /** Default: several workgroups, within `budget`. */
  readonly maxSide?: SideBound;
  /** What sides must be multiples of. Default: 1, or as a binding of vectors needs for its tensor's last side. */
  readonly multipleOf?: SideBound;
  /** The most that a case's sides may multiply to. A tensor, and a dispatch's invocations, get a quarter. Default 250,000. */
  readonly budget?: number;
  /** Default: the shader's. Giving it only types the reference's tensors, or draws `'bool'` for a `u32` binding. */
  readonly dtype?: GufuncOptions<D>['dtype'];
  /** Default `'auto'`. */
  readonly tolerance?: Tolerance;
  /** Default `webgpu()`. */
  readonly on?: Backend<GpuTensor>;
  /** How long the device may take over one batch of cases. Default 15,000. */
  readonly timeoutMs?: number;
}

/** The dimensions, parameters, constants and derived values of a case, by name. */
export type NamedValues = Readonly<Record<string, unknown>>;
