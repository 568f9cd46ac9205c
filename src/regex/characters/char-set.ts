// Sets of characters as sorted ranges, and conversions between strings and character codes.
import { present } from '../../core/present.js';

/** An inclusive range of character codes. */
export type Range = readonly [first: number, last: number];

/** An immutable set of character codes: code points under the flags `u` and `v`, else UTF-16 code units. */
export class CharSet {
  static readonly EMPTY = new CharSet([]);

  readonly size: number;

  /** The ranges are sorted, and neither touch nor overlap. */
  private constructor(readonly ranges: readonly Range[]) {
    this.size = ranges.reduce((sum, [first, last]) => sum + last - first + 1, 0);
  }

  static of(ranges: readonly Range[]): CharSet {
    const merged: [number, number][] = [];
    for (const [first, last] of ranges.toSorted((a, b) => a[0] - b[0])) {
      const previous = merged.at(-1);
      if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
      else merged.push([first, last]);
    }
    return new CharSet(merged);
  }

  static union(sets: readonly CharSet[]): CharSet {
    return CharSet.of(sets.flatMap(({ ranges }) => ranges));
  }

  static range(first: number, last = first): CharSet {
    return new CharSet([[first, last]]);
  }

  static ofCodes(codes: readonly number[]): CharSet {
    return CharSet.of(codes.map((code) => [code, code]));
  }

  /** The code points of a string. */
  static ofText(text: string): CharSet {
    return CharSet.ofCodes(codesOf(text, true));
  }

  /** The least member. The set must have one. */
  get first(): number {
    return present(this.ranges[0])[0];
  }

  /** The greatest member. The set must have one. */
  get last(): number {
    return present(this.ranges.at(-1))[1];
  }

  /** Equal for equal sets. */
  get key(): string {
    return this.ranges.join(';');
  }

  has(code: number): boolean {
    const { ranges } = this;
    for (let low = 0, high = ranges.length; low < high;) {
      const middle = (low + high) >> 1;
      const range = ranges[middle]!;
      if (code < range[0]) high = middle;
      else if (code > range[1]) low = middle + 1;
      else return true;
    }
    return false;
  }

  union(other: CharSet): CharSet {
    return CharSet.of([...this.ranges, ...other.ranges]);
  }

  intersect(other: CharSet): CharSet {
    const shared: Range[] = [];
    for (let i = 0, j = 0; ;) {
      const mine = this.ranges[i];
      const theirs = other.ranges[j];
      if (!mine || !theirs) break;
      const range: Range = [Math.max(mine[0], theirs[0]), Math.min(mine[1], theirs[1])];
      if (range[0] <= range[1]) shared.push(range);
      if (mine[1] < theirs[1]) i++;
      else j++;
    }
    return new CharSet(shared);
  }

  minus(other: CharSet): CharSet {
    const gaps: Range[] = [];
    let next = 0;
    for (const [first, last] of other.ranges) {
      if (first > next) gaps.push([next, first - 1]);
      next = last + 1;
    }
    return this.intersect(new CharSet([...gaps, [next, Infinity]]));
  }

  *[Symbol.iterator](): Generator<number> {
    for (const [first, last] of this.ranges) for (let code = first; code <= last; code++) yield code;
  }
}

export const CODE_UNITS = CharSet.range(0, 0xffff);
export const CODE_POINTS = CharSet.range(0, 0x10ffff);
export const ASTRAL = CharSet.range(0x10000, 0x10ffff);
export const LEAD_SURROGATES = CharSet.range(0xd800, 0xdbff);
export const TRAIL_SURROGATES = CharSet.range(0xdc00, 0xdfff);
export const SURROGATES = LEAD_SURROGATES.union(TRAIL_SURROGATES);
export const LINE_TERMINATORS = CharSet.ofText('\n\r\u2028\u2029');

/** How much a character adds to a string's `length`. */
export const widthOf = (code: number): number => (code > 0xffff ? 2 : 1);

/** The two code units of an astral character. */
export const halvesOf = (code: number): [number, number] => [0xd7c0 + (code >> 10), 0xdc00 + (code & 0x3ff)];

/** A call takes only so many arguments. */
const CHUNK = 8192;

export function textOfUnits(units: readonly number[]): string {
  if (units.length <= CHUNK) return String.fromCharCode(...units);
  let text = '';
  for (let at = 0; at < units.length; at += CHUNK) text += textOfUnits(units.slice(at, at + CHUNK));
  return text;
}

/** The code point that a string starts with. */
export function codeOf(character: string): number {
  return present(character.codePointAt(0));
}

/** The characters of a string, as a pattern with or without a Unicode flag reads them. */
export function codesOf(text: string, unicode: boolean): number[] {
  return (unicode ? [...text] : text.split('')).map(codeOf);
}

/** The source of a class that matches the set, for a pattern with or without the flag `u`. */
export function classSource(set: CharSet, unicode: boolean): string {
  const hex = (code: number) => code.toString(16).padStart(4, '0');
  const escape = (code: number) => (unicode ? `\\u{${hex(code)}}` : `\\u${hex(code)}`);
  const { ranges } = unicode ? set : set.intersect(CODE_UNITS);
  return `[${ranges.map(([first, last]) => (first === last ? escape(first) : `${escape(first)}-${escape(last)}`)).join('')}]`;
}

/** Splits `universe` into the fewest classes whose members no set tells apart. */
export function partition(universe: CharSet, sets: Iterable<CharSet>): CharSet[] {
  const distinct = [...new Map([...sets].map((set) => [set.key, set])).values()];
  // Single characters, which long patterns are full of, need no splitting of the other classes.
  const singles = CharSet.of(distinct.flatMap((set) => (set.size === 1 ? set.ranges : []))).intersect(universe);
  let classes = [universe.minus(singles)];
  for (const set of distinct.filter(({ size }) => size > 1)) {
    classes = classes.flatMap((old) => [old.intersect(set), old.minus(set)]).filter(({ size }) => size > 0);
  }
  return [...classes.filter(({ size }) => size > 0), ...Array.from(singles, (code) => CharSet.range(code))];
}
