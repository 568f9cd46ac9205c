// Turns bounds and a distribution into a plan, and defines the element that a plan gives for a key.
import { present } from '../../core/present.js';
import { mix32, Random } from '../../core/random.js';
import type { Entries } from '../dtype.js';
import { contains, nearestToZero, type NumberRange } from '../elements.js';
import { exponentOf, type FloatFormat, powerOfTwo } from '../float-format.js';

/** How the elements of one tensor are spread. `constant` is not here, because its value is an explicit cell. */
export const DISTRIBUTIONS = ['small', 'dense', 'positive', 'negative', 'wide', 'sparse', 'ramp'] as const;
export type Distribution = (typeof DISTRIBUTIONS)[number];

/**
 * A distribution as a few numbers. An element is `k * 2^exponent` for a whole `k` picked by a hash, so every step is
 * exact, and a shader that has only integer operations gets the same bits.
 */
export interface Plan {
  readonly integer: boolean;
  /** Counts up through the values in place of hashing. */
  readonly ramp: boolean;
  /** `k` is one of `span` values from `first` on; those from index `gapAt` on lie `gapSize` higher. */
  readonly first: number;
  readonly span: number;
  readonly gapAt: number;
  readonly gapSize: number;
  readonly exponent: number;
  /** The value is halved fewer than this many times, unless that would take its magnitude below `floor`. */
  readonly halvings: number;
  readonly floor: number;
  /** The share of cells, out of 256, that take a value from `table` instead. */
  readonly rarity: number;
  readonly table: readonly number[];
}

const WORD = 2 ** 32;

/** Offsets the first hash before it is mixed again to give the second. */
export const SECOND_HASH = 0x9e3779b9 | 0;

/** Writes `length` elements from position `start` on. Their keys begin at `key` and rise by `step`. */
export type RunFiller = (start: number, length: number, key: number, step: number) => void;

/** The definition of what a plan means. The SIMD loop and the fill shader are tested against it. */
export function scalarFiller(plan: Plan, data: Entries): RunFiller {
  const { integer, ramp, first, span, gapAt, gapSize, halvings, floor, rarity, table } = plan;
  const unit = powerOfTwo(plan.exponent);
  return (start, length, key, step) => {
    for (let at = start; at < start + length; at++, key = (key + step) | 0) {
      const hash = mix32(key);
      const second = mix32((hash + SECOND_HASH) | 0);
      if ((second & 255) < rarity) {
        data[at] = table[(((second >>> 8) & 255) * table.length) >>> 8]!;
        continue;
      }
      let index: number;
      if (ramp) index = (key >>> 0) % span;
      else if (span > WORD) index = Math.floor((((hash >>> 0) * 2 ** 21 + (mix32(second) >>> 11)) / 2 ** 53) * span);
      // floor(hash * span / 2^32), in two halves so that it is exact.
      else index = Math.floor(((hash >>> 16) * span + Math.floor(((hash & 0xffff) * span) / 0x10000)) / 0x10000);
      let value = (first + index + (index >= gapAt ? gapSize : 0)) * unit;
      if (halvings > 1) {
        const halved = value * powerOfTwo(-(((second >>> 16) * halvings) >>> 16));
        const kept = integer ? Math.trunc(halved) + 0 : halved;
        if (Math.abs(kept) >= floor) value = kept;
      }
      data[at] = value;
    }
  };
}

export function valueAt(plan: Plan, key: number): number {
  const one = new Float64Array(1);
  scalarFiller(plan, one)(0, 1, key | 0, 0);
  return present(one[0]);
}

type Grid = Pick<Plan, 'first' | 'span' | 'gapAt' | 'gapSize' | 'exponent'>;

const ONLY_ZERO: Grid = { first: 0, span: 1, gapAt: 0, gapSize: 0, exponent: 0 };

/** The allowed values in [from, to] that are multiples of 2^coarsest, or of the finest step that is exact there. */
function grid(range: NumberRange, format: FloatFormat | undefined, from: number, to: number, coarsest = -Infinity) {
  const low = Math.max(from, range.low);
  const high = Math.min(to, range.high);
  if (low > high) return undefined;
  // float64 gives up one bit where both signs are present, so that the count of values is itself exact.
  const top = Math.max(-low, high);
  const finest = format ? format.ulp(top) * (format.precision === 53 && low < 0 && high > 0 ? 2 : 1) : 1;
  const exponent = Math.max(coarsest, Math.round(Math.log2(finest)));
  const step = powerOfTwo(exponent);
  const inner = Math.max(1, Math.ceil(range.gap / step));
  const skip = inner > 1 || !range.zero;
  const stepsUp = (value: number) => Math.ceil(value / step) || (value > 0 ? 1 : 0);
  let first = stepsUp(low);
  let last = 0 - stepsUp(-high);
  if (skip && Math.abs(first) < inner) first = inner;
  if (skip && Math.abs(last) < inner) last = -inner;
  if (first > last) return undefined;
  const gapSize = skip && first < 0 && last > 0 ? 2 * inner - 1 : 0;
  return {
    first,
    span: last - first + 1 - gapSize,
    gapAt: gapSize && 1 - inner - first,
    gapSize,
    exponent,
  } satisfies Grid;
}

