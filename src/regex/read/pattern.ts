// The first stage: whatever form a pattern comes in, it leaves here as a JavaScript `RegExp`.
import { types } from 'node:util';
import { show } from '../../core/options.js';
import { CharSet } from '../characters/char-set.js';
import { type Conversion, convert } from '../dialects/index.js';
import { checkNestingOf } from '../limits.js';
import { warnOfDialects } from './dialect-warning.js';
import { inlineFlagsOf, readLeniently, readStrictly } from './string-pattern.js';

export const DIALECTS = ['javascript', 'python', 'pcre', 'java', 'dotnet'] as const;

export interface Pattern extends Conversion {
  /** The pattern as a message quotes it. */
  readonly quoted: string;
}

function ofRegExp(where: string, regexp: RegExp): Pattern {
  const { source, flags } = regexp;
  checkNestingOf(where, source, flags.includes('v'));
  const quoted = `/${source.length > 120 ? `${source.slice(0, 120)}…` : source}/${flags}`;
  return { regexp, avoid: CharSet.EMPTY, quoted };
}

/** JavaScript cannot keep the flag `i` to ASCII, as `(?ai)` asks. That shows only if the pattern goes beyond ASCII. */
function needsAsciiFolding(pattern: string): boolean {
  const flags = inlineFlagsOf(pattern);
  return flags.includes('a') && flags.includes('i') && /[\x80-\uffff]|\\x[89a-fA-F]|\\[uU]/.test(pattern);
}

/** Reads the user's pattern. `where` is the function that was called, and `alphabet` the option of that name. */
export function readPattern(
  where: string,
  pattern: unknown,
  dialect?: (typeof DIALECTS)[number],
  alphabet?: CharSet,
): Pattern {
  if (types.isRegExp(pattern)) {
    if (dialect === undefined || dialect === 'javascript') return ofRegExp(where, pattern);
    throw new TypeError(
      `${where}: a RegExp has JavaScript's meaning, but dialect is ${show(dialect)}. Pass the pattern as a string.`,
    );
  }
  if (typeof pattern !== 'string') {
    throw new TypeError(`${where}: the pattern must be a RegExp or a string, but got ${show(pattern)}.`);
  }
  if (dialect === 'javascript') return ofRegExp(where, readStrictly(where, pattern));
  if (dialect !== undefined || needsAsciiFolding(pattern)) {
    return { ...convert(where, pattern, dialect ?? 'python', alphabet), quoted: show(pattern) };
  }
  const read = ofRegExp(where, readLeniently(where, pattern));
  warnOfDialects(where, pattern, read.regexp, inlineFlagsOf(pattern).includes('a'));
  return read;
}
