import { assume } from '../core/assume.js';
import { CheckError } from '../core/errors.js';
import { firstValid } from '../core/gen.js';
import { show } from '../core/options.js';
import { Random } from '../core/random.js';
import { isArbitrary, type Source } from '../core/source.js';
import { DTYPES, type DType } from '../tensor/dtype.js';
import { byInput } from '../tensor/gufunc/args.js';
import type { Dimension } from '../tensor/gufunc/signature.js';
import type { AnyTensor } from '../tensor/host-tensor.js';
import { TensorMaker } from '../tensor/recipe/draw.js';
import { broadcastShapes, sizeOf } from '../tensor/shape.js';
import { type Bindings, findEntryPoint } from './bindings.js';
import type { KernelCase, KernelShapes, NamedValues } from './options.js';
import { POISONS } from './poison.js';
import { type Measure, SideDrawer, type Sides } from './sides.js';
import { type KernelSpec, WHERE } from './spec.js';
import { calling, setupError } from './user-code.js';
import type { Shader } from './wgsl/reflect.js';

export type Case = KernelCase<readonly AnyTensor[], NamedValues>;

/** How a case is run: with which poison, whether mirrored, and whether a second time under other conditions. */
export interface Regimen {
  readonly poison: number;
  readonly mirrored: boolean;
  readonly twice: boolean;
}

/** They are drawn with the case, so that they shrink and replay, but they are no input, so reports leave them out. */
const regimens = new WeakMap<Case, Regimen>();

/** An explicit example has none drawn. */
export const regimenOf = (kernelCase: Case): Regimen | undefined => regimens.get(kernelCase);

/** NaN spreads through any arithmetic. The others are for comparisons, which drop it. */
const POISON_WEIGHTS = [3, 1, 1, 1];

/** A run that is right cannot differ much from another that is, so a second one is only another chance for a race. */
const SECOND_RUNS = 1 / 8;

/** The shapes that some sides give, where the inputs have the given loop dimensions. */
function shapesFor({ signature }: KernelSpec, dims: NamedValues, loops?: readonly number[][]): KernelShapes {
  const sidesOf = (core: readonly Dimension[]) =>
    core.flatMap(({ name, size }) => size ?? (dims[name] as number | undefined) ?? []);
  const loop = broadcastShapes(loops ?? []);
  return {
    inputs: signature.inputs.map((core, i) => [...(loops?.[i] ?? []), ...sidesOf(core)]),
    outputs: signature.outputs.map((core) => [...loop, ...sidesOf(core)]),
  };
}

/** A case's shapes, and all its values by name. An optional dimension that is left out has the value 1. */
export function describeCase(spec: KernelSpec, { args, dims = {}, parameters }: Case) {
  const cores = shapesFor(spec, dims).inputs;
  const loops = args.map(({ shape }, i) => shape.slice(0, shape.length - cores[i]!.length));
  const shapes = shapesFor(spec, dims, loops);
  const ones = Object.fromEntries(spec.signature.names.map((name) => [name, 1]));
  return { shapes, values: withDerived(spec, { ...ones, ...dims, ...parameters, ...spec.constants }, shapes) };
}

function withDerived(spec: KernelSpec, given: NamedValues, shapes: KernelShapes): NamedValues {
  const values = { ...given };
  for (const [name, derive] of Object.entries(spec.derived)) {
    values[name] = calling(`derived.${name}`, given, () => derive(values, shapes));
  }
  return values;
}

/** The drawn sides and those that follow from them. Sets the case aside if one of those is out of bounds. */
export function completeSides(spec: KernelSpec, drawn: Sides, parameters: NamedValues | undefined): Sides {
  const missing = spec.signature.names.filter((name) => !drawn.has(name));
  if (missing.length === 0) return drawn;
  const dims = Object.fromEntries(drawn);
  const values = withDerived(spec, { ...dims, ...parameters, ...spec.constants }, shapesFor(spec, dims));
  const sides = new Map(drawn);
  for (const name of missing) {
    const [side, { min, max }] = [values[name] as number, spec.shapes.sides.get(name)!];
    if (!Number.isInteger(side))
      throw setupError(dims, `derived.${name} gave ${show(side)}, but a side is a whole number.`);
    assume(side >= min && side <= max);
    sides.set(name, side);
  }
  return sides;
}

