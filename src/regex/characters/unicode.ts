// Unicode's tables are read off the running RegExp engine, so that they are always of the version that it has.
import { memo } from '../../core/memo.js';
import { present } from '../../core/present.js';
import { CharSet, classSource, CODE_POINTS, CODE_UNITS, codeOf, codesOf, type Range, SURROGATES } from './char-set.js';

const texts = new WeakMap<CharSet, string>();

function textOf(set: CharSet): string {
  const units = new Uint16Array(2 * set.size);
  let length = 0;
  for (const [first, last] of set.ranges) {
    for (let code = first; code <= last; code++) {
      if (code > 0xffff) units[length++] = 0xd7c0 + (code >> 10);
      units[length++] = code > 0xffff ? 0xdc00 + (code & 0x3ff) : code;
    }
  }
  return new TextDecoder('utf-16le', { ignoreBOM: true }).decode(units.subarray(0, length));
}

/** The members of `among`, which has no surrogates, that a pattern for one character matches. */
function scan(source: string, flags: string, among: CharSet): CharSet {
  const text = memo(texts, among, () => textOf(among));
  const runs = Array.from(text.matchAll(new RegExp(`(?:${source}){1,4096}`, `g${flags}`)), ([run]): Range => {
    return [codeOf(run), present(codesOf(run.slice(-2), true).at(-1))];
  });
  return CharSet.of(runs).intersect(among);
}

const SCALARS = CODE_POINTS.minus(SURROGATES);
const BASIC_PLANE = CODE_UNITS.minus(SURROGATES);
const TWO_PLANES = CharSet.range(0, 0x1ffff).minus(SURROGATES);

const sets = new Map<string, CharSet>();

/** What `\p{name}` matches. */
export function propertySet(name: string): CharSet {
  const source = `\\p{${name}}`;
  return memo(sets, source, () => {
    const found = scan(source, 'u', SCALARS);
    return new RegExp(source, 'u').test('\ud800') ? found.union(SURROGATES) : found;
  });
}

/** True if the running engine knows `\p{name}`. */
export function isProperty(name: string): boolean {
  try {
    return /^[\w=]+$/.test(name) && new RegExp(`\\p{${name}}`, 'u').unicode;
  } catch {
    return false;
  }
}

/** What `\s` matches. */
export const spaces = (): CharSet => memo(sets, '\\s', () => scan('\\s', '', BASIC_PLANE));

/** Every character on which the flag `i` can have an effect. */
export function cased(unicode: boolean): CharSet {
  const among = unicode ? TWO_PLANES : BASIC_PLANE;
  return memo(sets, `cased ${unicode}`, () => scan('[\\p{Cased}\\p{CWCM}\\p{CWCF}]', 'u', among));
}

/** A pattern's Unicode flag, if it has one. */
export type Mode = '' | 'u' | 'v';

/** What `source` matches under the flag `i`, given the set that it matches without. */
export function foldCase(set: CharSet, source: string, mode: Mode): CharSet {
  const affected = cased(mode !== '');
  return set.minus(affected).union(scan(source, `i${mode}`, affected));
}

/** The characters that equal some member of the set under the flag `i`. */
export function caseClosure(set: CharSet, unicode: boolean): CharSet {
  return foldCase(set, classSource(set.intersect(cased(unicode)), unicode), unicode ? 'u' : '');
}

/** The characters that equal this one under the flag `i`. */
export function caseVariants(code: number, unicode: boolean): CharSet {
  if (!cased(unicode).has(code)) return CharSet.range(code);
  return memo(sets, `variants ${code} ${unicode}`, () => caseClosure(CharSet.range(code), unicode));
}
