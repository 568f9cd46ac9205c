// Shows in a few runs that a comparison fails, where the full measurement would take about a hundred.
//
// Everything that could excuse an error is a move by a few roundings. So the screen moves the same things much further,
// by random amounts, in two opposite directions, one of which crosses any jump that is near. An element whose error is
// still far more than its move is a witness. One that has an excuse can be a witness only by luck, so the screen walks
// through the worst elements, and stops when the witnesses lead the others by more than luck can give.
import type { FloatFormat } from '../tensor/float-format.js';
import { CLIFF_RATIO, type Estimate, FAR_STEP } from './black-box/estimate.js';
import { COARSE_STEP, type Reference } from './black-box/reference.js';
import type { Doubt, Values } from './doubt.js';
import { stir } from './perturb.js';

/** A witness is off by this many times its move. */
const WITNESS_MARGIN = 4;

/** The least step, which stands well clear of rounding. */
const LEAST_STEP_ULPS = 8;

/** The step can be doubled so many times. At the largest one witness is enough, and each halving takes one more. */
const DOUBLINGS = 10;

/** Luck is rare enough at this step, and a larger one would leave the range in which results move in proportion. */
const AMPLE_STEP = 2 ** -10;

/** How many of the worst elements are heard. */
const SAMPLE = 256;

/** What some elements are accused of, and what could excuse them. */
export interface Charge {
  /** An infinite one has no excuse. */
  readonly error: Values;
  /** The error that needs no excuse. */
  readonly slack: Values;
  /** The coarsest type that is rounded to on the way. */
  readonly precision: FloatFormat;
  /** An element may also be off by what a move of the inputs by this share of themselves does to it. */
  readonly excusingStep: number;
  /** A fresh black-box estimate. */
  readonly estimate: (doubt: Doubt) => Estimate;
  /** Whether an estimate's allowance counts. A jump that the reference shows always does. */
  readonly allows: (estimate: Estimate) => boolean;
  /** For WGSL. */
  readonly shader?: {
    /** The slope that the shader's own rounding has shown, where that is an excuse. */
    readonly slope?: Values;
    /** Gives each element's change in a stirred run. An odd one is the opposite of the even one before it. */
    readonly changes: (run: number, step: number) => Promise<Values>;
  };
}

/** The error that each element may have, or undefined for one that is not wrong. */
export type Conviction = (doubt: Doubt) => number | undefined;

interface Suspect {
  readonly doubt: Doubt;
  readonly error: number;
  readonly slack: number;
  estimate: Estimate;
  /** The greatest seen so far, for a change of each input by all of itself. NaN if a probe gave no result. */
  slope: number;
}

/** An element's error, next to its size. Negative if it plainly passes. */
function badnessOf(doubt: Doubt, charge: Charge): number {
  const error = charge.error(doubt);
  if (error === Infinity) return error;
  const estimate = charge.estimate(doubt);
  if (estimate.passes && charge.allows(estimate)) return -1;
  return doubt.format ? error / (Math.abs(doubt.expected) + estimate.magnitude + doubt.format.minNormal) || 0 : error;
}

/** The worst first. Equal elements are one piece of evidence, so each counts once. */
function worstOf(doubts: readonly Doubt[], badness: Values): Doubt[] {
  let kept: { doubt: Doubt; rank: number }[] = [];
  let bar = -1;
  const prune = () => {
    kept.sort((a, b) => b.rank - a.rank || b.doubt.expected - a.doubt.expected || 0);
    kept = kept
      .filter(({ doubt, rank }, i) => rank !== kept[i - 1]?.rank || doubt.expected !== kept[i - 1]?.doubt.expected)
      .slice(0, SAMPLE);
    bar = kept[SAMPLE - 1]?.rank ?? -1;
  };
  for (const doubt of doubts) {
    const rank = badness(doubt);
    if (rank > bar && kept.push({ doubt, rank }) === 2 * SAMPLE) prune();
  }
  prune();
  return kept.map(({ doubt }) => doubt);
}

/** Whether the witnesses are ever so far ahead of the others. */
function reachesLead(suspects: readonly Suspect[], needed: number, isWitness: (suspect: Suspect) => boolean): boolean {
  let lead = 0;
  return suspects.some((suspect) => suspect.error === Infinity || (lead += isWitness(suspect) ? 1 : -1) >= needed);
}

/** The largest step at which the suspects look likely to be witnesses, or else the smallest that has enough of them. */
function chooseStep(suspects: readonly Suspect[], { precision, excusingStep }: Charge) {
  const least = Math.max(LEAST_STEP_ULPS * precision.epsilon, excusingStep);
  const choices = Array.from({ length: DOUBLINGS + 1 }, (_, i) => ({ step: least * 2 ** (DOUBLINGS - i), lead: i + 1 }));
  const possible = choices.filter(({ step, lead }) => step <= COARSE_STEP && lead <= suspects.length);
  const isLikely = ({ doubt, error, slope, estimate }: Suspect, step: number) =>
    error > WITNESS_MARGIN ** 2 * step * Math.max(doubt.format ? estimate.magnitude : 0, slope);
  const likely = possible.find(
    ({ step, lead }) => step <= AMPLE_STEP && reachesLead(suspects, lead, (suspect) => isLikely(suspect, step)),
  );
  return likely ?? possible.at(-1);
}

