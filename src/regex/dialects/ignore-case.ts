// The flag `i` of other languages, worked into sets. They fold case otherwise than JavaScript, and for a part of a
// pattern at a time.
import { memo } from '../../core/memo.js';
import { CharSet } from '../characters/char-set.js';
import { caseClosure, cased } from '../characters/unicode.js';
import type { Cursor } from './cursor.js';
import type { Language } from './language.js';

export const ASCII = CharSet.range(0, 0x7f);

/** Unicode's folding keeps Turkish `İ` and `ı` apart from `i`, but most engines do not. */
const KINDS_OF_I = CharSet.ofText('iIİı');

const partners = new Map<number, number>();

/** The other case of a letter, if each of the two turns into the other. All engines agree on such pairs. */
function partnerOf(code: number): number {
  return memo(partners, code, () => {
    const letter = String.fromCodePoint(code);
    const lower = letter.toLowerCase();
    const upper = letter.toUpperCase();
    const other = letter === lower ? upper : lower;
    const isPair = [...other].length === 1 && lower.toUpperCase() === upper && upper.toLowerCase() === lower;
    return isPair && (letter === lower || letter === upper) ? (other.codePointAt(0) ?? code) : code;
  });
}

/** The set with the partner of each of its letters that is `among` those that fold. */
function withPartners(set: CharSet, among = cased(true)): CharSet {
  return set.union(CharSet.ofCodes(Array.from(set.intersect(among), partnerOf)));
}

/** Every character that some engine takes for a member of the set when it ignores case. */
export function widestFolding(set: CharSet): CharSet {
  const folded = set.intersect(cased(true)).size === 0 ? set : caseClosure(set, true);
  return set.intersect(KINDS_OF_I).size > 0 ? folded.union(KINDS_OF_I) : folded;
}

/** Unicode 15.1 made pairs of these. */
const NEWLY_PAIRED = CharSet.ofText('\u0390\u1fd3\u03b0\u1fe3\ufb05\ufb06');

const SPELL_CASES = 'Spell out its cases in a class, without the flag i.';

/** What characters and ranges that the pattern spells out match, under the flags at the cursor. */
export function foldSpelled(set: CharSet, cursor: Cursor, language: Language): CharSet {
  if (!cursor.flags.has('i') || set.intersect(cased(true)).size === 0) return set;
  const folding = language.folding(cursor.flags);
  if (folding === 'ascii') return withPartners(set, ASCII);
  if (set.minus(ASCII).size > 0) {
    cursor.doubts.addTables();
    cursor.doubts.addDrift(NEWLY_PAIRED);
  }
  if (folding === 'unicode') return caseClosure(set, true);
  if (folding === 'unicode and Turkish') return widestFolding(set);
  const paired = withPartners(set);
  cursor.dispute(widestFolding(set).minus(paired), 'a letter whose cases differ between versions', SPELL_CASES);
  return paired;
}

/** Some engines fold a named set such as `\p{Greek}` under the flag `i`, and some do not. */
export function doubtFolding(set: CharSet, cursor: Cursor): CharSet {
  if (cursor.flags.has('i')) cursor.doubts.addDrift(widestFolding(set).minus(set));
  return set;
}

/** Notes the letters that a backreference which ignores case may compare otherwise than JavaScript's does. */
export function doubtEchoes(cursor: Cursor, language: Language): void {
  const letters = cased(true).minus(ASCII);
  const unpaired = () => CharSet.ofCodes([...letters].filter((code) => partnerOf(code) === code));
  const unsure = language.folding(cursor.flags) === 'ascii' ? letters : unpaired();
  cursor.dispute(unsure, 'a backreference that ignores case, beside a letter that it may not fold', SPELL_CASES);
  cursor.doubts.addTables();
}
