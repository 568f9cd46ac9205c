// What becomes of floats in wide and shaken runs. See `FloatRun` for what each kind is for.
import { type FloatRun, movedStep, PATTERNS } from '../../compare/float-runs.js';
import { noise } from '../../compare/perturb.js';
import { mix32 } from '../../core/random.js';
import { FLOAT16, FLOAT32, type FloatFormat } from '../../tensor/float-format.js';
import { roundToF16 } from '../../wgsl/operations/float-bits.js';
import type { InexactConstant } from '../compile/unit.js';

const formatFor = (isHalf: boolean) => (isHalf ? FLOAT16 : FLOAT32);
const nearest = (x: number, isHalf: boolean) => (isHalf ? roundToF16(x) : Math.fround(x));

/** Adding this share of a value's epsilon, and rounding, gives its neighbour. */
const JUST_OVER_HALF = 0.501;

export class Floats {
  /** Whether a built-in that drivers compute in two ways takes the second. Every other pair of loose runs does. */
  readonly takesOtherWay: boolean;
  readonly movesResults: boolean;
  /** The share of itself by which a moved run moves a value. */
  private readonly step: number;
  private readonly pattern: number;
  private readonly isWide: boolean;
  private readonly isShaken: boolean;
  private readonly isLoose: boolean;
  private readonly isMoved: boolean;
  private readonly isStirred: boolean;
  private readonly flushes: boolean;
  /** The invocation whose result was last moved, and the key of that move. */
  private group = -1;
  private index = -1;
  private resultKey = 0;

  /** `draws` is where the random directions start, so that the dispatches of one run do not repeat each other's. */
  constructor(
    run: FloatRun | undefined,
    private draws: number,
    precision: FloatFormat,
  ) {
    const stir = run?.kind === 'moved' ? run.stir : undefined;
    this.isStirred = stir !== undefined;
    this.movesResults = stir?.movesResults ?? false;
    this.step = stir?.step ?? movedStep(precision);
    this.pattern = run && 'pattern' in run ? run.pattern : 0;
    this.isShaken = run?.kind === 'shaken';
    this.isLoose = run?.kind === 'shaken' && run.loose;
    this.isMoved = run?.kind === 'moved';
    this.isWide = this.isMoved || run?.kind === 'wide';
    this.takesOtherWay = this.isLoose && (this.pattern & 2) !== 0;
    this.flushes = this.isLoose && this.pattern === PATTERNS.inward;
  }

  /** 1 to move a value up, or -1. Patterns come in pairs, each the opposite of the other. */
  private direction(value: number, key: number): number {
    const { pattern } = this;
    const sign = pattern & 1 ? -1 : 1;
    if (pattern < PATTERNS.outward) return sign;
    if (pattern < PATTERNS.firstRandom) return value < 0 ? -sign : sign;
    return mix32(key ^ Math.imul(pattern >> 1, 0x9e3779b1)) < 0 ? -sign : sign;
  }

  private nextDirection(value: number): number {
    return this.direction(value, (this.draws = (this.draws + 1) | 0));
  }

  /** Storing a texel is a rounding like any other, while a filter is as inexact as a built-in. */
  readonly storeLean = (): number => (this.isShaken || this.movesResults ? this.nextDirection(1) : 0);
  readonly filterLean = (): number => (this.isLoose ? this.nextDirection(1) : 0);

  /** Rounds a result as this run does. An exact one stays exact in every run. */
  round(exact: number, isHalf: boolean): number {
    if (this.isWide) return exact;
    const rounded = nearest(exact, isHalf);
    if (!this.isShaken || rounded === exact || exact !== exact) return rounded;
    const direction = this.nextDirection(exact);
    if ((rounded - exact) * direction > 0) return rounded;
    const format = formatFor(isHalf);
    // Rounded toward zero, an overflow gives the largest finite value.
    if (!Number.isFinite(rounded)) return Math.sign(exact) * format.max;
    const step = Math.max(Math.abs(rounded) * format.epsilon * JUST_OVER_HALF, format.minSubnormal);
    return nearest(rounded + direction * step, isHalf);
  }

  /** One of the loose runs flushes subnormals. */
  operand(value: number, isHalf: boolean): number {
    return this.flushes && Math.abs(value) < formatFor(isHalf).minNormal ? value * 0 : value;
  }

  /** Moves the result of a division or a built-in by all that WGSL allows it. */
  loosen(exact: number, bound: (result: number, x: number, y?: number) => number, x: number, y?: number): number {
    if (!this.isLoose) return exact;
    const error = bound(exact, x, y);
    return error < Infinity ? exact + this.nextDirection(exact) * error : exact;
  }

  /** For `quantizeToF16` and its kin. That is part of the formula, so a wide run rounds there too. */
  quantize(value: number): number {
    return this.isLoose ? this.round(value, true) : roundToF16(value);
  }

  /** The signed share of a step by which a value moves. */
  private share(value: number, key: number): number {
    if (!this.isStirred) return this.direction(value, key);
    return (this.pattern & 1 ? -1 : 1) * noise(key ^ Math.imul(this.pattern >> 1, 0x9e3779b1));
  }

  private move(value: number, key: number): number {
    return value + this.share(value, key) * Math.abs(value) * this.step;
  }

  /** Each invocation counts its own results, so that a pair of runs stays opposite after another takes a new branch. */
  moveResult(exact: number, isHalf: boolean, site: number, group: number, index: number): number {
    if (group !== this.group || index !== this.index) this.resultKey = mix32(mix32(group) + index) >> 2;
    this.group = group;
    this.index = index;
    const key = ++this.resultKey ^ (site << 20);
    if (nearest(exact, isHalf) === exact) return exact;
    return exact + this.share(exact, key) * Math.max(Math.abs(exact), formatFor(isHalf).minNormal) * this.step;
  }

  /** An input as a wide run takes it. The same `key` moves the same way. */
  input(value: number, key: number, isParameter: boolean): number {
    // A whole parameter is likely a count, and exact.
    const stays = !this.isMoved || !Number.isFinite(value) || (isParameter && Number.isInteger(value));
    return stays ? value : this.move(value, key);
  }

  constant({ unrounded, scalar }: InexactConstant, key: number): number {
    return this.isMoved ? this.move(unrounded, ~key) : this.round(unrounded, scalar === 'f16');
  }
}
