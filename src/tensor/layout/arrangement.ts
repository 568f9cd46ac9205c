// Draws the strides and offset of each dense layout.
import { fieldsOf, isIntegerList } from '../../core/choice.js';
import { show } from '../../core/options.js';
import { present } from '../../core/present.js';
import type { Source } from '../../core/source.js';
import { MAX_ELEMENTS, type Shape, showShape, sizeOf } from '../shape.js';
import { checkLayout, isSparse, type Layout, type SparseLayout, type StridedLayout } from './layouts.js';

/** The element at an index lies at `offset + Σ index × stride`. Both count elements, not bytes. */
export interface View {
  readonly strides: readonly number[];
  readonly offset: number;
}

export interface StridedArrangement extends View {
  readonly layout: StridedLayout;
  /** Elements in the buffer, padding included. */
  readonly length: number;
}

/** A layout worked out for one shape. It is plain data, which saved failures hold. */
export type Arrangement = StridedArrangement | { readonly layout: SparseLayout };

/** A strided view takes at most this many times the room of its values. */
const MAX_SPREAD = 8;
const ROW_ALIGNMENTS = [1, 4, 8, 16, 64];

/** Packs axes of the given extents, listed in `order` from the slowest to the fastest. */
function pack(extents: Shape, order = [...extents.keys()]): { strides: number[]; length: number } {
  const strides = extents.map(() => 1);
  let stride = 1;
  for (const axis of order.toReversed()) {
    strides[axis] = stride;
    stride *= Math.max(1, present(extents[axis]));
  }
  return { strides, length: sizeOf(extents) };
}

function drawStrided(source: Source, shape: Shape): Omit<StridedArrangement, 'layout'> {
  let spread = 1;
  const steps = shape.map((_, axis) => {
    const last = axis === shape.length - 1;
    const most = Math.min(3, Math.floor(MAX_SPREAD / spread / (last ? 1 : 2)));
    const step = source.integer(last && spread === 1 ? 2 : 1, most);
    spread *= step;
    return step;
  });
  const parent = pack(shape.map((side, axis) => side * present(steps[axis])));
  const offset = source.integer(0, 3);
  return {
    strides: parent.strides.map((stride, axis) => stride * present(steps[axis])),
    offset,
    length: offset + parent.length,
  };
}

const ARRANGERS: Record<StridedLayout, (source: Source, shape: Shape) => Omit<StridedArrangement, 'layout'>> = {
  'row-major': (_, shape) => ({ ...pack(shape), offset: 0 }),
  'column-major': (_, shape) => ({ ...pack(shape, [...shape.keys()].reverse()), offset: 0 }),
  'channels-last': (_, shape) => {
    const order = [...shape.keys()];
    order.push(...order.splice(1, 1));
    return { ...pack(shape, order), offset: 0 };
  },
  permuted: (source, shape) => {
    const left = [...shape.keys()];
    const order = shape.map(() => present(left.splice(source.integer(0, left.length - 1), 1)[0]));
    return { ...pack(shape, order), offset: 0 };
  },
  strided: drawStrided,
  offset: (source, shape) => {
    const { strides, length } = pack(shape);
    const offset = source.integer(1, 64, { sample: (random) => 1 + random.geometric(6) });
    return { strides, offset, length: offset + length + source.integer(0, 3) };
  },
  'padded-rows': (source, shape) => {
    const alignment = source.pick(ROW_ALIGNMENTS, [6, 3, 2, 2, 1]);
    const pitch = Math.ceil(((shape.at(-1) ?? 1) + source.integer(1, 3)) / alignment) * alignment;
    const { strides, length } = pack([...shape.slice(0, -1), pitch]);
    return { strides: strides.slice(0, shape.length), offset: 0, length };
  },
};

export function drawArrangement(source: Source, layout: Layout, shape: Shape): Arrangement {
  return isSparse(layout) ? { layout } : { layout, ...ARRANGERS[layout](source, shape) };
}

/** How many elements a buffer needs for a view of this shape. Refuses what is not a view. */
export function extentOf(where: string, shape: Shape, { strides, offset }: Record<keyof View, unknown>): number {
  const most = Number.MAX_SAFE_INTEGER;
  if (!isIntegerList(strides, 0, most) || strides.length !== shape.length || !isIntegerList([offset], 0, most)) {
    throw new TypeError(
      `${where}: shape ${showShape(shape)} needs one stride for each axis and an offset, all whole numbers of 0 or more, but got ${show(strides)} and ${show(offset)}.`,
    );
  }
  if (sizeOf(shape) === 0) return 0;
  return strides.reduce((last, stride, axis) => last + stride * (present(shape[axis]) - 1), offset as number) + 1;
}

/** Reads a stored arrangement, which may be damaged. */
export function parseArrangement(where: string, stored: unknown, shape: Shape): Arrangement {
  const { strides, offset, length } = fieldsOf(stored);
  const layout = checkLayout(where, fieldsOf(stored).layout);
  if (isSparse(layout)) return { layout };
  if (!isIntegerList([length], extentOf(where, shape, { strides, offset }), MAX_SPREAD * MAX_ELEMENTS)) {
    throw new RangeError(`${where}: a buffer of ${show(length)} elements does not suit shape ${showShape(shape)}.`);
  }
  return { layout, strides, offset, length } as StridedArrangement;
}
