// What the generators of random WGSL programs make, and how values get into and out of their buffers.
import { float16Bits, float16FromBits } from '../../src/tensor/float-format.js';
import { strideOf } from '../../src/wgsl/layout.js';
import { elementOf, lengthOf, type ScalarName, type Type } from '../../src/wgsl/types.js';

/** What a driver has beyond core WGSL. */
export interface Features {
  readonly f16: boolean;
  /** Undefined to use no subgroup operation. */
  readonly subgroupSize: number | undefined;
}

/** One scalar in a buffer. */
export interface Cell {
  readonly offset: number;
  readonly scalar: ScalarName;
  /** What computes it, for a report. */
  readonly label?: string;
  /** The offset of the cell whose rounding errors this one may have. Without one, it must be exact. */
  readonly accuracyOf?: number;
  /** An error that it may have besides. */
  readonly slack?: number;
}

export interface ProgramBuffer {
  readonly usage: 'uniform' | 'storage';
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** Its results, if it has any. Every byte outside a float cell must match exactly, padding included. */
  readonly cells?: readonly Cell[];
}

/** A shader whose entry point is `main`, with one dispatch of it. It has no hazard. */
export interface RandomProgram {
  readonly code: string;
  readonly constants: Record<string, number>;
  readonly workgroups: readonly [x: number, y: number, z: number];
  /** Those of group 0, by binding. */
  readonly buffers: readonly ProgramBuffer[];
}

export const range = (count: number) => Array.from({ length: count }, (_, i) => i);

/** Every scalar of a value that starts at an offset. */
export function cellsOf(type: Type, offset = 0): Cell[] {
  if (type.kind === 'scalar' || type.kind === 'atomic') return [{ offset, scalar: type.scalar }];
  if (type.kind === 'struct') return type.members.flatMap((member) => cellsOf(member.type, offset + member.offset));
  return range(lengthOf(type) ?? 0).flatMap((i) => cellsOf(elementOf(type), offset + i * strideOf(type)));
}

export function writeCell(bytes: Uint8Array, { offset, scalar }: Cell, value: number): void {
  const view = new DataView(bytes.buffer);
  if (scalar === 'f16') view.setUint16(offset, float16Bits(value), true);
  else if (scalar === 'f32') view.setFloat32(offset, value, true);
  else view.setUint32(offset, value, true);
}

export function readCell(bytes: Uint8Array, { offset, scalar }: Cell): number {
  const view = new DataView(bytes.buffer);
  if (scalar === 'f16') return float16FromBits(view.getUint16(offset, true));
  if (scalar === 'f32') return view.getFloat32(offset, true);
  return scalar === 'i32' ? view.getInt32(offset, true) : view.getUint32(offset, true);
}

const WORD_EDGES = [0, 1, 2, 3, 7, 31, 32, 33, 127, 128, 255, 256, 0x7fff, 0x8000, 0xffff, 0x10000, 0x1000001];

/** Words at which integer code tends to go wrong, as signed or as unsigned numbers. */
export const EDGE_WORDS = [...WORD_EDGES, 0x7fffffff, 0x7fffffc0, 0x80808080].flatMap((word) => [word, ~word >>> 0]);

/** A literal of this type and value. A zero loses its sign, as it does when Dawn folds `-0f`. */
export function literal(scalar: ScalarName, value: number): string {
  if (scalar === 'bool') return String(value !== 0);
  if (scalar === 'u32') return `${value >>> 0}u`;
  if (scalar === 'i32') return (value | 0) < 0 ? `i32(${value | 0})` : `${value | 0}i`;
  const text = `${Math.abs(value)}${scalar === 'f16' ? 'h' : 'f'}`;
  return value < 0 ? `(-${text})` : text;
}
