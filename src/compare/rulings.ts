// Sends the doubts of one comparison to the judge that suits the code behind them.
import type { Doubt, Ruling } from './doubt.js';
import type { Loss, Rerun } from './float-runs.js';
import { ShaderJudge, type Surroundings } from './shader/judge.js';
import { Runs } from './shader/runs.js';
import type { Allowance } from './tolerance.js';

/** What is known of how the two results of a comparison came about. With none of it, both are black boxes. */
export interface Provenance {
  /** Runs the actual party's WGSL on the simulator. */
  readonly rerun?: Rerun;
  /** Who ran it. `'checked driver'` is a driver, after the simulator's own results for this case have passed. */
  readonly ranOn?: 'simulator' | 'driver' | 'checked driver';
  /** Default: a reference. A backend has rounding errors of its own, which a `rerun` can measure. */
  readonly expectedFrom?: 'reference' | 'black box' | Rerun;
  /** For each pair, the step of its storage at a value, where that is coarser than its dtype, as in a texture. */
  readonly steps?: readonly (Allowance | undefined)[];
  readonly checkTime?: () => void;
}

/** A doubt with no ruling passes. */
interface Rulings {
  readonly rulings: ReadonlyMap<Doubt, Ruling | undefined>;
  readonly loss: Loss | undefined;
}

/** Rules on the doubts about WGSL's results. Undefined if the simulator cannot run it. */
async function judgeShader(doubts: readonly Doubt[], rerun: Rerun, ranOn: Provenance['ranOn'], around: Surroundings) {
  const runs = new Runs(rerun, around.lengths);
  const judge = new ShaderJudge(runs, around, ranOn === 'simulator');
  const allPass = () => [...judge.rulings.values()].every(({ passes }) => passes);
  // Between two backends neither is exact, so there is no sharper question to ask of a cell that is near.
  const isSharp = around.expectedFrom === 'reference' && ranOn !== 'checked driver';
  const open = isSharp ? doubts.filter((doubt) => !judge.isClose(doubt)) : judge.farOff(doubts);
  if (open.length === 0) return judge;
  if (ranOn !== 'checked driver') {
    if (!(await runs.get({ kind: 'wide' }))) return undefined;
    await judge.formula(open);
  }
  const far = judge.farOff(open);
  if (ranOn !== 'checked driver' && far.length > 0 && allPass()) await judge.stability(far);
  if (ranOn !== 'simulator' && allPass()) await judge.driver(far);
  return judge;
}

export async function rulingsFor(
  doubts: readonly Doubt[],
  provenance: Provenance,
  around: Surroundings,
): Promise<Rulings> {
  const { rerun, ranOn = 'driver', expectedFrom } = provenance;
  const judged = rerun && (await judgeShader(doubts, rerun, ranOn, around));
  if (judged) return judged;
  if (typeof expectedFrom === 'function') {
    // Only the expected values come from WGSL, so the two parties change places.
    const mirrored = doubts.map((doubt) => ({ ...doubt, actual: doubt.expected, expected: doubt.actual }));
    const mirror = await judgeShader(mirrored, expectedFrom, 'driver', { ...around, expectedFrom: 'black box' });
    const rulingAt = (i: number) => mirrored[i] && mirror?.rulings.get(mirrored[i]);
    if (mirror) return { rulings: new Map(doubts.map((doubt, i) => [doubt, rulingAt(i)])), loss: mirror.loss };
  }
  const estimates = await around.estimate(doubts);
  const rulings = estimates.map(({ doubt, passes, allowed, besideJump, error }): [Doubt, Ruling] => [
    doubt,
    { passes, allowed, isInconclusive: besideJump || around.isVague(doubt, error) },
  ]);
  return { rulings: new Map(rulings), loss: undefined };
}
