import type { Arbitrary } from 'fast-check';
import { Gen } from '../core/gen.js';
import { Guard } from './verify/guard.js';
import { matches } from './write/matches.js';
import { readRequest, type RegexOptions } from './request.js';

/**
 * Strings that a pattern matches, lookarounds and backreferences included. A string contains a match, with padding
 * where the anchors allow it, unless `fullMatch` is set.
 *
 * Shrinks toward short strings, and toward `a`, then the other small letters, digits and capitals.
 *
 * @param pattern A `RegExp`, or a string. Set `dialect` for a string that was written for another language.
 * @param options `fullMatch` (false), `alphabet` (all of Unicode), `minLength` (0), `maxLength` (none) and `dialect`
 * (JavaScript, with some of Python's spellings).
 * @throws SyntaxError if the pattern does not compile, and RangeError if nothing matches it under the options.
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { fromRegex } from 'tensorcheck/regex';
 *
 * console.log(sample(fromRegex(/^[A-Z]{2}-\d{3}$/)));
 * console.log(sample(fromRegex('[a-z&&[^aeiou]]+', { dialect: 'java', fullMatch: true })));
 * ```
 */
export function fromRegex(pattern: RegExp | string, options: RegexOptions = {}): Arbitrary<string> {
  const request = readRequest('fromRegex', pattern, options);
  const write = matches(request, new Guard(request));
  return new Gen('fromRegex', (source) => source.retry('match', () => write(source)));
}
