import { CheckError } from '../core/errors.js';
import type { Dimension } from '../tensor/gufunc/signature.js';
import { MAX_ELEMENTS, sizeOf } from '../tensor/shape.js';
import type { Buffer } from './bindings.js';
import { type KernelSpec, WHERE } from './spec.js';

/** An argument of the signature, and its binding. */
export interface BoundTensor {
  readonly core: readonly Dimension[];
  readonly buffer: Buffer;
}

/** The sides that one dimension may have: the multiples of `step` from `min` to `max`. */
export interface Axis {
  readonly name: string;
  readonly min: number;
  readonly max: number;
  readonly step: number;
  /** Whether the user chose `max`, which must then be reached whatever the budget. */
  readonly bounded: boolean;
}

/** No side that the user left open is longer, even to outrun a grid-stride loop. */
const LONGEST = 2 ** 20;

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

export const capacityOf = ({ layout }: Buffer) => (layout.count ?? Infinity) * layout.lanes.length;

const constantPart = (core: readonly Dimension[]) => sizeOf(core.map(({ size }) => size ?? 1));

/** What a side must be a multiple of for a tensor to fill whole vectors. Only its last named side is asked to. */
function vectorStep({ core, buffer: { layout } }: BoundTensor, name: string): number {
  const last = layout.count === undefined && core.findLast(({ size }) => !size)?.name === name;
  return last ? layout.lanes.length / gcd(layout.lanes.length, constantPart(core)) : 1;
}

/** The side at which a tensor fills its fixed-size array, if the array says. */
function fillingSide({ core, buffer }: BoundTensor, name: string): number | undefined {
  const { count, nesting } = buffer.layout;
  if (count === undefined) return undefined;
  const named = core.filter(({ size }) => !size);
  if (named.length > 1 && nesting.length === core.length) return nesting[core.findIndex((each) => each.name === name)];
  const side = (capacityOf(buffer) / constantPart(core)) ** (1 / named.length);
  return named.every((each) => each.name === name) && Number.isInteger(side) ? side : undefined;
}

/** Narrows the user's bounds on a dimension to what the bindings can hold. `told` is whether the shader gets its side. */
export function axisOf(spec: KernelSpec, all: readonly BoundTensor[], name: string, told: boolean): Axis {
  const bounds = spec.shapes.sides.get(name)!;
  const bounded = bounds.max < MAX_ELEMENTS;
  const tensors = all.filter(({ core }) => core.some((dimension) => dimension.name === name));
  // A shader that is not told the side can only mean the whole of its array.
  const implied = told || bounded ? [] : tensors.flatMap((tensor) => fillingSide(tensor, name) ?? []);
  const rooms = tensors.map(({ core, buffer }) => Math.floor(capacityOf(buffer) / constantPart(core)));
  const min = Math.max(bounds.min, ...implied);
  const max = Math.min(bounded ? bounds.max : Math.max(2 * min, LONGEST, spec.budget), ...implied, ...rooms);

  const whole = tensors.map((tensor) => vectorStep(tensor, name)).reduce((a, b) => (a * b) / gcd(a, b), 1);
  const holdsMultiple = (step: number) => Math.ceil(min / step) * step <= max;
  const step = spec.multiples.get(name) ?? (holdsMultiple(whole) ? whole : 1);
  if (holdsMultiple(step))
    return { name, min: Math.ceil(min / step) * step, max: Math.floor(max / step) * step, step, bounded };
  throw new CheckError(
    `${WHERE}: no side ${name} fits: it must be from ${min} to ${max}, by minSide, maxSide and the shader's fixed-size arrays, and a multiple of ${step}.`,
  );
}
