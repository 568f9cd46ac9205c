// Turns a basic index into the arguments of TensorFlow's `stridedSlice`.
import { isPlainObject, show } from '../../core/options.js';
import { present } from '../../core/present.js';
import type { BasicIndex, Slice } from './basic-indices.js';

export type StridedSliceArgs = [
  begin: number[],
  end: number[],
  strides: number[],
  beginMask: number,
  endMask: number,
  ellipsisMask: number,
  newAxisMask: number,
  shrinkAxisMask: number,
];

/** The masks are 32-bit words, and TensorFlow needs one more bit for the ellipsis that it appends. */
const MAX_ENTRIES = 31;

const isSlice = (entry: unknown) =>
  isPlainObject(entry) &&
  entry.step !== 0 &&
  Object.entries(entry).every(
    ([key, value]) => ['start', 'stop', 'step'].includes(key) && (value === undefined || Number.isSafeInteger(value)),
  );

const isEntry = (entry: unknown) => entry === null || entry === '...' || Number.isSafeInteger(entry) || isSlice(entry);

/**
 * The arguments that follow the tensor: `tf.stridedSlice(x, ...stridedSliceArgs(index))` is NumPy's `x[index]`.
 *
 * @example
 * ```ts
 * import { stridedSliceArgs } from 'tensorcheck';
 *
 * const [begin, end, strides] = stridedSliceArgs([{ start: 1, stop: 5, step: 2 }]);
 * console.log(begin, end, strides); // [1] [5] [2]
 * ```
 */
export function stridedSliceArgs(index: Readonly<BasicIndex>): StridedSliceArgs {
  const where = 'stridedSliceArgs';
  if (!Array.isArray(index) || !index.every(isEntry) || index.indexOf('...') !== index.lastIndexOf('...')) {
    throw new TypeError(
      `${where}: an index is a list of whole numbers, slices like { start: 1, stop: 4, step: 2 }, null and at most one '...', but got ${show(index)}.`,
    );
  }
  const entries = index as Readonly<BasicIndex>;
  if (entries.length > MAX_ENTRIES) {
    throw new RangeError(`${where}: the masks hold ${MAX_ENTRIES} entries, but got ${entries.length}. Use fewer axes.`);
  }
  const slices = entries.map((entry): Slice => {
    if (typeof entry === 'number') return { start: entry, stop: entry + 1 };
    return entry === null || entry === '...' ? { start: 0, stop: 0 } : entry;
  });
  const mask = (holds: (at: number) => boolean) =>
    entries.reduce<number>((bits, _, at) => bits | (+holds(at) << at), 0);
  return [
    slices.map(({ start = 0 }) => start),
    slices.map(({ stop = 0 }) => stop),
    slices.map(({ step = 1 }) => step),
    mask((at) => present(slices[at]).start === undefined),
    mask((at) => present(slices[at]).stop === undefined),
    mask((at) => entries[at] === '...'),
    mask((at) => entries[at] === null),
    mask((at) => typeof entries[at] === 'number'),
  ];
}
