// Sends the doubts of one comparison to the judge that suits the code behind them.
import { itemAt } from '../core/present.js';
import type { Doubt } from './doubt.js';
import type { Loss, Rerun } from './float-runs.js';
import { ShaderJudge } from './shader/judge.js';
import { Runs } from './shader/runs.js';
import { blackBoxCharge, failsScreen, type Surroundings } from './surroundings.js';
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
  /** Asks for the full measurement of every element, though a few runs may show that the comparison fails. */
  readonly measuresAll?: boolean;
  /** Called before each probe of the reference. What it throws ends the comparison. */
  readonly checkTime?: () => void;
}

/** Rules on the doubts about WGSL's results. Undefined if the simulator cannot run it. */
async function judgeShader(doubts: readonly Doubt[], rerun: Rerun, ranOn: Provenance['ranOn'], around: Surroundings) {
  const runs = new Runs(rerun, around.lengths);
  const judge = new ShaderJudge(runs, around, ranOn === 'simulator');
  const allPass = () => doubts.every(({ ruling }) => ruling?.passes !== false);
  // Between two backends neither is exact, so there is no sharper question to ask of a cell that is near.
  const isSharp = around.expectedFrom === 'reference' && ranOn !== 'checked driver';
  const open = isSharp ? doubts.filter((doubt) => !judge.isClose(doubt)) : judge.farOff(doubts);
  if (open.length === 0) return judge;
  if (ranOn !== 'checked driver') {
    if (!(await runs.get({ kind: 'wide' }))) return undefined;
    await judge.formula(open);
  }
  if (!allPass()) return judge;
  const far = judge.farOff(open);
  if (ranOn !== 'checked driver' && far.length > 0) await judge.stability(far);
  if (ranOn !== 'simulator' && allPass()) await judge.driver(far);
  return judge;
}

async function judgeBlackBox(doubts: readonly Doubt[], around: Surroundings): Promise<void> {
  const charge = blackBoxCharge(around, ({ actual }) => actual);
  if (await failsScreen(around, doubts, charge)) return;
  const estimates = doubts.map(charge.estimate);
  await around.study(estimates);
  doubts.forEach((doubt, i) => {
    const { passes, allowed, besideJump, error } = itemAt(estimates, i);
    doubt.ruling = { passes, allowed, isInconclusive: besideJump || around.isVague(doubt, error) };
  });
}

/** Gives the doubts their rulings. For an unstable shader, it returns where the digits are lost. */
export async function ruleOn(
  doubts: readonly Doubt[],
  provenance: Provenance,
  around: Surroundings,
): Promise<Loss | undefined> {
  const { rerun, ranOn = 'driver', expectedFrom } = provenance;
  const judged = rerun && (await judgeShader(doubts, rerun, ranOn, around));
  if (judged) return judged.loss;
  if (typeof expectedFrom === 'function') {
    // Only the expected values come from WGSL, so the two parties change places.
    const mirrored = doubts.map((doubt) => ({ ...doubt, actual: doubt.expected, expected: doubt.actual }));
    const mirror = await judgeShader(mirrored, expectedFrom, 'driver', {
      ...around,
      expectedFrom: 'black box',
      // The probes still run the WGSL, so they ask whether it can give what the other party gave.
      estimate: (doubt, value) => around.estimate({ ...doubt, expected: value }, doubt.expected),
    });
    doubts.forEach((doubt, i) => (doubt.ruling = mirrored[i]?.ruling));
    if (mirror) return mirror.loss;
  }
  await judgeBlackBox(doubts, around);
  return undefined;
}
