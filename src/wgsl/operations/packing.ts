// The operations that see a number as bits or as parts: packing, bitcasts, frexp and modf.
import { itemAt } from '../../core/present.js';
import { isFloat, type ScalarName } from '../types.js';
import { narrowToF16 } from './componentwise.js';
import { dot, type WholeValue } from './geometry.js';
import type { Formulas, Operand } from './scalar-ops.js';

/** One word with equal fields, the first lowest. */
function join<V>(f: Formulas<V>, fields: readonly V[]): V {
  const word = f.of('u32');
  const width = 32 / fields.length;
  return fields.reduce((packed, field, i) =>
    word.call('insertBits', packed, field, word.number(i * width), word.number(width)),
  );
}

function split<V>(f: Formulas<V>, word: V, count: number, scalar: 'i32' | 'u32'): V[] {
  const { number } = f.of('u32');
  const width = 32 / count;
  const source = f.ops.convert(word, 'u32', scalar);
  return Array.from({ length: count }, (_, i) =>
    f.of(scalar).call('extractBits', source, number(i * width), number(width)),
  );
}

const wordOf = <V>({ scalars }: Operand<V>) => itemAt(scalars, 0);

/** The integer that stands for 1 in a normalised field. */
const unitOf = (count: number, scalar: 'i32' | 'u32') => 2 ** (32 / count - (scalar === 'i32' ? 1 : 0)) - 1;

function packNormalised(scalar: 'i32' | 'u32'): WholeValue {
  return (f, v) => {
    const unit = f.number(unitOf(v.scalars.length, scalar));
    const fields = v.scalars.map((x) => {
      const scaled = f.multiply(unit, f.clamp(x, f.number(scalar === 'i32' ? -1 : 0), f.number(1)));
      return f.ops.convert(f.ops.convert(f.call('floor', f.add(f.number(0.5), scaled)), 'f32', 'i32'), 'i32', 'u32');
    });
    return [join(f, fields)];
  };
}

function unpackNormalised(count: number, scalar: 'i32' | 'u32'): WholeValue {
  return (f, word) => {
    const { call, number } = f.of('f32');
    return split(f, wordOf(word), count, scalar).map((field) =>
      call('max', call('ratio', f.ops.convert(field, scalar, 'f32'), number(unitOf(count, scalar))), number(-1)),
    );
  };
}

function packIntegers(range?: readonly [low: number, high: number]): WholeValue {
  return (f, v) => {
    const limited = range ? v.scalars.map((x) => f.clamp(x, f.number(range[0]), f.number(range[1]))) : v.scalars;
    const fields = limited.map((x) => f.ops.convert(x, f.scalar, 'u32'));
    return [join(f, fields)];
  };
}

const packedDot =
  (scalar: 'i32' | 'u32'): WholeValue =>
  (f, a, b) => [dot(f.of(scalar), split(f, wordOf(a), 4, scalar), split(f, wordOf(b), 4, scalar))];

function toWords<V>(f: Formulas<V>, scalars: readonly V[]): V[] {
  const bits = scalars.map((x) => (isFloat(f.scalar) ? f.call('toBits', x) : f.ops.convert(x, f.scalar, 'u32')));
  if (f.scalar !== 'f16') return bits;
  return Array.from({ length: bits.length / 2 }, (_, i) => join(f, bits.slice(2 * i, 2 * i + 2)));
}

function fromWords<V>(f: Formulas<V>, words: readonly V[]): V[] {
  const fields = f.scalar === 'f16' ? words.flatMap((word) => split(f, word, 2, 'u32')) : words;
  return fields.map((bits) => (isFloat(f.scalar) ? f.call('fromBits', bits) : f.ops.convert(bits, 'u32', f.scalar)));
}

export function bitcast<V>(f: Formulas<V>, scalars: readonly V[], to: ScalarName): V[] {
  return f.scalar === to ? [...scalars] : fromWords(f.of(to), toWords(f, scalars));
}

export const PACKING: Record<string, WholeValue> = {
  pack4x8snorm: packNormalised('i32'),
  pack4x8unorm: packNormalised('u32'),
  pack2x16snorm: packNormalised('i32'),
  pack2x16unorm: packNormalised('u32'),
  pack4xI8: packIntegers(),
  pack4xU8: packIntegers(),
  pack4xI8Clamp: packIntegers([-128, 127]),
  pack4xU8Clamp: packIntegers([0, 255]),
  unpack4x8snorm: unpackNormalised(4, 'i32'),
  unpack4x8unorm: unpackNormalised(4, 'u32'),
  unpack2x16snorm: unpackNormalised(2, 'i32'),
  unpack2x16unorm: unpackNormalised(2, 'u32'),
  unpack4xI8: (f, word) => split(f, wordOf(word), 4, 'i32'),
  unpack4xU8: (f, word) => split(f, wordOf(word), 4, 'u32'),
  unpack2x16float: (f, word) => fromWords(f.of('f16'), word.scalars).map((half) => f.ops.convert(half, 'f16', 'f32')),
  dot4I8Packed: packedDot('i32'),
  dot4U8Packed: packedDot('u32'),

  pack2x16float(f, v) {
    const halves = v.scalars.map((x) => narrowToF16(f, x, 'pack2x16float'));
    return toWords(f.of('f16'), halves);
  },
  frexp: (f, v) => ['frexpFraction', 'frexpExponent'].flatMap((part) => v.scalars.map((x) => f.call(part, x))),
  modf(f, v) {
    const wholes = v.scalars.map((x) => f.call('trunc', x));
    return [...v.scalars.map((x, i) => f.subtract(x, itemAt(wholes, i))), ...wholes];
  },
};
