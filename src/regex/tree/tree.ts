// The tree of a pattern. Each node is built with the facts about it that the solver and the writer need.
import { CharSet, type Range, SURROGATES, widthOf } from '../characters/char-set.js';

/** What is known of a part of a pattern without a search. Lengths are in UTF-16 code units. */
export interface Facts {
  /** No match is shorter. Infinity if there is none. */
  readonly min: number;
  /** No match is longer. */
  readonly max: number;
  /** True if it has no assertion and no backreference, so that any way through it is a match and `min` is reached. */
  readonly plain: boolean;
  /** If it is plain, there is a match of every length in this range. */
  readonly gapless: Range;
  /** A guess at how many characters must be chosen to satisfy it. It only steers searches. */
  readonly effort: number;
  /** True if it has a positive lookbehind. */
  readonly looksBack: boolean;
  /** True if it has a backreference. */
  readonly reads: boolean;
  /** The slots of the groups in it. Only a group that a backreference names has a slot. */
  readonly writes: readonly number[];
}

export interface Chars extends Facts {
  readonly kind: 'chars';
  readonly set: CharSet;
}

export interface Sequence extends Facts {
  readonly kind: 'sequence';
  readonly items: readonly Node[];
}

export interface Choice extends Facts {
  readonly kind: 'choice';
  readonly branches: readonly Node[];
}

export interface Repeat extends Facts {
  readonly kind: 'repeat';
  readonly body: Node;
  readonly least: number;
  readonly most: number;
  /** `least`, or 0 if the body can always match the empty string, which then need not be spelled out. */
  readonly required: number;
  /** `padding` stands around the pattern and is no part of it. */
  readonly style: 'greedy' | 'lazy' | 'padding';
}

export interface Group extends Facts {
  readonly kind: 'group';
  readonly slot: number;
  readonly body: Node;
}

export interface Reference extends Facts {
  readonly kind: 'reference';
  /** Several if groups share a name. At most one of them has matched. */
  readonly slots: readonly number[];
  readonly ignoreCase: boolean;
}

/** An assertion about the two neighbouring characters. */
export interface Edge extends Facts {
  readonly kind: 'edge';
  readonly edge: 'start' | 'end' | 'boundary' | 'inside';
  /** For an anchor, the characters that count as the string's end. Otherwise, those that words are made of. */
  readonly set: CharSet;
}

export interface Look extends Facts {
  readonly kind: 'look';
  readonly behind: boolean;
  readonly negate: boolean;
  readonly body: Node;
  /** Set if a backreference outside reads a group inside: a slot for the text that the body matches. */
  readonly slot?: number;
}

/** A pattern, with its flags worked into its parts. */
export type Node = Chars | Sequence | Choice | Repeat | Group | Reference | Edge | Look;

export const NOTHING: Facts = {
  min: 0,
  max: 0,
  plain: true,
  gapless: [0, 0],
  effort: 0,
  looksBack: false,
  reads: false,
  writes: [],
};

/** A product in which zero beats Infinity. */
const times = (count: number, length: number) => (count === 0 || length === 0 ? 0 : count * length);

const merged = (a: Facts, b: Facts) => ({
  plain: a.plain && b.plain,
  looksBack: a.looksBack || b.looksBack,
  reads: a.reads || b.reads,
  writes: b.writes.length === 0 ? a.writes : [...new Set([...a.writes, ...b.writes])],
});

/** The facts of one part followed by another. */
export function joined(a: Facts, b: Facts): Facts {
  const { plain, looksBack, reads, writes } = merged(a, b);
  const gapless: Range = [a.gapless[0] + b.gapless[0], a.gapless[1] + b.gapless[1]];
  return {
    min: a.min + b.min,
    max: a.max + b.max,
    plain,
    gapless,
    effort: a.effort + b.effort,
    looksBack,
    reads,
    writes,
  };
}

