import { distance, type Doubt, flushError, relativeError } from '../doubt.js';

/** The ULPs granted to any formula, however short. An `exp`, a `log` or a division may each take several. */
export const BASE_ULPS = 16;

/** A move that may be a jump earns at most this share of itself, so landing on its wrong side is never within it. */
export const JUMP_SHARE = 2 ** -8;

/** The largest move, as a share of each input. */
export const FAR_STEP = 2 ** -2;

/** What probing has shown so far of the error that one cell may have: `ulps` of `magnitude`. */
export class Estimate {
  readonly error: number;
  ulps = BASE_ULPS;
  /** How many inputs it may depend on. Unknown, and so 0, until long sums have been looked for. */
  terms = 0;
  /** Whether inputs within rounding of these give what the code under test gave. */
  besideJump = false;
  private unprovenHeight = 0;
  private unprovenSlope = 0;

  constructor(
    readonly doubt: Doubt,
    /** The largest magnitude that is known to be rounded on the way to it. */
    public magnitude: number,
    /** The error that its storage adds. */
    private readonly step: number,
  ) {
    this.error = distance(doubt.actual, doubt.expected);
  }

  /** Takes in a move that is known to be smooth, per unit of relative change in the inputs. */
  addSlope(slope: number): void {
    if (slope > this.magnitude && slope < Infinity) this.magnitude = slope;
  }

  /** Takes in a move that may be a slope or a jump. */
  addUnprovenMove(height: number, step: number): void {
    if (height > this.unprovenHeight) this.unprovenHeight = height;
    if (height / step > this.unprovenSlope) this.unprovenSlope = height / step;
  }

  /** Takes in the change that inputs within rounding of these make, which may be just what the code gave. */
  addNearChange(change: number): void {
    if (this.besideJump || !change) return;
    const { doubt, allowed } = this;
    const needed = doubt.actual - doubt.expected;
    const rounding = doubt.format ? Math.abs(doubt.actual) * relativeError(doubt.format, BASE_ULPS) : 0;
    const slack = Math.min(allowed, Math.abs(change) / 8) + rounding;
    // Several jumps add up in a count, and any number of them may have been crossed.
    const isCount = Number.isInteger(doubt.actual) && Number.isInteger(change) && change / needed >= 1;
    this.besideJump = Math.abs(change) > allowed && (isCount || Math.abs(change - needed) <= slack);
  }

  get allowed(): number {
    const { format } = this.doubt;
    if (!format) return this.step;
    const relative = relativeError(format, this.ulps);
    const unproven = Math.min(relative * this.unprovenSlope, JUMP_SHARE * this.unprovenHeight);
    return Math.max(relative * this.magnitude, unproven) + flushError(format, this.ulps) + this.step;
  }

  /** A wrong NaN or infinity has no excuse. */
  get passes(): boolean {
    return this.error < Infinity && (this.besideJump || this.error <= this.allowed);
  }
}
