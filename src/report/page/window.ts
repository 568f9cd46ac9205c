// Picks the part of each tensor that the HTML page draws, and turns its values into text.
import type { Difference } from '../../compare/values.js';
import type { AnyTensor } from '../../tensor/host-tensor.js';
import { showElement } from '../../tensor/print.js';
import { dot, type Shape, showShape, sizeOf, stridesOf, unravel } from '../../tensor/shape.js';
import { DTYPES } from '../../tensor/dtype.js';

/** Tensors of one shape that the page shows side by side, under one slice chooser. */
export interface Group {
  /** The shape of the part that is shown, and where in the tensors it begins. */
  readonly shape: Shape;
  readonly origin: readonly number[];
  /** The cell to show first, within that part. */
  readonly focus: readonly number[];
  readonly note: string;
  /** Values are text, so that the page shows just what the terminal does. */
  readonly maps: readonly { name: string; type: string; error?: boolean; values: string[] }[];
  readonly wrong?: readonly number[];
}

/** More would make a page of many megabytes, with cells too small to point at. */
const MAX_CELLS = 2 ** 16;

/** As much of a shape as is shown, around one cell. */
function windowOf(full: Shape, centre: readonly number[]) {
  const shape = [...full];
  while (sizeOf(shape) > MAX_CELLS) {
    const longest = shape.indexOf(Math.max(...shape));
    shape[longest] = Math.ceil(Math.max(...shape) / 2);
  }
  const axes = shape.map((side, axis) => {
    const index = centre[axis] ?? 0;
    const start = Math.max(0, Math.min(index - (side >> 1), (full[axis] ?? side) - side));
    return { start, focus: index - start };
  });
  const origin = axes.map(({ start }) => start);
  const strides = stridesOf(full);
  const corner = dot(origin, strides);
  const positions = Array.from({ length: sizeOf(shape) }, (_, cell) => corner + dot(unravel(cell, shape), strides));
  const note =
    positions.length < sizeOf(full)
      ? `Only ${showShape(shape)} cells from ${showShape(origin)} on are drawn. The .npy files hold them all.`
      : '';
  return { positions, part: { shape, origin, focus: axes.map(({ focus }) => focus), note } };
}

function mapOf(name: string, tensor: AnyTensor, positions: readonly number[]) {
  return {
    name,
    type: `${tensor.dtype}${showShape(tensor.shape)}`,
    values: positions.map((position) => showElement(tensor, position)),
  };
}

export function inputGroup(name: string, tensor: AnyTensor): Group {
  const { positions, part } = windowOf(
    tensor.shape,
    tensor.shape.map(() => 0),
  );
  return { ...part, maps: [mapOf(name, tensor, positions)] };
}

export function resultGroup({ actual, expected, wrong, worst }: Difference): Group {
  const { positions, part } = windowOf(actual.shape, unravel(worst.position, actual.shape));
  const { parts } = DTYPES[actual.dtype];
  const gap = (entry: number) => {
    const got = actual.data[entry];
    const wanted = expected.data[entry];
    if (typeof got === 'bigint' && typeof wanted === 'bigint') return Number(got - wanted);
    return Object.is(got, wanted) ? 0 : Number(got) - Number(wanted);
  };
  const errorAt = (position: number) =>
    parts === 1 ? Math.abs(gap(position)) : Math.hypot(gap(2 * position), gap(2 * position + 1));
  const values = positions.map((position) => String(Number(errorAt(position).toPrecision(3))));
  return {
    ...part,
    maps: [
      mapOf('expected', expected, positions),
      mapOf('actual', actual, positions),
      { name: 'error', type: '|actual − expected|', error: true, values },
    ],
    wrong: positions.map((position) => wrong[position] ?? 0),
  };
}
