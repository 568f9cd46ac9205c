import { compareRecords, type Edits, flatten, isSpan, store } from './choice.js';
import type { Leaf, Span, Steps, Stored } from './choice.js';
import { descend, IntegerKind } from './integer-choice.js';

/** What a pass works on. A kept edit replaces `nodes`; those before the edit keep their positions. */
export interface Workbench {
  readonly nodes: readonly (Span | Leaf)[];
  attempt(edits: Edits): Steps<boolean>;
  /** How many children the span at a position would have after the edits. It costs no run of the test. */
  childrenAfter(edits: Edits, at: number): number | undefined;
}

type Pass = (bench: Workbench) => Steps;

const storedOf = (node: Span | Leaf): Stored => (isSpan(node) ? store(node) : node.choice);

/** The span now at a position. */
function spanAt(bench: Workbench, at: number): Span | undefined {
  const node = bench.nodes[at];
  return node && isSpan(node) ? node : undefined;
}

/** Sets the leaves at some positions. */
function* assign(bench: Workbench, changes: readonly (readonly [at: number, choice: Stored])[]): Steps<boolean> {
  if (changes.some(([at]) => at >= bench.nodes.length)) return false;
  return yield* bench.attempt(new Map(changes.map(([at, choice]) => [bench.nodes[at]!, [choice]])));
}

/** Replaces runs of a list's items, from the whole list down to runs of `shortest`. */
function* editRuns(bench: Workbench, at: number, replacement: Stored[], shortest: number): Steps {
  const items = () => spanAt(bench, at)?.children ?? [];
  const spare = () => items().length - (replacement.length === 0 ? (spanAt(bench, at)?.minItems ?? 0) : 0);
  for (let size = spare(); size >= shortest; size = size > 1 ? Math.ceil(size / 2) : 0) {
    for (let end = items().length; end > 0 && spare() > 0; end -= size) {
      const run = items().slice(Math.max(0, end - size), end);
      yield* bench.attempt(new Map(run.slice(-spare()).map((item) => [item, replacement])));
    }
  }
}

const trimLists: Pass = function* (bench) {
  for (let at = 0; at < bench.nodes.length; at++) {
    if (spanAt(bench, at)?.minItems === undefined) continue;
    yield* editRuns(bench, at, [], 1);
    yield* editRuns(bench, at, [[]], 4);
  }
};

/** Replaces a span with the simplest of its kind, or with one of its own kind from inside it. */
const collapseSpans: Pass = function* (bench) {
  for (let at = 1; at < bench.nodes.length; at++) {
    const span = spanAt(bench, at);
    if (!span || (span.children.length > 1 && (yield* bench.attempt(new Map([[span, [[]]]]))))) continue;
    for (const inner of flatten(span).slice(1)) {
      if (!isSpan(inner) || inner.label !== span.label) continue;
      if (yield* bench.attempt(new Map([[span, [store(inner)]]]))) {
        at--;
        break;
      }
    }
  }
};

const simplifyChoices: Pass = function* (bench) {
  for (let at = 0; at < bench.nodes.length; at++) {
    const node = bench.nodes[at]!;
    if (!isSpan(node)) yield* node.kind.simplify(node.choice, (choice) => assign(bench, [[at, choice]]));
  }
};

interface IntegerLeaf {
  readonly at: number;
  readonly kind: IntegerKind;
  readonly value: number;
}

function integerLeaves(bench: Workbench): IntegerLeaf[] {
  return bench.nodes.flatMap((node, at) =>
    !isSpan(node) && node.kind instanceof IntegerKind ? [{ at, kind: node.kind, value: node.choice as number }] : [],
  );
}

const isLowerable = ({ kind, value }: IntegerLeaf) => value !== kind.simplest();

