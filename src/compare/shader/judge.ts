// The tolerance for WGSL, which the simulator can run again in other ways. A wrong cell is three steps from its
// expected value, and each is held to its own standard:
//
//   expected ── formula ── wide run ── stability ── plain run ── driver ── actual
import { itemAt } from '../../core/present.js';
import { FLOAT32, type FloatFormat } from '../../tensor/float-format.js';
import { COARSE_ERROR } from '../accuracy.js';
import type { Estimate } from '../black-box/estimate.js';
import { distance, type Doubt, flushError, relativeError, type Ruling, type Values } from '../doubt.js';
import { LEAST_LOSS, type Loss, movedStep, TRACED_RUN } from '../float-runs.js';
import type { Charge } from '../screen/charge.js';
import { blackBoxCharge, failsScreen, type Surroundings } from '../surroundings.js';
import { RANDOM_SHAKES, type Response, type Runs, SHAKES } from './runs.js';

/** For constants that are written to six or seven digits. These are 16 roundings, so a fault of 32 shows. */
export const FORMULA_ULPS = 8;

/** An approximation that is off by this many ULPs of the usual result is as good as float32. */
const APPROXIMATION_ULPS = 2;

/** A reference may have been given 0.1 where the shader has its float. A moved run goes four times that far. */
const MOVED_SHARE = 1 / 4;

/** Rounding to nearest errs half as much as a shaken run, so twice the spread leaves room. */
const SPREAD_MARGIN = 2;

/** A driver's built-ins may err as much as a loose run's, and in the one way that none of those happened to try. */
const DRIVER_MARGIN = 4;

/** "Far more than conditioning explains" is this many times the move of a moved run, which is 256 roundings of f32. */
const FAR_MORE = 16;

/** A reference that sums more terms than this may have done so in float32, if that is what it gives, or in any case. */
const LONG_SUM = { inFloat32: 32, inAnyCase: 512 };

/** Gives a ruling to each doubt that fails, or passes without showing anything. */
export class ShaderJudge {
  loss: Loss | undefined;

  constructor(
    private readonly runs: Runs,
    private readonly around: Surroundings,
    /** Whether the actual values are the simulator's own. */
    private readonly actualIsPlain: boolean,
  ) {}

  private async plain(): Promise<Values> {
    return this.actualIsPlain ? ({ actual }) => actual : this.runs.values(undefined);
  }

  /** So many ULPs of a cell's value, and of what is hidden behind it. */
  private slack(doubt: Doubt, ulps: number, hiddenUlps: number, format = doubt.format): number {
    if (!doubt.format || !format) return this.around.step(doubt);
    const own = Number.isFinite(doubt.expected) ? relativeError(format, ulps) * Math.abs(doubt.expected) : 0;
    const hidden = relativeError(format, hiddenUlps) * this.around.hiddenMagnitude(doubt);
    return own + hidden + flushError(format, ulps) + this.around.step(doubt);
  }

  private formulaSlack(doubt: Doubt): number {
    return this.slack(doubt, FORMULA_ULPS, this.around.mayBeApproximated(doubt) ? APPROXIMATION_ULPS : 0);
  }

  /** How far a run is from the expected value, whose nearest float is always right. */
  private errorOf(values: Values, doubt: Doubt): number {
    const value = values(doubt);
    return value === doubt.format?.round(doubt.expected) ? 0 : distance(value, doubt.expected);
  }

  /** Whether a cell is so near that no run is needed. */
  isClose(doubt: Doubt): boolean {
    return distance(doubt.actual, doubt.expected) <= this.formulaSlack(doubt);
  }

  /** The last resort of each step: what probing the reference excuses passes, and the rest fails for `cause`. */
  private async appeal(
    doubts: readonly Doubt[],
    values: Values,
    cause: Ruling['cause'],
    allows: Charge['allows'] = () => true,
  ): Promise<void> {
    const { around } = this;
    const charge = { ...blackBoxCharge(around, values), slack: ({ allowed }: Doubt) => allowed, allows };
    if (doubts.length === 0 || (await failsScreen(around, doubts, charge, cause))) return;
    const estimates = doubts.map(charge.estimate);
    await around.study(estimates);
    doubts.forEach((doubt, i) => {
      const estimate = itemAt(estimates, i);
      const { allowed } = doubt;
      if (estimate.passes && estimate.besideJump) doubt.ruling = { passes: true, allowed, isInconclusive: true };
      else if (!estimate.passes || !allows(estimate)) doubt.ruling = { passes: false, allowed, cause };
    });
  }

