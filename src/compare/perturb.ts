import { mix32 } from '../core/random.js';
import { DTYPES } from '../tensor/dtype.js';
import { FLOAT32, FLOAT64, type FloatFormat } from '../tensor/float-format.js';
import { type AnyTensor, isHostTensor } from '../tensor/host-tensor.js';
import type { Shape } from '../tensor/shape.js';
import { replaceAll } from '../tensor/traverse.js';

export type Floats = Float32Array | Float64Array | number[];

/** Writes the moved values of one input into `to`. `key` tells the inputs apart. */
export type Move = (from: Floats, to: Floats, key: number) => void;

interface FloatInput {
  readonly data: Floats;
  readonly shape: Shape;
  readonly format: FloatFormat;
}

/** A list of whole numbers is more likely a shape or a permutation than data. */
const isFloatList = (value: unknown): value is number[] =>
  Array.isArray(value) && value.every((item) => typeof item === 'number') && !value.every(Number.isInteger);

const isNumeric = (value: unknown): value is AnyTensor | Floats =>
  isHostTensor(value) || value instanceof Float32Array || value instanceof Float64Array || isFloatList(value);

/** The floats among a case's inputs, and the same inputs with those floats moved. */
export class FloatInputs<T> {
  readonly all: readonly FloatInput[];
  /** The shapes of all the tensors and arrays, floats or not. */
  readonly shapes: Shape[] = [];
  private readonly found = new Map<unknown, FloatInput>();

  constructor(private readonly values: T) {
    replaceAll(values, isNumeric, (value) => {
      const shape = 'dtype' in value ? value.shape : [value.length];
      const format = 'dtype' in value ? DTYPES[value.dtype].format : value instanceof Float32Array ? FLOAT32 : FLOAT64;
      this.shapes.push(shape);
      // A copy is read, so that the next backend can still make the tensor on its device.
      if (format)
        this.found.set(value, { data: isHostTensor(value) ? value.copy().data : value, shape, format } as FloatInput);
      return value;
    });
    this.all = [...this.found.values()];
  }

  /** The greatest magnitude among the whole numbers and halves, which are where ties lie. */
  largestRound(): number {
    let top = 0;
    for (const { data } of this.all)
      for (let i = 0; i < data.length; i++) if (Number.isInteger(2 * data[i]!)) top = Math.max(top, Math.abs(data[i]!));
    return top;
  }

  /**
   * Each keeps its dtype and its kind of array, so that code which took the originals takes these. Undefined if the
   * move changes nothing.
   */
  moved(move: Move): T | undefined {
    let key = 0;
    let hasChanged = false;
    const values = replaceAll(this.values, isNumeric, (value) => {
      const from = this.found.get(value)?.data;
      if (!from) return isHostTensor(value) ? value.copy() : value;
      const to = from.slice();
      move(from, to, mix32(++key));
      for (let i = 0; i < to.length && !hasChanged; i++) hasChanged = !Object.is(to[i], from[i]);
      return isHostTensor(value) ? value.withData(to as Float32Array) : to;
    });
    return hasChanged ? (values as T) : undefined;
  }
}

/** The greatest finite magnitude, or 0. */
export function largest(data: ArrayLike<number | bigint>): number {
  let top = 0;
  for (let i = 0; i < data.length; i++) {
    const magnitude = Math.abs(Number(data[i]));
    if (magnitude > top && magnitude < Infinity) top = magnitude;
  }
  return top;
}

/** From a half to one, of either sign. Equal sizes would often cancel, and small ones would show nothing. */
export function noise(word: number): number {
  const hash = mix32(word);
  return hash / 2 ** 32 + (hash < 0 ? -0.5 : 0.5);
}

const ALTERNATING = 3;

/** Moves each value by up to `step` of itself. One direction gives the same pattern at every step. */
export function jitter(direction: number, step: number): Move {
  const salt = mix32(direction + 0x51ed);
  return (from, to, key) => {
    // Whole numbers may be indices, which mean nothing once moved, so some directions leave them be.
    if (direction % 3 === 2 && from.every(Number.isInteger)) return;
    for (let i = 0; i < from.length; i++) {
      const share = noise((key ^ salt) + i);
      // By chance, some two neighbours would move alike in every direction, and their difference would never show.
      to[i] = from[i]! * (1 + step * (direction === ALTERNATING ? Math.abs(share) * (i % 2 ? -1 : 1) : share));
    }
  };
}

/** A value that is small beside a constant is rounded by up to this share of the constant when the two are added. */
export const UNIT_ROUNDING = 2 ** -22;

/** Moves each value by up to `step` of itself, or by the rounding of `unit` if that is more. */
export function stir(step: number, unit: number): Move {
  const least = UNIT_ROUNDING * unit;
  return (from, to, key) => {
    for (let i = 0; i < from.length; i++) {
      const size = Math.max(Math.abs(step * from[i]!), least);
      // Zero has no rounding, and is often the edge of a domain.
      if (from[i] !== 0 && size < Infinity) to[i] = from[i]! + Math.sign(step) * size * noise(key + i);
    }
  };
}

/** Changes one value in `every` beyond recognition, zeros too, and leaves the rest. */
export function disturb(direction: number, every: number): Move {
  const salt = mix32(direction * 977 + every);
  return (from, to, key) => {
    const shift = (largest(from) || 1) / 7;
    for (let i = 0; i < from.length; i++) if (mix32((key ^ salt) + i) % every === 0) to[i] = from[i]! / 2 + shift;
  };
}

export function scale(factor: number): Move {
  return (from, to) => {
    for (let i = 0; i < from.length; i++) to[i] = factor * from[i]!;
  };
}

export function flushBelow(least: number): Move {
  return (from, to) => {
    for (let i = 0; i < from.length; i++) if (Math.abs(from[i]!) < least) to[i] = 0;
  };
}

const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);

/**
 * Moves values by `step` of themselves or of `unit`, but keeps every exact tie: equal values stay equal, and round
 * ones, such as 2.5, stay where they are. The first four directions are up, down, outward and inward for all.
 */
export function nudge(direction: number, step: number, unit: number): Move {
  return (from, to) =>
    from.forEach((value, i) => {
      const magnitude = (single[0] = Math.abs(value));
      const round = Number.isInteger(2 * value) || (Number.isInteger(512 * value) && (singleBits[0]! & 0xfff) === 0);
      if (round || !Number.isFinite(value)) return;
      const sign = Math.sign(value);
      const outward = [sign, -sign, 1, -1][direction] ?? noise(singleBits[0]! ^ mix32(direction));
      to[i] = sign * Math.max(0, magnitude + outward * step * Math.max(magnitude, unit));
    });
}
