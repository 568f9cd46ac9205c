// Shows in a few runs that a comparison fails, where the full measurement would take about a hundred.
//
// Everything that could excuse an error is a move by a few roundings. So the screen moves the same things much further,
// by random amounts, in two opposite directions, one of which crosses any jump that is near. An element whose error is
// still far more than its move is a witness. One that has an excuse can be a witness only by luck, so the screen walks
// through the worst elements, and is sure once the witnesses lead the others by more than luck can give.
import { FLOAT32 } from '../../tensor/float-format.js';
import { type Estimate, FAR_STEP, JUMP_SHARE } from '../black-box/estimate.js';
import { COARSE_STEP, type Reference } from '../black-box/reference.js';
import type { Doubt, Values } from '../doubt.js';
import { scale, stir } from '../perturb.js';
import type { Charge, Conviction } from './charge.js';
import { worstOf } from './worst.js';

/** A witness is off by this many times its move. */
const WITNESS_MARGIN = 4;

/** The least step, which stands well clear of rounding. */
const LEAST_STEP_ULPS = 8;

/** At this many times the least step one witness is enough, and each halving of the step takes one more. */
const AMPLE = 2 ** 10;

/** At a larger step than this, an ill-conditioned result no longer moves in proportion, so its slope is misread. */
const AMPLE_STEP = AMPLE * LEAST_STEP_ULPS * FLOAT32.epsilon;

interface Suspect {
  readonly doubt: Doubt;
  readonly error: number;
  readonly slack: number;
  estimate: Estimate;
  /** The greatest seen so far, per unit of relative change in the inputs. NaN if a probe gave no result. */
  slope: number;
}

/** How far things are moved, and the lead that the witnesses then need. */
interface Terms {
  readonly step: number;
  readonly lead: number;
}

type Opposites = readonly [there: Values, back: Values];

/** Whether the witnesses are ever so far ahead of the others. */
function reachesLead(suspects: readonly Suspect[], needed: number, isWitness: (suspect: Suspect) => boolean): boolean {
  let lead = 0;
  return suspects.some((suspect) => suspect.error === Infinity || (lead += isWitness(suspect) ? 1 : -1) >= needed);
}

/** The largest step at which the suspects look likely to be witnesses, or else the smallest that has enough of them. */
function chooseTerms(suspects: readonly Suspect[], { precision, excusingStep }: Charge): Terms | undefined {
  const least = Math.max(LEAST_STEP_ULPS * precision.epsilon, excusingStep);
  const possible: Terms[] = [];
  for (let step = AMPLE * least, lead = 1; step >= least && lead <= suspects.length; step /= 2, lead++)
    if (step <= COARSE_STEP) possible.push({ step, lead });
  const isLikely = ({ doubt, error, slope, estimate }: Suspect, step: number) =>
    error > WITNESS_MARGIN ** 2 * step * Math.max(doubt.format ? estimate.magnitude : 0, slope);
  const likely = possible.find(
    ({ step, lead }) => step <= AMPLE_STEP && reachesLead(suspects, lead, (suspect) => isLikely(suspect, step)),
  );
  return likely ?? possible.at(-1);
}

/** Gathers evidence on some suspects. The cheap kinds come first, since most doubts have an excuse. */
class Hearing<T> {
  constructor(
    private readonly suspects: readonly Suspect[],
    private readonly terms: Terms,
    private readonly charge: Charge,
    private readonly reference: Reference<T>,
  ) {}

  /** Whether the evidence so far is enough. */
  private stands(): boolean {
    const { step, lead } = this.terms;
    const isWitness = ({ error, slack, slope, estimate }: Suspect) =>
      error > slack + WITNESS_MARGIN * step * slope &&
      !estimate.besideJump &&
      (!this.charge.allows(estimate) || error > WITNESS_MARGIN * estimate.allowed);
    return reachesLead(this.suspects, lead, isWitness);
  }

  private hear(change: Values): Values {
    for (const suspect of this.suspects)
      suspect.slope = Math.max(suspect.slope, Math.abs(change(suspect.doubt)) / this.terms.step);
    return change;
  }

  async conviction(): Promise<Conviction | undefined> {
    const { reference } = this;
    const { step } = this.terms;
    const { shader } = this.charge;
    if (!this.stands()) return undefined;
    const near: Opposites = [
      this.hear(await reference.changes(stir(step, reference.unit))),
      this.hear(await reference.changes(stir(-step, reference.unit))),
    ];
    const pairs = [near];
    if (shader && this.stands()) {
      pairs.push([this.hear(await shader.changes(0, step)), this.hear(await shader.changes(1, step))]);
      // All the witnesses may depend on one value, whose move was small by luck. So it gets a second, unrelated move.
      if (step < AMPLE_STEP && this.stands()) this.hear(await shader.changes(2, step));
    }
    if (!this.stands()) return undefined;
    const estimateOf =
      (await this.estimates(near, { isRough: true })) ?? (await this.estimates(near, { isRough: false }));
    return estimateOf && ((doubt) => this.measure(estimateOf(doubt), doubt, pairs));
  }