function either(a: Facts, b: Facts): Facts {
  const min = Math.min(a.min, b.min);
  const max = Math.max(a.max, b.max);
  const effort = Math.min(a.effort, b.effort);
  const [low, high] = a.gapless[0] <= b.gapless[0] ? [a.gapless, b.gapless] : [b.gapless, a.gapless];
  const apart = high[1] - high[0] > low[1] - low[0] ? high : low;
  const gapless: Range = high[0] <= low[1] + 1 ? [low[0], Math.max(low[1], high[1])] : apart;
  return { ...merged(a, b), min, max, gapless, effort };
}

/** The lengths of k rounds run into those of k + 1 rounds from some k on. */
function gaplessRounds([from, to]: Range, least: number, most: number): Range {
  const first = Math.max(least, from <= 1 ? 0 : Math.max(1, Math.ceil((from - 1) / (to - from))));
  const [fewest, greatest] = first <= most && first < Infinity ? [first, most] : [least, least];
  return [times(fewest, from), times(greatest, to)];
}

export function chars(set: CharSet, effort = 1): Chars {
  if (set.size === 0) return { ...NOTHING, kind: 'chars', set, min: Infinity, gapless: [Infinity, Infinity], effort };
  const min = widthOf(set.first);
  const max = widthOf(set.last);
  // Under a Unicode flag, a lone surrogate is only that if its neighbour does not complete it.
  const plain = set.intersect(SURROGATES).size < set.size;
  return { ...NOTHING, kind: 'chars', set, min, max, gapless: [min, max], plain, effort };
}

export function sequence(parts: readonly Node[]): Node {
  const items = parts.flatMap((part) => (part.kind === 'sequence' ? part.items : [part]));
  return items.length === 1 && items[0] ? items[0] : { ...items.reduce(joined, NOTHING), kind: 'sequence', items };
}

export function choice(branches: readonly Node[]): Node {
  const [first = chars(CharSet.EMPTY)] = branches;
  if (branches.length <= 1) return first;
  return { ...branches.reduce<Facts>(either, first), kind: 'choice', branches };
}

export function repeat(body: Node, least: number, most: number, style: Repeat['style'] = 'greedy'): Repeat {
  const required = body.plain && body.min === 0 && body.writes.length === 0 ? 0 : least;
  const min = times(least, body.min);
  const max = times(most, body.max);
  const gapless = gaplessRounds(body.gapless, least, body.min < Infinity ? most : least);
  const facts: Facts = { ...merged(body, NOTHING), min, max, gapless, effort: times(required, body.effort) };
  return { ...facts, kind: 'repeat', body, least, most, required, style };
}

export function group(slot: number, body: Node): Group {
  return { ...joined(body, { ...NOTHING, writes: [slot] }), kind: 'group', slot, body };
}

export function reference(slots: readonly number[], ignoreCase: boolean, max: number): Reference {
  return { ...NOTHING, kind: 'reference', slots, ignoreCase, max, plain: false, reads: true, effort: 1 };
}

export function edge(which: Edge['edge'], set = CharSet.EMPTY): Edge {
  return { ...NOTHING, kind: 'edge', edge: which, set, plain: false };
}

export function look(body: Node, { behind = false, negate = false, slot }: Partial<Look> = {}): Look {
  const effort = behind || negate ? 0 : body.effort;
  const own = { ...NOTHING, plain: false, looksBack: behind && !negate };
  return { ...own, ...merged(body, own), kind: 'look', body, behind, negate, slot, effort };
}

/** True for `^` or `$` without the flag `m`. */
export function isAnchor(node: Node, which: 'start' | 'end'): boolean {
  return node.kind === 'edge' && node.edge === which && node.set.size === 0;
}

/** True if the node has a backreference, or a group that one reads. */
export const usesCaptures = (node: Node): boolean => node.reads || node.writes.length > 0;

/** A node and all that lies under it, each once. */
export function nodesOf(node: Node, found = new Set<Node>()): Set<Node> {
  found.add(node);
  const children =
    'body' in node ? [node.body] : 'items' in node ? node.items : 'branches' in node ? node.branches : [];
  for (const child of children) if (!found.has(child)) nodesOf(child, found);
  return found;
}
