// The tolerance for code that we cannot see into. A cell may be off by some ULPs of the largest magnitude behind it,
// and the reference is run again on moved inputs to learn both numbers:
//
// 1. Slopes. A result that moves far more than its inputs is the small difference of large terms.
// 2. Long sums. A cell that depends on many inputs gets more ULPs.
// 3. Near jumps. A cell passes if inputs within rounding of these give what the code gave.
import { FLOAT32 } from '../../tensor/float-format.js';
import { type Doubt, relativeError, valueAt } from '../doubt.js';
import { splitInto } from '../pair.js';
import { disturb, type FloatInputs, flushBelow, jitter, type Move, nudge } from '../perturb.js';
import type { Evaluate } from '../typical.js';
import { BASE_ULPS, type Estimate } from './estimate.js';
import { longestSum, mostAlike, ulpsOfSum } from './long-sums.js';

/** Steps are shares of each value. At this one, a single run shows the slope of most cells. */
const COARSE_STEP = 2 ** -6;

/** For steep places. Each is a sixteenth of the one before, down to two ULPs of float32. */
const STEPS = [2 ** -2, 2 ** -6, 2 ** -10, 2 ** -14, 2 ** -18, 2 ** -22] as const;

/** At sixteen times the step, a slope moves a result 16 times as far, a square root 4 times, and a jump no farther. */
const SMOOTH_RATIO = 2.5;

/** Much more than 16 times as far, and a cliff lies between the two steps. The excess is its height. */
const CLIFF_RATIO = 24;

/** The square of a value that is this share of another is lost when it is added to the other's. */
const ABSORBED = 2 ** -11;

/** A cell that ignores a change to one input in `every` has, all but surely, no more than `terms` terms. */
const REACH = [
  { every: 4, terms: 32 },
  { every: 64, terms: 512 },
] as const;

/** Improves the estimates for the cells of one case. */
export class Probe<T> {
  constructor(
    private readonly inputs: FloatInputs<T>,
    private readonly evaluate: Evaluate<T>,
    /** The length of each result. */
    private readonly lengths: readonly number[],
    /** Those that do not pass yet. */
    private open: readonly Estimate[],
  ) {}

  /** What is learnt only ever widens an allowance, so stopping once all pass changes no verdict. */
  async study(inputUnit: number): Promise<void> {
    if (this.open.some(({ doubt }) => doubt.format)) {
      if (this.anyOpen()) await this.slopes();
      if (this.anyOpen()) await this.longSums();
      if (this.anyOpen()) await this.steepSlopes();
    }
    if (this.anyOpen()) await this.nearJumps(inputUnit);
  }

  private anyOpen(): boolean {
    this.open = this.open.filter(({ passes, error }) => !passes && error < Infinity);
    return this.open.length > 0;
  }

  /** Gives how far each cell's expected value moves. That is NaN where the moved inputs have no finite result. */
  private async changes(move: Move): Promise<(doubt: Doubt) => number> {
    const results = this.inputs.all.length > 0 && splitInto(this.lengths, await this.evaluate(this.inputs.moved(move)));
    return (doubt) => {
      const change = results ? valueAt(results, doubt) - doubt.expected : NaN;
      return Number.isFinite(change) ? change : NaN;
    };
  }

  private async slopes(): Promise<void> {
    for (let direction = 0; direction < 6 && this.anyOpen(); direction++) {
      const change = await this.changes(jitter(direction, COARSE_STEP));
      for (const estimate of this.open) estimate.addUnprovenMove(Math.abs(change(estimate.doubt)), COARSE_STEP);
    }
  }

