// WebGPU's uncompressed colour formats: how a texel's bytes stand for its four channels.
import { exponentOf } from '../../tensor/float-format.js';
import type { Lean, Texel } from '../bindings.js';
import { type ChannelCoding, clamp, CODINGS, roundLeaning } from './channels.js';

export interface TextureFormat {
  readonly name: GPUTextureFormat;
  /** How many channels it stores, counted from red. */
  readonly channels: number;
  readonly texelBytes: number;
  /** The type of a channel, as a shader sees it. */
  readonly scalar: ChannelCoding['scalar'];
  /** Gives red, green, blue and alpha, not rounded to float32. A missing colour is 0 and a missing alpha is 1. */
  decode(bytes: DataView, offset: number, out: Texel): void;
  /** Values are clamped to the format's range. With no `lean`, each goes to the nearest step. */
  encode(bytes: DataView, offset: number, texel: ArrayLike<number>, lean?: Lean): void;
  /** The gap between neighbouring values of a channel near this value. It is 0 for integers. */
  stepAt(value: number, channel: number): number;
}

/** Where a channel lies in its texel, in bits. None crosses a 32-bit word. */
interface Field {
  readonly start: number;
  readonly width: number;
  readonly coding: ChannelCoding;
}

const ALPHA = 3;

function readWord(bytes: DataView, at: number, size: number): number {
  return size === 1 ? bytes.getUint8(at) : size === 2 ? bytes.getUint16(at, true) : bytes.getUint32(at, true);
}

function writeWord(bytes: DataView, at: number, size: number, word: number): void {
  if (size === 1) bytes.setUint8(at, word);
  else if (size === 2) bytes.setUint16(at, word, true);
  else bytes.setUint32(at, word, true);
}

/** A format whose channels are independent fields. They are given in the order red, green, blue, alpha. */
function ofFields(name: GPUTextureFormat, fields: readonly Field[]): TextureFormat {
  const texelBytes = fields.reduce((sum, { width }) => sum + width, 0) / 8;
  const wordBytes = Math.min(4, texelBytes);
  const places = fields.map(({ start, width, coding }, channel) => {
    return { channel, coding, word: 4 * (start >> 5), shift: start & 31, mask: (2 ** width - 1) | 0 };
  });
  return {
    name,
    channels: fields.length,
    texelBytes,
    scalar: fields[0]?.coding.scalar ?? 'f32',
    decode(bytes, offset, out) {
      out[1] = out[2] = 0;
      out[ALPHA] = 1;
      for (const { channel, coding, word, shift, mask } of places)
        out[channel] = coding.decode(((readWord(bytes, offset + word, wordBytes) >>> shift) & mask) >>> 0);
    },
    encode(bytes, offset, texel, lean) {
      for (const { channel, coding, word, shift, mask } of places) {
        const bits = coding.encode(texel[channel] ?? 0, lean?.() ?? 0) & mask;
        const others = readWord(bytes, offset + word, wordBytes) & ~(mask << shift);
        writeWord(bytes, offset + word, wordBytes, others | (bits << shift));
      }
    },
    stepAt: (value, channel) => fields[channel]?.coding.stepAt(value) ?? 0,
  };
}

/** `order` names the channels as they lie in memory, such as `bgra`, and `widths` gives their bits in that order. */
function packed(name: string, order: string, widths: readonly number[], kind: keyof typeof CODINGS): TextureFormat {
  const fields: Field[] = [];
  let start = 0;
  for (const [place, width] of widths.entries()) {
    const channel = 'rgba'.indexOf(order.charAt(place));
    const coding = CODINGS[kind === 'unorm-srgb' && channel === ALPHA ? 'unorm' : kind](width);
    fields[channel] = { start, width, coding };
    start += width;
  }
  return ofFields(name as GPUTextureFormat, fields);
}

function even(order: string, width: number, kind: keyof typeof CODINGS): TextureFormat {
  return packed(`${order}${width}${kind}`, order, Array<number>(order.length).fill(width), kind);
}

/** `rgb9e5ufloat` has three 9-bit whole numbers, and a 5-bit exponent that gives them one step of 2^(exponent - 24). */
const SHARED = { width: 9, most: 511, bias: 24, largest: 511 * 2 ** 7 };

function sharedExponentFor(largest: number): number {
  const exponent = Math.max(0, exponentOf(largest) + 1 - SHARED.width + SHARED.bias);
  return Math.round(largest * 2 ** (SHARED.bias - exponent)) > SHARED.most ? exponent + 1 : exponent;
}

const SHARED_EXPONENT: TextureFormat = {
  name: 'rgb9e5ufloat',
  channels: 3,
  texelBytes: 4,
  scalar: 'f32',
  decode(bytes, offset, out) {
    const word = bytes.getUint32(offset, true);
    const step = 2 ** ((word >>> (3 * SHARED.width)) - SHARED.bias);
    for (let channel = 0; channel < 3; channel++)
      out[channel] = ((word >>> (channel * SHARED.width)) & SHARED.most) * step;
    out[ALPHA] = 1;
  },
  encode(bytes, offset, texel, lean) {
    const colours = [0, 1, 2].map((channel) => clamp(texel[channel] ?? 0, 0, SHARED.largest));
    const exponent = sharedExponentFor(Math.max(...colours));
    const steps = colours.map((colour) => roundLeaning(colour * 2 ** (SHARED.bias - exponent), lean?.() ?? 0));
    const word = steps.reduceRight((high, count) => (high << SHARED.width) | Math.min(count, SHARED.most), exponent);
    bytes.setUint32(offset, word, true);
  },
  stepAt: (value, channel) =>
    channel === ALPHA ? 0 : 2 ** (sharedExponentFor(clamp(value, 0, SHARED.largest)) - SHARED.bias),
};

const KINDS_BY_WIDTH = [
  [8, ['unorm', 'snorm', 'uint', 'sint']],
  [16, ['unorm', 'snorm', 'uint', 'sint', 'float']],
  [32, ['uint', 'sint', 'float']],
] as const;

/** Every format that is simulated. Depth, stencil and compressed formats are not. */
export const TEXTURE_FORMATS: readonly TextureFormat[] = [
  ...['r', 'rg', 'rgba'].flatMap((order) =>
    KINDS_BY_WIDTH.flatMap(([width, kinds]) => kinds.map((kind) => even(order, width, kind))),
  ),
  even('rgba', 8, 'unorm-srgb'),
  even('bgra', 8, 'unorm'),
  even('bgra', 8, 'unorm-srgb'),
  packed('rgb10a2unorm', 'rgba', [10, 10, 10, 2], 'unorm'),
  packed('rgb10a2uint', 'rgba', [10, 10, 10, 2], 'uint'),
  packed('rg11b10ufloat', 'rgb', [11, 11, 10], 'ufloat'),
  SHARED_EXPONENT,
];

/** Undefined for a format that is not simulated. */
export function formatNamed(name: string): TextureFormat | undefined {
  return TEXTURE_FORMATS.find((format) => format.name === name);
}
