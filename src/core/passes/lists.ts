// Passes that remove and move the items of lists.
import { flatten, isSpan, type RecordNode, type Steps } from '../choice.js';
import { present } from '../present.js';
import { groupBy } from './placed-numbers.js';
import {
  childrenAt,
  type Edit,
  halvings,
  isList,
  isSimplest,
  type Pass,
  removal,
  reset,
  spareAt,
} from './workbench.js';
import { spanPositions, storedOf, type Workbench } from './workbench.js';

/** Edits runs of a list's items, from runs of `limit()` items down to runs of `shortest`. */
function* editRuns(bench: Workbench, at: number, edit: typeof removal, limit: () => number, shortest: number): Steps {
  for (const size of halvings(limit(), shortest)) {
    for (let end = childrenAt(bench, at).length; end > 0 && limit() > 0; end -= size) {
      const run = childrenAt(bench, at).slice(Math.max(0, end - size), end);
      if (edit === reset && run.every(isSimplest)) continue;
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

/** Removes the same run from lists of equal length, for failures that need them to stay in step. */
export const trimInStep: Pass = function* (bench) {
  const positions = [...spanPositions(bench)]
    .map(([at]) => at)
    .filter((at) => isList(bench.nodes[at]) && spareAt(bench, at) > 0);
  for (const alike of groupBy(positions, (at) => childrenAt(bench, at).length)) {
    const neighbours = alike.length > 2 ? alike.slice(1).map((_, i) => alike.slice(i, i + 2)) : [];
    for (const group of alike.length > 1 ? [alike, ...neighbours] : []) {
      const lists = group.map((at) => childrenAt(bench, at));
      const spare = group.reduce((least, at) => Math.min(least, spareAt(bench, at)), Infinity);
      for (const size of halvings(spare)) {
        for (let end = present(lists[0]).length; end >= size; end -= size) {
          const runs = lists.flatMap((items) => items.slice(end - size, end));
          if (yield* bench.attempt(new Map(runs.map(removal)))) return;
        }
      }
    }
  }
};

/** In a list of up to this many items, every two are tried. In a longer one, only neighbours are. */
const MAX_PAIRED = 8;

/** Removes two items at once, such as a bracket and its mate, or a push and its pop. */
export const dropPairs: Pass = function* (bench) {
  for (const [at, list] of spanPositions(bench)) {
    if (!isList(list) || spareAt(bench, at) < 2) continue;
    const items = list.children;
    for (const [i, first] of items.entries()) {
      for (const second of items.slice(i + 1, items.length <= MAX_PAIRED ? undefined : i + 2)) {
        if (yield* bench.attempt(new Map([removal(first), removal(second)]))) return;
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
    bench.checkTime();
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
