// Reads the arguments that say where: offsets, the bounds of an interval, and regions.
import { checkOptions, isPlainObject, show } from '../../core/options.js';
import { type Bound, type Rectangle, type Region, type Span, type Triple, triple } from '../ir/ir.js';
import { StencilError } from '../ir/site.js';
import { axisNames } from '../geometry.js';

/** Reads the arguments of `at`: one for each axis of the field, or of the stencil, or for I and J alone. */
export function parseOffsets<E>(given: readonly (number | E)[], own: Triple<boolean>, stencil: Triple<boolean>) {
  const axes = axisNames(own);
  const listed = [axes, axisNames(stencil), 'IJK', 'IJ'].find(({ length }) => length === given.length);
  if (listed === undefined)
    throw new StencilError(`at() needs an offset for each of the axes ${axes}, but got ${given.length}.`);
  let level: E | undefined;
  const offset = triple((axis) => {
    const name = 'IJK'.charAt(axis);
    const value = listed.includes(name) ? given[listed.indexOf(name)] : 0;
    if (value !== 0 && !stencil[axis])
      throw new StencilError(`The stencil has no axis ${name}, so that offset must be 0.`);
    if (typeof value === 'number' && Number.isSafeInteger(value)) return own[axis] ? value + 0 : 0;
    if (name !== 'K' || typeof value !== 'object' || value === null) {
      const allowed = name === 'K' ? 'a whole number or an integer expression' : 'a whole number';
      throw new StencilError(`The ${name} offset must be ${allowed}, but got ${show(value)}.`);
    }
    if (own[axis]) level = value;
    return 0;
  });
  return { offset, level };
}

/** An index on an axis. A negative number counts from the end; the other two forms can also reach outside the domain. */
export type RegionIndex = number | { readonly first: number } | { readonly last: number };

/** One index, or a half-open range in which `null` is an open end. */
export type RegionSide = RegionIndex | readonly [start: RegionIndex | null, end: RegionIndex | null];

/** An axis that is left out is taken whole. */
export interface RegionRectangle {
  readonly i?: RegionSide;
  readonly j?: RegionSide;
}

function parseIndex(index: unknown, what: string, allowed: string): Bound {
  const [anchor, offset] = (isPlainObject(index) && Object.keys(index).length === 1 && Object.entries(index)[0]) || [
    '',
    index,
  ];
  if (typeof offset === 'number' && Number.isSafeInteger(offset)) {
    if (anchor === '') return { fromEnd: offset < 0, offset };
    if (anchor === 'first') return { fromEnd: false, offset };
    if (anchor === 'last') return { fromEnd: true, offset: offset - 1 };
  }
  throw new StencilError(`${what} must be ${allowed}, but got ${show(index)}.`);
}

/** In a domain that is large enough. */
export const isBefore = (a: Bound, b: Bound): boolean => (a.fromEnd === b.fromEnd ? a.offset < b.offset : b.fromEnd);

export function parseLevel(bound: unknown): Bound {
  const allowed = 'a whole number, an integer parameter, or null for the end';
  return parseIndex(isPlainObject(bound) ? [bound] : bound, "An interval's bound", allowed);
}

export function parseInterval(start: number, end: number | null): Span {
  const span = { start: parseLevel(start), end: end === null ? { fromEnd: true, offset: 0 } : parseLevel(end) };
  if (isBefore(span.start, span.end)) return span;
  throw new StencilError(`interval(${start}, ${end}) holds no level. It is half-open, and null stands for the end.`);
}

function parseSide(side: RegionSide | undefined): Partial<Span> {
  const index = (bound: unknown) =>
    parseIndex(bound, "A region's index", 'a whole number, { first: n } or { last: n }');
  if (side === undefined) return {};
  if (!Array.isArray(side) || side.length !== 2) {
    const start = index(side);
    return { start, end: { ...start, offset: start.offset + 1 } };
  }
  const [start, end] = side.map((bound) => (bound === null ? undefined : index(bound)));
  if (!start || !end || isBefore(start, end)) return { start, end };
  throw new StencilError(`The region's range ${show(side)} holds no cell. It is half-open, and null is an open end.`);
}

export function parseRegion(given: RegionRectangle | readonly RegionRectangle[], axes: Triple<boolean>): Region {
  const known = ['i', 'j'].filter((_, axis) => axes[axis]);
  const rectangles = [given].flat();
  if (rectangles.length === 0) throw new StencilError('s.region needs one or more rectangles, like { i: 0 }.');
  return rectangles.map((rectangle): Rectangle => {
    checkOptions('s.region', rectangle, known);
    return [parseSide(rectangle.i), parseSide(rectangle.j)];
  });
}
