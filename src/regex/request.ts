import { checkBoolean, checkInteger, checkOptions, checkOrder, show } from '../core/options.js';
import { CharSet, CODE_POINTS, CODE_UNITS, codesOf } from './characters/char-set.js';
import { readPattern } from './read/string-pattern.js';
import { type Translation, translate } from './read/translate.js';
import { LENGTH_LIMIT } from './tree/tree.js';

export interface RegexOptions {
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
  readonly regexp: RegExp;
  readonly unicode: boolean;
  readonly fullMatch: boolean;
  readonly alphabet: Alphabet;
  readonly lengths: Lengths;
}

const isCharacter = (value: unknown) => typeof value === 'string' && [...value].length === 1;

function readAlphabet(where: string, given: unknown, unicode: boolean): Alphabet {
  if (given === undefined) return { set: unicode ? CODE_POINTS : CODE_UNITS, codePoints: CODE_POINTS };
  const text = Array.isArray(given) && given.every(isCharacter) ? given.join('') : given;
  if (typeof text !== 'string') {
    throw new TypeError(
      `${where}: alphabet must be a string such as 'abc', or a list of single characters, but got ${show(given)}.`,
    );
  }
  const codePoints = CharSet.ofText(text);
  return { set: unicode ? codePoints : CharSet.ofCodes(codesOf(text, false)), codePoints };
}

export function readRequest(where: string, pattern: unknown, options: RegexOptions): Request {
  const regexp = readPattern(where, pattern);
  checkOptions(where, options, ['fullMatch', 'alphabet', 'minLength', 'maxLength']);
  const fullMatch = checkBoolean(where, 'fullMatch', options.fullMatch ?? false);
  const min = checkInteger(where, 'minLength', options.minLength ?? 0, 0, LENGTH_LIMIT);
  const max = options.maxLength === undefined ? Infinity : checkInteger(where, 'maxLength', options.maxLength);
  checkOrder(where, ['minLength', min], ['maxLength', max]);
  const unicode = /[uv]/.test(regexp.flags);
  const alphabet = readAlphabet(where, options.alphabet, unicode);

  const { source, flags } = regexp;
  const quoted = `/${source.length > 120 ? `${source.slice(0, 120)}…` : source}/${flags}`;
  const description = Object.keys(options).length > 0 ? `${quoted} with ${show(options)}` : quoted;
  const translation = translate(where, regexp, alphabet.set);
  return { ...translation, where, description, regexp, unicode, fullMatch, alphabet, lengths: { min, max } };
}