  private async precision(): Promise<FloatFormat> {
    return (await this.runs.get({ kind: 'wide' }))?.simulation.precision ?? FLOAT32;
  }

  /** The wide run must agree with the expected value, with no allowance for a loose built-in. */
  async formula(doubts: readonly Doubt[]): Promise<void> {
    const { runs, around } = this;
    const wide = await runs.values({ kind: 'wide' });
    let open = doubts.filter((doubt) => this.errorOf(wide, doubt) > this.formulaSlack(doubt));
    if (open.length === 0) return;
    // The reference may round as it goes, or the shader may count on rounding, which the wide run takes away.
    const plain = await this.plain();
    open = open.filter((doubt) => this.errorOf(plain, doubt) > this.formulaSlack(doubt));

    const { expectedFrom } = around;
    const mayHaveRounded = ({ terms, doubt }: Estimate) =>
      expectedFrom !== 'reference' ||
      terms > (Math.fround(doubt.expected) === doubt.expected ? LONG_SUM.inFloat32 : LONG_SUM.inAnyCase);
    const precision = await this.precision();
    const charge: Charge = {
      ...blackBoxCharge(around, wide),
      error: (doubt) => Math.min(this.errorOf(wide, doubt), this.errorOf(plain, doubt)),
      slack: (doubt) => this.formulaSlack(doubt),
      precision,
      excusingStep: MOVED_SHARE * movedStep(precision),
      allows: mayHaveRounded,
      shader: {
        slope: (doubt) => distance(plain(doubt), wide(doubt)) / precision.epsilon,
        changes: (run, step) => runs.stirred(run, { step, movesResults: true }),
      },
    };
    // Where other WGSL gave the expected values, its loose built-ins are an excuse that no stirred run shows.
    if (typeof expectedFrom === 'string' && (await failsScreen(around, open, charge, 'formula'))) return;

    const isWithin = (values: Values, doubt: Doubt, more: number) => {
      const allowed = this.formulaSlack(doubt) + more;
      doubt.allowed = Math.max(doubt.allowed, allowed);
      return this.errorOf(values, doubt) <= allowed;
    };
    const isExplainedByMove = (doubt: Doubt, { smooth }: Response) =>
      isWithin(wide, doubt, doubt.format ? MOVED_SHARE * smooth : 0);
    open = await runs.move(open, isExplainedByMove);
    const isExplainedBySpread = (doubt: Doubt, spread: number) => {
      const passes = isWithin(plain, doubt, SPREAD_MARGIN * spread);
      const isVague = around.isVague(doubt, distance(plain(doubt), doubt.expected));
      if (passes && isVague) doubt.ruling = { passes, allowed: 0, isInconclusive: true };
      return passes;
    };
    open = await runs.shake(open, { patterns: RANDOM_SHAKES, loose: false }, plain, isExplainedBySpread);
    if (typeof expectedFrom === 'string' || open.length === 0)
      return this.appeal(open, wide, 'formula', mayHaveRounded);

    // The spread is taken around the other side's own float64 run, so that its being wrong cannot widen it.
    const theirs = await expectedFrom.values({ kind: 'wide' });
    const isExplained = (doubt: Doubt, spread: number) => isWithin(wide, doubt, DRIVER_MARGIN * spread);
    open = await expectedFrom.shake(open, { patterns: SHAKES, loose: true }, theirs, isExplained);
    const isOneFormula = open.every((doubt) => distance(theirs(doubt), wide(doubt)) <= this.formulaSlack(doubt));
    await this.appeal(open, wide, isOneFormula ? 'driver' : 'formula', mayHaveRounded);
  }

