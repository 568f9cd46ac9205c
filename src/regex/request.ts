// Checks a pattern and its options, and gathers all that the later stages need to know of them.
import { checkBoolean, checkInteger, checkOneOf, checkOptions, checkOrder, show } from '../core/options.js';
import { CharSet, CODE_POINTS, CODE_UNITS, halvesOf } from './characters/char-set.js';
import { LENGTH_LIMIT } from './limits.js';
import { DIALECTS, readPattern } from './read/pattern.js';
import { type Translation, translate } from './read/translate.js';

export interface RegexOptions {
  /**
   * The language that a pattern given as a string was written for. It then has that language's meaning, or is refused.
   * Default: JavaScript's meaning with some of Python's spellings, and a warning where languages differ.
   */
  readonly dialect?: 'javascript' | 'python' | 'pcre' | 'java' | 'dotnet';
  /** The whole string must match, not just a part of it. Default false. */
  readonly fullMatch?: boolean;
  /** The only characters that a string may have, as a string such as `'abc123'` or a list. Default: all of Unicode. */
  readonly alphabet?: string | readonly string[];
  /** The least `length` of a string, padding included. Default 0, and at most 100,000. */
  readonly minLength?: number;
  /** The greatest `length` of a string, padding included. Default: none but the limit of 100,000. */
  readonly maxLength?: number;
}

export interface Alphabet {
  /** Its characters as the pattern reads them: code units, unless it has a Unicode flag. */
  readonly set: CharSet;
  readonly codePoints: CharSet;
}

export interface Lengths {
  readonly min: number;
  readonly max: number;
}

/** A pattern and its options, checked and translated. */
export interface Request extends Translation {
  /** The function that the user called. */
  readonly where: string;
  /** The pattern and its options, as an error message quotes them. */
  readonly description: string;
  /** What to tell the user if no string matches. */
  readonly advice: string;
  readonly regexp: RegExp;
  readonly unicode: boolean;
  readonly fullMatch: boolean;
  readonly alphabet: Alphabet;
  readonly lengths: Lengths;
}

const isCharacter = (value: unknown) => typeof value === 'string' && [...value].length === 1;

/** The code points of the option `alphabet`, if it is given. */
function checkAlphabet(where: string, given: unknown): CharSet | undefined {
  if (given === undefined) return undefined;
  const text = Array.isArray(given) && given.every(isCharacter) ? given.join('') : given;
  if (typeof text === 'string') return CharSet.ofText(text);
  throw new TypeError(
    `${where}: alphabet must be a string such as 'abc', or a list of single characters, but got ${show(given)}.`,
  );
}

function alphabetOf(chosen: CharSet | undefined, avoid: CharSet, unicode: boolean): Alphabet {
  if (!chosen) return { set: (unicode ? CODE_POINTS : CODE_UNITS).minus(avoid), codePoints: CODE_POINTS };
  const units = () => CharSet.ofCodes([...chosen].flatMap((code) => (code > 0xffff ? halvesOf(code) : code)));
  return { set: (unicode ? chosen : units()).minus(avoid), codePoints: chosen };
}

/** A pattern that was pasted with its delimiters, as in `'/^a$/i'`. PHP allows others than the slash. */
const DELIMITED = /^([/#~@%!]).*\1[a-zA-Z]*$/s;

function adviceFor(pattern: unknown): string {
  if (typeof pattern !== 'string' || !DELIMITED.test(pattern)) {
    return 'Correct the pattern, or loosen alphabet, minLength or maxLength.';
  }
  const marks = pattern.startsWith('/') ? 'slashes' : 'delimiters';
  return `In a string, the ${marks} around a pattern are text to be matched. Leave them out, and write flags as in (?i).`;
}

/** Reads the arguments of `where`, the function that the user called. */
export function readRequest(where: 'fromRegex' | 'nearMisses', pattern: unknown, options: RegexOptions): Request {
  checkOptions(where, options, ['dialect', 'fullMatch', 'alphabet', 'minLength', 'maxLength']);
  const dialect = options.dialect === undefined ? undefined : checkOneOf(where, 'dialect', options.dialect, DIALECTS);
  const fullMatch = checkBoolean(where, 'fullMatch', options.fullMatch ?? false);
  const min = checkInteger(where, 'minLength', options.minLength ?? 0, 0, LENGTH_LIMIT);
  const max = options.maxLength === undefined ? Infinity : checkInteger(where, 'maxLength', options.maxLength);
  checkOrder(where, ['minLength', min], ['maxLength', max]);
  const chosen = checkAlphabet(where, options.alphabet);

  const { regexp, avoid, quoted } = readPattern(where, pattern, dialect, chosen);
  const unicode = /[uv]/.test(regexp.flags);
  const alphabet = alphabetOf(chosen, avoid, unicode);
  return {
    ...translate(where, regexp, alphabet.set),
    where,
    description: Object.keys(options).length > 0 ? `${quoted} with ${show(options)}` : quoted,
    advice: adviceFor(pattern),
    regexp,
    unicode,
    fullMatch,
    alphabet,
    lengths: { min, max },
  };
}
