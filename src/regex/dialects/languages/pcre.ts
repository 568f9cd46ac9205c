// PCRE2 in its UTF mode, with `\n` as the newline. `(*UCP)` at the start makes `\d`, `\s` and `\w` Unicode's.
import { CharSet, CODE_POINTS, SURROGATES } from '../../characters/char-set.js';
import { propertySet } from '../../characters/unicode.js';
import { literal } from '../characters.js';
import { type Cursor, refusal } from '../cursor.js';
import type { Language } from '../language.js';
import { anchor, choice, oneOf, type Part, sequence } from '../parts.js';
import { ASCII_SETS, categorySet, HORIZONTAL_SPACE, isCaseCategory, posixSet } from './named-sets.js';
import { scriptSet, unicodeSet, VERTICAL_SPACE, whiteSpace } from './named-sets.js';
import { backreference, caretEscape, codeEscape, controlEscapes, DOT, NEWLINE } from './spellings.js';
import { PERL_ANCHORS, propertyEscape, setEscape, SPACE_ESCAPES, START, wordBoundary } from './spellings.js';

const NOTHING = sequence([]);

/** A newline that ends the string starts no line. */
const LINE_START = anchor('(?:^|(?<=\\n)(?!$))');

/** `\R`: one line break, of which `\r\n` is never split. */
const LINE_BREAK = choice([
  sequence([oneOf(CharSet.ofText('\r')), oneOf(NEWLINE)]),
  sequence([anchor('(?!\\r\\n)'), oneOf(VERTICAL_SPACE)]),
]);

const CLASS_MEMBERS = String.raw`(?:\[:\^?\w+:\]|\\.|[^\\\]])*?`;

/** A negated class with both a property and the complement of an ASCII set, as in `[^\W\p{Nd}]`. */
const MISREAD_CLASS = new RegExp(
  String.raw`\[\^(?=\]?${CLASS_MEMBERS}(?:\\[DSW]|\[:\^))(?=\]?${CLASS_MEMBERS}\\[pP])(?<!\(\*UCP\).*)`,
  'sy',
);

const hasUcp = (cursor: Cursor) => /^(?:\(\*\w+\))*\(\*UCP\)/.test(cursor.pattern);

const digit = (cursor: Cursor) => (hasUcp(cursor) ? unicodeSet(cursor, 'Nd') : ASCII_SETS.digit);
const space = (cursor: Cursor) => (hasUcp(cursor) ? whiteSpace(cursor) : ASCII_SETS.space);

function word(cursor: Cursor): CharSet {
  if (!hasUcp(cursor)) return ASCII_SETS.word;
  // These joined `\w` in version 10.43.
  cursor.doubts.addDrift(propertySet('Mn').union(propertySet('Pc')).minus(ASCII_SETS.word));
  return unicodeSet(cursor, 'L', 'N').union(ASCII_SETS.word);
}

function property(cursor: Cursor, written: string): CharSet | undefined {
  if (written.startsWith('^')) {
    const set = property(cursor, written.slice(1));
    return set && CODE_POINTS.minus(set);
  }
  if (written === 'Any') return CODE_POINTS;
  if (written === 'Xan') return unicodeSet(cursor, 'L', 'N');
  if (cursor.flags.has('i') && isCaseCategory(written)) {
    cursor.refuse(`\\p{${written}} under the flag i, whose meaning changed in version 10.45`, 'Write \\p{L&}.');
  }
  const script = written.replace(/^(?:sc|scx|script)[:=]/i, '');
  return categorySet(cursor, written.replace(/^L[&c]$/, 'LC')) ?? scriptSet(cursor, script);
}

/** What `(*UCP)` makes of the POSIX classes that it changes. Those that are missing here differ between versions. */
const UCP_CLASSES = new Map<string, (cursor: Cursor) => CharSet | undefined>([
  ['alnum', (cursor) => property(cursor, 'Xan')],
  ['alpha', (cursor) => property(cursor, 'L')],
  ['ascii', () => ASCII_SETS.ascii],
  ['blank', () => HORIZONTAL_SPACE],
  ['cntrl', (cursor) => property(cursor, 'Cc')],
  ['digit', digit],
  ['lower', (cursor) => property(cursor, 'Ll')],
  ['space', space],
  ['upper', (cursor) => property(cursor, 'Lu')],
  ['word', word],
]);

function posixClass(cursor: Cursor, negate: string, name: string): CharSet {
  const set =
    (hasUcp(cursor) ? UCP_CLASSES.get(name)?.(cursor) : posixSet(cursor, name)) ??
    cursor.refuse(`the POSIX class ${name}, which is not known here`, 'Give its ranges, or use \\p{…}.');
  return negate ? CODE_POINTS.minus(set) : set;
}

/** `\12` is a backreference if twelve groups have been opened, and otherwise an octal code. */
function numbered(cursor: Cursor, digits: string): Part {
  const [octal = ''] = /^[0-7]{0,3}/.exec(digits) ?? [];
  if (digits.length === 1 || !octal || Number(digits) <= cursor.groupCount) return backreference(cursor, digits);
  cursor.index -= digits.length - octal.length;
  return oneOf(literal(parseInt(octal, 8), cursor, pcre));
}

