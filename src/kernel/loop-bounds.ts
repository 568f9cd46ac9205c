import type { NamedValues } from './options.js';

const CONDITION = /\bfor\s*\([^;]*;([^;]*);|\bwhile\b([^{]*)\{/g;
const DEFINITION = /\b(?:const|override|let)\s+(\p{XID_Continue}+)[^=;]*=\s*([\p{XID_Continue}.]+)\s*;/gu;
const WORD = /\p{XID_Continue}+/gu;

/** Reads what a shader's loop conditions compare with. The text must have no comments. */
export class LoopBounds {
  private readonly words: readonly string[];

  /** `sides` are left out: a loop over a tensor is a long sum, which the reference shows. */
  constructor(text: string, sides: readonly string[]) {
    const defined = new Map(Array.from(text.matchAll(DEFINITION), ([, name, value]) => [name!, value!]));
    this.words = [...text.matchAll(CONDITION)]
      .flatMap(([, inFor, inWhile]) => (inFor ?? inWhile!).match(WORD) ?? [])
      .flatMap((word) => [word, ...(defined.get(word)?.match(WORD) ?? [])])
      .filter((word) => !sides.includes(word));
  }

  /** The greatest of them in one case, or 0. */
  greatest(values: NamedValues): number {
    const numbers = this.words.map((word) => (Object.hasOwn(values, word) ? values[word] : parseInt(word)));
    return Math.max(0, ...numbers.filter((value): value is number => Number.isInteger(value)));
  }
}
