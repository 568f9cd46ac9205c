// Fills a tensor's data on the host, row by row.
import type { DataOf, DType } from '../dtype.js';
import { type Shape, sizeOf, stridesOf } from '../shape.js';
import { type Plan, type RunFiller, scalarFiller } from './plan.js';
import { type Box, forEachRow, volumeOf } from './recipe.js';
import { simdFiller } from './simd-fill.js';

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

type Region = Pick<FillProgram, 'shape' | 'base' | 'steps' | 'boxes'>;

/** Calls `fill` for each row of the boxes. */
export function forEachRun({ shape, base, steps, boxes }: Region, fill: RunFiller): void {
  const strides = stridesOf(shape);
  const step = (steps.at(-1) ?? 0) | 0;
  for (const box of boxes) {
    const length = (box.to.at(-1) ?? 1) - (box.from.at(-1) ?? 0);
    forEachRow(box, (at) => {
      let start = 0;
      let key = base | 0;
      for (let axis = 0; axis < at.length; axis++) {
        start += at[axis]! * strides[axis]!;
        key = (key + Math.imul(at[axis]!, steps[axis]!)) | 0;
      }
      fill(start, length, key, step);
    });
  }
}

/** Below these, setting up the SIMD loop, or in a short run compiling it, costs more than it saves. */
const SIMD = { minElements: 256, minRow: 8, minSoFar: 20_000 };

let filledSoFar = 0;

/** Fills a zeroed array. */
export function runProgram(program: FillProgram, data: DataOf[DType]): void {
  const { shape, plan, boxes, background } = program;
  const live = boxes.reduce((sum, box) => sum + volumeOf(box), 0);
  if (live < sizeOf(shape) && !Object.is(background, 0)) data.fill(background as never);
  filledSoFar += live;
  const worthwhile = filledSoFar >= SIMD.minSoFar && live >= SIMD.minElements && (shape.at(-1) ?? 0) >= SIMD.minRow;
  if (plan.rarity === 256 && plan.table.length === 1) {
    forEachRun(program, (start, length) => data.fill(plan.table[0] as never, start, start + length));
  } else if (live > 0) {
    forEachRun(program, (worthwhile && simdFiller(plan, data)) || scalarFiller(plan, data));
  }
  for (const { position, value } of program.cells) data[position] = value;
}
