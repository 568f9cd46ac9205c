import type { Entries } from '../tensor/dtype.js';
import { FLOAT32 } from '../tensor/float-format.js';
import { disturb, type FloatInputs, flushBelow, jitter, type Move, nudge } from './perturb.js';
import { longestSum, mostAlike, roundingsIn } from './roundings.js';
import { relativeError, type Suspect } from './suspect.js';
import type { Evaluate } from './typical.js';

/**
 * Runs the code under test again with its own floats, such as its constants, moved by up to `step` of themselves.
 * Gives each result as flat data, or undefined if it has none to move.
 */
export type Rerun = (direction: number, step: number) => Promise<readonly Entries[] | undefined>;

/** Steps are shares of each value. At this one, a single run shows the slope of most cells. */
const COARSE_STEP = 2 ** -6;

/** Each is a sixteenth of the one before, down to two ULPs of float32. */
const LADDER = [2 ** -2, 2 ** -6, 2 ** -10, 2 ** -14, 2 ** -18, 2 ** -22];

/** At sixteen times the step, a slope moves a result 16 times as far, a square root 4 times, and a jump no farther. */
const CONTINUOUS = 2.5;

/** Much more than 16 times as far, and a cliff lies between the two steps. The excess is its height. */
const CLIFF = 24;

const FAR_STEP = 1 / 4;

/** The square of a value that is this share of another is lost when it is added to the other's. */
const ABSORBED = 2 ** -11;

/** A cell that ignores a change to one input in `every` has, all but surely, no more than `terms` terms. */
const REACH = [
  { every: 4, terms: 32 },
  { every: 64, terms: 512 },
] as const;

const bothWays = (directions: number[]) => directions.flatMap((each) => [[each, 1] as const, [each, -1] as const]);

/** Runs the reference again on moved inputs, to learn what error each suspect cell of one case may have. */
export class Conditioning<T> {
  constructor(
    private readonly inputs: FloatInputs<T>,
    private readonly evaluate: Evaluate<T>,
    /** The length of each result. */
    private readonly lengths: readonly number[],
    /** Those that are not cleared yet. */
    public suspects: readonly Suspect[],
  ) {}

  /** What is learnt only ever widens an allowance, so stopping once all are cleared changes no verdict. */
  async study(inputUnit: number, rerun?: Rerun): Promise<void> {
    const stages = [
      () => this.coarseSlopes(),
      () => this.longSums(),
      () => rerun && this.ownSlopes(rerun),
      () => this.fineSlopes(),
      () => this.curvature(),
    ];
    for (const stage of stages) if (this.remain() && this.suspects.some(({ format }) => format)) await stage();
    if (this.remain()) await this.nearJumps(inputUnit);
    this.remain();
  }

  private remain(): boolean {
    this.suspects = this.suspects.filter((suspect) => !suspect.cleared);
    return this.suspects.length > 0;
  }

  /** Gives how far each suspect's expected value moves. That is NaN where the moved inputs have no finite result. */
  private async probe(move: Move): Promise<(suspect: Suspect) => number> {
    const results = this.inputs.all.length > 0 && this.split(await this.evaluate(this.inputs.moved(move)));
    if (!results) return () => NaN;
    return ({ result, position, expected }) => {
      const change = Number(results[result]![position]) - expected;
      return Number.isFinite(change) ? change : NaN;
    };
  }

  /** A reference may give as one nested array what a backend gives as several tensors. */
  private split(results: readonly Entries[] | undefined): readonly Entries[] | undefined {
    const { lengths } = this;
    if (!results || lengths.every((length, i) => results[i]?.length === length)) return results;
    const flat = results.flatMap((data) => Array.from(data));
    const parts = lengths.map((length) => flat.splice(0, length));
    return flat.length === 0 && parts.every((part, i) => part.length === lengths[i]) ? parts : undefined;
  }

  private async coarseSlopes(): Promise<void> {
    for (const direction of [0, 1, 2, 3, 4, 5]) {
      const change = await this.probe(jitter(direction, COARSE_STEP));
      for (const suspect of this.suspects) suspect.leapt(Math.abs(change(suspect)), COARSE_STEP);
      if (!this.remain()) return;
    }
  }