/** Undefined unless some of the doubts are surely wrong. Cheap evidence comes first, since most doubts have excuses. */
export async function screen<T>(
  doubts: readonly Doubt[],
  charge: Charge,
  reference: Reference<T>,
): Promise<Conviction | undefined> {
  const { shader } = charge;
  if (doubts.every((doubt) => charge.error(doubt) === Infinity)) return charge.slack;
  const worst = worstOf(doubts, (doubt) => badnessOf(doubt, charge));
  if (worst.length === 0) return undefined;
  const coarse = await reference.jittered(0, COARSE_STEP);
  const suspects = worst.map((doubt): Suspect => {
    const slope = Math.max(Math.abs(coarse(doubt)) / COARSE_STEP, shader?.slope?.(doubt) ?? 0);
    return { doubt, error: charge.error(doubt), slack: charge.slack(doubt), estimate: charge.estimate(doubt), slope };
  });
  const choice = chooseStep(suspects, charge);
  if (!choice) return undefined;
  const { step, lead } = choice;

  const isWitness = ({ error, slack, slope, estimate }: Suspect) =>
    error > slack + WITNESS_MARGIN * step * slope &&
    !estimate.besideJump &&
    (!charge.allows(estimate) || error > WITNESS_MARGIN * estimate.allowed);
  const stands = () => reachesLead(suspects, lead, isWitness);
  const hear = (change: Values) => {
    for (const suspect of suspects) suspect.slope = Math.max(suspect.slope, Math.abs(change(suspect.doubt)) / step);
    return change;
  };
  if (!stands()) return undefined;

  const there = hear(await reference.changes(stir(step, reference.unit)));
  const back = hear(await reference.changes(stir(-step, reference.unit)));
  if (!stands()) return undefined;
  const pairs = [[there, back] as const];
  if (shader) {
    pairs.push([hear(await shader.changes(0, step)), hear(await shader.changes(1, step))]);
    // Many witnesses may all depend on one value, whose move was small by luck. So they get a second, unrelated one.
    if (step < AMPLE_STEP && stands()) hear(await shader.changes(2, step));
    if (!stands()) return undefined;
  }

  const flushes = [await reference.withoutSubnormals(), await reference.withoutAbsorbed()];
  let countTerms = await reference.longSums({ isRough: true });
  const estimateOf = (doubt: Doubt) => {
    const estimate = charge.estimate(doubt);
    const near = Math.max(Math.abs(there(doubt)), Math.abs(back(doubt))) / step;
    const height = Math.abs(coarse(doubt));
    countTerms(estimate);
    estimate.addSlope(near);
    estimate.addUnprovenMove(height, height > CLIFF_RATIO * COARSE_STEP * near ? step : COARSE_STEP);
    for (const change of flushes) estimate.addNearChange(change(doubt));
    return estimate;
  };
  const standsWithEstimates = async () => {
    for (const suspect of suspects) suspect.estimate = estimateOf(suspect.doubt);
    if (!stands()) return false;
    if (!suspects.some(({ estimate }) => charge.allows(estimate))) return true;
    // The bottom of a bowl shows only from far off. The margin makes up for having one direction.
    const far = await reference.jittered(0, FAR_STEP);
    for (const { doubt, estimate } of suspects) estimate.addSlope(Math.abs(far(doubt)) / FAR_STEP ** 2);
    return stands();
  };
  if (!(await standsWithEstimates())) {
    countTerms = await reference.longSums();
    if (!(await standsWithEstimates())) return undefined;
  }

  // The same runs now measure every element, with no margin.
  return (doubt) => {
    const error = charge.error(doubt);
    const slack = charge.slack(doubt);
    if (error === Infinity) return slack;
    let slope = 0;
    for (const [first, second] of pairs) {
      const one = first(doubt);
      const other = second(doubt);
      // A slope cancels between opposite moves, and leaves the height of a jump on one side.
      if (Math.abs(Math.abs(one + other) - error) < error / 8) return undefined;
      slope = Math.max(slope, Math.max(Math.abs(one), Math.abs(other)) / step || 0);
    }
    const estimate = estimateOf(doubt);
    const measured = slack + (doubt.format ? charge.excusingStep * slope : 0);
    const allowed = Math.max(measured, charge.allows(estimate) ? estimate.allowed : 0);
    return error > allowed && !estimate.besideJump ? allowed : undefined;
  };
}
