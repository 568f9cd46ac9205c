// Edits of one character, from which near misses are made.
import { present } from '../../core/present.js';
import type { Source } from '../../core/source.js';
import { CharSet, SURROGATES } from '../characters/char-set.js';
import { Palette } from '../characters/palette.js';
import type { Request } from '../request.js';
import { nodesOf } from '../tree/tree.js';

/** How many characters an edit removes, and whether it adds one. */
const EDITS = [
  { removes: 1, adds: false },
  { removes: 1, adds: true },
  { removes: 0, adds: true },
] as const;

/** How many places an edit is tried at before its match is given up. */
const MAX_PLACES = 8;

/** Changes strings by one code point, so that no edit leaves half of an astral character. */
export class Editor {
  /**
   * Where new characters come from: the whole alphabet, the borders of the pattern's sets, and what is in none of them.
   * For a pattern such as `^[^<>]+$`, only the last is of much use.
   */
  private readonly palettes: Palette[];

  constructor({ tree, alphabet }: Request) {
    const ranges = [...nodesOf(tree)].flatMap((node) => (node.kind === 'chars' ? node.set.ranges : []));
    const borders = CharSet.ofCodes(ranges.flatMap(([first, last]) => [first - 1, first, last, last + 1]));
    const usable = alphabet.set.minus(SURROGATES);
    const sets = [usable, borders.intersect(usable), usable.minus(CharSet.of(ranges))];
    this.palettes = sets.filter(({ size }) => size > 0).map((set) => Palette.of(set));
  }

  private character(source: Source): string {
    if (this.palettes.length === 0) return '';
    const palette = source.pick(this.palettes);
    const index = source.integer(0, palette.size - 1, { sample: (random) => palette.sample(random) });
    return String.fromCodePoint(palette.at(index));
  }

  /** Strings one edit from the text: first the edit that the source asks for, then others like it. */
  *around(text: string, source: Source): Generator<string> {
    const characters = [...text];
    const end = characters.length;
    const kind = source.integer(0, EDITS.length - 1);
    // Validators most often go wrong at the two ends.
    const place = source.integer(0, end, {
      sample: (random) => (random.chance(0.3) ? random.pick([0, end]) : random.integer(0, end)),
    });
    const added = this.character(source);
    const places = Math.min(end + 1, MAX_PLACES);
    for (let turn = 0; turn < EDITS.length; turn++) {
      const { removes, adds } = present(EDITS[(kind + turn) % EDITS.length]);
      for (let i = 0; i < places && removes <= end; i++) {
        const at = Math.min(end - removes, (place + Math.floor((i * (end + 1)) / places)) % (end + 1));
        yield characters.toSpliced(at, removes, adds ? added : '').join('');
      }
    }
  }
}

/** A chain of strings from one text to another, each at most one edit from the last. */
export function editChain(from: string, to: string): { readonly length: number; at(index: number): string } {
  const start = [...from];
  const target = [...to];
  const length = Math.max(start.length, target.length) + 1;
  return { length, at: (index) => target.slice(0, index).join('') + start.slice(index).join('') };
}
