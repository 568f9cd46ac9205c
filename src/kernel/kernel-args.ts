// `kernelArgs`: the sizes and poisoned outputs of `kernelCheck`, for code that does its own dispatches.
import type { Arbitrary } from 'fast-check';
import { Gen } from '../core/gen.js';
import { checkOptions } from '../core/options.js';
import { checkDType, type DType } from '../tensor/dtype.js';
import type { Elements } from '../tensor/elements.js';
import { type ByInput, byInput } from '../tensor/gufunc/args.js';
import type { SideBound } from '../tensor/gufunc/shapes.js';
import type { PerInput } from '../tensor/gufunc/signature.js';
import type { HostTensor } from '../tensor/host-tensor.js';
import { PoisonedTensor } from '../tensor/poisoned.js';
import { TensorMaker } from '../tensor/recipe/draw.js';
import { completeSides } from './cases/describe.js';
import { SideDrawer } from './cases/sides.js';
import type { DimensionsOf } from './options.js';
import { checkSides } from './spec-sides.js';
import { checkFunctions } from './spec.js';

type Dims<S extends string> = Record<DimensionsOf<S>, number>;

export interface KernelArgsOptions<S extends string = string, D extends DType = DType, O extends DType = D> {
  /** Of the inputs. Default `'float32'`. */
  readonly dtype?: ByInput<D>;
  /** One for all outputs, or one for each. Default: that of the first input. */
  readonly outputDtype?: ByInput<O>;
  /** A function of the sides gives them case by case, as for indices. Default: [-10, 10] for floats, the whole range for integers. */
  readonly elements?: ByInput<Elements> | ((dims: Dims<S>) => ByInput<Elements>);
  /** No two elements of an input are equal. Default false. */
  readonly unique?: ByInput<boolean>;
  /** Sides that follow from the others, such as an output's. Default: none. */
  readonly derived?: { readonly [Name in DimensionsOf<S>]?: (dims: Dims<S>) => number };
  /** Default 1. */
  readonly minSide?: SideBound;
  /** Default: a few thousand, within `budget`. */
  readonly maxSide?: SideBound;
  /** What sides must be multiples of. Default 1. */
  readonly multipleOf?: SideBound;
  /** The most that a case's sides may multiply to. A tensor gets a quarter. Default 250,000. */
  readonly budget?: number;
}

/** One case of `kernelArgs`. */
export interface KernelArgs<S extends string = string, D extends DType = 'float32', O extends DType = D> {
  dims: Dims<S>;
  args: PerInput<S, HostTensor<D>>;
  /** They hold NaN or an unlikely integer, and on the simulator a result that depends on that is a hazard. */
  outputs: PerInput<S extends `${string}->${infer Right}` ? `${Right}->` : string, HostTensor<O>>;
}

const OPTIONS = ['dtype', 'outputDtype', 'elements', 'unique', 'derived', 'minSide', 'maxSide', 'multipleOf', 'budget'];

/** With no shader to read, sides gather around the sizes that workgroups and their tiles usually have. */
const USUAL_TILES = [8, 16, 32, 64, 64, 128, 256, 256];
const USUAL_CAPS = [511, 1023, 2047, 4095];

/**
 * Inputs and poisoned outputs for a gufunc signature, with sides from 1 to a few thousand that gather around the
 * multiples of usual workgroup sizes. It is for testing a function that takes buffers and does its own dispatches.
 * The cases shrink toward small sides and few non-zero cells.
 *
 * @param options `KernelArgsOptions` gives each default.
 * @example
 * ```ts
 * import { crossCheck } from 'tensorcheck';
 * import { kernelArgs, simulator, webgpu } from 'tensorcheck/webgpu';
 *
 * declare function double(device: GPUDevice, from: GPUBuffer, to: GPUBuffer, n: number): void;
 *
 * it('doubles', crossCheck({
 *   inputs: { call: kernelArgs('(n)->(n)') },
 *   backends: [webgpu(), simulator()],
 *   run({ call: { dims, args: [x], outputs: [y] } }) {
 *     double(x.device, x.buffer, y.buffer, dims.n);
 *     return y;
 *   },
 *   reference: ({ call: { args: [x] } }) => x.data.map((value) => 2 * value),
 * }));
 * ```
 */
export function kernelArgs<S extends string, D extends DType = 'float32', O extends DType = D>(
  signature: S,
  options: KernelArgsOptions<S, D, O> = {},
): Arbitrary<KernelArgs<S, D, O>> {
  const where = 'kernelArgs';
  checkOptions(where, options, OPTIONS);
  const spec = {
    ...checkSides(where, signature, options),
    derived: checkFunctions(where, 'derived', options.derived),
    constants: {},
  };
  const { inputs, outputs } = spec.signature;
  const dtypes = byInput<DType>(where, 'dtype', options.dtype, inputs.length).map((dtype = 'float32') =>
    checkDType(where, dtype),
  );
  const { outputDtype = dtypes[0] ?? 'float32' } = options;
  if (Array.isArray(outputDtype) && outputDtype.length !== outputs.length)
    throw new RangeError(
      `${where}: outputDtype lists ${outputDtype.length} values, but the signature has ${outputs.length} outputs.`,
    );
  const outputDtypes = byInput<DType>(where, 'outputDtype', outputDtype, outputs.length).map((dtype = 'float32') =>
    checkDType(where, dtype),
  );
  const unique = byInput(where, 'unique', options.unique, inputs.length);
  const makersFor = (elements: ByInput<Elements> | undefined) =>
    byInput(where, 'elements', elements, inputs.length).map(
      (own, i) => new TensorMaker(`${where}: input ${i}`, dtypes[i] ?? 'float32', own, unique[i]),
    );
  const { elements } = options;
  const fixed = typeof elements === 'function' ? [] : makersFor(elements);

  const drawer = new SideDrawer(spec, {
    tensors: [...inputs, ...outputs].map((core) => ({ core, room: { perElement: 1, count: undefined, nesting: [] } })),
    told: new Set(),
    tiles: USUAL_TILES,
    caps: USUAL_CAPS,
    measure: (sides) => ({ sides, workgroups: 1, invocations: 0, spread: 0 }),
  });
  return new Gen(where, (source) => {
    const shapes = source.retry('shapes', () =>
      spec.shapes.draw(source, () => completeSides(spec, drawer.draw(source), undefined)),
    );
    const makers = typeof elements === 'function' ? makersFor(elements(shapes.dims as Dims<S>)) : fixed;
    return {
      dims: shapes.dims,
      args: makers.map((maker, i) => maker.draw(source, shapes.inputs[i] ?? [])),
      outputs: shapes.outputs.map((shape, i) => new PoisonedTensor(outputDtypes[i] ?? 'float32', shape)),
    } as unknown as KernelArgs<S, D, O>;
  });
}