  /** A loss that is not worth a rewrite, however large next to the cell itself. */
  private negligible(doubt: Doubt, callsCoarseBuiltin = false): number {
    const { around } = this;
    if (!doubt.format) return 0;
    // As in `1127 * log(1 + x)` near zero, where the error is still nothing beside the usual result.
    const usual = around.mayBeApproximated(doubt) ? around.usualMagnitude(doubt) : 0;
    // A shader that calls `sin` or `acos` has not asked for more digits than WGSL promises of those.
    const coarse = callsCoarseBuiltin ? Math.max(Math.abs(doubt.expected), around.hiddenMagnitude(doubt)) : 0;
    return relativeError(doubt.format, 2 * FORMULA_ULPS) * usual + COARSE_ERROR * coarse;
  }

  /** The plain run may lose digits, but not far more at one line than the function's conditioning explains. */
  async stability(doubts: readonly Doubt[]): Promise<void> {
    const { runs } = this;
    const wideRun = await runs.get({ kind: 'wide' });
    const wide = await runs.values({ kind: 'wide' });
    const plain = await this.plain();
    const lost = (doubt: Doubt) => Math.min(distance(plain(doubt), wide(doubt)), this.errorOf(plain, doubt));
    const ulps = FAR_MORE * FORMULA_ULPS;
    const precision = await this.precision();
    const slack = (doubt: Doubt) =>
      this.slack(doubt, ulps, ulps, coarser(doubt.format, precision)) +
      this.negligible(doubt, wideRun?.simulation.callsCoarseBuiltin);

    let open = doubts.filter((doubt) => lost(doubt) > slack(doubt));
    if (open.length === 0) return;
    const traced = await runs.get(TRACED_RUN);
    const loss = traced?.simulation.worstLoss;
    // Between the cells of an interpolation, a jump changes next to nothing.
    const looksLikeJump = (doubt: Doubt) => Number.isInteger(lost(doubt)) || this.around.isVague(doubt, lost(doubt));
    const hasJumped = open.some(looksLikeJump);
    this.loss = loss && loss.factor >= LEAST_LOSS && (loss.how !== 'jumps' || hasJumped) ? loss : undefined;
    // With no line to blame, small errors have added up, and the shaken runs say how far they can. A jump that takes an
    // inexact division is not excused so: that is an index which is wrong on some machines.
    const addsUp = (doubt: Doubt, spread: number) => lost(doubt) <= SPREAD_MARGIN * spread;
    const shakes = { patterns: SHAKES, loose: !hasJumped };
    if (!this.loss) open = await runs.shake(open, shakes, wide, addsUp);
    const charge: Charge = {
      ...blackBoxCharge(this.around, plain),
      error: lost,
      slack,
      precision,
      excusingStep: FAR_MORE * movedStep(precision),
      shader: { changes: (run, step) => runs.stirred(run, { step, movesResults: false }) },
    };
    if (await failsScreen(this.around, open, charge, 'unstable')) return;
    const isConditioning = (doubt: Doubt, { smooth, greatest }: Response) =>
      lost(doubt) <= Math.max(doubt.format ? FAR_MORE * smooth : 0, 2 * greatest);
    open = await runs.move(open, isConditioning);
    for (const doubt of open) doubt.allowed = slack(doubt);
    await this.appeal(open, plain, 'unstable');
  }

  /** Those of the cells that are further from their expected value than any short formula may be. */
  farOff(doubts: readonly Doubt[]): Doubt[] {
    const ulps = 2 * FORMULA_ULPS;
    return doubts.filter((doubt) => distance(doubt.actual, doubt.expected) > this.slack(doubt, ulps, ulps));
  }

  /** A driver's result must be within what WGSL allows. */
  async driver(doubts: readonly Doubt[]): Promise<void> {
    if (doubts.length === 0) return;
    const plain = await this.plain();
    const isAllowed = (doubt: Doubt, spread: number, isMatched: boolean) => {
      doubt.allowed = this.formulaSlack(doubt) + DRIVER_MARGIN * spread;
      // A match settles what no spread can: an overflow that one rounding mode makes finite.
      return (isMatched && Number.isFinite(doubt.actual)) || distance(doubt.actual, plain(doubt)) <= doubt.allowed;
    };
    let open = doubts.filter((doubt) => !isAllowed(doubt, 0, false));
    open = await this.runs.shake(open, { patterns: SHAKES, loose: true }, plain, isAllowed);
    await this.appeal(open, ({ actual }) => actual, 'driver');
  }
}

const coarser = (a: FloatFormat | undefined, b: FloatFormat) => (a && a.epsilon > b.epsilon ? a : b);
