import { choice, type Node, repeat, sequence } from './tree.js';

/** A tree without assertions and backreferences that matches all that this one does, and more. */
export function outline(node: Node, anyCharacter: Node): Node {
  const inner = (child: Node) => outline(child, anyCharacter);
  switch (node.kind) {
    case 'chars':
      return node;
    case 'sequence':
      return sequence(node.items.map(inner));
    case 'choice':
      return choice(node.branches.map(inner));
    case 'repeat':
      return repeat(inner(node.body), node.least, node.most, node.style);
    case 'group':
      return inner(node.body);
    case 'reference':
      return repeat(anyCharacter, 0, node.max);
    default:
      return sequence([]);
  }
}
