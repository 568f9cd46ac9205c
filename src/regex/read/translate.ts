// Turns a `RegExp` into the tree that the later stages work on.
import { type AST, RegExpParser, visitRegExpAST } from '@eslint-community/regexpp';
import { memo } from '../../core/memo.js';
import { checkRepeatLength } from '../limits.js';
import { type ClassNode, type Flags, literalSet, membersOf, wordSet } from './char-classes.js';
import { CharSet, codesOf, LINE_TERMINATORS } from '../characters/char-set.js';
import { chars, choice, edge, group, look, type Node, reference, repeat, sequence } from '../tree/tree.js';
import { usesCaptures } from '../tree/tree.js';

export interface Translation {
  readonly tree: Node;
  /** False if the solver's idea of the pattern may differ from the engine's, so that it can prove nothing. */
  readonly exact: boolean;
  /** True if a modifier turns the flag `i` on or off for a part of the pattern. */
  readonly mixesCase: boolean;
}

const contains = (outer: AST.Node, inner: AST.Node) => outer.start <= inner.start && inner.end <= outer.end;

/** The groups that a backreference can read. From inside its own group it always finds nothing. */
const targetsOf = (node: AST.Backreference) => [node.resolved].flat().filter((target) => !contains(target, node));

const soleElement = ({ alternatives: [first, ...others] }: AST.CapturingGroup | AST.LookaroundAssertion) =>
  others.length === 0 && first?.elements.length === 1 ? first.elements[0] : undefined;

const isInLookbehind = ({ parent }: AST.Node): boolean =>
  parent !== null && ((parent.type === 'Assertion' && parent.kind === 'lookbehind') || isInLookbehind(parent));

/**
 * The parts of `(?=(x+))\1`, which is how JavaScript spells a run that gives nothing back. It means `(x+)(?!x)`, and
 * that is far easier to solve.
 */
function possessiveRun(node: AST.Element, next: AST.Element | undefined) {
  if (node.type !== 'Assertion' || node.kind !== 'lookahead' || node.negate || isInLookbehind(node)) return undefined;
  const group = soleElement(node);
  if (group?.type !== 'CapturingGroup' || next?.type !== 'Backreference' || next.resolved !== group) return undefined;
  const run = soleElement(group);
  if (run?.type !== 'Quantifier' || !run.greedy || run.max < Infinity) return undefined;
  const character = run.element;
  const isSingle =
    /^Character/.test(character.type) &&
    !('strings' in character && character.strings) &&
    !('unicodeSets' in character && character.unicodeSets);
  return isSingle ? { group, character } : undefined;
}

function modified(flags: Flags, modifiers: AST.Modifiers | null): Flags {
  const value = (name: 'ignoreCase' | 'multiline' | 'dotAll') =>
    modifiers?.add[name] || (flags[name] && !modifiers?.remove?.[name]);
  return { mode: flags.mode, ignoreCase: value('ignoreCase'), multiline: value('multiline'), dotAll: value('dotAll') };
}

class Translator {
  exact = true;
  mixesCase = false;
  private readonly references: AST.Backreference[] = [];
  private readonly slots = new Map<AST.Node, number>();
  private readonly groups = new Map<AST.Node, Node>();
  private readonly classes = new Map<string, Node>();

  constructor(
    private readonly where: string,
    pattern: AST.Pattern,
    private readonly alphabet: CharSet,
  ) {
    visitRegExpAST(pattern, { onBackreferenceEnter: (node) => this.references.push(node) });
    for (const target of this.references.flatMap(targetsOf)) this.slotOf(target);
  }

  private slotOf(node: AST.Node): number {
    return memo(this.slots, node, () => this.slots.size);
  }

  alternatives({ alternatives }: { alternatives: readonly AST.Alternative[] }, flags: Flags): Node {
    return choice(alternatives.map(({ elements }) => this.sequence(elements, flags)));
  }

  private sequence(elements: readonly AST.Element[], flags: Flags): Node {
    const items: Node[] = [];
    let taken: AST.Element | undefined;
    for (const [i, element] of elements.entries()) {
      if (element === taken) continue;
      const run = possessiveRun(element, elements[i + 1]);
      if (!run) items.push(this.element(element, flags));
      else {
        items.push(this.element(run.group, flags), look(this.element(run.character, flags), { negate: true }));
        taken = elements[i + 1];
      }
    }
    return sequence(items);
  }