export const pcre: Language = {
  name: 'PCRE',
  codeUnits: false,

  flags: 'imnsxJU^',
  settleFlags(flags, on, off) {
    // `(?^)` turns off all but `J` and `U`, and `xx` is a flag of its own.
    if (flags.delete('^')) for (const letter of 'imnsx') if (!on.includes(letter)) flags.delete(letter);
    if (/[x^]/.test(on + off)) flags.delete('xx');
    if (on.includes('xx') && flags.has('x')) flags.add('xx');
  },
  folding: () => 'unicode',
  isUngreedy: (flags) => flags.has('U'),
  blank(flags, inClass) {
    if (inClass) return flags.has('xx') ? /[ \t]+/y : undefined;
    return flags.has('x') ? /\(\?#[^)]*\)|[ \t-\r\x85\u200e\u200f\u2028\u2029]+|#[^\n]*/y : /\(\?#[^)]*\)/y;
  },
  quotes: true,

  count: /\{(\d+)(?:(,)(\d*))?\}/y,
  possessive: true,
  namedGroup: /\(\?(?:P?<([^\W\d]\w*)>|'([^\W\d]\w*)')/y,
  conditional: /\(\?\((?!R\d*\)|DEFINE\))(?:(\w+)|<(\w+)>|'(\w+)')\)/y,
  lookbehind: 'bounded',

  atoms: [
    [/(?<=^(?:\(\*\w+\))*)\(\*(?:UTF8?|UCP|LF)\)/y, () => NOTHING],
    DOT,
    [/\^/y, ({ flags }) => (flags.has('m') ? LINE_START : START)],
    ...PERL_ANCHORS,
    [/\\([bB])/y, (cursor, letter) => wordBoundary(cursor, letter, word(cursor))],
    [/\\N(?!\{U\+)/y, () => oneOf(CODE_POINTS.minus(NEWLINE))],
    [/\\R/y, () => LINE_BREAK],
    // It moves the start of the match that is reported, which has no bearing on whether there is one.
    [/\\K/y, () => NOTHING],
    [/\\([1-9]\d*)/y, numbered],
    [/\\g(\d+)|\\[gk]\{(\w+)\}|\\k<(\w+)>|\\k'(\w+)'|\(\?P=(\w+)\)/y, backreference],
    [
      /\\g-([1-9]\d*)|\\g\{-([1-9]\d*)\}/y,
      (cursor, bare, braced) => backreference(cursor, String(cursor.groupCount + 1 - Number(bare + braced))),
    ],
    refusal(/\\g[<']/y, 'a recursion or subroutine call', 'Write the group out.'),
    refusal(/\\X/y, 'the escape \\X for a grapheme cluster', 'Write \\P{M}\\p{M}*, which is close.'),
    refusal(/\\C/y, 'the escape \\C for one byte', 'Use a class.'),
    refusal(MISREAD_CLASS, 'a negated class that some versions get wrong beyond U+00FF', 'Split it, with a lookahead.'),
    refusal(/\[:\^?[a-z]+:\]/y, 'a POSIX class outside a class', 'Write [[:alpha:]] for [:alpha:].'),
    refusal(
      /\{(?=[^}]*\d)[ \t]*\d*[ \t]*(?:,[ \t]*\d*[ \t]*)?\}(?<!\{\d+,?\d*\})/y,
      'braces that are text before version 10.43 and a count since',
      'Write {0,3} for {,3}, with no spaces, or \\{ for a brace.',
    ),
  ],
  inClass: [
    ...controlEscapes('b'),
    refusal(
      /(?<=(?:\\[DSW]|\[:\^\w+:\])(?:\\.|[^[\]])*)\[:\w+:\]/sy,
      'a POSIX class after a negated one, which some versions get wrong beyond U+00FF',
      'Put the negated one last.',
    ),
    [/\[:(\^?)([^\]\\:]*):\]/y, posixClass],
    [/\\([89])/y, (_, numeral) => numeral.charCodeAt(0)],
  ],
  escapes: [
    ...controlEscapes('aefnrt'),
    caretEscape(/\\c([ -~])/y),
    codeEscape(/\\x\{([\da-fA-F]+)\}|\\x([\da-fA-F]{1,2})|\\N\{U\+([\da-fA-F]+)\}/y, 16),
    codeEscape(/\\([0-7]{1,3})|\\o\{([0-7]+)\}/y, 8),
    setEscape('d', digit),
    setEscape('s', space),
    setEscape('w', word),
    ...SPACE_ESCAPES,
    propertyEscape(/\\([pP])(?:\{([^}]*)\}|([A-Z]))/y, property),
  ],
  // UTF-8 cannot hold half of a pair.
  addDoubts: (cursor) =>
    cursor.dispute(SURROGATES, 'a lone surrogate', 'Write the whole character, as in \\x{1F600}.', 0),
};
