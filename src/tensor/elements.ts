// The `elements` option: its checks, and the range of values that it leaves for a dtype.
import type { Arbitrary } from 'fast-check';
import { checkBoolean, checkOneOf, checkOptions, checkOrder, show } from '../core/options.js';
import { type ComplexDType, DTYPES, type DType, type ElementOf, type Scalar } from './dtype.js';
import type { FloatFormat } from './float-format.js';

/** Bounds on a tensor's elements. For a complex dtype, `min` and `max` hold for each part, and magnitudes for the modulus. */
export interface ElementBounds {
  /** Default: -10 for floats (or ten times a `max` below that), the dtype's least value for integers. */
  readonly min?: number | bigint;
  /** Default: 10 for floats (or ten times a `min` above that), the dtype's greatest value for integers. */
  readonly max?: number | bigint;
  /** Default false. */
  readonly excludeMin?: boolean;
  /** Default false. */
  readonly excludeMax?: boolean;
  /** No element is nearer to zero than this. Default 0. */
  readonly minMagnitude?: number | bigint;
  /** No element is farther from zero than this. It stands in for `min` and `max` where they are absent. */
  readonly maxMagnitude?: number | bigint;
  /** Default false. */
  readonly allowNaN?: boolean;
  /** Infinities on each side that has no finite bound given. Default false. */
  readonly allowInfinity?: boolean;
  /** Default false. */
  readonly allowSubnormal?: boolean;
  /** Default: true for floats if the range holds zero and negative values. */
  readonly allowNegativeZero?: boolean;
}

/** `'finite'` is every finite value of the dtype; `'any'` adds NaN and the infinities. */
export type Elements =
  ElementBounds | 'finite' | 'any' | Arbitrary<number | bigint | boolean> | Arbitrary<ElementOf<ComplexDType>>;

/** The values from `low` to `high`, both allowed, without those that are nearer to zero than `gap`. */
export interface Range<N extends Scalar> {
  readonly low: N;
  readonly high: N;
  /** The least magnitude of an allowed value other than zero. */
  readonly gap: N;
  readonly zero: boolean;
}

export interface NumberRange extends Range<number> {
  /** Those of NaN, the infinities and -0 that are allowed. */
  readonly specials: readonly number[];
  /** Whether to visit the very small values, which underflow in nearly any arithmetic. */
  readonly tiny: boolean;
}

const BOUNDS = ['min', 'max', 'minMagnitude', 'maxMagnitude'] as const;
const FLOAT_FLAGS = ['allowNaN', 'allowInfinity', 'allowSubnormal', 'allowNegativeZero'] as const;
const FLAGS = ['excludeMin', 'excludeMax', ...FLOAT_FLAGS] as const;

/** Checks all that does not depend on the dtype, and spells out the two names. */
export function checkBounds(where: string, elements: ElementBounds | 'finite' | 'any', dtype?: DType): ElementBounds {
  if (typeof elements === 'string') {
    const any = checkOneOf(where, 'elements', elements, ['finite', 'any']) === 'any';
    if (dtype && !DTYPES[dtype].format) return {};
    return { min: -Infinity, max: Infinity, allowSubnormal: true, allowNaN: any, allowInfinity: any };
  }
  checkOptions(`${where}: elements`, elements, [...BOUNDS, ...FLAGS]);
  for (const name of FLAGS) checkBoolean(where, `elements.${name}`, elements[name] ?? false);
  for (const name of BOUNDS) {
    const bound = elements[name] ?? 0;
    if ((typeof bound !== 'number' || Number.isNaN(bound)) && typeof bound !== 'bigint') {
      throw new TypeError(`${where}: elements.${name} must be a number, but got ${show(bound)}.`);
    }
    if (name.endsWith('Magnitude') && bound < 0) {
      throw new RangeError(`${where}: elements.${name} must be 0 or more, but got ${bound}.`);
    }
  }
  const { min = -Infinity, max = Infinity, minMagnitude = 0, maxMagnitude = Infinity } = elements;
  checkOrder(where, ['elements.min', min], ['elements.max', max]);
  checkOrder(where, ['elements.minMagnitude', minMagnitude], ['elements.maxMagnitude', maxMagnitude]);
  return elements;
}

