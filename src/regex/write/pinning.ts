// A way around backreferences that are hard to solve: fix the captured texts first.
import { discard } from '../../core/assume.js';
import { present } from '../../core/present.js';
import type { Source } from '../../core/source.js';
import { CharSet, codesOf } from '../characters/char-set.js';
import { outline, withParts } from '../tree/outline.js';
import type { Lengths, Request } from '../request.js';
import { Solver } from './solver.js';
import { chars, look, type Node, nodesOf, sequence } from '../tree/tree.js';
import { caseVariants } from '../characters/unicode.js';
import { acceptedStrings } from '../tree/whole-string.js';

/** Each string takes a search of its own, so that has to be short. */
const PATIENCE = 0.02;

/** The tree with each group that is read, and each backreference to it, fixed to the text in its slot. */
function pinned(node: Node, texts: ReadonlyMap<number, string>, request: Request): Node {
  const { unicode, alphabet } = request;
  const literal = (slot: number, ignoreCase: boolean) => {
    const setOf = (code: number) => (ignoreCase ? caseVariants(code, unicode) : CharSet.range(code));
    return sequence(codesOf(texts.get(slot) ?? '', unicode).map((code) => chars(setOf(code).intersect(alphabet.set))));
  };
  if (node.kind === 'group') return literal(node.slot, false);
  if (node.kind === 'reference') return literal(present(node.slots[0]), node.ignoreCase);
  if (node.kind === 'look') return look(pinned(node.body, texts, request), { ...node, slot: undefined });
  return withParts(node, (part) => pinned(part, texts, request));
}

/**
 * Writes strings by drawing what the groups capture first, which leaves a pattern without backreferences to solve. That
 * suits captures that cross a lookaround. The engine may capture something else, so the strings need the guard.
 */
export function byPinning(request: Request, lengths: Lengths): (source: Source) => string {
  const groups = [...nodesOf(request.tree)].flatMap((node) => {
    if (node.kind !== 'group') return [];
    const solver = new Solver(outline(node.body, chars(request.alphabet.set)), request, { min: 0, max: lengths.max });
    return solver.status === 'some' ? [{ slot: node.slot, solver }] : [];
  });
  return (source) => {
    const texts = new Map(groups.map(({ slot, solver }) => [slot, source.span('capture', () => solver.write(source))]));
    const tree = acceptedStrings({ ...request, tree: pinned(request.tree, texts, request) });
    const solver = new Solver(tree, request, lengths, PATIENCE);
    return solver.status === 'some' ? source.span('rest', () => solver.write(source)) : discard();
  };
}
