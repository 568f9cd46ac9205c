import { memo } from '../../core/memo.js';
import { NotSimulated } from '../../wgsl/source.js';
import { distance, type Doubt, valueAt, type Values } from '../doubt.js';
import { type FloatRun, PATTERNS, type Rerun, type SimulatedRun, type Stir } from '../float-runs.js';
import { splitInto } from '../pair.js';

/** Unrelated to each other: the opposite of a pattern would move each cell just as far. */
const randomPatterns = (count: number) => Array.from({ length: count }, (_, i) => PATTERNS.firstRandom + 2 * i);

export const RANDOM_SHAKES = randomPatterns(8);

/** A long sum is furthest off when every step goes one way. Most doubts are settled by the first few of these. */
export const SHAKES = [PATTERNS.up, PATTERNS.inward, PATTERNS.down, PATTERNS.outward, ...randomPatterns(32)];

/** Each with its opposite. */
const MOVES = [PATTERNS.up, PATTERNS.outward, ...randomPatterns(3)];

/** How far a cell's wide result goes when the inputs are moved. */
export interface Response {
  /** What it does both ways, which a jump on one side does not change. */
  smooth: number;
  /** The most, jumps included. */
  greatest: number;
}

/** The runs of one case on the simulator. Each is made once, and only when a doubt needs it. */
export class Runs {
  private readonly made = new Map<string, Promise<SimulatedRun | undefined>>();

  /** `lengths` are those of the results. */
  constructor(
    private readonly rerun: Rerun,
    private readonly lengths: readonly number[],
  ) {}

  /** Undefined if it cannot be made, as when a loop that waits for rounding to settle never ends in float64. */
  get(floats: FloatRun | undefined): Promise<SimulatedRun | undefined> {
    return memo(this.made, JSON.stringify(floats ?? 'plain'), async () => {
      try {
        const run = await this.rerun(floats);
        const results = splitInto(this.lengths, run?.results);
        return run?.simulation.isComplete && results ? { ...run, results } : undefined;
      } catch (error) {
        if (error instanceof NotSimulated) return undefined;
        throw error;
      }
    });
  }

  /** Gives each cell's value in a run, which is NaN if the run could not be made. */
  async values(floats: FloatRun | undefined): Promise<Values> {
    const run = await this.get(floats);
    return (doubt) => (run ? valueAt(run.results, doubt) : NaN);
  }

  /** Gives how far each element goes in the stirred run of some number. That is NaN where it has no finite value. */
  async stirred(run: number, stir: Stir): Promise<Values> {
    const wide = await this.values({ kind: 'wide' });
    const moved = await this.values({ kind: 'moved', pattern: PATTERNS.firstRandom + run, stir });
    return (doubt) => {
      const change = moved(doubt) - wide(doubt);
      return Number.isFinite(change) ? change : NaN;
    };
  }

  /**
   * Makes shaken runs until `isSettled` holds for every doubt. It is told the furthest that any finite result has been
   * from the `centre`, and whether the latest is the cell's `actual`. Gives those that are never settled.
   */
  async shake(
    doubts: readonly Doubt[],
    { patterns, loose }: { readonly patterns: readonly number[]; readonly loose: boolean },
    centre: Values,
    isSettled: (doubt: Doubt, spread: number, isMatched: boolean) => boolean,
  ): Promise<Doubt[]> {
    let open = doubts.map((doubt) => ({ doubt, spread: 0 }));
    for (const pattern of patterns) {
      if (open.length === 0) break;
      const shaken = await this.values({ kind: 'shaken', pattern, loose });
      open = open.filter((seen) => {
        const { doubt } = seen;
        const moved = distance(shaken(doubt), centre(doubt));
        if (moved < Infinity) seen.spread = Math.max(seen.spread, moved);
        return !isSettled(doubt, seen.spread, shaken(doubt) === doubt.actual);
      });
    }
    return open.map(({ doubt }) => doubt);
  }

  /** The same for moved runs. */
  async move(doubts: readonly Doubt[], isSettled: (doubt: Doubt, response: Response) => boolean): Promise<Doubt[]> {
    let open = doubts.map((doubt) => ({ doubt, smooth: 0, greatest: 0 }));
    for (const pattern of MOVES) {
      if (open.length === 0) break;
      const wide = await this.values({ kind: 'wide' });
      const there = await this.values({ kind: 'moved', pattern });
      const back = await this.values({ kind: 'moved', pattern: pattern + 1 });
      open = open.filter((response) => {
        const { doubt } = response;
        const moves = [there, back].map((moved) => distance(moved(doubt), wide(doubt))).filter(Number.isFinite);
        if (moves.length === 2) response.smooth = Math.max(response.smooth, Math.min(...moves));
        response.greatest = Math.max(response.greatest, ...moves);
        return !isSettled(doubt, response);
      });
    }
    return open.map(({ doubt }) => doubt);
  }
}
