import type { Alternatives } from './alternatives.js';
import type { OpenValue } from './findings.js';

/**
 * Why some bytes are undefined: a check poisoned them, only a real driver computed them, or they were computed from
 * something undefined.
 */
export type Origin =
  | { readonly kind: 'poison'; /** True for a member that is taken to hold no data. */ readonly isPadding?: boolean }
  | { readonly kind: 'driver' }
  | { readonly kind: 'hazard'; readonly hazard: OpenValue; readonly alternatives?: Alternatives };

export const POISON: Origin = { kind: 'poison' };

/** A run of undefined bytes with one origin. */
export interface UndefinedRange {
  readonly offset: number;
  readonly size: number;
  readonly origin: Origin;
}

/**
 * The bytes of a buffer or a texture, and what the simulator knows of them. What it knows is kept for each two bytes,
 * the size of an `f16`, and follows the bytes through copies.
 */
export class Memory {
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** For each two bytes, 0 if they are defined, or else their place in `origins` plus one. Made on first need. */
  marks: Uint16Array | undefined;
  /** For each two bytes, the float64 that a wide run stored there. It counts only while it rounds to the bytes. */
  wide: Float64Array | undefined;
  private origins: Origin[] = [];

  /** Zeroes of this size, or these bytes themselves, which must start their `ArrayBuffer`. */
  constructor(contents: number | Uint8Array<ArrayBuffer>) {
    this.bytes = typeof contents === 'number' ? new Uint8Array(contents) : contents;
  }

  get size(): number {
    return this.bytes.length;
  }

  /** Says that some bytes were replaced with defined ones. */
  define(offset: number, size: number): void {
    if (size === this.size) {
      this.marks = this.wide = undefined;
      this.origins = [];
    }
    this.marks?.fill(0, offset >> 1, (offset + size + 1) >> 1);
    this.wide?.fill(0, offset >> 1, (offset + size + 1) >> 1);
  }

  write(offset: number, data: Uint8Array): void {
    this.bytes.set(data, offset);
    this.define(offset, data.length);
  }

  clear(offset: number, size: number): void {
    this.bytes.fill(0, offset, offset + size);
    this.define(offset, size);
  }

  copyFrom(source: Memory, sourceOffset: number, offset: number, size: number): void {
    const undefinedRanges = source.undefinedIn(sourceOffset, size);
    const wide = source.wide?.slice(sourceOffset >> 1, (sourceOffset + size) >> 1);
    this.write(offset, source.bytes.subarray(sourceOffset, sourceOffset + size));
    if (wide) this.wideValues().set(wide, offset >> 1);
    for (const range of undefinedRanges)
      this.markUndefined(range.offset - sourceOffset + offset, range.size, range.origin);
  }

  wideValues(): Float64Array {
    return (this.wide ??= new Float64Array((this.size + 1) >> 1));
  }

  /** The bytes keep their values. A shader whose result depends on them has a hazard. */
  markUndefined(offset: number, size: number, origin: Origin): void {
    if (size === 0) return;
    // Past what a mark can count, new origins take the place of the last one.
    if (!this.origins.includes(origin)) this.origins[Math.min(this.origins.length, 0xfffe)] = origin;
    this.marks ??= new Uint16Array((this.size + 1) >> 1);
    this.marks.fill(this.origins.lastIndexOf(origin) + 1, offset >> 1, (offset + size + 1) >> 1);
  }

  /** Undefined if the byte is defined. */
  originAt(offset: number): Origin | undefined {
    const mark = this.marks?.[offset >> 1];
    return mark ? this.origins[mark - 1] : undefined;
  }

  undefinedIn(offset: number, size: number): UndefinedRange[] {
    const { marks } = this;
    const ranges: UndefinedRange[] = [];
    if (!marks) return ranges;
    const end = (offset + size + 1) >> 1;
    for (let at = offset >> 1; at < end; at++) {
      if (marks[at] === 0) continue;
      const start = at;
      while (at + 1 < end && marks[at + 1] === marks[start]) at++;
      const origin = this.originAt(2 * start);
      const from = Math.max(offset, 2 * start);
      if (origin) ranges.push({ offset: from, size: Math.min(offset + size, 2 * at + 2) - from, origin });
    }
    return ranges;
  }
}