/** Lowers equal integers as one, for failures that need them equal. */
const lowerEquals: Pass = function* (bench) {
  const groups = new Map<number, IntegerLeaf[]>();
  for (const leaf of integerLeaves(bench).filter(isLowerable)) {
    groups.set(leaf.value, [...(groups.get(leaf.value) ?? []), leaf]);
  }
  for (const [value, group] of groups) {
    if (group.length < 2) continue;
    const setAll = (choice: number) =>
      assign(
        bench,
        group.map(({ at }) => [at, choice]),
      );
    yield* group[0]!.kind.simplify(value, setAll);
  }
};

/** Lowers an integer while a near one falls or rises as much, for failures that need a difference or a sum. */
const shiftPairs: Pass = function* (bench) {
  const leaves = integerLeaves(bench);
  const before = bench.nodes;
  for (const [i, first] of leaves.entries()) {
    if (!isLowerable(first)) continue;
    const toward = first.kind.simplest();
    const sign = Math.sign(first.value - toward);
    for (const second of leaves.slice(i + 1, i + 3)) {
      for (const direction of isLowerable(second) ? [1, -1] : []) {
        const moveTo = (distance: number) => {
          const change = toward + sign * distance - first.value;
          return assign(bench, [
            [first.at, first.value + change],
            [second.at, second.value + direction * change],
          ]);
        };
        const distance = Math.abs(first.value - toward);
        if (!(yield* moveTo(0)) && (yield* moveTo(distance - 1))) yield* descend(distance - 1, 0, moveTo);
        if (bench.nodes !== before) return;
      }
    }
  }
};

/** The first few edits that make a leaf simpler, the mildest last. */
function smallSteps(leaf: Leaf): Stored[] {
  if (leaf.kind instanceof IntegerKind) {
    const value = leaf.choice as number;
    return value === leaf.kind.simplest() ? [] : [value - Math.sign(value - leaf.kind.simplest())];
  }
  if (leaf.kind.anchored) return [];
  const proposals: Stored[] = [];
  const steps = leaf.kind.simplify(leaf.choice, function* (choice) {
    proposals.push(choice);
    return yield;
  });
  while (proposals.length < 8 && !steps.next(false).done);
  return proposals;
}

/** For a hand-written loop, `n = draw(...)` and then n draws: lowers the count and drops one draw from the middle. */
const dropCounted: Pass = function* (bench) {
  for (let at = 0; at < bench.nodes.length; at++) {
    const span = spanAt(bench, at);
    if (!span || span.minItems !== undefined || span.children.length < 3) continue;
    search: for (const [i, child] of span.children.slice(0, 4).entries()) {
      let count = child;
      while (isSpan(count) && count.children.length === 1) count = count.children[0]!;
      for (const lower of isSpan(count) ? [] : smallSteps(count)) {
        const lowered = new Map<Span | Leaf, Stored[]>([[count, [lower]]]);
        const fewer = span.children.length - (bench.childrenAfter(lowered, at) ?? span.children.length);
        for (let from = i + 1; fewer > 0 && from + fewer < span.children.length; from++) {
          const dropped = span.children.slice(from, from + fewer).map((node): [Span | Leaf, Stored[]] => [node, []]);
          if (!(yield* bench.attempt(new Map([...lowered, ...dropped])))) continue;
          at--;
          break search;
        }
      }
    }
  }
};

/** Swaps neighbouring items of a list so that the simpler comes first. */
const sortLists: Pass = function* (bench) {
  for (let at = 0; at < bench.nodes.length; at++) {
    if (spanAt(bench, at)?.minItems === undefined) continue;
    for (let i = 1; i < (spanAt(bench, at)?.children.length ?? 0); i++) {
      const [left, right] = spanAt(bench, at)!.children.slice(i - 1, i + 1) as [Span, Span];
      if (compareRecords(flatten(right), flatten(left)) >= 0) continue;
      yield* bench.attempt(new Map([[left, [storedOf(right)]]]).set(right, [storedOf(left)]));
    }
  }
};

/** Run in turn, again and again. */
export const PASSES: readonly Pass[] = [trimLists, collapseSpans, simplifyChoices];

/** Run only once the others can do no more. */
export const COSTLY_PASSES: readonly Pass[] = [lowerEquals, dropCounted, shiftPairs, sortLists];
