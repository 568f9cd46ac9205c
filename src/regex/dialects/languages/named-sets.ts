// The sets behind names such as `alpha`, `Lu`, `Greek` and `BasicLatin`, for the languages' tables.
import { memo } from '../../../core/memo.js';
import { CharSet } from '../../characters/char-set.js';
import { isProperty, propertySet } from '../../characters/unicode.js';
import type { Cursor } from '../cursor.js';
import { ASCII, doubtFolding } from '../ignore-case.js';

/** A set from the first and last characters of its ranges. */
const ranges = (...ends: string[]) =>
  CharSet.of(ends.map((pair) => [pair.charCodeAt(0), pair.charCodeAt(pair.length - 1)]));

/** POSIX's classes, by its names. */
export const ASCII_SETS = {
  alnum: ranges('09', 'AZ', 'az'),
  alpha: ranges('AZ', 'az'),
  ascii: ASCII,
  blank: ranges(' ', '\t'),
  cntrl: ranges('\0\x1f', '\x7f'),
  digit: ranges('09'),
  graph: ranges('!~'),
  lower: ranges('az'),
  print: ranges(' ~'),
  punct: ranges('!/', ':@', '[`', '{~'),
  space: ranges('\t\r', ' '),
  upper: ranges('AZ'),
  word: ranges('09', 'AZ', '_', 'az'),
  xdigit: ranges('09', 'AF', 'af'),
};

export const HORIZONTAL_SPACE = ranges(...'\t \xa0\u1680\u180e\u202f\u205f\u3000', '\u2000\u200a');
export const VERTICAL_SPACE = ranges('\n\r', '\x85', '\u2028\u2029');

/** Unicode's White_Space. U+180E was one until Unicode 6.3, and still is for PCRE. */
export function whiteSpace(cursor: Cursor): CharSet {
  const vowelSeparator = CharSet.range(0x180e);
  cursor.doubts.addDrift(vowelSeparator);
  return HORIZONTAL_SPACE.union(VERTICAL_SPACE).minus(vowelSeparator);
}

/** A POSIX class. Under the flag `i`, each of the two cases stands for both. */
export function posixSet({ flags }: Cursor, name: string): CharSet | undefined {
  if (flags.has('i') && (name === 'lower' || name === 'upper')) return ASCII_SETS.alpha;
  return new Map(Object.entries(ASCII_SETS)).get(name);
}

const unions = new Map<string, CharSet>();

/** The characters that have any of these Unicode properties, by JavaScript's names. */
export function unicodeSet(cursor: Cursor, ...names: string[]): CharSet {
  cursor.doubts.addTables();
  const set = memo(unions, names.join(), () => CharSet.union(names.map(propertySet)));
  return doubtFolding(set, cursor);
}

export const isCaseCategory = (name: string): boolean => /^L[ult]$/.test(name);

/** A general category by its short name. Under the flag `i`, each case of letters stands for all three. */
export function categorySet(cursor: Cursor, name: string): CharSet | undefined {
  if (!/^(?:[A-Z][a-z]?|LC)$/.test(name) || !isProperty(`gc=${name}`)) return undefined;
  return unicodeSet(cursor, cursor.flags.has('i') && isCaseCategory(name) ? 'LC' : name);
}

/** A script, by its name in any case. */
export function scriptSet(cursor: Cursor, name: string): CharSet | undefined {
  const property = `Script=${name.toLowerCase().replace(/(?<![a-z])[a-z]/g, (initial) => initial.toUpperCase())}`;
  if (!isProperty(property)) return undefined;
  // Marks and punctuation move between scripts, and newer engines count those that several scripts share.
  const letters = propertySet('L').union(propertySet('Nd')).minus(propertySet('Script=Common'));
  cursor.doubts.addDrift(propertySet('Assigned').minus(letters).minus(ASCII));
  return unicodeSet(cursor, property);
}

/** JavaScript knows no blocks, so these are the ones that patterns commonly name. */
const BLOCKS = new Map([
  ['basiclatin', ASCII],
  ['latin1supplement', CharSet.range(0x80, 0xff)],
  ['latinextendeda', CharSet.range(0x100, 0x17f)],
  ['latinextendedb', CharSet.range(0x180, 0x24f)],
  ['combiningdiacriticalmarks', CharSet.range(0x300, 0x36f)],
  ['greek', CharSet.range(0x370, 0x3ff)],
  ['greekandcoptic', CharSet.range(0x370, 0x3ff)],
  ['cyrillic', CharSet.range(0x400, 0x4ff)],
  ['hebrew', CharSet.range(0x590, 0x5ff)],
  ['arabic', CharSet.range(0x600, 0x6ff)],
  ['devanagari', CharSet.range(0x900, 0x97f)],
  ['thai', CharSet.range(0xe00, 0xe7f)],
  ['generalpunctuation', CharSet.range(0x2000, 0x206f)],
  ['hiragana', CharSet.range(0x3040, 0x309f)],
  ['katakana', CharSet.range(0x30a0, 0x30ff)],
  ['cjkunifiedideographs', CharSet.range(0x4e00, 0x9fff)],
  ['hangulsyllables', CharSet.range(0xac00, 0xd7af)],
]);

/** A block, by its name in any case and with any separators. */
export function blockSet(cursor: Cursor, name: string): CharSet | undefined {
  const block = BLOCKS.get(name.toLowerCase().replace(/[-_ ]/g, ''));
  if (!block || !cursor.flags.has('i')) return block;
  return cursor.refuse('a block under the flag i, which engines fold in different ways', 'Give its range.');
}
