// Cutting, joining and padding.
import { itemAt } from '../../core/present.js';
import type { Shape } from '../../tensor/shape.js';
import type { ExpectedTensor, Operation } from '../operation.js';
import { drawn, type Draws, NUMERIC, REAL, type Tensor } from './draws.js';
import { fromEnd, moved, reader, tabulate } from './expect.js';

type Pairs = readonly (readonly [number, number])[];

/** One item of a Python subscript. */
interface Item {
  readonly form: 'range' | 'index' | 'new axis' | 'ellipsis';
  readonly begin?: number;
  readonly end?: number;
  readonly stride?: number;
}

function drawStridedSlice(d: Draws): unknown[] {
  const bound = (side: number) => (d.flag(0.3) ? undefined : d.integer(-side - 1, side + 1));
  const axes = d.perAxis({ minRank: 1, maxRank: 5 }, () => {
    const side = d.side(9, 1);
    const range = () => ({ begin: bound(side), end: bound(side), stride: d.pick(1, 2, -1, 3, -2) });
    // Most drawn ranges are empty, and one empty axis empties the whole result.
    const whole = () => ({ begin: undefined, end: undefined, stride: d.pick(1, 2, -1) });
    const item: Item = d.flag(0.2)
      ? { form: 'index', begin: d.integer(-side, side - 1) }
      : { form: 'range', ...(d.flag(0.4) ? range() : whole()) };
    return { side, item };
  });
  const items = axes.map(({ item }) => item);
  if (d.flag(0.2)) items.splice(d.integer(0, items.length - 1), d.integer(0, 2), { form: 'ellipsis' });
  if (d.flag(0.2)) items.splice(d.integer(0, items.length), 0, { form: 'new axis' });
  const mask = (holds: (item: Item) => boolean) =>
    items.reduce((bits, item, i) => bits | (Number(holds(item)) << i), 0);
  return [
    d.tensor(axes.map(({ side }) => side)),
    items.map(({ begin = 0 }) => begin),
    items.map(({ form, begin = 0, end = 0 }) => (form === 'index' ? begin + 1 : end)),
    items.map(({ stride = 1 }) => stride),
    mask(({ form, begin }) => form === 'range' && begin === undefined),
    mask(({ form, end }) => form === 'range' && end === undefined),
    ...(['ellipsis', 'new axis', 'index'] as const).map((wanted) => mask(({ form }) => form === wanted)),
  ];
}

/** The positions that Python's `begin:end:stride` picks from an axis. */
function positions(side: number, begin?: number, end?: number, stride = 1): number[] {
  const [low, high] = stride > 0 ? [0, side] : [-1, side - 1];
  const clamp = (bound: number) => Math.min(high, Math.max(low, fromEnd(bound, side)));
  const first = begin === undefined ? (stride > 0 ? low : high) : clamp(begin);
  const last = end === undefined ? (stride > 0 ? high : low) : clamp(end);
  return Array.from({ length: Math.max(0, Math.ceil((last - first) / stride)) }, (_, i) => first + i * stride);
}

/** The elements at the given positions of each axis. */
function picked(x: Tensor, picks: readonly (readonly number[])[]): ExpectedTensor {
  return moved(
    x,
    picks.map(({ length }) => length),
    (at) => at.map((i, axis) => itemAt(itemAt(picks, axis), i)),
  );
}

function stridedSlice(
  x: Tensor,
  begin: number[],
  end: number[],
  strides: number[],
  ...masks: number[]
): ExpectedTensor {
  const flagsOf = (i: number) => masks.map((mask) => Boolean((mask >> i) & 1));
  const named = begin.filter((_, i) => !flagsOf(i)[2] && !flagsOf(i)[3]).length;
  const picks: number[][] = [];
  const shape: number[] = [];
  const take = (from?: number, to?: number, stride?: number) => {
    picks.push(positions(itemAt(x.shape, picks.length), from, to, stride));
    shape.push(itemAt(picks, -1).length);
  };
  for (const i of begin.keys()) {
    const [noBegin, noEnd, ellipsis, newAxis, index] = flagsOf(i);
    if (ellipsis) for (let n = named; n < x.shape.length; n++) take();
    else if (newAxis) shape.push(1);
    else if (index) picks.push([fromEnd(itemAt(begin, i), itemAt(x.shape, picks.length))]);
    else take(noBegin ? undefined : begin[i], noEnd ? undefined : end[i], strides[i]);
  }
  return { ...picked(x, picks), shape };
}

/** The part of `x` from `start` on, along one axis. */
const part = (x: Tensor, axis: number, start: number, length: number) =>
  moved(x, x.shape.with(axis, length), (at) => at.with(axis, itemAt(at, axis) + start));

const padded = (shape: Shape, paddings: Pairs) =>
  shape.map((side, axis) => side + itemAt(paddings, axis)[0] + itemAt(paddings, axis)[1]);

/** Ranks stay low enough that the padded tensor is small too. */
const PADDABLE = { minRank: 1, maxRank: 5, maxSize: 130 };

