// Looser forms of a pattern, which are easier to solve.
import { choice, group, look, type Look, type Node, repeat, sequence } from './tree.js';

/** The node with each of its parts changed. A lookaround's body does not count as a part. */
export function withParts(node: Node, change: (part: Node) => Node): Node {
  switch (node.kind) {
    case 'sequence':
      return sequence(node.items.map(change));
    case 'choice':
      return choice(node.branches.map(change));
    case 'repeat':
      return repeat(change(node.body), node.least, node.most, node.style);
    case 'group':
      return group(node.slot, change(node.body));
    default:
      return node;
  }
}

/** A tree without assertions and backreferences that matches all that this one does, and more. */
export function outline(node: Node, anyCharacter: Node): Node {
  if (node.kind === 'edge' || node.kind === 'look') return sequence([]);
  if (node.kind === 'reference') return repeat(anyCharacter, 0, node.max);
  if (node.kind === 'group') return outline(node.body, anyCharacter);
  return withParts(node, (part) => outline(part, anyCharacter));
}

/** It is still an assertion, so a record of choices has the same shape with it as with the one that it replaces. */
const HOLDS = look(sequence([]));

/** The tree with some of its outermost lookarounds replaced, by default with one that always holds. Undefined if none is. */
export function replacing(tree: Node, isChosen: (node: Look) => boolean, by: Node = HOLDS): Node | undefined {
  let count = 0;
  const change = (node: Node): Node => {
    if (node.kind !== 'look' || !isChosen(node)) return withParts(node, change);
    count++;
    return by;
  };
  const changed = change(tree);
  return count > 0 ? changed : undefined;
}