function makersOf(spec: KernelSpec, { buffers }: Bindings): TensorMaker<DType>[] {
  const count = spec.signature.inputs.length;
  const [elements, unique] = [
    byInput(WHERE, 'elements', spec.elements, count),
    byInput(WHERE, 'unique', spec.unique, count),
  ];
  return byInput<unknown>(WHERE, 'dtype', spec.dtype, count).map((given, input) => {
    const { name, layout } = buffers[input]!;
    const dtype = given === 'bool' && !DTYPES[layout.dtype].format ? given : layout.dtype;
    if (given !== undefined && given !== dtype) {
      const stated = isArbitrary(given) ? 'an arbitrary' : show(given);
      throw new CheckError(
        `${WHERE}: dtype gives ${stated} for input ${input}, but its binding ${name} holds ${dtype}. Leave it out, or give one for each input.`,
      );
    }
    return new TensorMaker(`${WHERE}: input ${input} (${name})`, dtype, elements[input], unique[input]);
  });
}

/** Asks the user's functions what some sides would dispatch. Their errors are left for a real case to report. */
function measurer(spec: KernelSpec, shader: Shader): Measure {
  const parameters = spec.parameters && firstValid(spec.parameters, (attempt) => new Random(attempt)).value;
  return (drawn) => {
    try {
      const sides = completeSides(spec, drawn, parameters);
      const dims = Object.fromEntries(sides);
      const shapes = shapesFor(spec, dims);
      let [workgroups, invocations] = [0, 0];
      for (const pass of spec.passes(
        withDerived(spec, { ...dims, ...parameters, ...spec.constants }, shapes),
        shapes,
      )) {
        const count = sizeOf([pass.workgroups].flat());
        const { workgroupSize } = findEntryPoint(shader, pass.entryPoint ?? spec.entryPoint);
        [workgroups, invocations] = [workgroups + count, Math.max(invocations, count * sizeOf(workgroupSize))];
      }
      return { sides, workgroups, invocations };
    } catch {
      return undefined;
    }
  };
}

/** Rounds each parameter as its uniform will, so that the reference and the kernel get the same numbers. */
function rounder({ uniforms }: Bindings): (parameters: NamedValues) => NamedValues {
  const formats = new Map(
    [...uniforms.values()].flat().map(({ name, lanes }) => [name, DTYPES[lanes[0]!.dtype].format]),
  );
  const round = (name: string, value: unknown): unknown =>
    Array.isArray(value)
      ? value.map((item) => round(name, item))
      : typeof value === 'number'
        ? (formats.get(name)?.round(value) ?? value)
        : value;
  return (parameters) =>
    Object.fromEntries(Object.entries(parameters).map(([name, value]) => [name, round(name, value)]));
}

/** Builds a kernel's cases. They shrink toward small sides and few non-zero cells. */
export function caseBuilder(spec: KernelSpec, shader: Shader, bindings: Bindings): (source: Source) => Case {
  const makers = makersOf(spec, bindings);
  const told = new Set([...[...bindings.uniforms.values()].flat().map(({ name }) => name), ...shader.overrides.keys()]);
  const drawer = new SideDrawer(spec, bindings, told, measurer(spec, shader));
  const round = rounder(bindings);
  return (source) => {
    const { parameters, inputs, dims } = source.retry('shapes', () => {
      const drawn = drawer.draw(source);
      const parameters = spec.parameters && round(source.draw(spec.parameters));
      return { parameters, ...spec.shapes.draw(source, () => completeSides(spec, drawn, parameters)) };
    });
    const args = inputs.map((shape, input) => makers[input]!.draw(source, shape));
    const built: Case = { dims, ...(parameters && { parameters }), args };
    regimens.set(built, {
      poison: source.pick([...POISONS.keys()], POISON_WEIGHTS),
      mirrored: source.boolean(),
      twice: source.boolean(SECOND_RUNS),
    });
    return built;
  };
}
