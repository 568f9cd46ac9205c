// Bounds how badly a pattern can backtrack, so that most strings need no rehearsal before the real `RegExp`.
import { memo } from '../../core/memo.js';
import { OUTSIDE } from './backtrack.js';
import { CharSet, CODE_POINTS } from '../characters/char-set.js';
import { LENGTH_LIMIT } from '../limits.js';
import { type Node, nodesOf } from '../tree/tree.js';

/** For a string's length, a bound on how many ways through a node an engine follows past their next character. */
type Ways = (length: number) => number;

const ONE_WAY: Ways = () => 1;

const END = CharSet.range(OUTSIDE);

/** The engine takes some hundredths of a second for this many steps. */
const SAFE_STEPS = 10_000_000;

const firsts = new WeakMap<Node, CharSet>();

/** The characters that a match of the node can start with. */
function firstOf(node: Node): CharSet {
  return memo(firsts, node, () => {
    if (node.kind === 'chars') return node.set;
    if (node.kind === 'reference') return CODE_POINTS;
    if (node.kind === 'choice') return CharSet.union(node.branches.map(firstOf));
    if (node.kind === 'sequence') return node.items.reduceRight((next, item) => startOf(item, next), CharSet.EMPTY);
    return node.kind === 'group' || node.kind === 'repeat' ? firstOf(node.body) : CharSet.EMPTY;
  });
}

/** What can come first where the node stands before one of `next`. */
const startOf = (node: Node, next: CharSet) => (node.min === 0 ? firstOf(node).union(next) : firstOf(node));

const sum = (a: number, b: number) => a + b;
const product = (a: number, b: number) => a * b;

function combined(parts: readonly Ways[], combine: (a: number, b: number) => number): Ways {
  if (parts.length === 0) return ONE_WAY;
  return (length) => parts.map((ways) => ways(length)).reduce((a, b) => combine(a, b));
}

/** True if it is plain to see that the node matches no text in two ways. */
function isUnambiguous(node: Node): boolean {
  const varies = ({ min, max }: Node) => min !== max;
  if (node.kind === 'sequence') return node.items.every(isUnambiguous) && node.items.filter(varies).length <= 1;
  if (node.kind !== 'repeat') return node.kind === 'chars';
  return isUnambiguous(node.body) && node.body.min > 0 && (node.most <= 1 || !varies(node.body));
}

/** True if a character at one end of the body, found nowhere else in it, marks off the rounds, as in `(\.\w+)*`. */
function isDelimited(body: Node): boolean {
  if (body.kind !== 'sequence') return false;
  return [0, -1].some((end) => {
    const mark = body.items.at(end);
    const others = body.items.toSpliced(end, 1).flatMap((item) => [...nodesOf(item)]);
    return (
      mark?.kind === 'chars' && others.every((node) => node.kind !== 'chars' || node.set.intersect(mark.set).size === 0)
    );
  });
}

function waysOf(node: Node, next: CharSet): Ways {
  switch (node.kind) {
    case 'sequence': {
      const items: Ways[] = [];
      for (const item of node.items.toReversed()) {
        items.push(waysOf(item, next));
        next = startOf(item, next);
      }
      return combined(items, product);
    }
    case 'choice': {
      const starts = node.branches.map((branch) => startOf(branch, next));
      const overlap = CharSet.union(starts).size < starts.map(({ size }) => size).reduce(sum);
      const branches = node.branches.map((branch) => waysOf(branch, next));
      return combined(branches, overlap ? sum : Math.max);
    }
    case 'repeat': {
      const { body, least, most } = node;
      const round = waysOf(body, most > 1 ? firstOf(body).union(next) : next);
      const mayStopEarly = least < most && firstOf(body).intersect(next).size > 0;
      const compounds = !(isUnambiguous(body) && isDelimited(body));
      return (length) => {
        const rounds = Math.min(most, least + length);
        return round(length) ** (compounds ? rounds : 1) * (mayStopEarly ? rounds - least + 1 : 1);
      };
    }
    case 'group':
      return waysOf(node.body, next);
    case 'look': {
      // First characters say nothing of a lookbehind, which is matched from right to left.
      const body = node.behind ? () => Infinity : waysOf(node.body, END);
      return (length) => body(length) * (Math.min(length, node.body.max) + 1);
    }
    default:
      return ONE_WAY;
  }
}

/** A length up to which no string can make a backtracking engine slow, or -1 if none is known. */
export function safeLength(tree: Node): number {
  const ways = waysOf(tree, END);
  let safe = -1;
  let unsafe = LENGTH_LIMIT + 2;
  while (unsafe - safe > 1) {
    const length = (safe + unsafe) >> 1;
    if (ways(length) * (length + 1) <= SAFE_STEPS) safe = length;
    else unsafe = length;
  }
  return safe;
}
