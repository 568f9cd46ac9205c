// The recipe, a tensor's stored form: its fields, how it is cropped, and how it is read back.
import { type Anchor, fieldsOf, isIntegerList } from '../../core/choice.js';
import { present } from '../../core/present.js';
import { MAX_ELEMENTS, MAX_RANK, sameShape, type Shape, sizeOf } from '../shape.js';
import { type Distribution, DISTRIBUTIONS } from './plan.js';
import type { Cell, Space } from './space.js';

/** A block of cells: for each axis, where it starts and where it has ended. */
export interface Box {
  readonly from: readonly number[];
  readonly to: readonly number[];
}

export interface ExplicitCell {
  readonly at: readonly number[];
  readonly cell: Cell;
}

/**
 * A tensor's values, in a few hundred bytes at any size. Inside the boxes an element follows from its key,
 * `base + Σ coordinate × step`, so cropping keeps the surviving values. Explicit cells hold their own values.
 * Everything else is the background. Recipes are stored in replay tokens, so their meaning must not change.
 */
export interface Recipe {
  readonly shape: Shape;
  readonly distribution: Distribution;
  readonly seed: number;
  /** If present, the value of every cell in the boxes. */
  readonly constant?: Cell;
  readonly base: number;
  readonly steps: readonly number[];
  /** Disjoint. */
  readonly boxes: readonly Box[];
  /** Empty unless the boxes are. */
  readonly cells: readonly ExplicitCell[];
}

export const MAX_BOXES = 8;
export const MAX_CELLS = 64;

export function volumeOf({ from, to }: Box): number {
  return sizeOf(to.map((end, axis) => Math.max(0, end - present(from[axis]))));
}

export function wholeBox(shape: Shape): Box[] {
  return sizeOf(shape) > 0 ? [{ from: shape.map(() => 0), to: shape }] : [];
}

/** A recipe of explicit cells alone. Its other fields are fixed, so that equal tensors have equal recipes. */
export function explicitRecipe(shape: Shape, cells: readonly ExplicitCell[]): Recipe {
  return { shape, distribution: 'small', seed: 0, base: 0, steps: shape.map(() => 0), boxes: [], cells };
}

export function keyAt(recipe: Pick<Recipe, 'base' | 'steps'>, at: readonly number[]): number {
  return at.reduce((key, index, axis) => (key + Math.imul(index, present(recipe.steps[axis]))) | 0, recipe.base) >>> 0;
}

/** Calls `visit` with the coordinates of the first cell of each row of a box. The array is reused. */
export function forEachRow({ from, to }: Box, visit: (at: readonly number[]) => void): void {
  const at = [...from];
  for (let axis = 0; axis >= 0;) {
    visit(at);
    for (axis = at.length - 2; axis >= 0 && ++at[axis]! === to[axis]; axis--) at[axis] = from[axis]!;
  }
}

/** For each new axis, the old axis that it continues, or a negative number. Axes of equal side are matched first. */
function matchAxes(before: Shape, after: Shape): number[] {
  const matches = after.map(() => -1);
  for (let axis = after.length - 1, old = before.length - 1; axis >= 0; axis--, old--) {
    const equal = old < 0 ? -1 : before.lastIndexOf(present(after[axis]), old);
    if (equal >= axis && before.length > after.length) old = equal;
    matches[axis] = old;
  }
  return matches;
}

/** The recipe at another shape, keeping the values at the start or at the end of each axis that got shorter. */
export function reshape(recipe: Recipe, shape: Shape, anchor: Anchor): Recipe {
  if (sameShape(recipe.shape, shape)) return recipe;
  const matches = matchAxes(recipe.shape, shape);
  const kept = recipe.shape.map((_, old) => shape[matches.indexOf(old)] ?? 1);
  const cut = recipe.shape.map((side, old) => (anchor === 'end' ? Math.max(0, side - present(kept[old])) : 0));
  const crop = (box: Box): Box[] => {
    const from = box.from.map((start, old) => Math.max(0, start - present(cut[old])));
    const to = box.to.map((end, old) => Math.min(present(kept[old]), end - present(cut[old])));
    const cropped = {
      from: matches.map((old) => from[old] ?? 0),
      to: matches.map((old, axis) => to[old] ?? present(shape[axis])),
    };
    return volumeOf({ from, to }) > 0 && volumeOf(cropped) > 0 ? [cropped] : [];
  };
  const boxes = recipe.boxes.flatMap(crop);
  const cells = recipe.cells.flatMap(({ at, cell }) =>
    crop({ from: at, to: at.map((index) => index + 1) }).map(({ from }) => ({ at: from, cell })),
  );
  if (boxes.length === 0) return explicitRecipe(shape, cells);
  return { ...recipe, shape, boxes, base: keyAt(recipe, cut), steps: matches.map((old) => recipe.steps[old] ?? 0) };
}

/** Reads a stored recipe, which may be damaged. Cells that the space no longer allows are cleared. */
export function parseRecipe(stored: unknown, space: Space): Recipe | undefined {
  const { shape, distribution, seed, constant, base, steps, boxes, cells } = fieldsOf(stored);
  if (!isIntegerList(shape, 0, 2 ** 53) || shape.length > MAX_RANK + 1 || sizeOf(shape) > 2 * MAX_ELEMENTS) return;
  const isPoint = (point: unknown, past: number): point is number[] =>
    isIntegerList(point, 0, 2 ** 53) &&
    point.length === shape.length &&
    point.every((index, axis) => index < present(shape[axis]) + past);
  const isBox = (box: unknown): box is Box =>
    isPoint(fieldsOf(box).from, 0) && isPoint(fieldsOf(box).to, 1) && volumeOf(box as Box) > 0;

  if (!Array.isArray(boxes) || boxes.length > MAX_BOXES || !boxes.every(isBox)) return;
  if (!Array.isArray(cells) || cells.length > MAX_CELLS) return;
  if (boxes.length === 0) {
    const valid = cells.map(fieldsOf).flatMap(({ at, cell }) => {
      const restored = space.restore(cell);
      return isPoint(at, 0) && restored !== undefined ? [{ at, cell: restored }] : [];
    });
    return explicitRecipe(shape, valid);
  }
  const words = [seed, base];
  if (!isIntegerList(words, 0, 2 ** 32 - 1) || !isIntegerList(steps, 0, 2 ** 32 - 1)) return;
  if (steps.length !== shape.length || !DISTRIBUTIONS.includes(distribution as Distribution)) return;
  const fixed = constant === undefined ? undefined : (space.restore(constant) ?? space.background);
  const hashed = {
    distribution: distribution as Distribution,
    seed: present(words[0]),
    base: present(words[1]),
    steps,
  };
  return { shape, ...hashed, boxes, cells: [], constant: fixed };
}
