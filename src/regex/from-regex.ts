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
 * @param pattern A `RegExp`, or a string, which may use Python's `(?i)`, `(?P<name>…)`, `(?P=name)`, `\A` and `\Z`.
 * @throws SyntaxError if the pattern does not compile, and RangeError if nothing matches it under the options.
 */
export function fromRegex(pattern: RegExp | string, options: RegexOptions = {}): Arbitrary<string> {
  const request = readRequest('fromRegex', pattern, options);
  const write = matches(request, new Guard(request));
  return new Gen('fromRegex', (source) => source.retry('match', () => write(source)));
}
