// The space of elements for int64 and uint64.
import type { Attempt, Steps, WholeNumber } from '../../core/choice.js';
import { lowerNumber, magnitude } from '../../core/descend.js';
import { Random } from '../../core/random.js';
import type { Scalar } from '../dtype.js';
import { contains, nearestToZero, type Range } from '../elements.js';
import type { Distribution } from './plan.js';
import { type Cell, type Sampler, type Space, toCell } from './space.js';

/** 64-bit integers, which no device here holds, so they are made on the host alone. They shrink toward zero. */
export class BigIntSpace implements Space {
  readonly background: Cell;
  readonly unit: Cell | undefined;
  readonly count: number;
  private readonly nearest: bigint;

  constructor(private readonly range: Range<bigint>) {
    this.nearest = nearestToZero(range, 0n);
    this.background = toCell(this.nearest);
    this.unit = range.low < range.high ? toCell(this.successor(this.nearest)) : undefined;
    this.count = Number(range.high - range.low + 1n - this.skipped(range.low, range.high));
  }

  /** How many values around zero are left out of an interval with allowed ends. */
  private skipped(low: bigint, high: bigint): bigint {
    return low < 0n && high > 0n && !this.range.zero ? 2n * this.range.gap - 1n : 0n;
  }

  valueOf(cell: Cell): bigint {
    return BigInt(cell as string);
  }

  restore(stored: unknown): Cell | undefined {
    const valid = typeof stored === 'string' && /^-?\d{1,20}$/.test(stored) && contains(this.range, BigInt(stored));
    return valid ? stored : undefined;
  }

  complexity(cell: Cell): number[] {
    const value = this.valueOf(cell);
    return [Number(magnitude(value) >> 32n), Number(magnitude(value) & 0xffffffffn), value < 0n ? 1 : 0];
  }

  readonly whole = {
    read: (cell: Cell): WholeNumber => {
      return { value: this.valueOf(cell), toward: this.nearest, min: this.range.low, max: this.range.high };
    },
    write: toCell,
  };

  simplify(cell: Cell, attempt: Attempt<Cell>): Steps {
    const { range } = this;
    return lowerNumber(this.whole.read(cell), function* (value) {
      return contains(range, value) && (yield* attempt(toCell(value)));
    });
  }

  sampler(distribution: Distribution, seed: number, fill?: Cell): Sampler {
    const { range, nearest } = this;
    const narrowed: Partial<Record<Distribution, [bigint, bigint]>> = {
      positive: [range.gap, range.high],
      negative: [range.low, -range.gap],
      small: [nearest - 3n, nearest + 3n],
    };
    const [low, high] = (narrowed[distribution] ?? [range.low, range.high]).map((end, i) =>
      contains(range, end) ? end : distribution === 'small' ? nearest : i === 0 ? range.low : range.high,
    ) as [bigint, bigint];
    const skipped = this.skipped(low, high);
    const mostly = fill ?? (distribution === 'sparse' ? this.background : undefined);
    const edges = [range.low, range.high, nearest, -1n, 2n ** 32n, 2n ** 53n + 1n].filter((v) => contains(range, v));
    const cellAt = (key: number) => {
      const random = new Random(key);
      if (mostly !== undefined && random.chance(0.85)) return mostly;
      if (distribution === 'dense' && seed % 3 === 0 && random.chance(0.2)) return toCell(random.pick(edges));
      const count = high - low + 1n - skipped;
      const drawn = low + (distribution === 'ramp' ? BigInt(key >>> 0) % count : random.bigint(0n, count - 1n));
      const value = drawn > -range.gap ? drawn + skipped : drawn;
      const halved = distribution === 'wide' ? value >> BigInt(random.integer(0, 63)) : value;
      return toCell(contains(range, halved) ? halved : value);
    };
    return { cellAt };
  }

  *plainValues(): Iterable<bigint> {
    for (const step of [1n, -1n])
      for (let value = this.nearest; contains(this.range, value); value += step) yield value;
  }

  successor(value: Scalar): bigint {
    const next = BigInt(value) + 1n;
    if (next > this.range.high) return this.range.low;
    return contains(this.range, next) ? next : this.range.gap;
  }
}
