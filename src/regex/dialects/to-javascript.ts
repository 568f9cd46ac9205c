// Writes a parsed pattern of another language as the source of a JavaScript `RegExp` that matches the same strings.
import { memo } from '../../core/memo.js';
import { type CharSet, classSource } from '../characters/char-set.js';
import type { Part, Reference } from './parts.js';
import type { Target } from './references.js';

/** `unicode` tells whether the source is for the flag `u`. Sets are written without the characters in `omitted`. */
export function toJavaScript(
  whole: Part,
  targets: ReadonlyMap<Reference, Target>,
  unicode: boolean,
  omitted: CharSet,
): string {
  const read = new Set<Part>(Array.from(targets.values(), ({ capture }) => capture));
  const names = new Map<Part, string>();
  const nameOf = (group: Part) => memo(names, group, () => `g${names.size}`);
  const classes = new Map<CharSet, string>();

  function reference(part: Reference): string {
    const target = targets.get(part);
    if (!target) throw new Error('A reference was not resolved.');
    const text = `\\k<${nameOf(target.capture)}>`;
    // JavaScript reads an unmatched group as empty, and only the empty text matches at the end of the string.
    const matched = target.surelyMatched ? '' : `(?![^]*$${text})`;
    if (part.asks === 'matched') return matched;
    if (part.asks === 'unmatched') return target.surelyMatched ? '[]' : `(?=[^]*$${text})`;
    return matched + text;
  }

  /** The part where brackets already enclose it. */
  const inBrackets = (part: Part): string => (part.kind === 'choice' ? part.items.map(write).join('|') : write(part));

  function write(part: Part): string {
    switch (part.kind) {
      case 'set':
        return memo(classes, part.set, () => classSource(part.set.minus(omitted), unicode));
      case 'anchor':
        return part.source;
      case 'sequence':
        return part.items.map(write).join('');
      case 'choice':
        return `(?:${inBrackets(part)})`;
      case 'capture':
        return read.has(part) ? `(?<${nameOf(part)}>${inBrackets(part.body)})` : write(part.body);
      case 'look':
        return `(?${part.behind ? '<' : ''}${part.negate ? '!' : '='}${inBrackets(part.body)})`;
      case 'atomic':
        // A lookahead keeps its first match, and the backreference then consumes it.
        return `(?=(?<${nameOf(part)}>${inBrackets(part.body)}))\\k<${nameOf(part)}>`;
      case 'repeat': {
        const body = part.body.kind === 'capture' && !read.has(part.body) ? part.body.body : part.body;
        const most = part.max < Infinity ? BigInt(part.max) : '';
        return `(?:${inBrackets(body)}){${part.min},${most}}${part.lazy ? '?' : ''}`;
      }
      case 'reference':
        return reference(part);
    }
  }

  return inBrackets(whole);
}
