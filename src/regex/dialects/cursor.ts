// The place that has been reached in a pattern of another language, and all that is in force there.
import { show } from '../../core/options.js';
import type { CharSet } from '../characters/char-set.js';
import { checkNesting } from '../limits.js';
import { Doubts } from './doubts.js';

/** How to read one spelling. `start` is sticky, and `read` gets its groups, with '' for one that did not match. */
export type Rule<T> = readonly [start: RegExp, read: (cursor: Cursor, ...groups: string[]) => T];

/** A rule for a construct that cannot be given its meaning. */
export function refusal(start: RegExp, construct: string, remedy: string): Rule<never> {
  return [start, (cursor) => cursor.refuse(construct, remedy)];
}

export class Cursor {
  index = 0;
  /** Where the last thing taken began. */
  start = 0;
  /** The inline flags in force, each by the language's own letter. */
  flags: ReadonlySet<string> = new Set();
  /** How many capturing groups have been opened. */
  groupCount = 0;
  /** True between `\Q` and `\E`, where every character stands for itself. */
  quoted = false;
  readonly doubts = new Doubts();
  private depth = 0;

  constructor(
    /** The function that the user called. */
    readonly where: string,
    readonly pattern: string,
    private readonly languageName: string,
  ) {}

  get atEnd(): boolean {
    return this.index >= this.pattern.length;
  }

  /** True if a sticky expression matches here, as syntax and not as quoted text. */
  sees(start: RegExp): boolean {
    start.lastIndex = this.index;
    return !this.quoted && start.test(this.pattern);
  }

  /** Moves past what a sticky expression matches here, and gives its groups. Quoted text matches nothing. */
  take(start: RegExp): string[] | undefined {
    start.lastIndex = this.index;
    const match = this.quoted ? null : start.exec(this.pattern);
    if (!match) return undefined;
    this.start = this.index;
    this.index += match[0].length;
    return match.slice(1).map((group) => group ?? '');
  }

  /** Moves past one character, which is a code unit or a code point. */
  takeCharacter(codeUnit: boolean): number {
    const code = codeUnit ? this.pattern.charCodeAt(this.index) : (this.pattern.codePointAt(this.index) ?? 0);
    this.start = this.index;
    this.index += code > 0xffff ? 2 : 1;
    return code;
  }

  /** Reads by the first rule that matches here. */
  read<T>(rules: readonly Rule<T>[]): T | undefined {
    for (const [start, read] of rules) {
      const groups = this.take(start);
      if (groups) return read(this, ...groups);
    }
    return undefined;
  }

  /** Reads the inside of a group or of an inner class. Flags that are set there end with it. */
  nested<T>(read: () => T): T {
    const { flags } = this;
    checkNesting(this.where, ++this.depth, this.start);
    const result = read();
    this.depth--;
    this.flags = flags;
    return result;
  }

  /** Keeps out of the strings some characters on which the construct just taken has no one meaning. */
  dispute(set: CharSet, construct: string, remedy: string, index = this.start): void {
    this.doubts.addDispute({ set, construct, remedy, index });
  }

  /** Throws for a construct that the language forbids, or whose meaning cannot be kept. */
  refuse(construct: string, remedy: string, index = this.start): never {
    throw new SyntaxError(
      `${this.where}: the ${this.languageName} pattern ${show(this.pattern)} cannot be used: ` +
        `at index ${index} (${show(this.pattern.slice(index, index + 12))}), it has ${construct}. ${remedy}`,
    );
  }
}
