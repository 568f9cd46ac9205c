// Judges one claimed slope by central differences at a ladder of steps, allowing for curvature, kinks and rounding.
import { itemAt } from '../core/present.js';
import { FLOAT32 } from '../tensor/float-format.js';

/** A function along one cell of its inputs, and what is claimed of it. */
export interface Line {
  /** The cell's value. */
  readonly at: number;
  /** The largest magnitude in the cell's tensor. */
  readonly reach: number;
  /** The slope that `tf.grad` gave. */
  readonly claimed: number;
  /** The largest finite slope that it gave for the cell's tensor. */
  readonly scale: number;
  /** The rounding error of the function's value, as far as its size shows it. */
  readonly rounding: number;
  /** The error that may be there unseen, from what cancels inside the function. `flat` if no step changed it. */
  hiddenRounding(flat: boolean): Promise<number>;
  /** How much the function changes if the cell takes another value. NaN if it has no finite result there. */
  changeAt(value: number): Promise<number>;
}

export interface Estimate {
  readonly slope: number;
  readonly uncertainty: number;
}

/** `unknown` is for a cell beside a kink, or one whose slope is lost in rounding. */
export type Judgement = { readonly claim: 'right' | 'unknown' } | ({ readonly claim: 'wrong' } & Estimate);

/** The changes one step up and one step down. */
interface Rung {
  readonly step: number;
  readonly up: number;
  readonly down: number;
}

/** Each step is this share of the one before. Powers of two would fall in time with the staircase of rounding. */
const RATIO = 0.41;

/** The step that best balances curvature against float32 rounding, as a share of the value or of 1. */
const USUAL_STEP = 2 ** -7;

/** A difference this near to the claim confirms it: a share of the claim, and a share of the tensor's largest. */
const AGREEMENT = { own: 2 ** -10, tensor: 2 ** -14 };

/** A claim is wrong only if it is this many times farther off than that, beyond the estimate's own uncertainty. */
const MARGIN = 4;

/** An estimate's signs of error are single samples, so each counts this many times. */
const SAFETY = 4;

/** A doubt of this share of the tensor's largest slope leaves a cell unjudged. */
export const VAGUE = 1 / 16;

const central = ({ step, up, down }: Rung) => (up - down) / (2 * step);
const isFlat = ({ up, down }: Rung) => up === 0 && down === 0;

/** Richardson's extrapolation of two central differences to a step of zero. */
function extrapolated(coarse: Rung, fine: Rung): number {
  return central(fine) + (central(fine) - central(coarse)) / ((coarse.step / fine.step) ** 2 - 1);
}

/** Half the gap between the slopes on the two sides, at a step of zero. Curvature leaves none, but a kink does. */
function kink(coarse: Rung, fine: Rung): number {
  const gap = ({ step, up, down }: Rung) => (up + down) / (2 * step);
  return Math.abs((coarse.step * gap(fine) - fine.step * gap(coarse)) / (coarse.step - fine.step));
}

/** From coarse to fine. Each is exact in float32 when it is added to the value. */
function stepsFor({ at, reach, scale, rounding }: Line, usual: number): number[] {
  const size = Math.abs(at);
  const nearValue = Math.max(Math.min(size || 1, 1) * 2 ** -13, size * 2 ** -16, 2 ** -40);
  const finest = Math.max(nearValue, Math.min(usual / 64, rounding / scale || 0));
  const steps: number[] = [];
  for (let step = Math.max(Math.min(reach, 2 ** 10), size, 1) / 4; step >= finest; step *= RATIO)
    steps.push(Math.fround(size + step) - size);
  return steps;
}

/** The positions of the steps, beginning with the usual one and the one that suits a small value. */
function byPromise(steps: readonly number[], usual: number, at: number): number[] {
  const distance = (i: number, from: number) => Math.abs(Math.log2(itemAt(steps, i) / from));
  const rank = (i: number) => Math.min(distance(i, usual), 1 + distance(i, Math.abs(at) * USUAL_STEP));
  return [...steps.keys()].sort((a, b) => rank(a) - rank(b));
}

