// Complex elements: bounds on the modulus, and both parts packed into one value where they must be unique.
import { present } from '../core/present.js';
import { DTYPES, type DType, type Entries } from './dtype.js';
import { type ElementBounds, floatRange } from './elements.js';

/** Magnitude bounds on complex values: bounds for the parts, and what then brings each modulus into range. */
export interface Modulus {
  readonly parts: ElementBounds;
  readonly fit?: (data: Entries) => void;
}

/** The magnitude of two equal parts with this modulus, moved a little up or down to leave room for rounding. */
const shareOf = (modulus: number, direction: 1 | -1) =>
  modulus * Math.SQRT1_2 * (1 + direction * 2 ** -40) + direction * Number.MIN_VALUE;

export function modulusOf(where: string, dtype: DType, bounds: ElementBounds, unique: boolean): Modulus {
  const least = Number(bounds.minMagnitude ?? 0);
  const most = Number(bounds.maxMagnitude ?? Infinity);
  if (least === 0 && most === Infinity) return { parts: bounds };
  // Scaling could make two values equal, or take a part past its bound, so these keep to parts that stay in the ring.
  if (unique || [bounds.min, bounds.max].some((bound) => Number.isFinite(Number(bound)))) {
    const minMagnitude = least && shareOf(least, 1);
    const reach = most && shareOf(most, -1);
    return { parts: { ...bounds, minMagnitude, ...(most < Infinity && { maxMagnitude: reach }) } };
  }
  const format = present(DTYPES[dtype].format);
  const { gap, high } = floatRange(where, dtype, bounds, format);
  const smallest = bounds.allowSubnormal ? 0 : format.minNormal;
  const part = (value: number) => (Math.abs(value) < smallest ? 0 : format.round(value) + 0);
  const inRing = (re: number, im: number) => Math.hypot(re, im) >= least && Math.hypot(re, im) <= most;
  const fit = (data: Entries) => {
    for (let at = 0; at < data.length; at += 2) {
      const re = data[at] as number;
      const im = data[at + 1] as number;
      if (Number.isNaN(re) || Number.isNaN(im) || inRing(re, im)) continue;
      const top = Math.max(Math.abs(re), Math.abs(im));
      const [edge, inward] = Math.hypot(re, im) < least ? [gap, 1] : [high, -1];
      const scale = edge / Math.hypot(re / top, im / top);
      const tries = [0, 1, 2].map((ulps) => scale * (1 + inward * ulps * format.epsilon));
      const moved = tries.map((by) => [part((re / top) * by), part((im / top) * by)] as const);
      [data[at], data[at + 1]] = moved.find((value) => inRing(...value)) ?? [edge, 0];
    }
  };
  return { parts: { ...bounds, minMagnitude: 0, ...(!bounds.allowInfinity && { maxMagnitude: high }) }, fit };
}

const bits = new DataView(new ArrayBuffer(16));

/** A complex value as one scalar, for code that handles elements whole. */
export function packComplex(re: number, im: number): bigint {
  bits.setFloat64(0, re);
  bits.setFloat64(8, im);
  return (bits.getBigUint64(0) << 64n) | bits.getBigUint64(8);
}

export function unpackComplex(packed: bigint): [re: number, im: number] {
  bits.setBigUint64(0, packed >> 64n);
  bits.setBigUint64(8, BigInt.asUintN(64, packed));
  return [bits.getFloat64(0), bits.getFloat64(8)];
}
