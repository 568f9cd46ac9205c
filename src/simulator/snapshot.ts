import type { Variable } from '../wgsl/ir.js';
import { contains, type ScalarName } from '../wgsl/types.js';
import type { Binding } from './bindings.js';
import type { Memory } from './memory.js';

/** Some bytes of one `Memory`. */
export interface Extent {
  readonly memory: Memory;
  readonly offset: number;
  readonly size: number;
}

interface Copy extends Extent {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly marks: Uint16Array | undefined;
  /** The bytes that are compared, and marked, as one. */
  readonly unit: number;
  /** The sign bit of the floats that it may hold, or 0. */
  readonly signBit: number;
}

function copyOf({ type }: Variable, binding: Exclude<Binding, { kind: 'sampler' }>): Copy {
  const { memory } = binding;
  const { offset, size } = binding.kind === 'buffer' ? binding : { offset: 0, size: memory.size };
  const holds = (scalar: ScalarName) => contains(type, (part) => 'scalar' in part && part.scalar === scalar);
  const unit = binding.kind === 'texture' ? Math.min(4, binding.texelBytes) : holds('f16') ? 2 : 4;
  const holdsFloats =
    binding.kind === 'buffer'
      ? holds('f16') || holds('f32')
      : type.kind === 'texture' && type.storage?.format.endsWith('float');
  const bytes = memory.bytes.slice(offset, offset + size);
  const marks = memory.marks?.slice(offset >> 1, (offset + size + 1) >> 1);
  return { memory, offset, size, bytes, marks, unit, signBit: holdsFloats ? 2 ** (8 * unit - 1) : 0 };
}

function unitsOf(buffer: ArrayBuffer, offset: number, { size, unit }: Copy) {
  const View = unit === 4 ? Uint32Array : unit === 2 ? Uint16Array : Uint8Array;
  return new View(buffer, offset, Math.floor(size / unit));
}

/** All that a dispatch can write, as it was at one moment. */
export class Snapshot {
  private readonly copies: Copy[] = [];

  constructor(bindings: ReadonlyMap<Variable, Binding>) {
    for (const [variable, binding] of bindings)
      if (variable.access !== 'read' && binding.kind !== 'sampler') this.copies.push(copyOf(variable, binding));
  }

  restore(): void {
    for (const { memory, offset, bytes, marks } of this.copies) {
      memory.bytes.set(bytes, offset);
      if (marks) memory.marks?.set(marks, offset >> 1);
    }
  }

  /** Where memory differs from the snapshot now. The two zeros count as equal, since WGSL may lose the sign. */
  changes(onWord?: (then: number, now: number) => void): Extent[] {
    return this.copies.flatMap((copy) => {
      const { memory, offset, unit, signBit } = copy;
      const then = unitsOf(copy.bytes.buffer, 0, copy);
      const now = unitsOf(memory.bytes.buffer, offset, copy);
      const differs = (i: number) => then[i] !== now[i] && (then[i]! | now[i]!) >>> 0 !== signBit;
      const extents: Extent[] = [];
      for (let i = 0; i < then.length; i++) {
        if (!differs(i)) continue;
        const start = i;
        while (i + 1 < then.length && differs(i + 1)) i++;
        if (onWord && unit === 4) for (let at = start; at <= i; at++) onWord(then[at]!, now[at]!);
        extents.push({ memory, offset: offset + start * unit, size: (i + 1 - start) * unit });
      }
      return extents;
    });
  }
}
