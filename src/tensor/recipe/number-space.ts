// The space of elements for every dtype whose values are JavaScript numbers.
import type { Attempt, Steps, WholeNumber } from '../../core/choice.js';
import { descend } from '../../core/descend.js';
import type { Scalar } from '../dtype.js';
import { contains, nearestToZero, type NumberRange } from '../elements.js';
import type { FloatFormat } from '../float-format.js';
import { type Distribution, makePlan, valueAt } from './plan.js';
import { type Cell, type Sampler, type Space, toCell } from './space.js';

/** Floats, and integers of up to 32 bits. They shrink toward whole numbers near zero, then toward few digits. */
export class NumberSpace implements Space {
  readonly background: number;
  readonly unit: number | undefined;
  readonly unusual: readonly Cell[] | undefined;
  readonly count: number;

  constructor(
    private readonly range: NumberRange,
    private readonly format: FloatFormat | undefined,
  ) {
    const nearest = nearestToZero(range, 0);
    const whole = [Math.sign(nearest) * Math.ceil(Math.abs(nearest)), -Math.ceil(Math.abs(nearest))];
    const middle = range.low / 2 + range.high / 2;
    const short = [1, 2, 3].map((digits) => this.fit(Number(middle.toPrecision(digits))));
    this.background = [...whole, ...short].find((value) => this.allows(value)) ?? nearest;
    const others = [1, -1, range.high, range.low].filter((value) => value !== this.background);
    this.unit = others.find((value) => this.allows(value));
    this.unusual = range.specials.every(Number.isFinite) ? undefined : range.specials.map(toCell);
    const ordinal = (value: number) => format?.ordinal(value) ?? value;
    const between = (from: number, to: number) => (from > to ? 0 : ordinal(to) - ordinal(from) + 1);
    this.count =
      between(Math.max(range.low, range.gap), range.high) +
      between(range.low, Math.min(range.high, -range.gap)) +
      Number(range.zero);
  }

  private fit(value: number): number {
    return this.format?.round(value) ?? value;
  }

  private allows(value: number): boolean {
    if (!Number.isFinite(value) || Object.is(value, -0)) return this.range.specials.some((s) => Object.is(s, value));
    return contains(this.range, value) && (this.format ? this.fit(value) === value : Number.isInteger(value));
  }

  valueOf(cell: Cell): number {
    return Number(cell);
  }

  restore(stored: unknown): Cell | undefined {
    if (typeof stored !== 'number' && typeof stored !== 'string') return undefined;
    const value = this.fit(Number(stored));
    return this.allows(value) ? toCell(value) : undefined;
  }

  readonly whole = {
    read: (cell: Cell): WholeNumber | undefined => {
      if (!Number.isSafeInteger(cell) || !Number.isSafeInteger(this.background)) return undefined;
      const min = BigInt(Math.ceil(Math.max(this.range.low, Number.MIN_SAFE_INTEGER)));
      const max = BigInt(Math.floor(Math.min(this.range.high, Number.MAX_SAFE_INTEGER)));
      return { value: BigInt(cell as number), toward: BigInt(this.background), min, max };
    },
    write: (value: bigint): Cell => Number(value),
  };

  /** The digits after the point in the shortest decimal that means this value. */
  private decimals(value: number): number {
    if (Number.isInteger(value)) return 0;
    let digits = 1;
    while (digits < 17 && this.fit(Number(value.toPrecision(digits))) !== value) digits++;
    return digits - 1 - Number(value.toExponential(digits - 1).split('e')[1]);
  }

  complexity(cell: Cell): number[] {
    const value = this.valueOf(cell);
    const negative = value < 0 || Object.is(value, -0) ? 1 : 0;
    if (!Number.isFinite(value)) return [Number.isNaN(value) ? 2 : 1, 0, 0, negative];
    return [0, this.decimals(value), Math.abs(value), negative];
  }

  *simplify(cell: Cell, attempt: Attempt<Cell>): Steps {
    let value = this.valueOf(cell);
    const allows = (candidate: number) => this.allows(candidate);
    const fit = (candidate: number) => this.fit(candidate);
    function* move(...candidates: number[]): Steps<boolean> {
      for (const candidate of candidates.map(fit)) {
        if (!allows(candidate) || !(yield* attempt(toCell(candidate)))) continue;
        value = candidate;
        return true;
      }
      return false;
    }
    if (yield* move(this.background, this.unit ?? this.background)) return;
    if (!Number.isFinite(value)) yield* move(this.range.high, this.range.low, Infinity);
    if (!Number.isFinite(value)) return;
    yield* move(Math.abs(value));
    const sign = value < 0 ? -1 : 1;
    if (!Number.isInteger(value)) {
      const decade = Math.floor(Math.log10(Math.abs(value)));
      // A very small value first loses its leading zeros, as far as it can.
      if (decade < -2) yield* descend(1 - decade, 0, (zeros) => move(sign * Number(`1e-${zeros}`)));
      for (let places = 0; places < this.decimals(value) && places < 300; places++) {
        const scale = 10 ** places;
        const down = Math.floor(Math.abs(value) * scale);
        const up = Math.ceil(Math.abs(value) * scale);
        if ((places === 0 || down > 0) && (yield* move((sign * down) / scale, (sign * up) / scale))) break;
      }
    }
    if (!Number.isInteger(value)) return;
    if (this.format && Math.abs(value) > 2 ** 32) {
      // Only the order of magnitude of a huge float means anything.
      const decade = Math.ceil(Math.log10(Math.abs(value)));
      yield* descend(decade, 0, (power) => move(sign * Number(`1e${power}`)));
      if (Math.abs(value) > 2 ** 32) return;
    }
    const nearest = Math.max(0, sign > 0 ? this.range.low : -this.range.high, this.range.zero ? 0 : this.range.gap);
    yield* descend(Math.abs(value), Math.max(0, Math.ceil(nearest) - 1), (magnitude) => move(sign * magnitude));
  }

  sampler(distribution: Distribution, seed: number, fill?: Cell): Sampler {
    const mostly = fill === undefined ? undefined : this.valueOf(fill);
    const plan = makePlan(this.range, this.format, distribution, seed, mostly);
    return { plan, cellAt: (key) => toCell(valueAt(plan, key)) };
  }

  *plainValues(): Iterable<number> {
    for (const step of [1, -1]) {
      for (let value = this.background; this.allows(value) && value + step !== value; value += step) yield value;
    }
  }

  successor(value: Scalar): number {
    const { low, high, gap, zero } = this.range;
    if (!(value >= low && value < high)) return low;
    const next = this.format?.next(Number(value)) ?? Number(value) + 1;
    if (Math.abs(next) >= gap) return next;
    return value < 0 && zero ? 0 : gap;
  }
}
