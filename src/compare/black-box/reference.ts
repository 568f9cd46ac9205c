import { memo } from '../../core/memo.js';
import type { Entries } from '../../tensor/dtype.js';
import { FLOAT32 } from '../../tensor/float-format.js';
import { valueAt, type Values } from '../doubt.js';
import { splitInto } from '../pair.js';
import { disturb, type FloatInputs, flushBelow, jitter, type Move } from '../perturb.js';
import type { Evaluate } from '../typical.js';
import { BASE_ULPS, type Estimate } from './estimate.js';
import { longestSum, mostAlike, ulpsOfSum } from './long-sums.js';

/** Steps are shares of each value. At this one, a single run shows the slope of most elements. */
export const COARSE_STEP = 2 ** -6;

/** The square of a value that is this share of another is lost when it is added to the other's. */
const ABSORBED = 2 ** -11;

/** An element that ignores a change to one input in `every` has, all but surely, no more than `terms` terms. */
const REACH = [
  { every: 4, terms: 32 },
  { every: 64, terms: 512 },
] as const;

/** The reference of one case, on moved inputs. A probe with a name is made once, whoever asks for it. */
export class Reference<T> {
  private readonly made = new Map<string, Promise<Values>>();
  private alike: number | undefined;

  constructor(
    private readonly inputs: FloatInputs<T>,
    private readonly evaluate: Evaluate<T>,
    /** Its results on the inputs as they are. */
    private readonly results: readonly Entries[],
    /** The size of the constants that a formula may add to its inputs. */
    readonly unit: number,
  ) {}

  private get hasFloats(): boolean {
    return this.inputs.all.length > 0;
  }

  /** Gives how far each element's value moves. That is NaN where the moved inputs have no finite result. */
  async changes(move: Move): Promise<Values> {
    const moved = this.inputs.moved(move);
    if (moved === undefined) return () => 0;
    const lengths = this.results.map(({ length }) => length);
    const results = splitInto(lengths, await this.evaluate(moved));
    return (doubt) => {
      const change = results ? valueAt(results, doubt) - valueAt(this.results, doubt) : NaN;
      return Number.isFinite(change) ? change : NaN;
    };
  }

  once(name: string, move: () => Move): Promise<Values> {
    return memo(this.made, name, () => this.changes(move()));
  }

  jittered(direction: number, step: number): Promise<Values> {
    return this.once(`jitter ${direction} ${step}`, () => jitter(direction, step));
  }

  withoutSubnormals(): Promise<Values> {
    return this.once('subnormals', () => flushBelow(FLOAT32.minNormal));
  }

  withoutAbsorbed(): Promise<Values> {
    return this.once('absorbed', () => flushBelow(ABSORBED * Math.min(this.unit, this.inputs.largestRound())));
  }

  /** Gives a function that counts an element's terms, and grants it their ULPs. A rough count takes half the calls. */
  async longSums({ isRough = false } = {}): Promise<(estimate: Estimate) => void> {
    const { shapes, all } = this.inputs;
    const longest = this.results.map(({ length }) => longestSum(shapes, length));
    const probes: { terms: number; change: Values }[] = [];
    for (const { every, terms } of this.hasFloats ? REACH.slice(isRough ? 1 : 0) : [])
      for (const direction of Math.max(...longest) > terms ? [0, 1] : [])
        probes.push({ terms, change: await this.once(`reach ${every} ${direction}`, () => disturb(direction, every)) });
    const alike = (this.alike ??= this.hasFloats ? Math.max(...all.map(({ data }) => mostAlike(data))) : Infinity);
    return (estimate) => {
      const most = longest[estimate.doubt.result] ?? 1;
      estimate.terms = Math.min(most, probes.find(({ change }) => change(estimate.doubt) === 0)?.terms ?? most);
      estimate.ulps = BASE_ULPS + ulpsOfSum(estimate.terms, alike, most);
    };
  }
}
