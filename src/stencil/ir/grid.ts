// Which cell of a field a point reads, where the field has edges or another resolution than the domain.
import type { Axis, EdgeRule, Grid, Pair, Scale } from './ir.js';

export const SAME_SCALE: Scale = { finer: 1, coarser: 1 };

export const isScaled = ({ finer, coarser }: Scale): boolean => finer !== coarser;

export const isTable = ({ axes }: Pick<Grid, 'axes'>): boolean => !axes.includes(true);

/** How many cells of a field lie over a side of the domain. */
export function cellsOver({ scale }: Pick<Grid, 'scale'>, axis: Axis, side: number): number {
  return Math.ceil((side * scale[axis].finer) / scale[axis].coarser);
}

/**
 * How far the first and the last cell that are read lie from the field's own first and last, on a domain of any side.
 * `extent` is the same for the points that read.
 */
export function cellsRead({ finer, coarser }: Scale, [first, last]: Pair, offset: number): Pair {
  return [Math.floor((first * finer + offset) / coarser), Math.ceil((last * finer + offset - finer + 1) / coarser) + 0];
}

/** The index, from 0 to `side - 1`, that stands for any index under a rule. */
export function indexUnder(rule: EdgeRule, index: number, side: number): number {
  if (rule === 'clamp') return Math.max(0, Math.min(index, side - 1));
  const period = rule === 'periodic' ? side : rule === 'symmetric' ? 2 * side : Math.max(1, 2 * side - 2);
  const phase = index - period * Math.floor(index / period);
  return phase < side ? phase : period - phase - Number(rule === 'symmetric');
}
