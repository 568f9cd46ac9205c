// How the bits of one channel of a texel stand for a number.
import { FLOAT16, FLOAT32, float16Bits, float16FromBits, FloatFormat } from '../../tensor/float-format.js';

export interface ChannelCoding {
  /** The type that a shader sees. */
  readonly scalar: 'f32' | 'i32' | 'u32';
  decode(bits: number): number;
  /** A value between two steps goes up if `lean` is positive, down if it is negative, and else to the nearer. */
  encode(value: number, lean: number): number;
  /** The gap between neighbouring values near this one. It is 0 for integers, which are never rounded. */
  stepAt(value: number): number;
}

/** NaN becomes 0, as it does when a GPU stores it in a normalised format. */
export const clamp = (value: number, low: number, high: number) => Math.min(high, Math.max(low, value || 0));

export const roundLeaning = (value: number, lean: number) =>
  lean > 0 ? Math.ceil(value) : lean < 0 ? Math.floor(value) : Math.round(value);

const signed = (bits: number, width: number) => (bits << (32 - width)) >> (32 - width);

/** A float32 that a load gave for a whole number of steps is stored as that number again, whatever the lean. */
function toSteps(value: number, stepsInOne: number, lean: number): number {
  const nearest = Math.round(value * stepsInOne);
  return Math.fround(nearest / stepsInOne) === Math.fround(value) ? nearest : roundLeaning(value * stepsInOne, lean);
}

function unorm(width: number): ChannelCoding {
  const most = 2 ** width - 1;
  return {
    scalar: 'f32',
    decode: (bits) => bits / most,
    encode: (value, lean) => toSteps(clamp(value, 0, 1), most, lean),
    stepAt: () => 1 / most,
  };
}

function snorm(width: number): ChannelCoding {
  const most = 2 ** (width - 1) - 1;
  return {
    scalar: 'f32',
    decode: (bits) => Math.max(-1, signed(bits, width) / most),
    encode: (value, lean) => toSteps(clamp(value, -1, 1), most, lean),
    stepAt: () => 1 / most,
  };
}

function uint(width: number): ChannelCoding {
  const most = 2 ** width - 1;
  return { scalar: 'u32', decode: (bits) => bits, encode: (value) => clamp(value, 0, most), stepAt: () => 0 };
}

function sint(width: number): ChannelCoding {
  const most = 2 ** (width - 1) - 1;
  return {
    scalar: 'i32',
    decode: (bits) => signed(bits, width),
    encode: (value) => clamp(value, -most - 1, most),
    stepAt: () => 0,
  };
}

function roundFloat(format: FloatFormat, value: number, lean: number): number {
  if (lean === 0 || value === 0 || !Number.isFinite(value)) return format.round(value);
  return format.round(lean > 0 ? format.ceil(value) : format.floor(value));
}

const single = new Float32Array(1);
const singleBits = new Uint32Array(single.buffer);

const SINGLE: ChannelCoding = {
  scalar: 'f32',
  decode(bits) {
    singleBits[0] = bits;
    return single[0] ?? NaN;
  },
  encode(value) {
    single[0] = value;
    return singleBits[0] ?? 0;
  },
  stepAt: (value) => FLOAT32.ulp(value),
};

const HALF: ChannelCoding = {
  scalar: 'f32',
  decode: float16FromBits,
  encode: (value, lean) => float16Bits(roundFloat(FLOAT16, value, lean)),
  stepAt: (value) => FLOAT16.ulp(value),
};

/** A float16 with no sign and a shorter fraction. */
function ufloat(width: number): ChannelCoding {
  const dropped = 15 - width;
  const format = new FloatFormat(FLOAT16.precision - dropped, FLOAT16.maxExponent);
  return {
    scalar: 'f32',
    decode: (bits) => float16FromBits(bits << dropped),
    encode(value, lean) {
      const held = Number.isFinite(value) ? clamp(value, 0, format.max) : Math.max(0, value);
      return float16Bits(roundFloat(format, held, lean)) >> dropped;
    },
    stepAt: (value) => format.ulp(value),
  };
}

const fromSrgb = (coded: number) => (coded <= 0.04045 ? coded / 12.92 : ((coded + 0.055) / 1.055) ** 2.4);
const toSrgb = (linear: number) => (linear <= 0.0031308 ? linear * 12.92 : 1.055 * linear ** (1 / 2.4) - 0.055);

function srgb(width: number): ChannelCoding {
  const coded = unorm(width);
  const step = coded.stepAt(0);
  return {
    scalar: 'f32',
    decode: (bits) => fromSrgb(coded.decode(bits)),
    encode: (value, lean) => coded.encode(toSrgb(clamp(value, 0, 1)), lean),
    stepAt: (value) => fromSrgb(toSrgb(clamp(value, 0, 1)) + step) - clamp(value, 0, 1),
  };
}

/** By the end of a format's name. Each takes the channel's width in bits. */
export const CODINGS = {
  unorm,
  snorm,
  uint,
  sint,
  ufloat,
  float: (width: number) => (width === 32 ? SINGLE : HALF),
  'unorm-srgb': srgb,
} satisfies Record<string, (width: number) => ChannelCoding>;