  private element(node: AST.Element, flags: Flags): Node {
    switch (node.type) {
      case 'Group': {
        const inner = modified(flags, node.modifiers);
        this.mixesCase ||= inner.ignoreCase !== flags.ignoreCase;
        return this.alternatives(node, inner);
      }
      case 'CapturingGroup': {
        const body = memo(this.groups, node, () => this.alternatives(node, flags));
        return this.slots.has(node) ? group(this.slotOf(node), body) : body;
      }
      case 'Backreference': {
        const targets = targetsOf(node);
        const longest = Math.max(0, ...targets.map((target) => this.groups.get(target)?.max ?? Infinity));
        const slots = targets.map((target) => this.slotOf(target));
        return slots.length > 0 ? reference(slots, flags.ignoreCase, longest) : sequence([]);
      }
      case 'Quantifier':
        return this.quantifier(node, flags);
      case 'Assertion':
        return this.assertion(node, flags);
      default: {
        const key = `${flags.ignoreCase} ${flags.dotAll} ${node.type === 'Character' ? node.value : `[${node.raw}`}`;
        return memo(this.classes, key, () => this.characterClass(node, flags));
      }
    }
  }

  private quantifier(node: AST.Quantifier, flags: Flags): Node {
    const result = repeat(this.element(node.element, flags), node.min, node.max, node.greedy ? 'greedy' : 'lazy');
    const needed = Math.max(node.min, result.min < Infinity ? result.min : 0);
    checkRepeatLength(this.where, node.raw, node.start, needed);
    return result;
  }

  private assertion(node: AST.Assertion, flags: Flags): Node {
    if (node.kind === 'word') return edge(node.negate ? 'inside' : 'boundary', wordSet(flags));
    if (!('alternatives' in node)) return edge(node.kind, flags.multiline ? LINE_TERMINATORS : CharSet.EMPTY);
    const body = this.alternatives(node, flags);
    const behind = node.kind === 'lookbehind';
    const { negate } = node;
    const readsInto = (other: AST.Backreference) => targetsOf(other).some((target) => contains(node, target));
    const exports = !negate && this.references.some((other) => !contains(node, other) && readsInto(other));
    // The solver lets such a lookahead capture by any way of matching, where the engine takes the first. And it shows
    // a lookbehind that deals in captures only one character of what lies ahead.
    if (exports || (behind && usesCaptures(body))) this.exact = false;
    return look(body, { behind, negate, slot: exports ? this.slotOf(node) : undefined });
  }

  private characterClass(node: ClassNode, flags: Flags): Node {
    const { set, strings } = membersOf(node, flags);
    const single = chars(set.intersect(this.alphabet));
    if (strings.length === 0) return single;
    // A property of strings is known only in part.
    if (node.raw.includes('\\p')) this.exact = false;
    const lists = strings.map((text) => codesOf(text, true));
    return this.trie(lists, flags, [single]);
  }

  /** Matches any of the strings or of `others`, and tries longer strings first, as a class does. */
  private trie(strings: readonly (readonly number[])[], flags: Flags, others: readonly Node[] = []): Node {
    const tails = new Map<number, number[][]>();
    for (const [head, ...tail] of strings) if (head !== undefined) memo(tails, head, () => []).push(tail);
    const longer = Array.from(tails, ([head, rest]) =>
      sequence([chars(literalSet(head, flags).intersect(this.alphabet)), this.trie(rest, flags)]),
    );
    return choice([...longer, ...others, ...(strings.some(({ length }) => length === 0) ? [sequence([])] : [])]);
  }
}

/** The tree of a pattern, for strings of the alphabet's characters. */
export function translate(where: string, regexp: RegExp, alphabet: CharSet): Translation {
  const { source, ignoreCase, multiline, dotAll, unicode } = regexp;
  const unicodeSets = regexp.flags.includes('v');
  const pattern = new RegExpParser().parsePattern(source, 0, source.length, { unicode, unicodeSets });
  const translator = new Translator(where, pattern, alphabet);
  const mode = unicodeSets ? 'v' : unicode ? 'u' : '';
  const tree = translator.alternatives(pattern, { mode, ignoreCase, multiline, dotAll });
  return { tree, exact: translator.exact, mixesCase: translator.mixesCase };
}
