// A pattern says what a part of a string is like. These trees say what the whole of it is like.
import { ASTRAL, CharSet, CODE_POINTS, halvesOf } from '../characters/char-set.js';
import { outline, replacing } from './outline.js';
import type { Request } from '../request.js';
import { chars, choice, edge, isAnchor, look, type Look, type Node, nodesOf, repeat, sequence } from './tree.js';

const throughout = (tree: Node) => sequence([tree, edge('end')]);

/** The node without an anchor at one end, if every way through it has one there. */
function unanchored(node: Node, end: 'start' | 'end'): Node | undefined {
  if (isAnchor(node, end)) return sequence([]);
  if (node.kind === 'choice') {
    const branches = node.branches.map((branch) => unanchored(branch, end));
    return branches.every((branch) => branch !== undefined) ? choice(branches) : undefined;
  }
  if (node.kind !== 'sequence') return undefined;
  const index = end === 'start' ? 0 : node.items.length - 1;
  const outermost = node.items[index];
  const item = outermost && unanchored(outermost, end);
  return item && sequence(node.items.with(index, item));
}

/** The pattern with its padding. Outer anchors go with the padding that they forbid, which leaves most patterns plain. */
function padded({ tree, fullMatch, regexp, alphabet }: Request): Node {
  const padding = repeat(chars(alphabet.set), 0, Infinity, 'padding');
  const pad = (node: Node) => {
    const fromStart = unanchored(node, 'start');
    const toEnd = unanchored(fromStart ?? node, 'end');
    const before = fromStart || fullMatch || regexp.sticky ? [] : [padding];
    return sequence([...before, toEnd ?? fromStart ?? node, ...(toEnd || fullMatch ? [] : [padding])]);
  };
  return tree.kind === 'choice' && !tree.plain ? choice(tree.branches.map(pad)) : pad(tree);
}

/** Without a Unicode flag, the halves of an alphabet's astral characters have to be kept together. */
function inAlphabet(tree: Node, { unicode, alphabet: { codePoints } }: Request): Node {
  const astral = codePoints.intersect(ASTRAL);
  if (unicode || codePoints === CODE_POINTS || astral.size === 0) return tree;
  const halves = (code: number) => halvesOf(code).map((half) => chars(CharSet.range(half)));
  const character = choice([chars(codePoints.minus(ASTRAL)), ...Array.from(astral, (code) => sequence(halves(code)))]);
  return sequence([look(throughout(repeat(character, 0, Infinity))), tree]);
}

/** Matches the strings that the request accepts. */
export function acceptedStrings(request: Request): Node {
  const tree = padded(request);
  // A writer goes from left to right, so it cannot take captures from a lookaround. It follows an outline instead,
  // and the pattern itself becomes a condition.
  const exports = [...nodesOf(tree)].some((node) => node.kind === 'look' && node.slot !== undefined);
  const outlined = () => sequence([look(engineSearch(request)), outline(tree, chars(request.alphabet.set))]);
  return inAlphabet(exports ? outlined() : tree, request);
}

/** Matches strings that would be accepted but for one lookaround. Undefined if that lies in another, or shares its captures. */
export function breaking(request: Request, aim: Look): Node | undefined {
  if (aim.slot !== undefined) return undefined;
  const replaced = (by?: Node) => {
    const tree = replacing(request.tree, (node) => node === aim, by);
    return tree && acceptedStrings({ ...request, tree });
  };
  const recurs = [...nodesOf(request.tree)].some(
    (node) => node.kind === 'repeat' && node.most > 1 && nodesOf(node).has(aim),
  );
  if (!recurs || request.tree.reads) return replaced(look(aim.body, { behind: aim.behind, negate: !aim.negate }));
  // In a repeat it need not fail in every round. With backreferences, this way of saying so has too many states.
  const waived = replaced();
  return waived && sequence([look(engineSearch(request), { negate: true }), waived]);
}

/** Matches the strings that the request refuses. */
export function refusedStrings(request: Request): Node {
  const anything = repeat(chars(request.alphabet.set), 0, Infinity);
  return inAlphabet(sequence([look(engineSearch(request), { negate: true }), anything]), request);
}

/** Does what the engine does with a string: tries the pattern at each place where a match may start. */
export function engineSearch({ tree, fullMatch, regexp }: Request): Node {
  if (fullMatch) return throughout(tree);
  if (regexp.sticky || unanchored(tree, 'start')) return tree;
  return sequence([repeat(chars(CODE_POINTS), 0, Infinity, 'lazy'), tree]);
}