  /** Counts the terms of each open cell, and grants it their ULPs. */
  private async longSums(): Promise<void> {
    const longest = this.lengths.map((length) => longestSum(this.inputs.shapes, length));
    const longestFor = ({ doubt }: Estimate) => longest[doubt.result] ?? 1;
    for (const estimate of this.open) estimate.terms = longestFor(estimate);
    for (const { every, terms } of REACH) {
      for (const direction of Math.max(...longest) > terms ? [0, 1] : []) {
        const change = await this.changes(disturb(direction, every));
        for (const estimate of this.open)
          if (change(estimate.doubt) === 0) estimate.terms = Math.min(estimate.terms, terms);
      }
    }
    const { all } = this.inputs;
    const alike = all.length > 0 ? Math.max(...all.map(({ data }) => mostAlike(data))) : Infinity;
    for (const estimate of this.open)
      estimate.ulps = BASE_ULPS + ulpsOfSum(estimate.terms, alike, longestFor(estimate));
  }

  /** The moves of each open cell, at each of `STEPS`. */
  private async ladder(direction: number, sign: number): Promise<(doubt: Doubt) => number[]> {
    const changes: ((doubt: Doubt) => number)[] = [];
    for (const step of STEPS) changes.push(await this.changes(jitter(direction, sign * step)));
    return (doubt) => changes.map((change) => change(doubt));
  }

  /**
   * Finds what one coarse step misses. Near a pole, a move counts as a slope if a larger step made a larger one. Beside
   * a cliff, as when two nearly equal values are normalised, the result is flat, yet its formula divides by the small
   * distance. At the bottom of a bowl, as for the variance of equal values, there is no slope, yet large squares cancel.
   */
  private async steepSlopes(): Promise<void> {
    const tallest = new Map(this.open.map((estimate) => [estimate, 2 * estimate.magnitude]));
    for (let direction = 0; direction < 4 && this.anyOpen(); direction++) {
      const ladders = [await this.ladder(direction, 1), await this.ladder(direction, -1)];
      for (const estimate of this.open) {
        const [out = [], back = []] = ladders.map((movesOf) => movesOf(estimate.doubt));
        for (const moves of [out, back]) this.readLadder(estimate, moves.map(Math.abs), tallest.get(estimate) ?? 0);
        const [farOut = NaN] = out;
        const [farBack = NaN] = back;
        if (farOut * farBack > 0)
          estimate.addSlope((2 * Math.min(Math.abs(farOut), Math.abs(farBack))) / STEPS[0] ** 2);
      }
    }
  }

  private readLadder(estimate: Estimate, moves: readonly number[], tallest: number): void {
    STEPS.forEach((step, i) => {
      const move = moves[i] ?? NaN;
      const larger = moves[i - 1] ?? NaN;
      if (larger >= SMOOTH_RATIO * move) estimate.addSlope(move / step);
      if (larger > CLIFF_RATIO * move) estimate.addUnprovenMove(Math.min(larger - 16 * move, tallest), 4 * step);
    });
  }

  /**
   * Right code may round to the other side of a jump that is very near. The nudges keep exact ties, so they never
   * cross a jump that the inputs lie right on, where the rule for ties decides.
   */
  private async nearJumps(unit: number): Promise<void> {
    const moves = [
      flushBelow(FLOAT32.minNormal),
      ...[0, 1, 2, 3, 4, 5].map((direction) => nudge(direction, 2 ** -22, unit)),
      ...[0, 1, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15].map((direction) => nudge(direction, 2 ** -19, 0)),
      flushBelow(ABSORBED * Math.min(unit, this.inputs.largestRound())),
    ];
    for (const move of moves) {
      const changeOf = await this.changes(move);
      for (const estimate of this.open) {
        const { doubt, allowed } = estimate;
        const change = changeOf(doubt);
        const needed = doubt.actual - doubt.expected;
        const rounding = doubt.format ? Math.abs(doubt.actual) * relativeError(doubt.format, BASE_ULPS) : 0;
        const slack = Math.min(allowed, Math.abs(change) / 8) + rounding;
        // Several jumps add up in a count, and any number of them may have been crossed.
        const isCount = Number.isInteger(doubt.actual) && Number.isInteger(change) && change / needed >= 1;
        estimate.besideJump = Math.abs(change) > allowed && (isCount || Math.abs(change - needed) <= slack);
      }
      if (!this.anyOpen()) return;
    }
  }
}
