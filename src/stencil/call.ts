// The arguments of one run of a program: checking them, and where each field's cells lie in its array.
import { CheckError } from '../core/errors.js';
import { show } from '../core/options.js';
import { toScalar } from '../tensor/dtype.js';
import { type HostTensor, isHostTensor } from '../tensor/host-tensor.js';
import { dot, sameShape, showShape, sizeOf, stridesOf } from '../tensor/shape.js';
import { axisNames } from './geometry.js';
import type { StencilDType, Stored } from './ir/dtypes.js';
import { cellsOver } from './ir/grid.js';
import { AXES, type FieldInfo, K, type ParameterInfo, type Program, type Triple, triple } from './ir/ir.js';
import { itemAt } from '../core/present.js';

/** Where a field's cells lie in its row-major array. On an axis that it lacks, the side is 1 and the stride 0. */
export interface Layout {
  readonly sides: Triple;
  /** The indices of the domain's first cell. */
  readonly origin: Triple;
  readonly strides: Triple;
  /** The position of the domain's first cell. */
  readonly start: number;
  readonly length: number;
}

/** The checked arguments of one run of a program. */
export interface Call {
  readonly domain: Triple;
  /** Of the argument fields. */
  readonly tensors: readonly HostTensor<StencilDType>[];
  /** Of all fields. */
  readonly layouts: readonly Layout[];
  readonly parameters: readonly number[];
}

/** The arguments as a user gives them: each list has an entry for each axis that is there. */
export interface StencilInputs<D extends StencilDType = StencilDType> {
  readonly domain: readonly number[];
  /** For each field, the indices of the domain's first cell. Default: the widths of its halo. */
  readonly origin: Readonly<Record<string, readonly number[]>>;
  readonly fields: Readonly<Record<string, HostTensor<D>>>;
  readonly parameters: Readonly<Record<string, number | boolean>>;
}

/** From a list for the axes that are there to one for all three. */
export function spread(axes: Triple<boolean>, list: readonly number[], absent: number): Triple {
  return triple((axis) => (axes[axis] ? itemAt(list, axes.slice(0, axis).filter(Boolean).length) : absent));
}

/** From a value for each of the three axes to a list for those that are there. */
export const present = <T>(axes: Triple<boolean>, all: Triple<T>): T[] => all.filter((_, axis) => axes[axis]);

export const argumentsOf = ({ fields }: Program): FieldInfo[] => fields.filter(({ temporary }) => !temporary);

export const own = <T>(record: Readonly<Record<string, T>> | undefined, name: string): T | undefined =>
  record && Object.hasOwn(record, name) ? record[name] : undefined;

export function layoutOf({ axes, dataDims }: FieldInfo, sides: Triple, origin: Triple): Layout {
  const shape = [...sides, sizeOf(dataDims)];
  const dense = stridesOf(shape);
  const strides = triple((axis) => (axes[axis] ? itemAt(dense, axis) : 0));
  return { sides, origin, strides, start: dot(origin, strides), length: sizeOf(shape) };
}

/** Just the domain and the halo. */
export function tightLayout(field: FieldInfo, domain: Triple): Layout {
  const { axes, halo } = field;
  const sides = triple((axis) =>
    axes[axis] ? halo[axis][0] + cellsOver(field, axis, domain[axis]) + halo[axis][1] : 1,
  );
  return layoutOf(
    field,
    sides,
    triple((axis) => halo[axis][0]),
  );
}

function checkIndices(
  where: string,
  what: () => string,
  axes: Triple<boolean>,
  list: readonly number[],
  least: number,
) {
  const names = axisNames(axes);
  if (Array.isArray(list) && list.length === names.length && list.every((n) => Number.isSafeInteger(n) && n >= least)) {
    return spread(axes, list, Math.max(0, least));
  }
  throw new CheckError(
    `${where}: ${what()} needs a whole number${least > 0 ? ` of ${least} or more` : ''} for each of ${names}, but got ${show(list)}.`,
  );
}

/** `side` is the most that the caller offers. */
export function checkSide({ name, minDomain }: Program, axis: 0 | 1 | 2, side: number, what: string): void {
  if (side >= minDomain[axis]) return;
  const [cause, unit] = axis === K ? ['intervals', 'levels'] : ['regions', 'cells'];
  throw new CheckError(
    `${name}: the domain is too small. The stencil's ${cause} need at least ${minDomain[axis]} ${unit} on ${'IJK'[axis]}, but ${what} has ${side}. Enlarge it.`,
  );
}

