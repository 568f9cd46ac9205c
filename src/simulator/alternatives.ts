// What else an integer could have been, had the undefined value that it came from been another. A later dispatch tries
// these in its place. Any integer at all would be a false alarm where, say, it is one of two harmless indices.

/** More than this is data, and not a choice among a few. */
const MOST = { words: 256, alternatives: 8 };

/** It goes by value and not by place, so that it still holds after a copy. */
export class Alternatives {
  private readonly words = new Map<number, number[]>();

  add(word: number, other: number): void {
    const others = this.words.get(word | 0) ?? [];
    if (others.length > MOST.alternatives || others.includes(other | 0)) return;
    if (others.length > 0 || this.words.size < MOST.words) this.words.set(word | 0, [...others, other | 0]);
  }

  /** One of them, by any whole number. Undefined if it may be anything. */
  pick(word: number, choice: number): number | undefined {
    const others = this.words.get(word | 0);
    return others && others.length <= MOST.alternatives ? others[choice % others.length] : undefined;
  }
}
