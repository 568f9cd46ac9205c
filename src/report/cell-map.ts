// Draws, as text, where the wrong cells of a tensor lie.
import type { Difference } from '../compare/values.js';
import { showTensor } from '../tensor/print.js';
import { sizeOf, unravel } from '../tensor/shape.js';
import { indent } from './table.js';

const MAX_COLUMNS = 72;
const MAX_ROWS = 24;
const MAX_SLICES = 3;

/** Tensors up to this size are printed whole. */
const SMALL = 72;

/** One slice, with a mark for each block of cells, and each row's first index in front. */
function drawSlice(
  wrong: Uint8Array,
  rows: number,
  columns: number,
  [high, wide]: readonly [number, number],
): string[] {
  const markAt = (top: number, left: number) => {
    let count = 0;
    let cells = 0;
    for (let row = top; row < Math.min(rows, top + high); row++) {
      for (let column = left; column < Math.min(columns, left + wide); column++, cells++)
        if (wrong[row * columns + column]) count++;
    }
    return count === 0 ? '.' : count === cells ? 'X' : 'x';
  };
  return Array.from({ length: Math.ceil(rows / high) }, (_, line) => {
    const marks = Array.from({ length: Math.ceil(columns / wide) }, (_, i) => markAt(line * high, i * wide)).join('');
    return rows > 1 ? `${String(line * high).padStart(String(rows - 1).length)} ${marks}` : marks;
  });
}

/** Where the wrong cells lie, as text. An edge, a stripe or a tile often names the fault by itself. */
export function cellMap({ actual: { shape }, wrong }: Difference): string {
  const rows = shape.at(-2) ?? 1;
  const columns = shape.at(-1) ?? 1;
  const block = [Math.ceil(rows / MAX_ROWS), Math.ceil(columns / MAX_COLUMNS)] as const;
  const outer = shape.slice(0, -2);
  const sliceAt = (slice: number) => wrong.subarray(slice * rows * columns, (slice + 1) * rows * columns);
  const slices = Array.from({ length: sizeOf(outer) }, (_, slice) => slice).filter((slice) =>
    sliceAt(slice).includes(1),
  );
  const lines = slices
    .slice(0, MAX_SLICES)
    .flatMap((slice) => [
      ...(outer.length > 0 ? [`[${unravel(slice, outer).join(',')},:,:]`] : []),
      ...drawSlice(sliceAt(slice), rows, columns, block),
    ]);
  if (slices.length > MAX_SLICES) lines.push(`and ${slices.length - MAX_SLICES} more slices`);
  const key =
    sizeOf(block) > 1 ? `each mark is ${block.join('×')} cells: X all wrong, x some, . none` : 'X wrong, . right';
  return `Wrong cells (${key}):\n${indent(lines.join('\n'))}`;
}

/** What a failure's message shows of wrong values: both tensors if they are small, and the map if it tells anything. */
export function showDifference(difference: Difference): string[] {
  const { actual, expected } = difference;
  const size = sizeOf(actual.shape);
  if (size === 1) return [];
  const tensors = size <= SMALL ? [`Expected: ${showTensor(expected)}`, `Actual:   ${showTensor(actual)}`] : [];
  return [...tensors, cellMap(difference)];
}
