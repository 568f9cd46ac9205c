// Orders the branches of an alternation so that shrinking moves toward the shortest.
import { memo } from '../../core/memo.js';
import type { Choice, Node } from '../tree/tree.js';

export interface Branch {
  readonly node: Node;
  /** Its position in the pattern. */
  readonly index: number;
  /** How many entries the plainest record of this branch has. */
  readonly entries: number;
  /** How many of those are empty. */
  readonly ballast: number;
}

/** Filler costs time in every draw, so a branch gets no more than this. */
const MAX_BALLAST = 32;

const branchLists = new WeakMap<Choice, Branch[]>();

/**
 * The branches that can match, shortest first. The shrinker prefers a smaller record, and a long literal needs none;
 * so each branch is filled up to the size of those before it.
 */
export function branchesOf(choice: Choice): Branch[] {
  return memo(branchLists, choice, () => {
    const live = choice.branches.map((node, index) => ({ node, index })).filter(({ node }) => node.min < Infinity);
    let floor = 0;
    return live
      .sort((a, b) => a.node.min - b.node.min)
      .map(({ node, index }) => {
        const own = entriesOf(node);
        floor = Math.max(floor, own);
        const ballast = Math.min(MAX_BALLAST, floor - own);
        return { node, index, ballast, entries: own + ballast };
      });
  });
}

function entriesOf(node: Node): number {
  if (node.kind === 'chars') return node.set.size > 1 ? 1 : 0;
  if (node.kind === 'sequence') return node.items.reduce((sum, item) => sum + entriesOf(item), 0);
  if (node.kind === 'choice') return 2 + (branchesOf(node)[0]?.entries ?? 0);
  if (node.kind === 'repeat') return 1 + (node.required > 0 ? node.required * (1 + entriesOf(node.body)) : 0);
  return node.kind === 'group' ? entriesOf(node.body) : 0;
}