export const SLICING: readonly Operation[] = [
  {
    op: 'slice',
    dtypes: REAL,
    args: drawn((d) => {
      const shape = d.shape({ minRank: 1, minSide: 1 });
      const given = shape.slice(0, shape.length - (d.flag(0.2) ? d.integer(0, shape.length - 1) : 0));
      const begin = given.map((side) => d.integer(0, side - 1));
      const size = given.map((side, axis) => (d.flag(0.3) ? -1 : d.side(side - itemAt(begin, axis))));
      const x = d.tensor(shape);
      // A number stands for the first axis, and with no size the slice goes to the end.
      const form = d.attribute('lists', 'lists', 'numbers', 'no size');
      return form === 'numbers' ? [x, begin[0], size[0]] : [x, begin, form === 'lists' ? size : undefined];
    }),
    reference(x: Tensor, begin: number | number[], size: number | number[] = []) {
      const picks = x.shape.map((side, axis) => {
        const from = [begin].flat()[axis] ?? 0;
        const length = [size].flat()[axis] ?? -1;
        return positions(side, from, length < 0 ? side : from + length);
      });
      return picked(x, picks);
    },
  },
  { op: 'stridedSlice', dtypes: NUMERIC, args: drawn(drawStridedSlice), reference: stridedSlice },
  {
    op: 'split',
    dtypes: NUMERIC,
    args: drawn((d) => {
      const shape = d.shape({ minRank: 1, minSide: 1, maxSize: 130 });
      const axis = d.axis(shape.length);
      const sizes = d.source.repeat('part', { min: 1, max: 4 }, () => d.side(9, 1));
      const even = d.flag();
      const side = even ? itemAt(sizes, 0) * sizes.length : sizes.reduce((sum, size) => sum + size);
      const listed = d.flag() ? sizes.with(d.integer(0, sizes.length - 1), -1) : sizes;
      return [d.tensor(shape.with(axis, side)), even ? sizes.length : listed, axis];
    }),
    reference(x: Tensor, splits: number | number[], axis: number) {
      const side = itemAt(x.shape, axis);
      const listed = typeof splits === 'number' ? new Array<number>(splits).fill(side / splits) : splits;
      const sizes = listed.map((size) => (size < 0 ? listed.reduce((rest, other) => rest - other, side - 1) : size));
      let end = 0;
      return sizes.map((size) => part(x, axis, (end += size) - size, size));
    },
  },
  {
    op: 'unstack',
    dtypes: NUMERIC,
    args: drawn((d) => {
      const shape = d.shape({ minRank: 1, maxSize: 130 });
      const axis = d.axis(shape.length);
      return [d.tensor(shape.with(axis, d.integer(1, 4))), axis];
    }),
    reference: (x: Tensor, axis: number) =>
      positions(itemAt(x.shape, axis)).map((i) => ({ ...part(x, axis, i, 1), shape: x.shape.toSpliced(axis, 1) })),
  },
  {
    op: 'concat',
    dtypes: REAL,
    args: drawn((d) => {
      const shape = d.shape({ minRank: 1, maxSize: 130 });
      const axis = d.axis(shape.length);
      return [d.source.repeat('part', { min: 1, max: 9 }, () => d.tensor(shape.with(axis, d.side(9)))), axis];
    }),
    reference(parts: [Tensor], axis: number) {
      const owners = parts.flatMap((x) => positions(itemAt(x.shape, axis)).map((i) => ({ read: reader(x), i })));
      return tabulate(parts[0].dtype, parts[0].shape.with(axis, owners.length), (at) => {
        const { read, i } = itemAt(owners, itemAt(at, axis));
        return read(at.with(axis, i));
      });
    },
  },
  {
    op: 'stack',
    dtypes: REAL,
    args: drawn((d) => {
      const shape = d.shape({ maxRank: 5, maxSize: 260 });
      return [d.source.repeat('part', { min: 1, max: 4 }, () => d.tensor(shape)), d.axis(shape.length + 1)];
    }),
    reference(parts: [Tensor], axis: number) {
      const { dtype, shape } = parts[0];
      const readers = parts.map(reader);
      const along = fromEnd(axis, shape.length + 1);
      return tabulate(dtype, shape.toSpliced(along, 0, parts.length), (at) =>
        itemAt(readers, itemAt(at, along))(at.toSpliced(along, 1)),
      );
    },
  },
  {
    op: 'pad',
    dtypes: REAL,
    args: drawn((d) => {
      const shape = d.shape(PADDABLE);
      return [d.tensor(shape), shape.map(() => [d.pick(0, 0, 1, 2), d.pick(0, 0, 1, 2)]), d.scalar()];
    }),
    reference(x: Tensor, paddings: Pairs, fill: number) {
      const source = (at: number[]) => {
        const index = at.map((i, axis) => i - itemAt(paddings, axis)[0]);
        return index.every((i, axis) => i >= 0 && i < itemAt(x.shape, axis)) ? index : undefined;
      };
      return moved(x, padded(x.shape, paddings), source, fill);
    },
  },
  {
    op: 'mirrorPad',
    dtypes: NUMERIC,
    args: drawn((d) => {
      const shape = d.shape({ ...PADDABLE, minSide: 1 });
      const mode = d.pick('symmetric', 'reflect');
      const width = (side: number) => d.integer(0, Math.min(2, mode === 'reflect' ? side - 1 : side));
      return [d.tensor(shape), shape.map((side) => [width(side), width(side)]), mode];
    }),
    reference(x: Tensor, paddings: Pairs, mode: string) {
      const edge = mode === 'reflect' ? 0 : 1;
      const mirror = (i: number, side: number) => (i < 0 ? -i - edge : i < side ? i : 2 * side - 2 - i + edge);
      return moved(x, padded(x.shape, paddings), (at) =>
        at.map((i, axis) => mirror(i - itemAt(paddings, axis)[0], itemAt(x.shape, axis))),
      );
    },
  },
];
