// A texture clamps what is stored in it, so the reference is clamped too. That can leave little or nothing to compare,
// as when a reference for `rgba8unorm` counts from 0 to 255.
import { memo } from '../../core/memo.js';
import type { TextureFormat } from '../../simulator/textures/formats.js';
import type { Argument } from '../bind/argument.js';
import { rangeOf } from '../bind/texture-argument.js';
import { refusal } from '../user-code.js';

export function clamped({ texture }: Argument, data: Float64Array): Float64Array {
  if (!texture) return data;
  const { min, max } = rangeOf(texture.format);
  return data.map((value) => Math.min(max, Math.max(min, value)));
}

/** Fewer cases, as in a replay, need not be typical. */
const TELLING_CASES = 10;

/** Clamping is nothing unusual in up to this share of the elements. */
const FEW = 1 / 8;

/** Counts over the cases of one output. */
interface Tally {
  readonly format: TextureFormat;
  cases: number;
  elements: number;
  /** The elements that are above the format's range by more than rounding explains. */
  above: number;
  /** Those below its top, which a shader that stores only the greatest value would get wrong. */
  below: number;
  /** Those of them that are above zero, and so depend on the reference's scale. */
  graded: number;
  greatest: number;
}

/** How much of the reference was clamped, over one run of a check. */
export class Clamping {
  private readonly tallies = new Map<string, Tally>();

  /** `data` is what the reference gave for one case. */
  add({ name, texture }: Argument, data: Float64Array): void {
    if (!texture) return;
    const { format } = texture;
    const { max } = rangeOf(format);
    const blank = () => ({ format, cases: 0, elements: 0, above: 0, below: 0, graded: 0, greatest: max });
    const tally = memo(this.tallies, name, blank);
    const top = max + format.stepAt(max, 0);
    tally.cases++;
    tally.elements += data.length;
    for (const value of data) {
      if (value > top) tally.above++;
      if (value < max) tally.below++;
      if (value < max && value > 0) tally.graded++;
      if (value > tally.greatest) tally.greatest = value;
    }
  }

  /** For when every case has passed. It refuses a pass that one constant would have had, and notes a thin one. */
  finish(): string[] {
    return [...this.tallies].flatMap(([name, { format, cases, elements, above, below, graded, greatest }]) => {
      if (above <= Math.max(graded, FEW * elements)) return [];
      const { min, max } = rangeOf(format);
      const finding = (share: string) =>
        `${share} of the reference for ${name} was clamped to ${max}, from values of up to ${Number(greatest.toPrecision(4))}. ` +
        `The format ${format.name} holds ${min} to ${max}: give the reference on that scale, or narrow elements.`;
      if (below === 0 && cases >= TELLING_CASES) throw refusal(`the check shows nothing, since ${finding('all')}`);
      return [finding('Much')];
    });
  }
}
