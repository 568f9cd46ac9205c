// Reads a pattern that is given as a string with no dialect: JavaScript's meaning, with the spellings that schemas
// written for Python commonly have.
import { RegExpSyntaxError, RegExpValidator } from '@eslint-community/regexpp';
import { messageOf } from '../../core/errors.js';
import { show } from '../../core/options.js';
import { checkNestingOf } from '../limits.js';
import { isProperty } from '../characters/unicode.js';

/** A construct of another dialect, with what to write in its place. Some would compile, but mean something else. */
type Foreign = readonly [start: RegExp, name: string, remedy: string];

const OR_A_DIALECT = 'If the pattern is from another language, name that in the option dialect.';

const FOREIGN_ESCAPES: readonly Foreign[] = [
  [/\\[GKQRXHh]|\\N\{/y, 'an escape of another dialect', 'Write out the characters that it stands for.'],
  [/\\x\{[\da-fA-F]+\}/y, 'a hexadecimal escape in braces', 'Write \\u{…}.'],
  [/\\[pP][LMNPSZC]/y, 'a property without braces', 'Write \\p{L} for \\pL.'],
];

const FOREIGN: readonly Foreign[] = [
  [/\(\?\(/y, 'a conditional', 'Write its two cases as alternatives.'],
  [/\(\?>/y, 'an atomic group', 'Use (?:…), or (?=(…))\\1 if it must not backtrack.'],
  [/(?:[*+?]|\{\d+,?\d*\})\+/y, 'a possessive quantifier', 'Drop the last +.'],
  [/\(\?(?:R|[+-]?\d+|(?:&|P>)\w+)\)|\\g[<'{\d]/y, 'a recursion or subroutine call', 'Write the group out.'],
  [/\(\?\|/y, 'a branch reset group', 'Use (?:…) and number the groups anew.'],
  [/\(\*[A-Z]+/y, 'a backtracking verb', 'Remove it.'],
  [/\(\?[a-zA-Z-]+\)/y, 'an inline flag group', 'Only a, i, m, s, u and x can be set so, and only at the start.'],
  ...FOREIGN_ESCAPES,
];

const FOREIGN_IN_CLASS: readonly Foreign[] = [
  [/\[:\^?[a-z]+:\]/y, 'a POSIX class', 'Use a range such as a-z, or \\p{…}.'],
  ...FOREIGN_ESCAPES,
];

/** How to spell what starts at some place in JavaScript. */
type Spelling = readonly [start: RegExp, spell: (match: RegExpExecArray) => string];

interface Spellings {
  readonly inClass: readonly Spelling[];
  readonly outside: readonly Spelling[];
}

/** Escapes that mean something only under the flag `u`. */
const UNICODE_ESCAPE = /(?<!\\)(?:\\\\)*\\(?:[pPu]\{|U[\da-fA-F]{8})/;

/** Flags for the whole pattern. Schemas often have them after the first anchor. */
const INLINE_FLAGS = /^(\^|\\A)?((?:\(\?[aimsux]+\))+)/;

/** Any of these shows that a pattern was not written for JavaScript. */
const PYTHON_ONLY = /^(?:\\.|\[(?:\\.|[^\]\\])*\]|[^\\[])*?(?:\\[AZz]|\(\?(?:P[<=]|#|[aimsux]+\)))/s;

/** JavaScript reads these otherwise, so they keep Python's meaning only in a pattern that is plainly not its own. */
const PYTHON: readonly Spelling[] = [
  [/\{,(\d+)\}/y, ([, most]) => `{0,${most}}`],
  [/(\[\^?)\](?=(?:\\.|[^\]\\])*\])/sy, ([, opening]) => `${opening}\\]`],
];

/** Other dialects let any punctuation be escaped, and the flag `u` does not. */
const NEEDLESS_ESCAPE: Spelling = [
  /\\([ !"#%&',:;<=>@_`~-]|[^\0-\x7f])/y,
  ([, mark = '']) => (mark > '\x7f' ? mark : `\\x${mark.charCodeAt(0).toString(16)}`),
];

/** What is literal text in other dialects, and in JavaScript too unless it has the flag `u`. */
const LENIENT: Spellings = {
  inClass: [
    NEEDLESS_ESCAPE,
    // A hyphen beside a class escape makes no range.
    [/(\\[dswDSW]|\\[pP]\{[\w=]*\})-(?![-\]])/y, ([, escape]) => `${escape}\\-`],
    [/(?<![-[])-(?=\\[dswpDSWP])/y, () => '\\-'],
  ],
  outside: [NEEDLESS_ESCAPE, [/\{\d+,?\d*\}|[{}]/y, ([text]) => (text.length > 1 ? text : `\\${text}`)]],
};

/** `(?a)` narrows `\s` to ASCII. JavaScript's other classes are so already. */
const ASCII_SPACE: Spellings = {
  inClass: [
    // A hyphen beside a class escape makes no range, and must not make one with what replaces it.
    [/(?<![-[])-(?=\\s)|(?<=\\[sS])-(?!-)/y, () => '\\-'],
    [/\\s/y, () => '\\t-\\r '],
    [/\\S/y, () => '\\S\\xa0-\\uffff'],
  ],
  outside: [[/\\([sS])/y, ([, letter]) => (letter === 's' ? '[\\t-\\r ]' : '[^\\t-\\r ]')]],
};

function spellingsFor(pattern: string, inline: string, unicode: boolean): Spellings {
  const multiline = /\(\?[a-z]*m/.test(pattern);
  const ignored = inline.includes('x') ? /(?:\(\?#[^)]*\)|[ \t-\r]|#[^\n]*(?:\n|$))+/y : /(?:\(\?#[^)]*\))+/y;
  const anywhere: Spelling[] = [
    [/\\U([\da-fA-F]{8})/y, ([, digits]) => `\\u{${digits}}`],
    [/\\[pPu]\{[\w=]*\}|\\q\{[^\]}]*\}|\\[^]/y, ([text]) => text],
  ];
  const outside: Spelling[] = [
    [/\(\?P</y, () => '(?<'],
    [/\(\?P=([^)]*)\)/y, ([, name]) => `\\k<${name}>`],
    [/\\A/y, () => (multiline ? '(?<![\\s\\S])' : '^')],
    [/\\[Zz]/y, () => (multiline ? '(?![\\s\\S])' : '$')],
    // `\1 0` must not become `\10`.
    [new RegExp(`(?<=\\\\\\d+)${ignored.source}(?=\\d)`, 'y'), () => '(?:)'],
    [ignored, () => ''],
    ...(PYTHON_ONLY.test(pattern) ? PYTHON : []),
  ];
  const optional = [...(inline.includes('a') ? [ASCII_SPACE] : []), ...(unicode ? [LENIENT] : [])];
  return {
    inClass: [...optional.flatMap(({ inClass }) => inClass), ...anywhere],
    outside: [...outside, ...optional.flatMap((spellings) => spellings.outside), ...anywhere],
  };
}

function matchAt(start: RegExp, text: string, index: number): RegExpExecArray | null {
  start.lastIndex = index;
  return start.exec(text);
}

/** The text at an index, and its spelling by the first rule that matches there. */
function firstSpelling(spellings: readonly Spelling[], pattern: string, index: number) {
  for (const [start, spell] of spellings) {
    const match = matchAt(start, pattern, index);
    if (match) return { text: match[0], spelled: spell(match) };
  }
  return { text: pattern.charAt(index), spelled: pattern.charAt(index) };
}

function syntaxError(where: string, pattern: string, place: string, problem: string): SyntaxError {
  return new SyntaxError(`${where}: the pattern ${show(pattern)} does not compile: ${place}, ${problem}`);
}

/** The pattern in JavaScript's spelling, and for each of its characters, where in `pattern` that came from. */
function respell(where: string, pattern: string, [flagsStart, flagsEnd]: [number, number], spellings: Spellings) {
  let source = '';
  const origins: number[] = [];
  for (let index = 0, inClass = false; index < pattern.length;) {
    if (index >= flagsStart && index < flagsEnd) {
      index = flagsEnd;
      continue;
    }
    for (const [start, name, remedy] of inClass ? FOREIGN_IN_CLASS : FOREIGN) {
      if (!matchAt(start, pattern, index)) continue;
      const place = `at index ${index} (${show(pattern.slice(index, index + 12))})`;
      throw syntaxError(where, pattern, place, `it has ${name}, which JavaScript lacks. ${remedy} ${OR_A_DIALECT}`);
    }
    const known: readonly Spelling[] = inClass ? spellings.inClass : spellings.outside;
    const { text, spelled } = firstSpelling(known, pattern, index);
    source += spelled;
    while (origins.length < source.length) origins.push(index);
    inClass = inClass ? text !== ']' : text.startsWith('[');
    index += text.length;
  }
  return { source, origins };
}

/** Where a pattern goes wrong, which the engine's own error does not say. The older syntax is that of Node 20. */
function faultIn(source: string, unicode: boolean): { index: number; isNewer: boolean } {
  for (const ecmaVersion of [2025, 2024] as const) {
    try {
      new RegExpValidator({ ecmaVersion }).validatePattern(source, 0, source.length, { unicode });
    } catch (error) {
      if (error instanceof RegExpSyntaxError) return { index: error.index, isNewer: ecmaVersion === 2024 };
    }
  }
  return { index: 0, isNewer: false };
}

function compiled(source: string, flags: string): RegExp | Error {
  try {
    return new RegExp(source, flags);
  } catch (error) {
    return error as Error;
  }
}

interface Attempt {
  readonly source: string;
  readonly origins?: readonly number[];
  readonly unicode: boolean;
  readonly error: unknown;
}

/** Advice for a script that is named as other languages do, such as `\p{Han}` or `\p{IsHan}`. */
function scriptAdvice(source: string): string | undefined {
  for (const [written, name] of source.matchAll(/\\[pP]\{(?:Is)?(\w+)\}/g)) {
    if (isProperty(`Script=${name}`)) return `Write ${written.slice(0, 2)}{Script=${name}} for ${written}.`;
  }
  return undefined;
}

/** The error for a pattern that does not compile. `origins` leads from `source` back to the user's `pattern`. */
function compileError(where: string, pattern: string, attempt: Attempt): SyntaxError {
  const { source, origins = [], unicode, error } = attempt;
  const { index, isNewer } = faultIn(source, unicode);
  const cause = messageOf(error).replace(/^.*: /s, '').toLowerCase();
  const forFlag = UNICODE_ESCAPE.test(source) ? ' for the flag u, which \\p{…} and \\u{…} need' : '';
  const remedy = isNewer
    ? 'Modifiers such as (?i:…) and groups that share a name need Node 23 or later.'
    : (cause.includes('property') && scriptAdvice(source)) ||
      `Correct it${forFlag}, or escape what is meant literally.`;
  // The parser stops at the fault or just past it.
  const near = origins[index] ?? origins.at(-1) ?? index;
  const place = `near index ${near} (${show(pattern.slice(Math.max(0, near - 4), near + 8))})`;
  return syntaxError(where, pattern, place, `${cause}. ${remedy} ${OR_A_DIALECT}`);
}

/** A string as `new RegExp` reads it, with nothing added. */
export function readStrictly(where: string, pattern: string): RegExp {
  const flagged = /(?<=(?<!\\)(?:\\\\)*)\\[pPu]\{/.exec(pattern);
  if (flagged) {
    const problem = `it has ${flagged[0]}…}, which needs the flag u. Pass new RegExp(pattern, 'u').`;
    throw syntaxError(where, pattern, `at index ${flagged.index}`, problem);
  }
  checkNestingOf(where, pattern);
  const result = compiled(pattern, '');
  if (result instanceof RegExp) return result;
  throw compileError(where, pattern, { source: pattern, unicode: false, error: result });
}

/** The letters of the flags at the start of a pattern. */
export const inlineFlagsOf = (pattern: string): string => INLINE_FLAGS.exec(pattern)?.[2] ?? '';

/** A string with no dialect as a `RegExp`. */
export function readLeniently(where: string, pattern: string): RegExp {
  const [head = '', anchor = '', inline = ''] = INLINE_FLAGS.exec(pattern) ?? [];
  const flags = [...'ims'].filter((flag) => inline.includes(flag)).join('');
  const prefersUnicode = inline.includes('u') || /[\u{10000}-\u{10ffff}]/u.test(pattern);
  const spellings = spellingsFor(pattern, inline, prefersUnicode || UNICODE_ESCAPE.test(pattern));
  const { source, origins } = respell(where, pattern, [anchor.length, head.length], spellings);
  checkNestingOf(where, source);

  const modes = UNICODE_ESCAPE.test(source) ? ['u', 'v'] : prefersUnicode ? ['u', ''] : [''];
  const results = modes.map((mode) => compiled(source, flags + mode));
  const regexp = results.find((result) => result instanceof RegExp);
  if (regexp) return regexp;
  throw compileError(where, pattern, { source, origins, unicode: modes[0] === 'u', error: results[0] });
}
