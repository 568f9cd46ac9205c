// NumPy's basic indices: whole numbers, slices, new axes and the ellipsis.
import type { Arbitrary } from 'fast-check';
import { Gen } from '../../core/gen.js';
import { checkBoolean, checkOptions } from '../../core/options.js';
import type { Random } from '../../core/random.js';
import type { Source } from '../../core/source.js';
import { checkShape, MAX_RANK, type Shape, showShape } from '../shape.js';
import { boundsOf } from './limits.js';

/** Python's `start:stop:step`. Negative bounds count from the end, and bounds past an end are clamped. */
export interface Slice {
  start?: number;
  stop?: number;
  step?: number;
}

/** What stands between NumPy's brackets: whole numbers, slices, `null` for a new axis, and at most one `'...'`. */
export type BasicIndex = (number | Slice | null | '...')[];

export interface BasicIndexOptions {
  /** The least rank of the result. Default 0. */
  readonly minDims?: number;
  /** Default: the shape's rank; with `allowNewaxis`, 2 more than that or `minDims`, whichever is higher. */
  readonly maxDims?: number;
  /** Default false. */
  readonly allowNewaxis?: boolean;
  /** Default true. */
  readonly allowEllipsis?: boolean;
}

const KINDS = ['whole', 'integer', 'slice'] as const;

function drawSlice(source: Source, side: number): Slice {
  const stride = source.integer(1, Math.max(2, side + 1), { sample: (random) => 1 + random.geometric(0.8) });
  const backward = source.boolean(0.3);
  // Two independent bounds would make half the slices empty.
  let first = backward ? side - 1 : 0;
  const spell = (random: Random, position: number) =>
    random.chance(0.1)
      ? random.integer(-side - 2, side + 2)
      : position < 0 || (position < side && random.chance(0.35))
        ? position - side
        : position;
  const bound = (sample: (random: Random) => number) =>
    source.span('bound', () => (source.boolean(0.65) ? source.integer(-side - 2, side + 2, { sample }) : undefined));
  const start = bound((random) => spell(random, (first = random.integer(0, Math.max(0, side - 1)))));
  const stop = bound((random) =>
    spell(random, backward ? random.integer(-1, first - 1) : random.integer(first + 1, Math.max(side, first + 1))),
  );
  const step = backward ? -stride : stride;
  return { ...(start !== undefined && { start }), ...(stop !== undefined && { stop }), ...(step !== 1 && { step }) };
}

const isWhole = (entry: BasicIndex[number] | undefined) =>
  typeof entry === 'object' && entry !== null && Object.keys(entry).length === 0;

/** Stands `'...'` in for a run of whole axes, or leaves out those at the end. */
function abbreviate(source: Source, index: BasicIndex, allowEllipsis: boolean): BasicIndex {
  const wholeAt = [...index.keys()].filter((at) => isWhole(index[at]));
  const ellipsis = source.boolean(allowEllipsis ? (wholeAt.length > 0 ? 0.6 : 0.2) : 0);
  if (!ellipsis) return source.boolean(0.3) ? index : index.slice(0, index.findLastIndex((at) => !isWhole(at)) + 1);
  const sample = (random: Random) =>
    wholeAt.length > 0 && random.chance(0.8) ? random.pick(wholeAt) : random.integer(0, index.length);
  const from = source.integer(0, index.length, { sample });
  let length = 0;
  while (isWhole(index[from + length])) length++;
  return index.toSpliced(from, length, '...');
}

/**
 * NumPy's basic indices into a tensor of this shape. They shrink toward `[]`, which selects everything.
 *
 * @example
 * ```ts
 * import { basicIndices, sample } from 'tensorcheck';
 *
 * console.log(sample(basicIndices([4, 5], { allowNewaxis: true })));
 * ```
 */
export function basicIndices(shape: Shape, options: BasicIndexOptions = {}): Arbitrary<BasicIndex> {
  const where = 'basicIndices';
  const sides = [...checkShape(where, shape)];
  checkOptions(where, options, ['minDims', 'maxDims', 'allowNewaxis', 'allowEllipsis']);
  const allowNewaxis = checkBoolean(where, 'allowNewaxis', options.allowNewaxis ?? false);
  const allowEllipsis = checkBoolean(where, 'allowEllipsis', options.allowEllipsis ?? true);
  const defaults = { min: 0, max: (min: number) => (allowNewaxis ? Math.max(sides.length, min) + 2 : sides.length) };
  const [minDims, maxDims] = boundsOf(where, 'Dims', options, defaults, MAX_RANK);
  const emptyAfter = (axis: number) => sides.slice(axis + 1).filter((side) => side === 0).length;
  if (minDims > sides.length && !allowNewaxis) {
    throw new RangeError(
      `${where}: minDims (${minDims}) is above the rank of ${showShape(sides)}. Lower it, or set allowNewaxis.`,
    );
  }
  if (emptyAfter(-1) > maxDims) {
    throw new RangeError(
      `${where}: maxDims (${maxDims}) clashes with shape ${showShape(sides)}, since no whole number can index an empty axis. Raise maxDims.`,
    );
  }

  return new Gen(where, (source) => {
    let rank = 0;
    const index: BasicIndex = sides.map((side, axis) =>
      source.span('entry', () => {
        const mayDrop = side > 0 && (allowNewaxis || rank + sides.length - axis > minDims);
        const mayKeep = rank + emptyAfter(axis) < maxDims;
        const kinds = KINDS.filter((kind) => (kind === 'integer' ? mayDrop : mayKeep));
        const weights = kinds.map((kind) => (kind === 'slice' ? 2 : 1));
        const kind = source.pick(kinds, weights);
        if (kind === 'integer') return source.integer(-side, side - 1);
        rank++;
        return kind === 'slice' ? drawSlice(source, side) : {};
      }),
    );
    const min = Math.max(0, minDims - rank);
    const max = allowNewaxis ? maxDims - rank : 0;
    source.repeat('new axis', { min, max, count: (random) => random.geometric(0.8) }, () =>
      index.splice(source.integer(0, index.length), 0, null),
    );
    return abbreviate(source, index, allowEllipsis);
  });
}
