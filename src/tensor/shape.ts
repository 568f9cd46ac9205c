// Arithmetic on shapes, and their limits.
import { show } from '../core/options.js';
import { present } from '../core/present.js';

export type Shape = readonly number[];

/** The most elements that one tensor may have: a gibibyte of float32. */
export const MAX_ELEMENTS = 2 ** 28;

/** NumPy's limit, which also keeps a recipe's upload small. */
export const MAX_RANK = 32;

export function sizeOf(shape: Shape): number {
  let size = 1;
  for (const side of shape) size *= side;
  return size;
}

/** Row-major strides, in elements. */
export function stridesOf(shape: Shape): number[] {
  const strides = shape.map(() => 1);
  for (let axis = shape.length - 2; axis >= 0; axis--) strides[axis] = strides[axis + 1]! * shape[axis + 1]!;
  return strides;
}

/** The coordinates of a row-major position. */
export function unravel(position: number, shape: Shape): number[] {
  return stridesOf(shape).map((stride, axis) => Math.floor(position / stride) % present(shape[axis]));
}

export function dot(a: readonly number[], b: readonly number[]): number {
  return a.reduce((sum, value, i) => sum + value * present(b[i]), 0);
}

export function sameShape(a: Shape, b: Shape): boolean {
  return a.length === b.length && a.every((side, axis) => side === b[axis]);
}

export function showShape(shape: Shape): string {
  return `[${shape.join(',')}]`;
}

/** The shape that NumPy's broadcasting gives, for shapes that are known to fit together. */
export function broadcastShapes(shapes: readonly Shape[]): number[] {
  const rank = Math.max(0, ...shapes.map((shape) => shape.length));
  return Array.from({ length: rank }, (_, axis) => {
    const sides = shapes.map((shape) => shape[axis - rank + shape.length] ?? 1);
    return sides.find((side) => side !== 1) ?? 1;
  });
}

/** Refuses what is not a shape, or is too large, before anything is allocated. */
export function checkShape(where: string, shape: unknown): Shape {
  if (!Array.isArray(shape) || !shape.every((side) => Number.isSafeInteger(side) && side >= 0)) {
    throw new TypeError(
      `${where}: a shape is a list of whole numbers of 0 or more, like [2, 3], but got ${show(shape)}.`,
    );
  }
  const sides = shape as number[];
  if (sides.length > MAX_RANK) {
    throw new RangeError(`${where}: a shape of rank ${sides.length} is past the limit of ${MAX_RANK}. Use fewer axes.`);
  }
  if (sizeOf(sides) > MAX_ELEMENTS) {
    throw new RangeError(
      `${where}: shape ${showShape(sides)} has ${sizeOf(sides)} elements, past the size limit of ${MAX_ELEMENTS} (2^28). Use smaller sides.`,
    );
  }
  return sides;
}
