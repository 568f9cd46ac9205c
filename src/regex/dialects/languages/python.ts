// Python's `re`, from 3.11 on, for patterns of type `str`.
import { CharSet } from '../../characters/char-set.js';
import { type Cursor, refusal } from '../cursor.js';
import type { Language } from '../language.js';
import { anchor, sequence } from '../parts.js';
import { ASCII_SETS, unicodeSet, whiteSpace } from './named-sets.js';
import { backreference, codeEscape, controlEscapes, DOT, END, END_OR_FINAL_NEWLINE } from './spellings.js';
import { LINE_END, LINE_START, setEscape, START, wordBoundary } from './spellings.js';

/** `str.isspace` holds for these four separators too. */
const SEPARATORS = CharSet.range(0x1c, 0x1f);

const isAscii = (cursor: Cursor) => cursor.flags.has('a');

const word = (cursor: Cursor) =>
  isAscii(cursor) ? ASCII_SETS.word : unicodeSet(cursor, 'L', 'N').union(ASCII_SETS.word);

/** What may stand before flags that are for the whole pattern: other such flags, comments and white space. */
const ONLY_FLAGS = /^(?:\(\?[a-zA-Z]+\)|\(\?#[^)]*\)|\s|#.*\n)*$/;

export const python: Language = {
  name: 'Python',
  codeUnits: false,

  flags: 'aimsux',
  settleFlags(flags, on) {
    if (on.includes('u')) flags.delete('a');
  },
  folding: (flags) => (flags.has('a') ? 'ascii' : 'unicode and Turkish'),
  blank(flags, inClass) {
    if (inClass) return undefined;
    return flags.has('x') ? /\(\?#(?:\\.|[^\\)])*\)|[ \t-\r]+|#(?:\\.|[^\\\n])*/sy : /\(\?#(?:\\.|[^\\)])*\)/sy;
  },
  quotes: false,

  count: /\{(?!\})(\d*)(?:(,)(\d*))?\}/y,
  possessive: true,
  namedGroup: /\(\?P<([\p{ID_Start}_]\p{ID_Continue}*)>/uy,
  conditional: /\(\?\((\p{ID_Continue}+)\)/uy,
  lookbehind: 'fixed',
  checkGlobalFlags(cursor) {
    if (ONLY_FLAGS.test(cursor.pattern.slice(0, cursor.start))) return;
    cursor.refuse('flags that are not at the start', 'Move them there, or scope them as in (?i:…).');
  },

  atoms: [
    DOT,
    [/\^/y, ({ flags }) => (flags.has('m') ? LINE_START : START)],
    [/\$/y, ({ flags }) => (flags.has('m') ? LINE_END : END_OR_FINAL_NEWLINE)],
    [/\\A/y, () => START],
    [/\\[Zz]/y, () => END],
    [/\\b/y, (cursor) => wordBoundary(cursor, 'b', word(cursor))],
    // Before Python 3.14, `\B` does not match in the empty string.
    [/\\B/y, (cursor) => sequence([anchor('(?!^$)'), wordBoundary(cursor, 'B', word(cursor))])],
    [/\\(?![0-7]{3})([1-9]\d?)|\(\?P=([^)]+)\)/y, backreference],
  ],
  inClass: controlEscapes('b'),
  escapes: [
    ...controlEscapes('afnrtv'),
    codeEscape(/\\x([\da-fA-F]{2})|\\u([\da-fA-F]{4})|\\U([\da-fA-F]{8})/y, 16),
    codeEscape(/\\([0-7]{1,3})/y, 8),
    setEscape('d', (cursor) => (isAscii(cursor) ? ASCII_SETS.digit : unicodeSet(cursor, 'Nd'))),
    setEscape('s', (cursor) => (isAscii(cursor) ? ASCII_SETS.space : whiteSpace(cursor).union(SEPARATORS))),
    setEscape('w', word),
    refusal(/\\N\{/y, 'a character given by its name', 'Write its code, as in \\u2014.'),
  ],
};
