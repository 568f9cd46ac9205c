// The table that describes a language. There is one for each in languages/.
import type { CharSet } from '../characters/char-set.js';
import type { Cursor, Rule } from './cursor.js';
import type { Part } from './parts.js';

/** What sets one language's patterns apart. The parser has all that the languages share. */
export interface Language {
  /** As messages name it. */
  readonly name: string;
  /** True if it matches UTF-16 code units, and not code points. */
  readonly codeUnits: boolean;

  /** The letters of its inline flags. `i` and `x` mean the same in all, `n` stops plain groups from capturing. */
  readonly flags: string;
  /** Adjusts the flags for letters that imply or cancel others, after those in `on` and `off` were applied. */
  settleFlags?(flags: Set<string>, on: string, off: string): void;
  /** Refuses flags such as `(?i)`, which the cursor has just taken, if they may not stand there. */
  checkGlobalFlags?(cursor: Cursor): void;
  /**
   * Which letters the flag `i` takes for one: ASCII's alone; Unicode's simple folding; that with Turkish `İ` and `ı` as
   * kinds of `i`; or plain pairs of capital and small, with the rest left in dispute.
   */
  folding(flags: ReadonlySet<string>): 'ascii' | 'unicode' | 'unicode and Turkish' | 'pairs';
  /** True if the flags swap lazy and greedy repeats. */
  isUngreedy?(flags: ReadonlySet<string>): boolean;
  /** Sticky. What the parser passes over at this place: comments, and white space under the flag `x`. */
  blank(flags: ReadonlySet<string>, inClass: boolean): RegExp | undefined;
  /** True if it has `\Q…\E`. */
  readonly quotes: boolean;

  /** Sticky. A count in braces. Its groups are the least, the comma and the greatest. */
  readonly count: RegExp;
  /** True if it has `a++`. */
  readonly possessive: boolean;
  /** Sticky. The opening of a named group, with the name in one of its groups. */
  readonly namedGroup: RegExp;
  /** Sticky. The opening of a conditional on a group, with the number or name in one of its groups. */
  readonly conditional?: RegExp;
  /** True if named groups are numbered after all the others. */
  readonly numbersNamesLast?: boolean;
  /** What it asks of the width of a lookbehind. */
  readonly lookbehind: 'fixed' | 'bounded' | 'any';
  /** What a `[` inside a class can open: Java's `[a[b]]` and `[a&&[b]]`, or .NET's `[a-z-[b]]`. */
  readonly innerClasses?: 'union and intersection' | 'subtraction';

  /** Spellings outside classes, which are tried before all else: anchors, the dot, backreferences and refusals. */
  readonly atoms: readonly Rule<Part>[];
  /** Spellings inside classes, which are tried before all else. */
  readonly inClass: readonly Rule<number | CharSet>[];
  /** Escapes for one character or for a set, which mean the same inside and outside classes. */
  readonly escapes: readonly Rule<number | CharSet>[];
  /** Notes the characters on which the language is unsure for the sake of the whole pattern. */
  addDoubts?(cursor: Cursor, whole: Part): void;
}
