import { FLOAT32, type FloatFormat } from '../tensor/float-format.js';
import { BASE_ROUNDINGS } from './roundings.js';

/** A change that may be a jump earns at most this share of itself, so landing on its wrong side is never within it. */
const JUMP_SHARE = 2 ** -8;

/** The roundings of one of the code's own floats, and of the few steps that make a coordinate of it. */
const OWN_ERROR = 4 * FLOAT32.epsilon;

/** The relative error of so many roundings. 16-bit code that is any good keeps its long sums in float32. */
export function relativeError(format: FloatFormat, roundings = BASE_ROUNDINGS): number {
  if (format.precision >= FLOAT32.precision) return roundings * format.epsilon;
  return Math.sqrt(roundings) * format.epsilon + roundings * FLOAT32.epsilon;
}

/** What a device may lose by flushing subnormals to zero. */
export function flushError(format: FloatFormat, roundings = BASE_ROUNDINGS): number {
  return format.minNormal * (format.precision >= FLOAT32.precision ? roundings : 1);
}

/** A cell that is more than a few ULPs off, with all that has been learnt of the error that it may have. */
export class Suspect {
  readonly error: number;
  roundings = BASE_ROUNDINGS;
  /** The largest magnitude that is known to be rounded on the way to it. */
  magnitude: number;
  /** An error that its functions are granted outright. */
  granted = 0;
  /** Whether inputs within rounding of these give what the code under test gave. */
  besideJump = false;
  /** How far it moves for each unit of relative change in the code's own floats. */
  private ownSlope = 0;
  /** The most that it has moved in a way that may be a jump, and the most for each unit of step. */
  private readonly leaps = { height: 0, slope: 0 };

  constructor(
    /** Which of the results it is in. */
    readonly result: number,
    readonly position: number,
    readonly actual: number,
    readonly expected: number,
    /** Absent for an integer, which may have no error. */
    readonly format: FloatFormat | undefined,
  ) {
    this.error = Math.abs(actual - expected);
    this.magnitude = Math.abs(expected);
  }

  /** Takes in a move that may be a slope or a jump. */
  leapt(height: number, step: number): void {
    if (height > this.leaps.height) this.leaps.height = height;
    if (height / step > this.leaps.slope) this.leaps.slope = height / step;
  }

  raiseMagnitude(magnitude: number): void {
    if (magnitude > this.magnitude && magnitude < Infinity) this.magnitude = magnitude;
  }

  raiseOwnSlope(slope: number): void {
    if (slope > this.ownSlope && slope < Infinity) this.ownSlope = slope;
  }

  get allowed(): number {
    if (!this.format) return 0;
    const relative = relativeError(this.format, this.roundings);
    const leap = Math.min(relative * this.leaps.slope, JUMP_SHARE * this.leaps.height);
    const rounding = Math.max(relative * this.magnitude, leap, OWN_ERROR * this.ownSlope);
    return rounding + this.granted + flushError(this.format, this.roundings);
  }

  get cleared(): boolean {
    return this.besideJump || this.error <= this.allowed;
  }
}
