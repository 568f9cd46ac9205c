// Java's `java.util.regex`, from Java 9 on.
import { ASTRAL, CharSet, CODE_POINTS, SURROGATES } from '../../characters/char-set.js';
import { propertySet } from '../../characters/unicode.js';
import { type Cursor, refusal } from '../cursor.js';
import { ASCII } from '../ignore-case.js';
import type { Language } from '../language.js';
import { anchor, mayBeEmpty, oneOf, type Part, partsOf } from '../parts.js';
import { ASCII_SETS, blockSet, categorySet, posixSet, scriptSet, unicodeSet, whiteSpace } from './named-sets.js';
import { VERTICAL_SPACE } from './named-sets.js';
import { backreference, caretEscape, codeEscape, controlEscapes, END, END_OR_FINAL_NEWLINE } from './spellings.js';
import { LINE_END, NEWLINE, propertyEscape, setEscape, SPACE_ESCAPES } from './spellings.js';
import { START, wordBoundary } from './spellings.js';

const TERMINATORS = CharSet.ofText('\n\r\x85\u2028\u2029');
const TERMINATOR = '[\\n\\r\\x85\\u2028\\u2029]';
const NOT_IN_CRLF = '(?!(?<=\\r)\\n)';

/** What the anchors mean. No line starts at the end of the string, even if that is empty. */
const ANY_LINES = {
  start: anchor(`(?:^|(?<=${TERMINATOR}))${NOT_IN_CRLF}(?!$)`),
  end: anchor(`(?=${TERMINATOR}|$)${NOT_IN_CRLF}`),
  lastEnd: anchor(`(?=(?:\\r\\n|${TERMINATOR})?$)${NOT_IN_CRLF}`),
  terminators: TERMINATORS,
};

/** The same under the flag `d`. */
const UNIX_LINES = {
  start: anchor('(?:^|(?<=\\n))(?!$)'),
  end: LINE_END,
  lastEnd: END_OR_FINAL_NEWLINE,
  terminators: NEWLINE,
};

const linesAt = ({ flags }: Cursor) => (flags.has('d') ? UNIX_LINES : ANY_LINES);

const hasUnicodeClasses = (cursor: Cursor) => cursor.flags.has('U');

/** A property that Unicode derives from the categories and from a list of further characters, which has grown. */
function derivedSet(cursor: Cursor, name: string, ...categories: string[]): CharSet {
  const core = unicodeSet(cursor, ...categories);
  cursor.doubts.addDrift(propertySet(name).minus(core));
  return core;
}

const alphabetic = (cursor: Cursor) => derivedSet(cursor, 'Alphabetic', 'L', 'Nl');

const oneCase = (name: string, category: string) => (cursor: Cursor) =>
  cursor.flags.has('i') ? derivedSet(cursor, 'Cased', 'LC') : derivedSet(cursor, name, category);

function word(cursor: Cursor): CharSet {
  if (!hasUnicodeClasses(cursor)) return ASCII_SETS.word;
  return alphabetic(cursor).union(unicodeSet(cursor, 'M', 'Nd', 'Pc', 'Join_Control'));
}

/** The properties that follow `Is`, in lower case and without underscores. The flag `U` gives POSIX's names these too. */
const PROPERTIES = new Map<string, (cursor: Cursor) => CharSet>([
  ['alphabetic', alphabetic],
  ['alpha', alphabetic],
  ['alnum', (cursor) => alphabetic(cursor).union(unicodeSet(cursor, 'Nd'))],
  ['letter', (cursor) => unicodeSet(cursor, 'L')],
  ['digit', (cursor) => unicodeSet(cursor, 'Nd')],
  ['lowercase', oneCase('Lowercase', 'Ll')],
  ['lower', oneCase('Lowercase', 'Ll')],
  ['uppercase', oneCase('Uppercase', 'Lu')],
  ['upper', oneCase('Uppercase', 'Lu')],
  ['punctuation', (cursor) => unicodeSet(cursor, 'P')],
  ['punct', (cursor) => unicodeSet(cursor, 'P')],
  ['control', (cursor) => unicodeSet(cursor, 'Cc')],
  ['cntrl', (cursor) => unicodeSet(cursor, 'Cc')],
  ['whitespace', whiteSpace],
  ['space', whiteSpace],
]);

function property(cursor: Cursor, written: string): CharSet | undefined {
  const [, prefix = '', name = ''] = /^(\w+=|I[ns])?(.*)$/s.exec(written) ?? [];
  const binary = (key: string) => PROPERTIES.get(key.toLowerCase().replaceAll('_', ''))?.(cursor);
  if (/^(?:In|blk=|block=)$/i.test(prefix)) return blockSet(cursor, name);
  if (/^(?:sc|script)=$/i.test(prefix)) return scriptSet(cursor, name);
  if (/^(?:gc|general_category)=$/i.test(prefix)) return categorySet(cursor, name);
  if (prefix === 'Is') return binary(name) ?? categorySet(cursor, name) ?? scriptSet(cursor, name);
  if (prefix) return undefined;
  if (/^java(?:LowerCase|UpperCase|Letter|Digit|Alphabetic)$/.test(name)) return binary(name.slice('java'.length));
  if (name === 'ASCII') return ASCII;
  if (!/^(?:Alnum|Alpha|Blank|Cntrl|Digit|Graph|Lower|Print|Punct|Space|Upper|XDigit)$/.test(name)) {
    return categorySet(cursor, name);
  }
  return hasUnicodeClasses(cursor) ? binary(name) : posixSet(cursor, name.toLowerCase());
}