  /** Grants more roundings to the cells that depend on many inputs. */
  private async longSums(): Promise<void> {
    const longest = this.lengths.map((length) => longestSum(this.inputs.shapes, length));
    const terms = this.suspects.map(({ result }) => longest[result]!);
    for (const reach of REACH) {
      for (const direction of longest.some((length) => length > reach.terms) ? [0, 1] : []) {
        const change = await this.probe(disturb(direction, reach.every));
        for (const [i, suspect] of this.suspects.entries()) {
          if (change(suspect) === 0) terms[i] = Math.min(terms[i]!, reach.terms);
        }
      }
    }
    const { all } = this.inputs;
    const alike = all.length > 0 ? Math.max(...all.map(({ data }) => mostAlike(data))) : Infinity;
    this.suspects.forEach(
      (suspect, i) => (suspect.roundings += roundingsIn(terms[i]!, alike, longest[suspect.result]!)),
    );
  }

  /**
   * Finds how steeply a result depends on the code's own floats: on a coordinate that it works out from an index, or
   * on a constant that it multiplies by a thousand times. As below, a move counts if a larger step made a larger one.
   */
  private async ownSlopes(rerun: Rerun): Promise<void> {
    for (const [direction, sign] of bothWays([0, 1, 3])) {
      let before: number[] = [];
      for (const step of LADDER.slice(-3)) {
        const results = await rerun(direction, sign * step);
        if (!results) return;
        before = this.suspects.map((suspect, i) => {
          const move = Math.abs(Number(results[suspect.result]![suspect.position]) - suspect.actual);
          if (before[i]! >= CONTINUOUS * move) suspect.raiseOwnSlope(move / step);
          return move;
        });
      }
      if (!this.remain()) return;
    }
  }

  /**
   * Finds slopes that are steep only close by: a move counts as one if a larger step made a larger one. It also finds
   * cliffs. Beside one, as when two nearly equal values are normalised, the result is flat, yet its formula divides
   * by the small distance.
   */
  private async fineSlopes(): Promise<void> {
    const heights = new Map(this.suspects.map((suspect) => [suspect, 2 * suspect.magnitude]));
    for (const [direction, sign] of bothWays([0, 1, 2, 3])) {
      let before: number[] = [];
      for (const step of LADDER) {
        const change = await this.probe(jitter(direction, sign * step));
        before = this.suspects.map((suspect, i) => {
          const [move, larger = NaN] = [Math.abs(change(suspect)), before[i]];
          if (larger >= CONTINUOUS * move) suspect.raiseMagnitude(move / step);
          if (larger > CLIFF * move) suspect.leapt(Math.min(larger - 16 * move, heights.get(suspect)!), 4 * step);
          return move;
        });
      }
      if (!this.remain()) return;
    }
  }

  /** At the bottom of a bowl, as for the variance of equal values, there is no slope, yet large squares cancel. */
  private async curvature(): Promise<void> {
    for (const direction of [0, 1, 3]) {
      const [out, back] = [
        await this.probe(jitter(direction, FAR_STEP)),
        await this.probe(jitter(direction, -FAR_STEP)),
      ];
      for (const suspect of this.suspects) {
        const [a, b] = [out(suspect), back(suspect)];
        if (a * b > 0) suspect.raiseMagnitude((2 * Math.min(Math.abs(a), Math.abs(b))) / FAR_STEP ** 2);
      }
    }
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
      const changeOf = await this.probe(move);
      for (const suspect of this.suspects) {
        const { actual, expected, allowed, format } = suspect;
        const [change, needed] = [changeOf(suspect), actual - expected];
        const slack = format ? Math.min(allowed, Math.abs(change) / 8) + Math.abs(actual) * relativeError(format) : 0;
        // Several jumps add up in a count, and any number of them may have been crossed.
        const counted = Number.isInteger(actual) && Number.isInteger(change) && change / needed >= 1;
        suspect.besideJump = Math.abs(change) > allowed && (counted || Math.abs(change - needed) <= slack);
      }
      if (!this.remain()) return;
    }
  }
}
