// Orders the characters of a set for shrinking, and weights them for fresh draws.
import { memo } from '../../core/memo.js';
import { present } from '../../core/present.js';
import type { Random } from '../../core/random.js';
import { ASTRAL, CharSet, CODE_UNITS, codeOf, type Range, SURROGATES } from './char-set.js';

const between = (first: string, last: string) => CharSet.range(codeOf(first), codeOf(last));

/** Characters that code tends to mishandle: odd case mappings, invisible ones, other scripts' digits and spaces. */
const AWKWARD = '\x85\xa0\xadµßİıſǅ\u0301ςΣ٣ẞ\u200b\u200d\u202e\u212a\u212b\u3000ﬁ\ufeff０\ufffd\uffff';

/** Kinds of characters from plain to strange, and how often each is drawn. A character is of the first that has it. */
const KINDS: readonly (readonly [set: CharSet, weight: number])[] = [
  [between('a', 'z'), 20],
  [between('0', '9'), 18],
  [between('A', 'Z'), 16],
  [between('!', '~'), 16],
  [CharSet.ofText(' '), 16],
  [CharSet.ofText('\t'), 6],
  [CharSet.ofText('\n\r'), 12],
  [between('\0', '\x7f'), 2],
  [CharSet.ofText('\u2028\u2029'), 6],
  [between('\xa1', '\u04ff').minus(CharSet.ofText(AWKWARD)), 4],
  [CharSet.ofText(AWKWARD), 4],
  [CODE_UNITS.minus(SURROGATES), 4],
  [CharSet.range(0x1f300, 0x1f64f), 3],
  [ASTRAL, 3],
  // Much code refuses a string with a lone surrogate, so one is drawn only where nothing else will do.
  [SURROGATES, 0],
];

const TIERS = KINDS.map(([set, weight], i) => ({
  set: KINDS.slice(0, i).reduce((rest, [earlier]) => rest.minus(earlier), set),
  weight,
}));

/** A set this small is drawn from evenly. */
const SMALL = 32;

/** How many members are kept in a plain list. Most draws are of ASCII, which comes first. */
const HEAD = 128;

/** A run of indices from which a fresh draw takes one evenly. */
interface Bucket {
  readonly first: number;
  readonly last: number;
  readonly astral: boolean;
}

/** How many slots the tiers' weights are rounded to. */
const SLOTS = 128;

/** The members of a set, numbered from the plainest to the strangest. */
export class Palette {
  private static readonly known = new WeakMap<CharSet, Palette>();

  readonly size: number;
  /** True if `sample` gives every member the same chance, whatever it is asked. */
  readonly isEven: boolean;
  /** The first members, to spare most draws a search. */
  private readonly head: number[];
  private readonly ranges: Range[] = [];
  /** The index of each range's first member. */
  private readonly starts: number[] = [];
  /** Each bucket stands here as often as its weight says. */
  private readonly buckets: Bucket[] = [];

  private constructor(set: CharSet) {
    const weighted: [Bucket, number][] = [];
    let index = 0;
    for (const tier of TIERS) {
      const { ranges, size } = tier.set.intersect(set);
      const bucket = { first: index, last: index + size - 1, astral: ASTRAL.has(ranges[0]?.[0] ?? 0) };
      weighted.push([
        bucket,
        tier.weight > 0 && set.size <= SMALL ? size : tier.weight * Math.sqrt(Math.min(size, 26)),
      ]);
      for (const range of ranges) {
        this.ranges.push(range);
        this.starts.push(index);
        index += range[1] - range[0] + 1;
      }
    }
    this.size = index;
    this.isEven = set.size <= SMALL && set.intersect(ASTRAL.union(SURROGATES)).size === 0;
    this.head = Array.from({ length: Math.min(index, HEAD) }, (_, i) => this.find(i));
    const total = weighted.reduce((sum, [, weight]) => sum + weight, 0);
    for (const [bucket, weight] of weighted) {
      for (let slot = 0; slot < (weight / total) * SLOTS; slot++) this.buckets.push(bucket);
    }
    if (total === 0) this.buckets.push({ first: 0, last: index - 1, astral: false });
  }

  static of(set: CharSet): Palette {
    return memo(Palette.known, set, () => new Palette(set));
  }

  /** Orders characters as a palette does. */
  static rank(code: number): number {
    return TIERS.findIndex(({ set }) => set.has(code)) * 0x110000 + code;
  }

  at(index: number): number {
    return this.head[index] ?? this.find(index);
  }

  private find(index: number): number {
    const { starts } = this;
    let low = 0;
    for (let high = starts.length; high - low > 1;) {
      const middle = (low + high) >> 1;
      if (starts[middle]! <= index) low = middle;
      else high = middle;
    }
    return this.ranges[low]![0] + index - starts[low]!;
  }

  /** The index of a member. */
  indexOf(code: number): number {
    const at = this.ranges.findIndex(([first, last]) => first <= code && code <= last);
    return present(this.starts[at]) + code - present(this.ranges[at])[0];
  }

  /** An index for a fresh draw. It favours the ends of a tier, where a range written slightly wrong would show. */
  sample(random: Random, allowAstral = true): number {
    let bucket = random.pick(this.buckets);
    while (bucket.astral && !allowAstral && !this.buckets[0]?.astral) bucket = random.pick(this.buckets);
    const { first, last } = bucket;
    const margin = (last - first) >> 4;
    return Math.min(last, Math.max(first, random.integer(first - margin, last + margin)));
  }
}