function edgeValues(range: NumberRange, format: FloatFormat | undefined): number[] {
  const round = format ? [0.5, 1.5, 2.5, 2] : [2, 2 ** 24 + 1, 2 ** 15];
  const small = format && range.tiny ? [range.gap, format.minNormal, format.minNormal / 2] : [];
  const signed = [1, ...round, ...small].flatMap((value) => [value, -value]);
  const plain = [0, range.low, range.high, ...signed].filter((value) => contains(range, value));
  const unusual = range.specials.filter((value) => value !== 0);
  return [...new Set(plain), ...range.specials, ...unusual, ...unusual];
}

/** Below this share of the largest value, `wide` goes only on request: products of such values underflow. */
const WIDE_BINADES = 20;

/** Past this, evenly spread floats are all huge, and any arithmetic on them overflows. */
const HUGE = 2 ** 40;

/** With a `fill`, most cells take that value. */
export function makePlan(
  range: NumberRange,
  format: FloatFormat | undefined,
  distribution: Distribution,
  seed: number,
  fill?: number,
): Plan {
  const random = new Random(seed);
  const within = (from: number, to: number, coarsest?: number) => grid(range, format, from, to, coarsest);
  const top = Math.max(-range.low, range.high);
  const whole = within(-Infinity, Infinity) ?? within(0, Infinity) ?? within(-Infinity, 0) ?? ONLY_ZERO;
  const reach = top > HUGE ? random.pick([1, 10, 1e3, 1e6, Infinity, present(format).minNormal * 2]) : Infinity;
  const centre = nearestToZero(range, 0);
  const near = (distance: number, coarsest: number) => within(centre - distance, centre + distance, coarsest);
  const several = (candidate: Grid | undefined) => (candidate && candidate.span > 1 ? candidate : undefined);

  const grids: Record<Distribution, () => Grid | undefined> = {
    dense: () => within(-reach, reach),
    sparse: () => within(-reach, reach),
    positive: () => within(range.gap, reach),
    negative: () => within(-reach, -range.gap),
    wide: () => whole,
    small: () =>
      several(near(random.pick([1, 2, 3, 8]), format && random.chance(0.3) ? -1 : 0)) ??
      within(-Infinity, Infinity, exponentOf(range.high / 4 - range.low / 4)),
    ramp: () => several(near(2 ** 15, format ? Math.min(0, exponentOf(top) - 9) : 0)),
  };
  const chosen = grids[distribution]() ?? whole;

  const nearest = Math.abs(centre) || (format ? range.gap : 0);
  const floor = format ? Math.max(nearest, format.minNormal) : nearest;
  const depth = exponentOf(top) - exponentOf(floor || 1) + 1;
  const deep = !format || (range.tiny && random.chance(0.5));
  const halvings = Math.min(depth, deep ? 1023 : WIDE_BINADES + Math.max(0, exponentOf(top) - 3), 1023);

  const sprinkled = distribution !== 'ramp' && distribution !== 'positive' && distribution !== 'negative';
  const edges = sprinkled && random.chance(range.specials.some((value) => value !== 0) ? 0.7 : 0.35);
  const mostly = fill ?? (distribution === 'sparse' ? centre : undefined);
  // To spread `chosen` and then add keys would take several times as long as all the rest.
  return {
    first: chosen.first,
    span: chosen.span,
    gapAt: chosen.gapAt,
    gapSize: chosen.gapSize,
    exponent: chosen.exponent,
    integer: !format,
    ramp: distribution === 'ramp' && chosen.span < WORD,
    halvings: distribution === 'wide' ? Math.max(1, halvings) : 1,
    floor,
    rarity: mostly !== undefined ? random.pick([176, 224, 248]) : edges ? random.pick([4, 24, 96]) : 0,
    table: mostly !== undefined ? [mostly] : edges ? edgeValues(range, format) : [],
  };
}
