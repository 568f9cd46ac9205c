// .NET's `System.Text.RegularExpressions`, with no options but those in the pattern, in the invariant culture.
import { CharSet } from '../../characters/char-set.js';
import { propertySet } from '../../characters/unicode.js';
import { type Cursor, refusal } from '../cursor.js';
import type { Language } from '../language.js';
import { blockSet, categorySet, unicodeSet, whiteSpace } from './named-sets.js';
import { backreference, caretEscape, codeEscape, controlEscapes, DOT, LINE_START } from './spellings.js';
import { PERL_ANCHORS, propertyEscape, setEscape, START, wordBoundary } from './spellings.js';

/** They are no part of `\w`, but `\b` does not break a word at them. */
const JOINERS = CharSet.range(0x200c, 0x200d);

function word(cursor: Cursor): CharSet {
  // Versions differ on spacing marks.
  cursor.doubts.addDrift(propertySet('Mc'));
  return unicodeSet(cursor, 'L', 'Mn', 'Nd', 'Pc');
}

const property = (cursor: Cursor, name: string) =>
  name.startsWith('Is') ? blockSet(cursor, name.slice('Is'.length)) : categorySet(cursor, name);

export const dotnet: Language = {
  name: '.NET',
  codeUnits: true,

  flags: 'imnsx',
  folding: () => 'pairs',
  blank(flags, inClass) {
    if (inClass) return undefined;
    return flags.has('x') ? /\(\?#[^)]*\)|[ \t\n\f\r]+|#[^\n]*/y : /\(\?#[^)]*\)/y;
  },
  quotes: false,

  count: /\{(\d+)(?:(,)(\d*))?\}/y,
  possessive: false,
  namedGroup: /\(\?(?:<([\p{L}_][\p{L}\w]*)>|'([\p{L}_][\p{L}\w]*)')/uy,
  conditional: /\(\?\(([\p{L}\w]+)\)/uy,
  numbersNamesLast: true,
  lookbehind: 'any',
  innerClasses: 'subtraction',

  atoms: [
    DOT,
    [/\^/y, ({ flags }) => (flags.has('m') ? LINE_START : START)],
    ...PERL_ANCHORS,
    [/\\([bB])/y, (cursor, letter) => wordBoundary(cursor, letter, word(cursor).union(JOINERS))],
    [/\\(?![0-3][0-7]{2})([1-9]\d*)|\\k?<([\p{L}\w]+)>|\\k?'([\p{L}\w]+)'/uy, backreference],
    refusal(/\(\?[<']\w*-\w+[>']/y, 'a balancing group', 'Write out the depths that it allows.'),
    refusal(/\(\?[<']\d+[>']/y, 'a group with a number for its name', 'Give it a name.'),
  ],
  inClass: [
    ...controlEscapes('b'),
    refusal(/\[:\w*:\]/y, 'a POSIX class, which .NET passes over', 'Use a range such as a-z, or \\p{…}.'),
    refusal(
      /\\--(?![[\]])|(?<=[^\\[]-)\\-/y,
      'a range with \\- at one end, which versions read differently',
      'Write \\x2d.',
    ),
  ],
  escapes: [
    ...controlEscapes('aefnrtv'),
    caretEscape(/\\c([@-_a-z])/y),
    codeEscape(/\\x([\da-fA-F]{2})|\\u([\da-fA-F]{4})/y, 16),
    codeEscape(/\\([0-3][0-7]{2}|[0-7]{1,2}(?![0-7]))/y, 8),
    setEscape('d', (cursor) => unicodeSet(cursor, 'Nd')),
    setEscape('s', whiteSpace),
    setEscape('w', word),
    propertyEscape(/\\([pP])\{([^}]*)\}/y, property),
  ],
};
