// Escapes, anchors and backreferences that several languages have, as pieces for their tables.
import { CharSet, CODE_POINTS } from '../../characters/char-set.js';
import type { Cursor, Rule } from '../cursor.js';
import { numberOrName } from '../parser.js';
import { anchor, choice, oneOf, type Part, sequence } from '../parts.js';
import { ASCII_SETS, HORIZONTAL_SPACE, VERTICAL_SPACE } from './named-sets.js';

export const NEWLINE = CharSet.ofText('\n');

export const START = anchor('^');
export const END = anchor('$');
export const END_OR_FINAL_NEWLINE = anchor('(?=\\n?$)');
export const LINE_START = anchor('(?:^|(?<=\\n))');
export const LINE_END = anchor('(?=\\n|$)');

/** The anchors of Perl, which PCRE and .NET keep. `\G` is where the search starts, which here is the start. */
export const PERL_ANCHORS: readonly Rule<Part>[] = [
  [/\$/y, ({ flags }) => (flags.has('m') ? LINE_END : END_OR_FINAL_NEWLINE)],
  [/\\[AG]/y, () => START],
  [/\\Z/y, () => END_OR_FINAL_NEWLINE],
  [/\\z/y, () => END],
];

/** The dot of a language whose lines end in `\n` alone. */
export const DOT: Rule<Part> = [/\./y, ({ flags }) => oneOf(flags.has('s') ? CODE_POINTS : CODE_POINTS.minus(NEWLINE))];

/** `\b`, or `\B` if the letter is a capital, where words are made of the given set. */
export function wordBoundary({ start: index }: Cursor, letter: string, word: CharSet): Part {
  if (word === ASCII_SETS.word) return anchor(`\\${letter}`);
  const look = (behind: boolean, negate: boolean): Part => ({ kind: 'look', behind, negate, body: oneOf(word), index });
  const differ = letter === 'b';
  return choice([
    sequence([look(true, false), look(false, differ)]),
    sequence([look(true, true), look(false, !differ)]),
  ]);
}

/** A backreference. The group's number or name is in one of `keys`, and the others are empty. */
export function backreference({ flags, start }: Cursor, ...keys: string[]): Part {
  const asks = flags.has('i') ? 'text in any case' : 'text';
  return { kind: 'reference', group: numberOrName(keys.join('')), asks, index: start };
}

const CONTROL_CODES: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };

/** The escapes such as `\n` that have these letters. */
export function controlEscapes(letters: string): Rule<number>[] {
  const known = Object.entries(CONTROL_CODES).filter(([letter]) => letters.includes(letter));
  return known.map(([letter, code]) => [new RegExp(`\\\\${letter}`, 'y'), () => code]);
}

/** An escape that gives a character's code, in one of its groups. */
export function codeEscape(start: RegExp, radix: 8 | 16): Rule<number> {
  const read = (cursor: Cursor, ...digits: string[]) => {
    const code = parseInt(digits.join(''), radix);
    return code <= 0x10ffff ? code : cursor.refuse('a character code past U+10FFFF', 'Correct it.');
  };
  return [start, read];
}

/** `\cA` and its like. The group is the character whose code is 64 away. */
export const caretEscape = (start: RegExp): Rule<number> => [start, (_, name) => name.toUpperCase().charCodeAt(0) ^ 64];

/** An escape such as `\d`, and the one with the capital letter, which is its complement. */
export function setEscape(letter: string, setOf: (cursor: Cursor) => CharSet): Rule<CharSet> {
  return [
    new RegExp(`\\\\(${letter})`, 'iy'),
    (cursor, written) => (written === letter ? setOf(cursor) : CODE_POINTS.minus(setOf(cursor))),
  ];
}

export const SPACE_ESCAPES = [setEscape('h', () => HORIZONTAL_SPACE), setEscape('v', () => VERTICAL_SPACE)];

/** `\p{…}` and `\P{…}`. The first group of `start` is that letter, and the name is in one of the others. */
export function propertyEscape(
  start: RegExp,
  lookUp: (cursor: Cursor, name: string) => CharSet | undefined,
): Rule<CharSet> {
  const read = (cursor: Cursor, letter: string, ...names: string[]) => {
    const name = names.join('');
    const set =
      lookUp(cursor, name) ??
      cursor.refuse(`the property ${name}, which is not known here`, 'Use a category such as Lu, or give its ranges.');
    return letter === 'p' ? set : CODE_POINTS.minus(set);
  };
  return [start, read];
}