/** Bounds that are shared by several dtypes, cut down to what one of them holds. */
export function boundsWithin(dtype: DType, bounds: ElementBounds): ElementBounds {
  const info = DTYPES[dtype];
  const [least, greatest] = info.format ? [-info.format.max, info.format.max] : [info.min, info.max];
  const { min = -Infinity, max = Infinity } = bounds;
  // With nothing left, the bounds stay as they were given, for the error to quote.
  const overlap = min <= greatest && max >= least;
  const flags = info.format ? [] : (FLOAT_FLAGS as readonly string[]);
  return {
    ...Object.fromEntries(Object.entries(bounds).filter(([name]) => !flags.includes(name))),
    ...(overlap && min < least && min > -Infinity && { min: least, excludeMin: false }),
    ...(overlap && max > greatest && max < Infinity && { max: greatest, excludeMax: false }),
  };
}

const isSame = (a: Scalar, b: Scalar) => a >= b && a <= b;

function checkHeld(where: string, dtype: DType, bounds: ElementBounds, least: Scalar, greatest: Scalar): void {
  const { format } = DTYPES[dtype];
  const ends = [
    ['min', -1, least, bounds.excludeMin],
    ['max', 1, greatest, bounds.excludeMax],
  ] as const;
  for (const [name, outward, end, open] of ends) {
    const bound = bounds[name];
    if (bound === undefined || bound === outward * Infinity || (bound >= least && bound <= greatest)) continue;
    // These let in nothing past the end: 3.4028235e38 for float32, and an open bound of 256 for uint8.
    if (format ? format.round(Number(bound)) === end : open && isSame(bound, BigInt(end) + BigInt(outward))) continue;
    throw new RangeError(
      `${where}: ${dtype} cannot hold elements.${name} (${bound}); it goes from ${least} to ${greatest}. Use a wider dtype or a nearer bound.`,
    );
  }
}

/** Moves each end that lies in the gap around zero to the next allowed value, and refuses an empty range. */
function close<N extends Scalar>(where: string, dtype: DType, bounds: ElementBounds, open: Range<N>, naught: N) {
  const { gap } = open;
  const zero = open.zero && open.low <= 0 && open.high >= 0;
  const inGap = (end: N) => end > -gap && end < gap;
  const low = inGap(open.low) ? (zero ? naught : gap) : open.low;
  const high = inGap(open.high) ? (zero ? naught : (-gap as N)) : open.high;
  if (low <= high) return { low, high, gap, zero };
  const given = Object.entries(bounds).flatMap(([name, value]) =>
    value === undefined || name.startsWith('allow') ? [] : `${name} (${value})`,
  );
  const tiny = open.low <= open.high && gap === DTYPES[dtype].format?.minNormal;
  const subnormal = tiny && !bounds.allowSubnormal ? ' without allowSubnormal' : '';
  throw new RangeError(
    `${where}: no ${dtype} value meets elements.${given.join(' and ')}${subnormal}. Widen one of them.`,
  );
}

