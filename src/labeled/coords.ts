// Draws and checks the labels along a dimension.
import type { Arbitrary } from 'fast-check';
import { assume, isDiscard } from '../core/assume.js';
import { CheckError } from '../core/errors.js';
import { checkBoolean, show } from '../core/options.js';
import { present } from '../core/present.js';
import type { Random } from '../core/random.js';
import { sample } from '../core/sample.js';
import { isArbitrary, type Source } from '../core/source.js';
import { boundsOf, randomCount } from '../tensor/shapes/limits.js';
import { byName } from './names.js';
import type { Label } from './values.js';

export interface SideOptions {
  /** The least length of a dimension. Default 0. */
  readonly minSide?: number;
  /** Default: 5, or `minSide` if that is more. */
  readonly maxSide?: number;
}

export interface LabelOptions extends SideOptions {
  /** The labels of every dimension that has none of its own. Default: whole numbers from -1000 to 1000, or wider for long sides. */
  readonly coordsElements?: Arbitrary<Label>;
  /** No dimension has a label twice. Default true. */
  readonly uniqueCoords?: boolean;
}

export interface CoordsOptions extends LabelOptions {
  /** By dimension: an arbitrary of labels, an arbitrary of whole lists, or one list. The side bounds do not bind lists. */
  readonly coords?: Readonly<Record<string, Arbitrary<Label> | Arbitrary<Label[]> | readonly Label[]>>;
}

export const SIDE_OPTIONS = ['minSide', 'maxSide'];
export const LABEL_OPTIONS = [...SIDE_OPTIONS, 'coordsElements', 'uniqueCoords'];

/** Draws the labels of one dimension. */
export interface Coordinate {
  /** The most labels, or 1 if that is not known. */
  readonly longest: number;
  draw(source: Source): readonly Label[];
}

const isLabel = (value: unknown): value is Label =>
  ['number', 'bigint', 'string', 'boolean'].includes(typeof value) || value instanceof Date;

function checkLabel(where: string, value: unknown): Label {
  if (isLabel(value)) return value;
  throw new CheckError(`${where}: a label is a number, bigint, string, boolean or Date, but got ${show(value)}.`);
}

/** Equal for labels that Python takes to be equal, as it does 1, 1.0 and True. */
function keyOf(label: Label): string {
  if (typeof label === 'string') return `text ${label}`;
  if (label instanceof Date) return `date ${label.getTime()}`;
  return String(typeof label === 'number' && !Number.isInteger(label) ? label : BigInt(label));
}

const distinct = (labels: readonly Label[]) => new Set(labels.map(keyOf)).size;

function fixedCoordinate(where: string, list: unknown): Coordinate {
  if (!Array.isArray(list)) throw new TypeError(`${where} must be a list of labels, but got ${show(list)}.`);
  const labels = Array.from(list, (label) => checkLabel(where, label));
  return { longest: labels.length, draw: () => labels };
}

const sidesOf = (where: string, options: SideOptions) => boundsOf(where, 'Side', options, { min: 0, max: () => 5 });

/** Labels 0 to n - 1. */
export function simpleCoordinate(where: string, options: SideOptions): Coordinate {
  const [min, max] = sidesOf(where, options);
  const hints = { sample: (random: Random) => randomCount(random, min, max) };
  return { longest: max, draw: (source) => [...Array(source.integer(min, max, hints)).keys()] };
}

function wholeNumbers(min: number, max: number, unique: boolean): Coordinate {
  const reach = Math.max(1000, 4 * max);
  // Small ones make dimensions overlap, which is what alignment needs, and repeat where they may.
  const hints = {
    sample: (random: Random) => (random.chance(0.5) ? random.integer(-3, 6) : random.integer(-reach, reach)),
  };
  const draw = (source: Source) => {
    // Maps each taken label to a later one to try.
    const taken = new Map<number, number>();
    return source.repeat('label', { min, max, count: (random) => randomCount(random, min, max) }, () => {
      const wanted = source.integer(-reach, reach, hints);
      let label = wanted;
      while (unique && taken.has(label)) label = present(taken.get(label));
      taken.set(wanted, label + 1).set(label, label + 1);
      return label;
    });
  };
  return { longest: max, draw };
}

