// Passes that replace and reorder whole spans.
import { compareRecords, flatten, isSpan, type RecordNode, type Span, type Stored } from '../choice.js';
import { groupBy } from './placed-numbers.js';
import {
  childrenAt,
  type Edit,
  isSimplest,
  type Pass,
  replacement,
  reset,
  spanAt,
  spanPositions,
  storedOf,
} from './workbench.js';

/** How many levels of its own kind a span is searched for a replacement. Deeper ones come up a few at a time. */
const HOIST_LEVELS = 4;

/** The spans with this label inside a span, in the order drawn. */
function* innerSpans(span: Span, label: string, levels: number): Generator<Span> {
  for (const child of span.children) {
    if (!isSpan(child)) continue;
    const matches = child.label === label;
    if (matches) yield child;
    if (!matches || levels > 1) yield* innerSpans(child, label, matches ? levels - 1 : levels);
  }
}

/** Replaces a span with the simplest of its kind, or with one of its own kind from inside it. */
export const collapseSpans: Pass = function* (bench) {
  for (let at = 1; at < bench.nodes.length; at++) {
    const span = spanAt(bench, at);
    if (!span) continue;
    if (span.children.length > 1 && !isSimplest(span) && (yield* bench.attempt(new Map([reset(span)])))) continue;
    for (const inner of innerSpans(span, span.label, HOIST_LEVELS)) {
      if (!(yield* bench.attempt(new Map([replacement(span, inner)])))) continue;
      at--;
      break;
    }
  }
};

/** Takes another branch, with the simplest choices in it, or with what the old branch held. */
export const switchBranches: Pass = function* (bench) {
  for (const [, span] of spanPositions(bench)) {
    const rest = span.children.slice(1).map(storedOf);
    const others = Array.from({ length: span.branches ?? 0 }, (_, index) => [[index], [index, ...rest]]).flat();
    for (const other of others) if (yield* bench.attempt(new Map([[span, [other]]]))) break;
  }
};

const isBranch = (node: RecordNode) => isSpan(node) && node.branches !== undefined;

const compareNodes = (a: RecordNode, b: RecordNode) => compareRecords(flatten(a), flatten(b));

/** Nodes with the same key can change places. */
function kindOf(node: RecordNode): unknown {
  if (isSpan(node)) return node.label;
  const [number] = node.kind.numbers?.scalar ? node.kind.numbers.read(node.choice) : [];
  return number ? `${number.min} to ${number.max}` : node;
}

/** Puts the simpler first among the children of a span: all at once, or else by swapping neighbours. */
export const sortChildren: Pass = function* (bench) {
  for (const [at, span] of spanPositions(bench)) {
    const groups = groupBy([...span.children.entries()], ([, child]) => kindOf(child));
    for (const places of groups.map((group) => group.map(([i]) => i))) {
      const nodesAt = (some: number[]) => some.flatMap((i) => childrenAt(bench, at)[i] ?? []);
      const pairs = places.slice(1).map((_, i) => places.slice(i, i + 2));
      for (const some of places.length > 2 ? [places, ...pairs] : pairs) {
        const nodes = nodesAt(some);
        const sorted = nodes.toSorted(compareNodes);
        const edits = nodes.flatMap((node, i) => (sorted[i] === node ? [] : [replacement(node, sorted[i] ?? node)]));
        if (edits.length > 0) yield* bench.attempt(new Map(edits));
      }
    }
  }
};

/** The pairs grow with the square of the count, so larger trees wait until other passes have cut them down. */
const MAX_SUBTREES = 24;

/** The stored form of a node, with the simpler first wherever branches of one kind lie side by side. */
function inOrder(node: RecordNode): Stored {
  if (!isSpan(node)) return node.choice;
  const sorted = new Map(
    groupBy(node.children.filter(isBranch), kindOf).map((group) => [
      kindOf(group[0] ?? node),
      group.sort(compareNodes),
    ]),
  );
  return node.children.map((child) => inOrder(sorted.get(kindOf(child))?.shift() ?? child));
}

/**
 * Swaps two branches anywhere in a recursive value, for failures that depend on its shape. The new shape is tried as
 * it is and in order, since either may be the simpler one that fails.
 */
export const swapSubtrees: Pass = function* (bench) {
  const branches = bench.nodes.filter(isBranch);
  for (const group of groupBy(branches, kindOf)) {
    if (group.length > MAX_SUBTREES) continue;
    for (const [i, first] of group.entries()) {
      const inside = new Set(flatten(first));
      for (const second of group.slice(i + 1).filter((node) => !inside.has(node))) {
        const swap = new Map([replacement(first, second), replacement(second, first)]);
        if (yield* bench.attempt(swap)) return;
        const swapped = bench.preview(swap)?.children ?? [];
        const ordered = childrenAt(bench, 0).map((child, at): Edit => [child, [inOrder(swapped[at] ?? child)]]);
        if (yield* bench.attempt(new Map(ordered))) return;
      }
    }
  }
};
