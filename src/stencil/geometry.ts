// How a declared field lies over the domain of one stencil: its axes, halo, edges and scale.
import { checkOneOf, isPlainObject, show } from '../core/options.js';
import { isScaled, SAME_SCALE } from './ir/grid.js';
import { AXES, type Edge, EDGE_RULES, type Grid, type Pair, type Scale, type Triple, triple } from './ir/ir.js';
import { type Site, StencilError } from './ir/site.js';

const AXES_NAMES = ['I', 'J', 'K', 'IJ', 'IK', 'JK', 'IJK'] as const;

/** Some of the horizontal axes I and J and the vertical axis K. */
export type Axes = (typeof AXES_NAMES)[number];

export function checkAxes(where: string, axes: unknown): Axes | undefined {
  return axes === undefined ? undefined : checkOneOf(where, 'axes', axes, AXES_NAMES);
}

export const axisFlags = (axes: string): Triple<boolean> => triple((axis) => axes.includes('IJK'.charAt(axis)));

export const axisNames = (flags: Triple<boolean>): string => [...'IJK'].filter((_, axis) => flags[axis]).join('');

/** One value for all axes, a list with one for each axis, or a record by axis. `null` leaves an axis out. */
export type PerAxis<T> = T | readonly (T | null | undefined)[] | { readonly i?: T; readonly j?: T; readonly k?: T };

/** The options of a field or a temporary that say how it lies over the domain. */
export interface Placement {
  /** The empty string for a table. */
  readonly axes?: Axes | '';
  readonly boundary?: readonly Pair[];
  readonly edges?: PerAxis<Edge>;
  readonly scale?: PerAxis<number>;
  /** Where it was declared. */
  readonly site?: Site;
}

function valuesIn(where: string, name: string, given: unknown): unknown[] {
  const keys = isPlainObject(given) ? Object.keys(given) : [];
  for (const key of keys) checkOneOf(`${where}: ${name}`, 'axis', key, ['i', 'j', 'k']);
  const values: unknown[] = isPlainObject(given) ? Object.values(given) : [given].flat();
  return values.filter((value) => value !== undefined && value !== null);
}

export function checkEdges(where: string, edges: PerAxis<Edge> | undefined): PerAxis<Edge> | undefined {
  for (const edge of valuesIn(where, 'edges', edges)) {
    if (Number.isFinite(edge) || EDGE_RULES.some((rule) => rule === edge)) continue;
    throw new TypeError(
      `${where}: edges must be ${EDGE_RULES.map(show).join(', ')} or a finite number, for all axes or in a list for each, but got ${show(edge)}.`,
    );
  }
  return edges;
}

function scaleOf(ratio = 1): Scale {
  return ratio >= 1 ? { finer: Math.round(ratio), coarser: 1 } : { finer: 1, coarser: Math.round(1 / ratio) };
}

export function checkScale(where: string, scale: PerAxis<number> | undefined): PerAxis<number> | undefined {
  for (const ratio of valuesIn(where, 'scale', scale)) {
    const { finer, coarser } = scaleOf(Number(ratio));
    if (ratio === finer / coarser && finer + coarser < Infinity && coarser > 0) continue;
    throw new TypeError(
      `${where}: scale must be a whole number for a finer grid, or one over a whole number for a coarser, but got ${show(ratio)}.`,
    );
  }
  return scale;
}

/** A list may have an entry for each axis of the field, of the stencil, or for all three. */
function byAxis<T>(
  given: PerAxis<T> | undefined,
  axes: string,
  stencilAxes: string,
): Triple<T | undefined> | undefined {
  if (isPlainObject(given)) return triple((axis) => Reflect.get(given, 'ijk'.charAt(axis)) as T | undefined);
  if (!Array.isArray(given)) return triple((axis) => (axisFlags(axes)[axis] ? (given as T | undefined) : undefined));
  const list = given as readonly (T | null | undefined)[];
  const listed = [axes, stencilAxes, 'IJK'].find(({ length }) => length === list.length);
  return listed === undefined ? undefined : triple((axis) => list[listed.indexOf('IJK'.charAt(axis))] ?? undefined);
}

/** A field's grid and declared halo within a stencil that has `stencilAxes`. `subject` begins each error. */
export function gridOf(subject: string, placement: Placement, stencilAxes: string): Grid & { halo: Triple<Pair> } {
  const { axes = stencilAxes, boundary, site } = placement;
  const refuse = (problem: string) => new TypeError(`${subject} ${problem}`);
  if ([...axes].some((axis) => !stencilAxes.includes(axis))) {
    throw refuse(`has axes ${axes}, but the stencil has only ${stencilAxes}. Change one of the two \`axes\`.`);
  }
  const spread = <T>(given: PerAxis<T> | undefined, what: string, item: string) => {
    const values = byAxis(given, axes, stencilAxes);
    if (values) return values;
    throw refuse(`has axes ${axes}, but ${what} for ${(given as unknown[]).length}. Give one ${item} for each axis.`);
  };
  const flags = axisFlags(axes);
  const widths = spread<Pair>(boundary, 'a halo', 'pair');
  const halo = triple((axis): Pair => widths[axis] ?? [0, 0]);
  const edges = spread(placement.edges, 'edges', 'rule');
  const ratios = spread(placement.scale, 'a scale', 'number');
  const scale = triple((axis) => (ratios[axis] === undefined ? SAME_SCALE : scaleOf(ratios[axis])));
  for (const axis of AXES) {
    const name = 'IJK'.charAt(axis);
    const hasHalo = halo[axis].some(Boolean);
    const hasEdges = edges[axis] !== undefined;
    if (!flags[axis] && hasHalo) throw refuse(`has a halo on ${name}, an axis that it lacks. Make that pair [0, 0].`);
    if (!flags[axis] && (hasEdges || isScaled(scale[axis]))) {
      throw refuse(`has ${hasEdges ? 'edges' : 'a scale'} on ${name}, an axis that it lacks. Leave that axis out.`);
    }
    if (!hasHalo || !hasEdges) continue;
    throw new StencilError(
      `${subject} has both edges (${show(edges[axis])}) and a halo (${show(halo[axis])}) on ${name}. ` +
        'With edges there is no halo in memory. Make that pair [0, 0], or give null for the edges on that axis.',
      site,
    );
  }
  return { axes: flags, halo, edges, scale };
}
