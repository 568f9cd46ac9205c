// Works out the set that a JavaScript character, escape or class matches under its flags.
import type { AST } from '@eslint-community/regexpp';
import { CharSet, CODE_POINTS, codesOf, LINE_TERMINATORS } from '../characters/char-set.js';
import { propertyStrings } from '../characters/emoji.js';
import { caseVariants, foldCase, type Mode, propertySet, spaces } from '../characters/unicode.js';

/** The flags in force at one place in a pattern. */
export interface Flags {
  readonly mode: Mode;
  readonly ignoreCase: boolean;
  readonly multiline: boolean;
  readonly dotAll: boolean;
}

/** What a class matches. Only the flag `v` gives it strings, each of which is empty or has several characters. */
export interface Members {
  readonly set: CharSet;
  readonly strings: readonly string[];
}

export type ClassNode = AST.Character | AST.CharacterSet | AST.CharacterClass | AST.ExpressionCharacterClass;

type Part = ClassNode | AST.CharacterClassElement | AST.ClassIntersection | AST.ClassSubtraction;

const DIGITS = CharSet.range(0x30, 0x39);
const WORD = CharSet.of([...DIGITS.ranges, [0x41, 0x5a], [0x5f, 0x5f], [0x61, 0x7a]]);

const only = (set: CharSet): Members => ({ set, strings: [] });

const negated = (negate: boolean, members: Members) => (negate ? only(CODE_POINTS.minus(members.set)) : members);

/** Strings that are equal under the flags get one spelling, so that set operations can compare them. */
function ofStrings(strings: readonly string[], flags: Flags): Members {
  const spell = (code: number) => (flags.ignoreCase ? caseVariants(code, true).first : code);
  const lists = strings.map((text) => codesOf(text, true));
  return {
    set: CharSet.ofCodes(lists.filter((codes) => codes.length === 1).flat()),
    strings: lists.filter((codes) => codes.length !== 1).map((codes) => String.fromCodePoint(...codes.map(spell))),
  };
}

function ofEscape(node: AST.CharacterSet, flags: Flags): Members {
  if (node.kind === 'any') return only(flags.dotAll ? CODE_POINTS : CODE_POINTS.minus(LINE_TERMINATORS));
  if (node.kind !== 'property') {
    return negated(node.negate, only(node.kind === 'space' ? spaces() : node.kind === 'digit' ? DIGITS : WORD));
  }
  if (node.strings) return ofStrings(propertyStrings(node.key), flags);
  return negated(node.negate, only(propertySet(node.raw.slice('\\p{'.length, -1))));
}

/** The members of a part, with its single characters not yet folded. */
function ofPart(node: Part, flags: Flags): Members {
  switch (node.type) {
    case 'Character':
      return only(CharSet.range(node.value));
    case 'CharacterClassRange':
      return only(CharSet.range(node.min.value, node.max.value));
    case 'CharacterSet':
      return ofEscape(node, flags);
    case 'ClassStringDisjunction': {
      const spelled = ({ elements }: AST.StringAlternative) => String.fromCodePoint(...elements.map((e) => e.value));
      return ofStrings(node.alternatives.map(spelled), flags);
    }
    case 'CharacterClass': {
      const parts = node.elements.map((element) => ofPart(element, flags));
      const set = CharSet.union(parts.map((part) => part.set));
      return negated(node.negate, { set, strings: [...new Set(parts.flatMap((part) => part.strings))] });
    }
    case 'ExpressionCharacterClass':
      return negated(node.negate, ofPart(node.expression, flags));
    case 'ClassIntersection':
    case 'ClassSubtraction': {
      const left = ofPart(node.left, flags);
      const right = ofPart(node.right, flags);
      const keepShared = node.type === 'ClassIntersection';
      const others = new Set(right.strings);
      return {
        set: keepShared ? left.set.intersect(right.set) : left.set.minus(right.set),
        strings: left.strings.filter((text) => others.has(text) === keepShared),
      };
    }
  }
}

/** The characters that one character of a pattern matches. */
export function literalSet(code: number, { ignoreCase, mode }: Flags): CharSet {
  return ignoreCase ? caseVariants(code, mode !== '') : CharSet.range(code);
}

/** What a character, an escape or a class matches. */
export function membersOf(node: ClassNode, flags: Flags): Members {
  if (node.type === 'Character') return only(literalSet(node.value, flags));
  const { set, strings } = ofPart(node, flags);
  if (!flags.ignoreCase || node.raw === '.') return { set, strings };
  // The rules for folding a negated class differ from flag to flag, so the engine is asked about the class as a whole.
  const source = strings.length > 0 ? `[${node.raw}&&\\p{Any}]` : node.raw;
  return { set: foldCase(set, source, flags.mode), strings };
}

/** The characters that `\b` counts as part of a word. */
export function wordSet({ ignoreCase, mode }: Flags): CharSet {
  return ignoreCase ? foldCase(WORD, '\\w', mode) : WORD;
}
