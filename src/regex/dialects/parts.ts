// A pattern of another language, once parsed. Its flags and escapes are worked out, so nothing here is any one
// language's: a letter that ignores case is a set of two, and an anchor is spelled as JavaScript would say the same.
import type { CharSet } from '../characters/char-set.js';

/** Where something stands in the pattern's text, for error messages. */
export interface Located {
  readonly index: number;
}

export interface Capture {
  readonly kind: 'capture';
  readonly name: string | undefined;
  readonly body: Part;
}

export interface Repeat extends Located {
  readonly kind: 'repeat';
  readonly body: Part;
  readonly min: number;
  readonly max: number;
  readonly lazy: boolean;
}

export interface Look extends Located {
  readonly kind: 'look';
  readonly behind: boolean;
  readonly negate: boolean;
  readonly body: Part;
}

/** A group that keeps its first match, and gives nothing back if what follows fails. */
export interface Atomic extends Located {
  readonly kind: 'atomic';
  readonly body: Part;
}

/** A use of a group, by number or name: a backreference to its text, or a test of whether it has matched. */
export interface Reference extends Located {
  readonly kind: 'reference';
  readonly group: number | string;
  readonly asks: 'text' | 'text in any case' | 'matched' | 'unmatched';
}

export type Part =
  | { readonly kind: 'set'; readonly set: CharSet }
  | { readonly kind: 'anchor'; readonly source: string }
  | { readonly kind: 'sequence'; readonly items: readonly Part[] }
  | { readonly kind: 'choice'; readonly items: readonly Part[] }
  | Capture
  | Repeat
  | Look
  | Atomic
  | Reference;

/** One character of a set. */
export const oneOf = (set: CharSet): Part => ({ kind: 'set', set });

/** An assertion with no groups in it, given as JavaScript source that needs no flag. */
export const anchor = (source: string): Part => ({ kind: 'anchor', source });

const listOf = (kind: 'sequence' | 'choice', items: readonly Part[]): Part =>
  items.length === 1 && items[0] ? items[0] : { kind, items };

export const sequence = (items: readonly Part[]): Part => listOf('sequence', items);

export const choice = (items: readonly Part[]): Part => listOf('choice', items);

export function childrenOf(part: Part): readonly Part[] {
  return 'body' in part ? [part.body] : 'items' in part ? part.items : [];
}

/** A part and all that lies in it, in the order of the pattern's text. */
export function partsOf(part: Part, found: Part[] = []): Part[] {
  found.push(part);
  for (const child of childrenOf(part)) partsOf(child, found);
  return found;
}

/** Bounds on the number of characters that a part matches. */
export function widthOf(part: Part): { min: number; max: number } {
  switch (part.kind) {
    case 'set':
      return { min: 1, max: 1 };
    case 'anchor':
    case 'look':
      return { min: 0, max: 0 };
    case 'reference':
      return { min: 0, max: part.asks.startsWith('text') ? Infinity : 0 };
    case 'capture':
    case 'atomic':
      return widthOf(part.body);
    case 'repeat': {
      const { min, max } = widthOf(part.body);
      return { min: min * part.min, max: max === 0 || part.max === 0 ? 0 : max * part.max };
    }
    case 'sequence':
      return part.items.map(widthOf).reduce((a, b) => ({ min: a.min + b.min, max: a.max + b.max }), { min: 0, max: 0 });
    case 'choice':
      return part.items.map(widthOf).reduce((a, b) => ({ min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) }));
  }
}

export const mayBeEmpty = (part: Part): boolean => widthOf(part).min === 0;

export function hasFixedWidth(part: Part): boolean {
  const { min, max } = widthOf(part);
  return min === max;
}