/** Checks an argument's tensor and origin, as far as that can be done without the domain. */
export function placeArgument(
  where: string,
  field: FieldInfo,
  inputs: Pick<StencilInputs, 'fields' | 'origin'>,
): Layout {
  const { name, axes, dtype, dataDims, halo } = field;
  const tensor: unknown = own(inputs.fields, name);
  const rank = axisNames(axes).length;
  if (
    !isHostTensor(tensor) ||
    tensor.dtype !== dtype ||
    tensor.shape.length < rank ||
    !sameShape(tensor.shape.slice(rank), dataDims)
  ) {
    const got = isHostTensor(tensor) ? tensor.dtype + showShape(tensor.shape) : show(tensor);
    throw new CheckError(
      `${where}: field ${show(name)} must be a host tensor of ${dtype}[${[...axisNames(axes), ...dataDims].join()}], but got ${got}.`,
    );
  }
  const origin = own(inputs.origin, name) ?? present(axes, halo).map(([low]) => low);
  return layoutOf(
    field,
    spread(axes, tensor.shape, 1),
    checkIndices(where, () => `the origin of ${show(name)}`, axes, origin, -Infinity),
  );
}

/** The array need not hold the cells of the domain that are never touched, so its origin may be negative. */
function checkRoom(where: string, field: FieldInfo, { sides, origin }: Layout, domain: Triple): void {
  for (const axis of present(field.axes, AXES)) {
    const [before, after] = field.reach[axis];
    const cells = cellsOver(field, axis, domain[axis]);
    if (field.edges[axis] !== undefined && (origin[axis] !== 0 || sides[axis] !== cells)) {
      throw new CheckError(
        `${where}: field ${show(field.name)} has edges on ${'IJK'[axis]}, so there it must be just the ${cells} cells of the domain, ` +
          `but it has ${sides[axis]}, and its origin is ${origin[axis]}. Give it no halo and no padding on that axis.`,
      );
    }
    if (origin[axis] >= before && sides[axis] - origin[axis] - cells >= after) continue;
    const [low, high] = field.halo[axis];
    throw new CheckError(
      `${where}: field ${show(field.name)} is too small for its halo. On ${'IJK'[axis]} it needs ${low} cells before a domain of ${cells} ` +
        `and ${high} after, but it has ${sides[axis]} in all, and its origin is ${origin[axis]}. Enlarge it, or use a smaller domain.`,
    );
  }
}

function checkParameter(where: string, { name, dtype, range }: ParameterInfo, given: unknown): number {
  const scalar = toScalar(dtype, given);
  const value = Number(scalar);
  if (scalar === undefined || (typeof scalar === 'bigint' && !Number.isSafeInteger(value))) {
    const limit = scalar === undefined ? '' : ' below 2^53';
    throw new CheckError(`${where}: parameter ${show(name)} must be a ${dtype} value${limit}, but got ${show(given)}.`);
  }
  if (!range || (value >= range[0] && value <= range[1])) return value;
  throw new CheckError(
    `${where}: parameter ${show(name)} is ${value}, outside its declared range of ${range.join(' to ')}. ` +
      'It bounds an interval, so the halos on K were inferred from that range. Widen its inRange.',
  );
}

export function makeCall(program: Program, inputs: StencilInputs): Call {
  const where = program.name;
  const domain = checkIndices(where, () => 'the domain', program.axes, inputs.domain, 1);
  for (const axis of AXES) checkSide(program, axis, domain[axis], 'this one');
  const layouts = program.fields.map((field) => {
    if (field.temporary) return tightLayout(field, domain);
    const layout = placeArgument(where, field, inputs);
    checkRoom(where, field, layout, domain);
    return layout;
  });
  return {
    domain,
    tensors: argumentsOf(program).flatMap(({ name }) => inputs.fields[name] ?? []),
    layouts,
    parameters: program.parameters.map((info) => checkParameter(where, info, own(inputs.parameters, info.name))),
  };
}

export function sameBytes(a: ArrayBufferView, b: ArrayBufferView): boolean {
  const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView) =>
    new Uint8Array(buffer, byteOffset, byteLength);
  return a === b || Buffer.compare(bytesOf(a), bytesOf(b)) === 0;
}

/** Runs a program on copies, and gives all its argument fields. For one that is unchanged it may give the call's own array. */
export type Runner = (call: Call) => Promise<readonly Stored[]>;
