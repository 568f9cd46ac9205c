// Passes that remove items together with a number that depends on them: a count that was drawn first, or an index.
import { flatten, isSpan, type Leaf, type RecordNode, type Span, type Steps, type Stored } from '../choice.js';
import { type Change, editsFor, groupBy, numbersAt, numbersOf } from './placed-numbers.js';
import { childrenAt, type Edit, halvings, isList, type Pass, removal, spanAt, spareAt } from './workbench.js';
import { spanPositions, type Workbench } from './workbench.js';

/** So many of a sealed value's own shrinks are tried as a lower count. */
const SEALED_COUNTS = 8;

/** Some simpler choices for a leaf that may be a count, the boldest first. */
function lowerCounts(bench: Workbench, at: number, leaf: Leaf): Stored[] {
  const { kind, choice } = leaf;
  const [number] = numbersAt(bench, at);
  if (number?.scalar) {
    // A count is no larger than the record.
    const spare = Number(number.value - number.toward);
    const steps = spare <= bench.nodes.length ? [...halvings(spare)] : [];
    return steps.flatMap((step) => editsFor(bench, [[number, number.value - BigInt(step)]]).flatMap(([, to]) => to));
  }
  if (kind.anchored) return [];
  const proposals: Stored[] = [];
  const steps = kind.simplify(choice, function* (proposal) {
    proposals.push(proposal);
    return yield;
  });
  while (proposals.length < SEALED_COUNTS && !steps.next(false).done);
  return proposals;
}

interface Shortened {
  readonly span: Span;
  readonly lost: number;
}

/** The spans that have fewer children in `after`. */
function shortened(before: Span, after: Span, found: Shortened[] = []): Shortened[] {
  const lost = before.children.length - after.children.length;
  if (lost > 0 && before.branches === undefined) found.push({ span: before, lost });
  for (const [i, old] of before.children.entries()) {
    // A row that was cut off would have been shortened like the others.
    const child = after.children[i] ?? after.children.at(-1);
    if (child && isSpan(old) && isSpan(child) && old.label === child.label) shortened(old, child, found);
  }
  return found;
}

/** Tries a lower count, with the items that it costs taken from each place but the end. */
function* dropWithCount(bench: Workbench, count: Leaf, lower: Stored): Steps<'kept' | 'rejected' | 'no count'> {
  const lowered: Edit = [count, [lower]];
  const record = spanAt(bench, 0);
  const after = bench.preview(new Map([lowered]));
  const spans = record && after ? shortened(record, after) : [];
  if (spans.length === 0) return after ? 'no count' : 'rejected';
  // The rows and the columns of a square lose the same place; lists that only share a length may not.
  const groups = spans.length > 1 && spans.length <= 4 ? [spans, ...spans.map((each) => [each])] : [spans];
  for (const group of groups) {
    const lost = Math.min(...group.map((each) => each.lost));
    const kept = Math.max(...group.map((each) => each.span.children.length - each.lost));
    for (let tail = kept; tail > 0; tail -= lost) {
      const dropped = group.flatMap((each) => each.span.children.slice(-tail - each.lost, -tail));
      if (dropped.some((node) => flatten(node).includes(count))) continue;
      if (yield* bench.attempt(new Map([lowered, ...dropped.map(removal)]))) return 'kept';
    }
  }
  return 'rejected';
}

/** The leaves that later draws can depend on. An item of a list decides nothing about the next. */
function possibleCounts(span: Span, isFollowed: boolean, found = new Set<RecordNode>()): Set<RecordNode> {
  for (const [i, child] of span.children.entries()) {
    const followed = isList(span) ? span.planned !== undefined : isFollowed || i < span.children.length - 1;
    if (isSpan(child)) possibleCounts(child, followed, found);
    else if (followed) found.add(child);
  }
  return found;
}

/** For `n = draw(...)` and then n draws, or a list of just n items: lowers n and drops items that are not the last. */
export const dropCounted: Pass = function* (bench) {
  let counts: Set<RecordNode> | undefined;
  for (let at = 0; at < bench.nodes.length; at++) {
    const [record] = bench.nodes;
    const leaf = bench.nodes[at];
    if (!record || !isSpan(record) || !leaf || isSpan(leaf)) continue;
    if (!(counts ??= possibleCounts(record, false)).has(leaf)) continue;
    for (const lower of lowerCounts(bench, at, leaf)) {
      const result = yield* dropWithCount(bench, leaf, lower);
      if (result === 'rejected') continue;
      if (result === 'kept') {
        counts = undefined;
        at--;
      }
      break;
    }
  }
};

/** For numbers that point into a list: removes an item, and lowers by one those that pointed past it. */
export const dropIndexed: Pass = function* (bench) {
  for (const [at, span] of spanPositions(bench)) {
    if (!isList(span) || spareAt(bench, at) === 0) continue;
    let numbers = numbersOf(bench);
    for (let i = span.children.length - 1; i >= 0 && spareAt(bench, at) > 0; i--) {
      bench.checkTime();
      const items = childrenAt(bench, at);
      const item = items[i];
      const past = numbers.filter(
        ({ value, scalar, min }) => scalar && value > i && value <= items.length && value > min,
      );
      for (const group of item ? groupBy(past, ({ min }) => min) : []) {
        const lowered = editsFor(
          bench,
          group.map((number): Change => [number, number.value - 1n]),
        );
        if (!item || !(yield* bench.attempt(new Map([...lowered, removal(item)])))) continue;
        numbers = numbersOf(bench);
        break;
      }
    }
  }
};
