// Patterns of Python, PCRE, Java and .NET. Each is parsed by its own language's rules and written anew as a JavaScript
// `RegExp`, so that the later stages know one dialect only. What cannot be written so is refused by name.
import { CharSet } from '../characters/char-set.js';
import { checkNestingOf } from '../limits.js';
import { Cursor } from './cursor.js';
import { widestFolding } from './ignore-case.js';
import type { Language } from './language.js';
import { dotnet } from './languages/dotnet.js';
import { java } from './languages/java.js';
import { pcre } from './languages/pcre.js';
import { python } from './languages/python.js';
import { parse } from './parser.js';
import { type Part, partsOf, type Reference } from './parts.js';
import { resolveReferences } from './references.js';
import { toJavaScript } from './to-javascript.js';

const LANGUAGES = { python, pcre, java, dotnet } satisfies Record<string, Language>;

export type ForeignDialect = keyof typeof LANGUAGES;

export interface Conversion {
  /** Matches what the pattern does, among strings that have none of the characters to avoid. */
  readonly regexp: RegExp;
  readonly avoid: CharSet;
}

/**
 * Before Node 23, a backreference can ignore case only if the whole `RegExp` does. That changes nothing else if every
 * set has both cases of its letters, and every other backreference ignores case too.
 */
function checkWhollyCaseless(references: readonly Reference[], sets: CharSet[], avoid: CharSet, cursor: Cursor): void {
  const tellsCase = (set: CharSet) => widestFolding(set.minus(avoid)).minus(set).minus(avoid).size > 0;
  if (!references.some(({ asks }) => asks === 'text') && !sets.some(tellsCase)) return;
  cursor.refuse(
    'a backreference that ignores case, while another part of the pattern does not',
    'Ignore case in all of the pattern, or not in the backreference.',
    references.find(({ asks }) => asks === 'text in any case')?.index,
  );
}

const setsOf = (parts: readonly Part[]) => [
  ...new Set(parts.flatMap((part) => (part.kind === 'set' ? [part.set] : []))),
];

/** Reads a pattern of another language. `chosen` holds the characters of the user's alphabet, if there is one. */
export function convert(where: string, pattern: string, dialect: ForeignDialect, chosen = CharSet.EMPTY): Conversion {
  const language: Language = LANGUAGES[dialect];
  const cursor = new Cursor(where, pattern, language.name);
  const whole = parse(cursor, language);
  const targets = resolveReferences(whole, cursor, language);
  language.addDoubts?.(cursor, whole);

  const references = [...targets.keys()];
  const ignoresCase = references.some(({ asks }) => asks === 'text in any case');
  const sets = setsOf(partsOf(whole));
  const dispute = cursor.doubts.unavoidable(sets);
  if (dispute) cursor.refuse(dispute.construct, dispute.remedy, dispute.index);
  const avoid = cursor.doubts.toAvoid(sets, chosen);
  if (ignoresCase) checkWhollyCaseless(references, sets, avoid, cursor);

  const unicode = !language.codeUnits;
  const flags = (ignoresCase ? 'i' : '') + (unicode ? 'u' : '');
  // Under the flag `i`, a set that has the Kelvin sign would match `k` too.
  const omitted = ignoresCase ? avoid : CharSet.EMPTY;
  const source = toJavaScript(whole, targets, unicode, omitted);
  checkNestingOf(`${where}, with the pattern rewritten for JavaScript`, source);
  return { regexp: new RegExp(source, flags), avoid };
}