const probe = <T>(arbitrary: Arbitrary<T>, count: number) => sample(arbitrary, { count, seed: 0 });

function drawnLabels(where: string, labels: Arbitrary<unknown>, min: number, max: number, unique: boolean): Coordinate {
  const probed = probe(labels, min > 1 ? 100 + 20 * min : 4).map((label) => checkLabel(where, label));
  const spares = new Map(probed.map((label) => [keyOf(label), label]));
  if (unique && spares.size < min) {
    throw new RangeError(
      `${where} gives only ${spares.size} distinct labels, which clashes with minSide (${min}). Widen it, or set uniqueCoords to false.`,
    );
  }
  const draw = (source: Source) => {
    const taken = new Set<string>();
    const fresh = () => {
      const label = checkLabel(where, source.draw(labels));
      assume(!unique || !taken.has(keyOf(label)));
      taken.add(keyOf(label));
      return [label];
    };
    // Chance seldom finds the last few free labels. Taking a spare is a choice, so that shrinking does not turn to them.
    const spare = () => {
      assume(source.integer(0, 1, { sample: () => 1 }) === 1);
      const [key, label] = present([...spares].find(([key]) => !unique || !taken.has(key)));
      taken.add(key);
      return [label];
    };
    const lists = source.repeat('label', { min, max, count: (random) => randomCount(random, min, max) }, (index) => {
      try {
        return source.retry('try', fresh);
      } catch (error) {
        if (!isDiscard(error)) throw error;
        // The arbitrary may have no more to give. Past `minSide`, the dimension is then just shorter.
        return index < min ? spare() : [];
      }
    });
    return lists.flat();
  };
  return { longest: max, draw };
}

function drawnLists(where: string, lists: Arbitrary<unknown>, unique: boolean): Coordinate {
  const checked = (list: unknown) =>
    Array.from(Array.isArray(list) ? list : [list], (label) => checkLabel(where, label));
  const suits = (labels: Label[]) => !unique || distinct(labels) === labels.length;
  if (!probe(lists, 100).map(checked).some(suits)) {
    throw new RangeError(`${where} gives lists with repeats, which clashes with uniqueCoords. Set that to false.`);
  }
  const draw = (source: Source) =>
    source.retry('labels', () => {
      const labels = checked(source.draw(lists));
      assume(suits(labels));
      return labels;
    });
  return { longest: 1, draw };
}

/** The coordinate of each of `dims`, and for any other name the usual one. */
export function coordinates(where: string, options: CoordsOptions, dims: readonly string[] = []) {
  const [min, max] = sidesOf(where, options);
  const unique = checkBoolean(where, 'uniqueCoords', options.uniqueCoords ?? true);
  const { coordsElements } = options;
  if (coordsElements !== undefined && !isArbitrary(coordsElements)) {
    throw new TypeError(`${where}: coordsElements must be an arbitrary of labels, but got ${show(coordsElements)}.`);
  }
  const usual = coordsElements
    ? drawnLabels(`${where}: coordsElements`, coordsElements, min, max, unique)
    : wholeNumbers(min, max, unique);
  const own = new Map<string | undefined, Coordinate>();
  for (const [dim, given] of byName(where, 'coords', options.coords ?? {}, dims)) {
    const place = `${where}: coords[${show(dim)}]`;
    if (!isArbitrary(given)) own.set(dim, fixedCoordinate(place, given));
    else if (Array.isArray(probe(given, 1)[0])) own.set(dim, drawnLists(place, given, unique));
    else own.set(dim, drawnLabels(place, given, min, max, unique));
  }
  return (dim?: string) => own.get(dim) ?? usual;
}

/** Coordinates that are given in full. Each of `needed` must be among them. */
export function fixedCoordinates(where: string, coords: unknown, needed: readonly string[]): Map<string, Coordinate> {
  const given = byName(where, 'coords', coords);
  const missing = needed.find((dim) => !given.has(dim));
  if (missing !== undefined) {
    throw new RangeError(
      `${where}: the dimension ${show(missing)} is not in coords ${show([...given.keys()])}. Give its labels.`,
    );
  }
  return new Map([...given].map(([dim, list]) => [dim, fixedCoordinate(`${where}: coords[${show(dim)}]`, list)]));
}