interface Candidate extends Estimate {
  /** False if these steps or finer ones show detail that is neither a slope nor rounding, as of a fine sawtooth. */
  readonly smooth: boolean;
  readonly coarser: readonly Rung[];
}

/** The surest estimate that any three steps in a row give. */
function bestEstimate(rungs: readonly Rung[], at: number, rounding: number): Candidate | undefined {
  // Where fine steps change nothing and coarse ones do, the function may only be rounded that coarsely.
  const changes = rungs.flatMap(({ up, down }) => [Math.abs(up), Math.abs(down)]).filter((change) => change > 0);
  const quantum = changes.length > 0 ? Math.min(...changes) : 0;
  const estimates = rungs.slice(2).map((fine, i) => {
    const coarse = itemAt(rungs, i);
    const middle = itemAt(rungs, i + 1);
    const slope = extrapolated(middle, fine);
    const signs = Math.abs(slope - extrapolated(coarse, middle)) + kink(coarse, middle) + kink(middle, fine);
    const noise =
      rounding + (isFlat(fine) ? quantum : 0) + FLOAT32.epsilon * (Math.abs(fine.up) + Math.abs(at * slope));
    const uncertainty = SAFETY * (signs + noise / fine.step);
    const fits = (rung: Rung) => Math.abs(central(rung) - slope) <= uncertainty + (SAFETY ** 2 * noise) / rung.step;
    const smooth = SAFETY * signs <= VAGUE * Math.abs(slope) + (SAFETY * noise) / fine.step;
    return { slope, uncertainty, smooth: smooth && rungs.slice(i + 3).every(fits), coarser: rungs.slice(0, i) };
  });
  return estimates
    .filter(({ slope, uncertainty }) => Math.abs(slope) + uncertainty < FLOAT32.max)
    .sort((a, b) => a.uncertainty - b.uncertainty)[0];
}

async function judgeByEstimate(line: Line, rungs: readonly Rung[], near: number): Promise<Judgement> {
  const { claimed, scale } = line;
  const best = bestEstimate(rungs, line.at, line.rounding + (await line.hiddenRounding(rungs.every(isFlat))));
  if (!best) return { claim: 'unknown' };
  const { slope, uncertainty, smooth, coarser } = best;
  const error = Math.abs(slope - claimed);
  if (error <= uncertainty + MARGIN * near) return { claim: uncertainty <= VAGUE * scale ? 'right' : 'unknown' };
  // Fine steps can miss a part of the function that is rounded coarsely, which coarse steps then show.
  const upheld = coarser.some((rung) => Math.abs(central(rung) - claimed) < error / MARGIN);
  return smooth && !upheld ? { claim: 'wrong', slope, uncertainty } : { claim: 'unknown' };
}

/** Holds a claimed slope against central differences at many steps. Most right claims need only the first. */
export async function judgeSlope(line: Line): Promise<Judgement> {
  const { at, claimed, scale } = line;
  const usual = Math.max(Math.abs(at), 1) * USUAL_STEP;
  const steps = stepsFor(line, usual);
  const near = Number.isFinite(claimed) ? AGREEMENT.own * Math.abs(claimed) + AGREEMENT.tensor * scale : 0;
  const rungs: Rung[] = [];
  for (const [tries, i] of byPromise(steps, usual, at).entries()) {
    const step = itemAt(steps, i);
    const rung = (rungs[i] = { step, up: await line.changeAt(at + step), down: await line.changeAt(at - step) });
    // Any function is flat at a step that is fine enough, so that alone is no proof of a slope of zero.
    if (isFlat(rung) && (tries > 0 || line.rounding / step > VAGUE * (scale || 1))) continue;
    const coarser = rungs[i - 1];
    const finer = rungs[i + 1];
    const slopes = [central(rung), coarser && extrapolated(coarser, rung), finer && extrapolated(rung, finer)];
    if (slopes.some((slope) => slope !== undefined && Math.abs(slope - claimed) <= near)) return { claim: 'right' };
  }
  return judgeByEstimate(line, rungs, near);
}
