// Passes that remove and move the items of lists.
import { flatten, isSpan, type Leaf, type RecordNode, type Span, type Steps, type Stored } from '../choice.js';
import { type Change, editsFor, groupBy, numbersAt, numbersOf } from './placed-numbers.js';
import { childrenAt, type Edit, halvings, isList, type Pass, removal, reset, spanAt } from './workbench.js';
import { spanPositions, storedOf, type Workbench } from './workbench.js';

/** How many items the list at a position can lose. */
const spareAt = (bench: Workbench, at: number) => childrenAt(bench, at).length - (spanAt(bench, at)?.minItems ?? 0);

/** Edits runs of a list's items, from runs of `limit()` items down to runs of `shortest`. */
function* editRuns(bench: Workbench, at: number, edit: typeof removal, limit: () => number, shortest: number): Steps {
  for (const size of halvings(limit(), shortest)) {
    for (let end = childrenAt(bench, at).length; end > 0 && limit() > 0; end -= size) {
      const run = childrenAt(bench, at).slice(Math.max(0, end - size), end);
      yield* bench.attempt(new Map(run.slice(-limit()).map(edit)));
    }
  }
}

/** Shorter runs are simplified item by item. */
const SHORTEST_RESET = 4;

export const trimLists: Pass = function* (bench) {
  for (const [at, span] of spanPositions(bench)) {
    if (!isList(span)) continue;
    yield* editRuns(bench, at, removal, () => spareAt(bench, at), 1);
    yield* editRuns(bench, at, reset, () => childrenAt(bench, at).length, SHORTEST_RESET);
  }
};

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

/** Tries a lower count, with the items that it costs taken from each place but the end. False if it costs none. */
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
    for (let after = kept; after > 0; after -= lost) {
      const dropped = group.flatMap((each) => each.span.children.slice(-after - each.lost, -after));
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
    if (!isList(span)) continue;
    let numbers = numbersOf(bench);
    for (let i = span.children.length - 1; i >= 0 && spareAt(bench, at) > 0; i--) {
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

/** Moves the items of a list to the front of the next list of its kind: all of them, or else its last. */
export const joinLists: Pass = function* (bench) {
  for (let at = 0; at < bench.nodes.length; at++) {
    const from = bench.nodes[at];
    const spare = spareAt(bench, at);
    if (!isList(from)) continue;
    const to = bench.nodes.slice(at + flatten(from).length).find((node) => isList(node) && node.label === from.label);
    if (!isList(to)) continue;
    const moved = (items: readonly RecordNode[]): Edit => [to, [[...items, ...to.children].map(storedOf)]];
    // A list that is itself an item goes with its items, which also serves where it may not be empty.
    const holder = bench.nodes[at - 1];
    const isItem =
      holder &&
      isSpan(holder) &&
      holder.children.length === 1 &&
      bench.nodes.some((node) => isList(node) && node.children.includes(holder));
    if (isItem && (yield* bench.attempt(new Map([removal(holder), moved(from.children)])))) {
      at--;
      continue;
    }
    for (const count of spare > 0 ? new Set([spare, 1]) : []) {
      const items = from.children.slice(-count);
      if (!(yield* bench.attempt(new Map([...items.map(removal), moved(items)])))) continue;
      at--;
      break;
    }
  }
};
