// The two kinds of choice that are one whole number: a safe integer, and a bigint.
import { type Attempt, type ChoiceKind, fieldsOf, type Numbers, type Steps, type WholeNumber } from './choice.js';
import { lowerNumber, magnitude } from './descend.js';
import type { Random } from './random.js';

export interface IntegerHints {
  /** What the choice shrinks toward. Default: the value nearest to zero. */
  readonly toward?: number;
  /** How a fresh value is drawn; it is clamped to the bounds. Replay and shrinking never call it. Default: uniform. */
  readonly sample?: (random: Random) => number;
}

/** A bound as a bigint. A replayed choice may have no upper bound. */
const boundOf = (bound: number) => BigInt(Number.isFinite(bound) ? bound : Math.sign(bound) * Number.MAX_SAFE_INTEGER);

/** A safe integer within closed bounds. */
export class IntegerKind implements ChoiceKind<number> {
  private readonly toward: number;

  constructor(
    private readonly min: number,
    private readonly max: number,
    private readonly hints?: IntegerHints,
  ) {
    if (!(min <= max)) throw new RangeError(`No integer lies between ${min} and ${max}.`);
    this.toward = this.clamp(hints?.toward ?? 0);
  }

  private clamp(value: number): number {
    return Math.min(this.max, Math.max(this.min, value)) + 0;
  }

  private wholeNumber(choice: number): WholeNumber {
    return { value: BigInt(choice), toward: BigInt(this.toward), min: boundOf(this.min), max: boundOf(this.max) };
  }

  get numbers(): Numbers<number> {
    return { scalar: true, read: (choice) => [this.wholeNumber(choice)], write: (_, __, value) => Number(value) };
  }

  random(random: Random): number {
    const sample = this.hints?.sample;
    return sample ? this.clamp(sample(random)) : random.integer(this.min, this.max);
  }

  simplest(): number {
    return this.toward;
  }

  restore(stored: unknown): number | undefined {
    return Number.isInteger(stored) ? this.clamp(stored as number) : undefined;
  }

  complexity(choice: number): number[] {
    return [Math.abs(choice - this.toward), choice < this.toward ? 1 : 0];
  }

  simplify(choice: number, attempt: Attempt<number>): Steps {
    return lowerNumber(this.wholeNumber(choice), (value) => attempt(Number(value)));
  }
}

/** A bigint in decimal, since JSON has none. */
export interface BigIntChoice {
  readonly big: string;
}

export const bigIntChoice = (value: bigint): BigIntChoice => ({ big: String(value) });

export function clampBigInt(value: bigint, min: bigint, max: bigint): bigint {
  return value < min ? min : value > max ? max : value;
}

/** A bigint within closed bounds. It shrinks toward the value nearest to zero. */
export class BigIntKind implements ChoiceKind<BigIntChoice> {
  private readonly toward: bigint;

  constructor(
    private readonly min: bigint,
    private readonly max: bigint,
  ) {
    this.toward = clampBigInt(0n, min, max);
  }

  private wholeNumber({ big }: BigIntChoice): WholeNumber {
    return { value: BigInt(big), toward: this.toward, min: this.min, max: this.max };
  }

  get numbers(): Numbers<BigIntChoice> {
    return { scalar: true, read: (choice) => [this.wholeNumber(choice)], write: (_, __, value) => bigIntChoice(value) };
  }

  random(random: Random): BigIntChoice {
    return bigIntChoice(random.bigint(this.min, this.max));
  }

  simplest(): BigIntChoice {
    return bigIntChoice(this.toward);
  }

  restore(stored: unknown): BigIntChoice | undefined {
    const { big } = fieldsOf(stored);
    if (typeof big !== 'string' || !/^-?\d{1,100000}$/.test(big)) return undefined;
    return bigIntChoice(clampBigInt(BigInt(big), this.min, this.max));
  }

  /** The distance from the simplest value, as its count of 48-bit digits and then the digits, and last its side. */
  complexity({ big }: BigIntChoice): number[] {
    const offset = BigInt(big) - this.toward;
    const digits: number[] = [];
    for (let rest = magnitude(offset); rest > 0n; rest >>= 48n) digits.unshift(Number(BigInt.asUintN(48, rest)));
    return [digits.length, ...digits, offset < 0n ? 1 : 0];
  }

  simplify(choice: BigIntChoice, attempt: Attempt<BigIntChoice>): Steps {
    return lowerNumber(this.wholeNumber(choice), (value) => attempt(bigIntChoice(value)));
  }
}