  /** Gives black-box estimates from a few probes, unless they might excuse the suspects. */
  private async estimates([there, back]: Opposites, counting: { isRough: boolean }) {
    const { reference, charge, suspects } = this;
    const coarse = await reference.jittered(0, COARSE_STEP);
    const flushes = [await reference.withoutSubnormals(), await reference.withoutAbsorbed()];
    const countTerms = await reference.longSums(counting);
    const estimateOf = (doubt: Doubt) => {
      const estimate = charge.estimate(doubt);
      countTerms(estimate);
      estimate.addSlope(Math.max(Math.abs(there(doubt)), Math.abs(back(doubt))) / this.terms.step);
      estimate.addUnprovenMove(Math.abs(coarse(doubt)), COARSE_STEP);
      for (const change of flushes) estimate.addNearChange(change(doubt));
      return estimate;
    };
    for (const suspect of suspects) suspect.estimate = estimateOf(suspect.doubt);
    const allowed = suspects.filter(({ estimate }) => charge.allows(estimate));
    if (allowed.length > 0 && this.stands()) await this.lookFurther(allowed, coarse);
    return this.stands() ? estimateOf : undefined;
  }

  /** Finds the magnitudes that a small random move does not show. */
  private async lookFurther(suspects: readonly Suspect[], coarse: Values): Promise<void> {
    const { reference } = this;
    const opposite = await reference.jittered(0, -COARSE_STEP);
    const far = await reference.jittered(1, FAR_STEP);
    const scaled = await reference.once('scaled', () => scale(1 + COARSE_STEP));
    for (const suspect of suspects) {
      const { doubt, estimate } = suspect;
      const cliff = Math.abs(coarse(doubt) + opposite(doubt));
      suspect.slope = Math.max(suspect.slope, (JUMP_SHARE * cliff) / this.terms.step);
      // These are the squares at the bottom of a bowl, and a sum whose terms have one sign.
      estimate.addSlope(Math.abs(far(doubt)) / FAR_STEP ** 2);
      estimate.addSlope(Math.abs(scaled(doubt)) / COARSE_STEP);
    }
  }

  /** Once the comparison is known to fail, the same runs measure every element, with no margin. */
  private measure(estimate: Estimate, doubt: Doubt, pairs: readonly Opposites[]): number | undefined {
    const { charge } = this;
    const error = charge.error(doubt);
    const slack = charge.slack(doubt);
    if (error === Infinity) return slack;
    let move = 0;
    for (const [there, back] of pairs) {
      const one = there(doubt);
      const other = back(doubt);
      // A slope cancels between opposite moves, and leaves the height of a jump on one side.
      if (Math.abs(Math.abs(one + other) - error) < error / WITNESS_MARGIN) return undefined;
      move = Math.max(move, Math.abs(one) || 0, Math.abs(other) || 0);
    }
    const measured = slack + (doubt.format ? (move * charge.excusingStep) / this.terms.step : 0);
    const allowed = Math.max(measured, charge.allows(estimate) ? estimate.allowed : 0);
    return error > allowed && !estimate.besideJump ? allowed : undefined;
  }
}

/** Undefined unless some of the doubts are surely wrong. */
export async function screen<T>(
  doubts: readonly Doubt[],
  charge: Charge,
  reference: Reference<T>,
): Promise<Conviction | undefined> {
  if (doubts.every((doubt) => charge.error(doubt) === Infinity)) return charge.slack;
  const worst = worstOf(doubts, charge);
  if (worst.length === 0) return undefined;
  const coarse = await reference.jittered(0, COARSE_STEP);
  const suspects = worst.map((doubt): Suspect => {
    // A result that is flat here still has its own size, or a small error in it would pass for strong evidence.
    const own = doubt.format && Number.isFinite(doubt.expected) ? Math.abs(doubt.expected) : 0;
    const slope = Math.max(own, Math.abs(coarse(doubt)) / COARSE_STEP, charge.shader?.slope?.(doubt) ?? 0);
    return { doubt, error: charge.error(doubt), slack: charge.slack(doubt), estimate: charge.estimate(doubt), slope };
  });
  const terms = chooseTerms(suspects, charge);
  return terms && new Hearing(suspects, terms, charge, reference).conviction();
}
