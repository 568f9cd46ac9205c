import { FLOAT32 } from '../../tensor/float-format.js';
import type { Variable } from '../../wgsl/ir.js';
import { pathTo } from '../../wgsl/layout.js';
import { f16FromBits, f32FromBits, roundToF16 } from '../../wgsl/operations/float-bits.js';
import type { ScalarName } from '../../wgsl/types.js';
import type { BufferBinding } from '../bindings.js';
import type { OpenValue } from '../findings.js';
import type { Memory, Origin } from '../memory.js';
import type { Invocation } from './invocation.js';
import type { Races } from './races.js';
import type { Services } from './services.js';

/** Gives the value to go on with, for one that was read from undefined bytes. `name` is such as `y[3]`. */
export function readUndefined(
  { undefinedValues, reporter }: Services,
  origin: Origin,
  name: () => string,
  [value, scalar]: readonly [number, ScalarName],
  site: number,
  self: Invocation,
): number {
  const describe = (): OpenValue => {
    // Bytes that an earlier dispatch computed from something undefined keep the line where that arose.
    if (origin.kind === 'hazard') return origin.hazard;
    const by = reporter.grid.invocationAt(self.storageClock);
    const isPadding = origin.kind === 'poison' && origin.isPadding === true;
    return { code: 'stale-read', spans: [reporter.placeOf(site)], data: { by, element: name(), isPadding } };
  };
  const alternatives = origin.kind === 'hazard' ? origin.alternatives : undefined;
  return undefinedValues.meet(value, scalar, site, 'unwritten', describe, alternatives);
}

/** The bytes of one buffer or workgroup variable during a run. Generated code uses the typed arrays directly. */
export class Region {
  readonly size: number;
  readonly i32: Int32Array;
  readonly f32: Float32Array;
  readonly u16: Uint16Array;
  /** This region's part of `Memory.marks`. */
  readonly marks: Uint16Array | undefined;
  private readonly memory: Memory;
  private readonly start: number;
  private wide: Float64Array | undefined;

  constructor(
    private readonly services: Services,
    readonly variable: Variable,
    { memory, offset, size }: BufferBinding,
    /** Undefined if the shader never writes it. */
    readonly races: Races | undefined,
  ) {
    const { buffer } = memory.bytes;
    this.memory = memory;
    this.start = offset;
    this.size = size;
    this.i32 = new Int32Array(buffer, offset, size >> 2);
    this.f32 = new Float32Array(buffer, offset, size >> 2);
    this.u16 = new Uint16Array(buffer, offset, size >> 1);
    this.marks = memory.marks?.subarray(offset >> 1, (offset + size) >> 1);
    this.wide = memory.wide;
  }

  /** A load with all checks. `offset` is negative for an invalid pointer. */
  load(offset: number, shift: number, scalar: ScalarName, site: number, self: Invocation): number {
    const { services, variable } = this;
    if (offset < 0) return services.bounds.read(offset, scalar, site, self, variable);
    const at = offset + shift;
    const word = scalar === 'f16' ? this.u16[at >> 1]! : this.i32[at >> 2]!;
    const value = scalar === 'f16' ? f16FromBits(word) : scalar === 'f32' ? f32FromBits(word) : word;
    if (value !== 0 && Math.abs(value) < FLOAT32.minNormal) services.sawSubnormal = true;
    if (this.races?.racy) return services.undefinedValues.meet(value, scalar, site, 'race', this.races.racy);
    const origin = this.marks && this.memory.originAt(this.start + at);
    if (!origin) return value;
    return readUndefined(
      services,
      origin,
      () => variable.name + pathTo(variable.type, at),
      [value, scalar],
      site,
      self,
    );
  }

  /** What a wide run stored here, or else the input that the bytes hold. */
  loadWide(at: number, scalar: ScalarName): number {
    const isHalf = scalar === 'f16';
    const stored = isHalf ? f16FromBits(this.u16[at >> 1]!) : this.f32[at >> 2]!;
    if (stored !== stored) return isHalf ? stored : f32FromBits(this.i32[at >> 2]!);
    const wide = this.wide === undefined ? 0 : this.wide[(this.start + at) >> 1]!;
    if (wide !== 0 && (isHalf ? roundToF16(wide) : Math.fround(wide)) === stored) return wide;
    const { space, span } = this.variable;
    return this.services.floats.input(stored, at + (span.start << 20), space !== 'storage');
  }

  keepWide(at: number, value: number): void {
    (this.wide ??= this.memory.wideValues())[(this.start + at) >> 1] = value;
  }
}
