// A case of a kernel, and what follows from it: the shapes of its tensors, and its values by name.
import { assume } from '../../core/assume.js';
import { show } from '../../core/options.js';
import type { NamedValues } from '../../launch/layout/fields.js';
import type { Dimension } from '../../tensor/gufunc/signature.js';
import type { AnyTensor } from '../../tensor/host-tensor.js';
import { broadcastShapes } from '../../tensor/shape.js';
import type { ByMember, KernelCase, KernelShapes } from '../options.js';
import type { ValueSpec } from '../spec-sides.js';
import { calling, setupError } from '../user-code.js';

/** An input or an output as the user's functions see it: a tensor, or a record of them for a struct. */
export type Arg = ByMember<AnyTensor>;

export type Case = KernelCase<readonly Arg[], NamedValues>;

export type Sides = ReadonlyMap<string, number>;

export interface Described {
  readonly values: NamedValues;
  readonly shapes: KernelShapes;
}

/** The shapes that some sides give, where the inputs have the given loop dimensions. */
export function shapesFor({ signature }: ValueSpec, dims: NamedValues, loops: readonly number[][] = []): KernelShapes {
  const sidesOf = (core: readonly Dimension[]) =>
    core.flatMap(({ name, size }) => size ?? (dims[name] as number | undefined) ?? []);
  const loop = broadcastShapes(loops);
  return {
    inputs: signature.inputs.map((core, i) => [...(loops[i] ?? []), ...sidesOf(core)]),
    outputs: signature.outputs.map((core) => [...loop, ...sidesOf(core)]),
  };
}

/** An optional dimension that is left out has the value 1. */
export function describe(
  spec: ValueSpec,
  dims: NamedValues,
  parameters: NamedValues | undefined,
  shapes = shapesFor(spec, dims),
): Described {
  const ones = Object.fromEntries(spec.signature.names.map((name) => [name, 1]));
  return { shapes, values: withDerived(spec, { ...ones, ...dims, ...parameters, ...spec.constants }, shapes) };
}

/** `inputShapes` are whole, with their loop dimensions. */
export function describeCase(
  spec: ValueSpec,
  { dims = {}, parameters }: Omit<Case, 'args'>,
  inputShapes: readonly (readonly number[])[],
) {
  const cores = shapesFor(spec, dims).inputs;
  const loops = inputShapes.map((shape, i) => shape.slice(0, Math.max(0, shape.length - (cores[i]?.length ?? 0))));
  return describe(spec, dims, parameters, shapesFor(spec, dims, loops));
}

function withDerived(spec: ValueSpec, given: NamedValues, shapes: KernelShapes): NamedValues {
  const values = { ...given };
  for (const [name, derive] of Object.entries(spec.derived)) {
    values[name] = calling(`derived.${name}`, given, () => derive(values, shapes));
  }
  return values;
}

/** The drawn sides and those that follow from them. Sets the case aside if one of those is out of bounds. */
export function completeSides(spec: ValueSpec, drawn: Sides, parameters: NamedValues | undefined): Sides {
  const missing = [...spec.shapes.sides].filter(([name]) => !drawn.has(name));
  if (missing.length === 0) return drawn;
  const dims = Object.fromEntries(drawn);
  const values = withDerived(spec, { ...dims, ...parameters, ...spec.constants }, shapesFor(spec, dims));
  const sides = new Map(drawn);
  for (const [name, { min, max }] of missing) {
    const side = values[name] as number;
    if (!Number.isInteger(side))
      throw setupError(dims, `derived.${name} gave ${show(side)}, but a side is a whole number.`);
    assume(side >= min && side <= max);
    sides.set(name, side);
  }
  return sides;
}