export function integerRange(where: string, dtype: DType, bounds: ElementBounds, min: bigint, max: bigint) {
  const flag = FLOAT_FLAGS.find((name) => bounds[name]);
  if (flag)
    throw new RangeError(
      `${where}: dtype ${dtype} cannot hold what elements.${flag} allows. Drop it, or use a float dtype.`,
    );
  checkHeld(where, dtype, bounds, min, max);
  const whole = (bound: Scalar | undefined, round: (x: number) => number) =>
    typeof bound === 'number' ? (Number.isFinite(bound) ? BigInt(round(bound)) : undefined) : bound;
  let low = bounds.excludeMin ? (whole(bounds.min, Math.floor) ?? min) + 1n : (whole(bounds.min, Math.ceil) ?? min);
  let high = bounds.excludeMax ? (whole(bounds.max, Math.ceil) ?? max) - 1n : (whole(bounds.max, Math.floor) ?? max);
  const reach = whole(bounds.maxMagnitude, Math.floor);
  if (reach !== undefined && low < -reach) low = -reach;
  if (reach !== undefined && high > reach) high = reach;
  const gap = bounds.minMagnitude === Infinity ? max - min + 1n : (whole(bounds.minMagnitude, Math.ceil) ?? 0n);
  return close<bigint>(where, dtype, bounds, { low, high, gap: gap || 1n, zero: gap === 0n }, 0n);
}

const DEFAULT_REACH = 10;

export function floatRange(where: string, dtype: DType, bounds: ElementBounds, format: FloatFormat): NumberRange {
  checkHeld(where, dtype, bounds, -format.max, format.max);
  const [min, max, least = 0, reach] = BOUNDS.map((name) =>
    bounds[name] === undefined ? undefined : Number(bounds[name]),
  );
  const beyond = (other = 0) =>
    reach ?? (Math.max(other, least) < DEFAULT_REACH ? 1 : Math.max(other, least)) * DEFAULT_REACH;
  // Works on the lower end; the upper end is the same problem mirrored.
  const lowerEnd = (bound: number, exclude?: boolean) => {
    const end = format.ceil(Math.max(bound, -(reach ?? Infinity), -format.max));
    return exclude && end === bound ? format.next(end) : end;
  };
  const smallest = bounds.allowSubnormal ? format.minSubnormal : format.minNormal;
  const open = {
    low: lowerEnd(min ?? -beyond(-(max ?? 0)), bounds.excludeMin),
    high: 0 - lowerEnd(-(max ?? beyond(min)), bounds.excludeMax),
    gap: least > format.max ? Infinity : Math.max(smallest, format.ceil(least)),
    zero: least === 0,
  };
  const range = close<number>(where, dtype, bounds, open, 0);

  const unbounded = (reach ?? Infinity) === Infinity;
  const infinities = [
    ...((min ?? -Infinity) === -Infinity && !bounds.excludeMin && unbounded ? [-Infinity] : []),
    ...((max ?? Infinity) === Infinity && !bounds.excludeMax && unbounded ? [Infinity] : []),
  ];
  if (bounds.allowInfinity && infinities.length === 0) {
    const given = unbounded ? `min (${min}) and max (${max})` : `maxMagnitude (${reach})`;
    throw new RangeError(`${where}: elements.allowInfinity clashes with ${given}. Drop one of them.`);
  }
  if (bounds.allowNegativeZero && !range.zero) {
    const given = least > 0 ? `minMagnitude (${least})` : `min and max (${range.low} to ${range.high})`;
    throw new RangeError(`${where}: elements.allowNegativeZero clashes with ${given}. Drop one of them.`);
  }
  const specials = [
    ...((bounds.allowNegativeZero ?? (range.zero && range.low < 0)) ? [-0] : []),
    ...(bounds.allowInfinity ? infinities : []),
    ...(bounds.allowNaN ? [NaN] : []),
  ];
  return { ...range, specials, tiny: Boolean(bounds.allowSubnormal) || least > 0 };
}

export function contains<N extends Scalar>(range: Range<N>, value: N): boolean {
  if (!(value >= range.low && value <= range.high)) return false;
  return value >= range.gap || value <= -range.gap || (range.zero && !value);
}

/** The allowed value nearest to zero, positive if there is a choice. */
export function nearestToZero<N extends Scalar>(range: Range<N>, naught: N): N {
  if (range.zero) return naught;
  if (range.low > 0) return range.low;
  return range.high < 0 ? range.high : range.gap;
}
