import type { Entries } from '../dtype.js';
import { dot, type Shape, sizeOf, stridesOf } from '../shape.js';
import { type Plan, valueAt } from './plan.js';
import { type Box, forEachRow, keyAt } from './recipe.js';

/** A recipe with everything worked out but the elements. The host and the fill shader both run it. */
export interface FillProgram {
  readonly shape: Shape;
  readonly plan: Plan;
  readonly base: number;
  readonly steps: readonly number[];
  readonly boxes: readonly Box[];
  readonly background: number;
  readonly cells: readonly { readonly position: number; readonly value: number }[];
}

/** Calls `visit` for each row of the boxes: where it starts in the data, its length, its first key and its step. */
export function forEachRun(
  { shape, base, steps, boxes }: Pick<FillProgram, 'shape' | 'base' | 'steps' | 'boxes'>,
  visit: (start: number, length: number, key: number, step: number) => void,
): void {
  const strides = stridesOf(shape);
  for (const box of boxes) {
    const length = (box.to.at(-1) ?? 1) - (box.from.at(-1) ?? 0);
    forEachRow(box, (at) => visit(dot(at, strides), length, keyAt({ base, steps }, at), steps.at(-1) ?? 0));
  }
}

/** Fills a zeroed array. */
export function runProgram(program: FillProgram, data: Entries & { fill(value: never): unknown }): void {
  const { plan, background } = program;
  if (sizeOf(program.shape) === 0) return;
  if (!Object.is(background, 0)) data.fill(background as never);
  forEachRun(program, (start, length, key, step) => {
    for (let i = 0; i < length; i++, key = (key + step) | 0) data[start + i] = valueAt(plan, key);
  });
  for (const { position, value } of program.cells) data[position] = value;
}
