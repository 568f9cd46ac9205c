// What a judge knows of a comparison, and can ask of its reference.
import { FLOAT32 } from '../tensor/float-format.js';
import type { Estimate } from './black-box/estimate.js';
import { distance, type Doubt, type Ruling, type Values } from './doubt.js';
import type { Charge, Conviction } from './screen/charge.js';
import type { Runs } from './shader/runs.js';

export interface Surroundings {
  /** Of each result. */
  readonly lengths: readonly number[];
  /** The size of what may cancel unseen on the way to a cell. */
  hiddenMagnitude(doubt: Doubt): number;
  /** The size of the result on ordinary inputs. */
  usualMagnitude(doubt: Doubt): number;
  /** False for a result that scales with its inputs, such as a sum or a ReLU, which nobody approximates. */
  mayBeApproximated(doubt: Doubt): boolean;
  /** The error that the format of a cell's storage adds, such as a texture's step. */
  step(doubt: Doubt): number;
  /** Whether an error is so large, next to the usual result, that allowing it leaves nothing checked. */
  isVague(doubt: Doubt, error: number): boolean;
  /** A black-box estimate of whether `value` may stand for the expected one, before any probe. */
  estimate(doubt: Doubt, value: number): Estimate;
  /** Improves some estimates, by all the probes that they need. */
  study(estimates: readonly Estimate[]): Promise<void>;
  /** Undefined if the doubts need the full measurement. */
  screen(doubts: readonly Doubt[], charge: Charge): Promise<Conviction | undefined>;
  /** What gave the expected values: a reference, code that we cannot see into, or other WGSL. */
  readonly expectedFrom: 'reference' | 'black box' | Runs;
}

/** Rules against the doubts that a screen shows to be wrong. False if it cannot tell. */
export async function failsScreen(
  around: Surroundings,
  doubts: readonly Doubt[],
  charge: Charge,
  cause?: Ruling['cause'],
): Promise<boolean> {
  const conviction = doubts.length > 0 && (await around.screen(doubts, charge));
  if (!conviction) return false;
  for (const doubt of doubts) {
    const allowed = conviction(doubt);
    if (allowed !== undefined) doubt.ruling = { passes: false, allowed, cause };
  }
  return true;
}

/** The charge that `values` are not the expected ones, where only the reference can give an excuse. */
export function blackBoxCharge(around: Surroundings, values: Values): Charge {
  return {
    error: (doubt) => distance(values(doubt), doubt.expected),
    slack: () => 0,
    precision: FLOAT32,
    excusingStep: 0,
    estimate: (doubt) => around.estimate(doubt, values(doubt)),
    allows: () => true,
  };
}
