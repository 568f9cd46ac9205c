// The binary float formats: their limits, their rounding and their bit patterns.

/** A binary floating-point format. Values of every format are held exactly in JavaScript numbers. */
export class FloatFormat {
  readonly max: number;
  readonly minNormal: number;
  readonly minSubnormal: number;
  /** The gap between 1 and the next value. */
  readonly epsilon: number;

  constructor(
    /** Bits of the significand, the hidden one included. */
    readonly precision: number,
    readonly maxExponent: number,
  ) {
    this.epsilon = 2 ** (1 - precision);
    this.max = (2 - this.epsilon) * powerOfTwo(maxExponent);
    this.minNormal = powerOfTwo(1 - maxExponent);
    this.minSubnormal = this.minNormal * this.epsilon;
  }

  /** The gap above the magnitude of a finite value. */
  ulp(value: number): number {
    return powerOfTwo(Math.max(exponentOf(value), 1 - this.maxExponent)) * this.epsilon;
  }

  /** The nearest value, ties to even. */
  round(value: number): number {
    if (this.precision === 53 || value === 0 || !Number.isFinite(value)) return value;
    if (this.precision === 24) return Math.fround(value);
    const ulp = this.ulp(value);
    const scaled = Math.abs(value) / ulp;
    const nearest = Math.round(scaled);
    const magnitude = (nearest - scaled === 0.5 ? nearest - (nearest % 2) : nearest) * ulp;
    return Math.sign(value) * (magnitude > this.max ? Infinity : magnitude);
  }

  /** The least value that is not below a finite one. */
  ceil(value: number): number {
    const ulp = this.ulp(value);
    return Math.ceil(value / ulp) * ulp + 0;
  }

  floor(value: number): number {
    return 0 - this.ceil(-value);
  }

  /** The least value above a finite one of this format. */
  next(value: number): number {
    if (value >= 0) return value + this.ulp(value);
    // Just below a power of two the gap is half as wide.
    return value + this.ulp(value + this.ulp(value));
  }

  /** How many values lie between zero and this one, signed. Approximate for float64. */
  ordinal(value: number): number {
    const binades = Math.max(0, exponentOf(value) - (1 - this.maxExponent));
    return Math.sign(value) * (binades / this.epsilon + Math.abs(value) / this.ulp(value));
  }
}

const bits = new DataView(new ArrayBuffer(8));

/** floor(log2(|value|)), exactly; -1023 for zero and float64's subnormals. */
export function exponentOf(value: number): number {
  bits.setFloat64(0, value);
  return ((bits.getUint16(0) >> 4) & 0x7ff) - 1023;
}

const LEAST_EXPONENT = -1074;
const POWERS = new Float64Array(2098).fill(Number.MIN_VALUE);
for (let i = 1; i < POWERS.length; i++) POWERS[i] = POWERS[i - 1]! * 2;

/** Exact, which `2 ** n` is not in every engine, and much faster. */
export function powerOfTwo(exponent: number): number {
  return POWERS[exponent - LEAST_EXPONENT] ?? (exponent < 0 ? 0 : Infinity);
}

export const FLOAT16 = new FloatFormat(11, 15);
export const BFLOAT16 = new FloatFormat(8, 127);
export const FLOAT32 = new FloatFormat(24, 127);
export const FLOAT64 = new FloatFormat(53, 1023);

/** The IEEE bit pattern of a float16 value. */
export function float16Bits(value: number): number {
  if (Number.isNaN(value)) return 0x7e00;
  const sign = value < 0 || Object.is(value, -0) ? 0x8000 : 0;
  return sign | (Number.isFinite(value) ? FLOAT16.ordinal(Math.abs(value)) : 0x7c00);
}

export function float16FromBits(pattern: number): number {
  const exponent = (pattern >> 10) & 31;
  const fraction = pattern & 1023;
  const finite = exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * powerOfTwo(exponent - 25);
  return (pattern & 0x8000 ? -1 : 1) * (exponent < 31 ? finite : fraction === 0 ? Infinity : NaN);
}