function boundary(cursor: Cursor, letter: string): Part {
  // Before Java 19, `\b` took the letters and digits of all scripts for parts of words, though `\w` did not.
  if (!hasUnicodeClasses(cursor)) {
    const construct = `\\${letter} and a letter beyond ASCII, on which its meaning changed in Java 19`;
    cursor.dispute(unicodeSet(cursor, 'L', 'Nd', 'Mn').minus(ASCII), construct, 'Add the flag (?U).');
  }
  return wordBoundary(cursor, letter, word(cursor));
}

function lineBreak(cursor: Cursor): Part {
  // Whether `\R` gives back the `\n` of `\r\n` depends on the version, and on the repeat around it.
  cursor.dispute(CharSet.ofText('\r'), 'both \\R and \\r, which versions read differently', 'Write \\r?\\n for \\R.');
  return oneOf(VERTICAL_SPACE);
}

/** A backreference takes as many digits as still name a group that has been opened. */
function numbered(cursor: Cursor, digits: string): Part {
  let length = digits.length;
  while (length > 1 && Number(digits.slice(0, length)) > cursor.groupCount) length--;
  cursor.index -= digits.length - length;
  return backreference(cursor, digits.slice(0, length));
}

export const java: Language = {
  name: 'Java',
  codeUnits: false,

  flags: 'dimsuxU',
  settleFlags(flags, on, off) {
    if (on.includes('U') && !off.includes('u')) flags.add('u');
    if (off.includes('U')) flags.delete('u');
  },
  folding: (flags) => (flags.has('u') ? 'pairs' : 'ascii'),
  blank(flags) {
    if (!flags.has('x')) return undefined;
    return flags.has('d') ? /[ \t-\r]+|#[^\n]*/y : /[ \t-\r]+|#[^\n\r\x85\u2028\u2029]*/y;
  },
  quotes: true,

  count: /\{(\d+)(?:(,)(\d*))?\}/y,
  possessive: true,
  namedGroup: /\(\?<([a-zA-Z][a-zA-Z\d]*)>/y,
  lookbehind: 'bounded',
  innerClasses: 'union and intersection',

  atoms: [
    [/\./y, (cursor) => oneOf(cursor.flags.has('s') ? CODE_POINTS : CODE_POINTS.minus(linesAt(cursor).terminators))],
    [/\^/y, (cursor) => (cursor.flags.has('m') ? linesAt(cursor).start : START)],
    [/\$/y, (cursor) => (cursor.flags.has('m') ? linesAt(cursor).end : linesAt(cursor).lastEnd)],
    [/\\[AG]/y, () => START],
    [/\\Z/y, (cursor) => linesAt(cursor).lastEnd],
    [/\\z/y, () => END],
    refusal(/\\X|\\b\{g\}/y, 'an escape for grapheme clusters', 'Write \\P{M}\\p{M}* for \\X, which is close.'),
    [/\\([bB])/y, boundary],
    [/\\R/y, lineBreak],
    [/\\([1-9]\d*)/y, numbered],
    [/\\k<(\w+)>/y, backreference],
    refusal(/\{(?!\d+,?\d*\})/y, 'a brace that opens no count', 'Write {0,3} for {,3}, or \\{ for a brace.'),
  ],
  // As in old versions, `\v` is the vertical tab where it starts a range.
  inClass: [[/\\v(?=-)/y, () => 0x0b]],
  escapes: [
    ...controlEscapes('aefnrt'),
    caretEscape(/\\c([?-_])/y),
    [
      /\\u([dD][89abAB][\da-fA-F]{2})\\u([dD][c-fC-F][\da-fA-F]{2})/y,
      (_, ...halves) => String.fromCharCode(...halves.map((half) => parseInt(half, 16))).codePointAt(0) ?? 0,
    ],
    codeEscape(/\\x\{([\da-fA-F]+)\}|\\x([\da-fA-F]{2})|\\u([\da-fA-F]{4})/y, 16),
    codeEscape(/\\0([0-3][0-7]{2}|[0-7]{1,2})/y, 8),
    setEscape('d', (cursor) => (hasUnicodeClasses(cursor) ? unicodeSet(cursor, 'Nd') : ASCII_SETS.digit)),
    setEscape('s', (cursor) => (hasUnicodeClasses(cursor) ? whiteSpace(cursor) : ASCII_SETS.space)),
    setEscape('w', word),
    ...SPACE_ESCAPES,
    propertyEscape(/\\([pP])(?:\{([^}]*)\}|([A-Z]))/y, property),
    refusal(/\\N\{/y, 'a character given by its name', 'Write its code, as in \\u2014.'),
  ],
  addDoubts(cursor, whole) {
    // Java can step into the middle of an astral character: to look behind, to start a match that takes no character,
    // and to compare a backreference in any case.
    const takesNothing = mayBeEmpty(whole);
    const splits = (part: Part) =>
      (part.kind === 'look' && (part.behind || takesNothing)) ||
      (part.kind === 'anchor' && part.source === '\\B' && takesNothing) ||
      (part.kind === 'reference' && part.asks === 'text in any case');
    if (!partsOf(whole).some(splits)) return;
    const construct = 'an astral character, and an assertion or backreference that may see half of it';
    cursor.dispute(ASTRAL.union(SURROGATES), construct, 'Leave one of the two out.', 0);
  },
};
