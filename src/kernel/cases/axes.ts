// The sides that each dimension may have, given the user's bounds and what the bindings can hold.
import type { Dimension } from '../../tensor/gufunc/signature.js';
import { MAX_ELEMENTS, sizeOf } from '../../tensor/shape.js';
import type { Argument } from '../bind/argument.js';
import type { ValueSpec } from '../spec-sides.js';
import { refusal } from '../user-code.js';

export type BoundTensor = Pick<Argument, 'core' | 'room'>;

/** The sides that one dimension may have: the multiples of `step` from `min` to `max`. */
export interface Axis {
  readonly name: string;
  readonly min: number;
  readonly max: number;
  readonly step: number;
  /** Whether the user chose `max`, which must then be reached whatever the budget. */
  readonly bounded: boolean;
  /** The most that the user and the bindings allow, which is far past `max` for a side that they leave open. */
  readonly limit: number;
}

/** No side that the user left open is drawn longer, even to outrun a grid-stride loop. */
const LONGEST = 2 ** 20;

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

export const capacityOf = ({ room }: BoundTensor) => (room.count ?? Infinity) * room.perElement;

const constantPart = (core: readonly Dimension[]) => sizeOf(core.map(({ size }) => size ?? 1));

/** What a side must be a multiple of for a tensor to fill whole vectors. Only its last named side is asked to. */
function vectorStep({ core, room: { count, perElement } }: BoundTensor, name: string): number {
  const last = count === undefined && core.findLast(({ size }) => !size)?.name === name;
  return last ? perElement / gcd(perElement, constantPart(core)) : 1;
}

/** The side at which a tensor fills its fixed-size array, if the array says. */
function fillingSide(tensor: BoundTensor, name: string): number | undefined {
  const { core, room } = tensor;
  if (room.count === undefined) return undefined;
  const named = core.filter(({ size }) => !size);
  if (named.length > 1 && room.nesting.length === core.length)
    return room.nesting[core.findIndex((each) => each.name === name)];
  const side = (capacityOf(tensor) / constantPart(core)) ** (1 / named.length);
  return named.every((each) => each.name === name) && Number.isInteger(side) ? side : undefined;
}

function longestIn(tensor: BoundTensor, name: string): number {
  const { core, room } = tensor;
  const inTexture = room.maxSides?.[core.findIndex((each) => each.name === name)] ?? Infinity;
  return Math.min(inTexture, Math.floor(capacityOf(tensor) / constantPart(core)));
}

/** Narrows the user's bounds on a dimension to what the bindings can hold. `told` is whether the shader gets its side. */
export function axisOf(spec: ValueSpec, all: readonly BoundTensor[], name: string, told: boolean): Axis {
  const bounds = spec.shapes.sides.get(name) ?? { min: 1, max: MAX_ELEMENTS };
  const bounded = bounds.max < MAX_ELEMENTS;
  const tensors = all.filter(({ core }) => core.some((dimension) => dimension.name === name));
  // A shader that is not told the side can only mean the whole of its array.
  const implied = told || bounded ? [] : tensors.flatMap((tensor) => fillingSide(tensor, name) ?? []);
  // A texture cannot be empty.
  const min = Math.max(bounds.min, ...implied, tensors.some(({ room }) => room.maxSides) ? 1 : 0);
  const limit = Math.min(bounds.max, ...implied, ...tensors.map((tensor) => longestIn(tensor, name)));
  const max = bounded ? limit : Math.min(limit, Math.max(2 * min, LONGEST, spec.budget));

  const whole = tensors.map((tensor) => vectorStep(tensor, name)).reduce((a, b) => (a * b) / gcd(a, b), 1);
  const holdsMultiple = (step: number) => Math.ceil(min / step) * step <= max;
  const step = spec.multiples.get(name) ?? (holdsMultiple(whole) ? whole : 1);
  if (holdsMultiple(step))
    return { name, min: Math.ceil(min / step) * step, max: Math.floor(max / step) * step, step, bounded, limit };
  throw refusal(
    `no side ${name} fits: it must be from ${min} to ${max}, by minSide, maxSide and the shader's fixed-size arrays, and a multiple of ${step}.`,
  );
}
