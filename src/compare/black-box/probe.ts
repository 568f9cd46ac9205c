// The tolerance for code that we cannot see into. A cell may be off by some ULPs of the largest magnitude behind it,
// and the reference is run again on moved inputs to learn both numbers:
//
// 1. Slopes. A result that moves far more than its inputs is the small difference of large terms.
// 2. Long sums. A cell that depends on many inputs gets more ULPs.
// 3. Near jumps. A cell passes if inputs within rounding of these give what the code gave.
import type { Doubt, Values } from '../doubt.js';
import { jitter, nudge, UNIT_ROUNDING } from '../perturb.js';
import { type Estimate, FAR_STEP } from './estimate.js';
import { COARSE_STEP, type Reference } from './reference.js';

/** For steep places. Each is a sixteenth of the one before, down to two ULPs of float32. */
const STEPS = [FAR_STEP, COARSE_STEP, 2 ** -10, 2 ** -14, 2 ** -18, 2 ** -22] as const;

/** At sixteen times the step, a slope moves a result 16 times as far, a square root 4 times, and a jump no farther. */
const SMOOTH_RATIO = 2.5;

/** Much more than 16 times as far, and a cliff lies between the two steps. The excess is its height. */
const CLIFF_RATIO = 24;

/** Improves the estimates for the cells of one case. */
export class Probe<T> {
  constructor(
    private readonly reference: Reference<T>,
    /** Those that do not pass yet. */
    private open: readonly Estimate[],
  ) {}

  /** What is learnt only ever widens an allowance, so stopping once all pass changes no verdict. */
  async study(): Promise<void> {
    if (this.open.some(({ doubt }) => doubt.format)) {
      if (this.anyOpen()) await this.slopes();
      if (this.anyOpen()) await this.longSums();
      if (this.anyOpen()) await this.steepSlopes();
    }
    if (this.anyOpen()) await this.nearJumps();
  }

  private anyOpen(): boolean {
    this.open = this.open.filter(({ passes, error }) => !passes && error < Infinity);
    return this.open.length > 0;
  }

  private async slopes(): Promise<void> {
    for (let direction = 0; direction < 6 && this.anyOpen(); direction++) {
      const change = await this.reference.jittered(direction, COARSE_STEP);
      for (const estimate of this.open) estimate.addUnprovenMove(Math.abs(change(estimate.doubt)), COARSE_STEP);
    }
  }

  private async longSums(): Promise<void> {
    const countTerms = await this.reference.longSums();
    for (const estimate of this.open) countTerms(estimate);
  }

  /** The moves of each open cell, at each of `STEPS`. */
  private async ladder(direction: number, sign: number): Promise<(doubt: Doubt) => number[]> {
    const changes: Values[] = [];
    for (const step of STEPS) changes.push(await this.reference.changes(jitter(direction, sign * step)));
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
          estimate.addSlope((2 * Math.min(Math.abs(farOut), Math.abs(farBack))) / FAR_STEP ** 2);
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
  private async nearJumps(): Promise<void> {
    const { reference } = this;
    const nudges = [
      ...[0, 1, 2, 3, 4, 5].map((direction) => nudge(direction, UNIT_ROUNDING, reference.unit)),
      ...[0, 1, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15].map((direction) => nudge(direction, 2 ** -19, 0)),
    ];
    const probes = [
      () => reference.withoutSubnormals(),
      ...nudges.map((move) => () => reference.changes(move)),
      () => reference.withoutAbsorbed(),
    ];
    for (const probe of probes) {
      const change = await probe();
      for (const estimate of this.open) estimate.addNearChange(change(estimate.doubt));
      if (!this.anyOpen()) return;
    }
  }
}
