// A stretch of a device's work that the simulator executes, such as one case of a check, and what came of it.
import { NotSimulated } from '../../wgsl/source.js';
import type { Memory, Origin, UndefinedRange } from '../memory.js';
import { Simulation, type SimulationOptions } from '../simulation.js';
import type { Contents, Region } from './contents.js';

/** Whether every value in a range is NaN or an infinity. A buffer has no type, so they may be f32 or f16. */
function isNonFinite({ bytes }: Memory, { offset, size }: UndefinedRange): boolean {
  const view = new DataView(bytes.buffer, offset, size);
  const every = (step: number, test: (at: number) => boolean) => {
    for (let at = 0; at + step <= size; at += step) if (!test(at)) return false;
    return size % step === 0;
  };
  const HALF_EXPONENT = 0x7c00;
  return (
    every(4, (at) => !Number.isFinite(view.getFloat32(at, true))) ||
    every(2, (at) => (view.getUint16(at, true) & HALF_EXPONENT) === HALF_EXPONENT)
  );
}

/** Some undefined bytes that the host has read. */
export interface UndefinedRead {
  readonly origin: Exclude<Origin, { kind: 'driver' }>;
  /** Within what was read. */
  readonly offset: number;
  readonly size: number;
  /** The size of all that was read with them. */
  readonly readSize: number;
  readonly isNonFinite: boolean;
  /** Whether nothing had been dispatched yet. */
  readonly isInitial: boolean;
}

/** Other bytes for the host to read, which show whether its result depends on undefined ones. */
export interface StandIn {
  /** The bytes of one origin, all of each read that has poison in it, or all of every read. */
  readonly replaces: 'poison' | 'hazard' | 'poisoned reads' | 'all reads';
  readonly word: number;
}

export class DeviceRun {
  readonly simulation: Simulation;
  /** Whether a real driver does the same work, so that some bytes may be known to it alone. */
  isBesideDriver = false;
  /** Why the simulator could not go on, if it could not. */
  failure: Error | undefined;
  readonly undefinedReads: UndefinedRead[] = [];
  /** Beside a driver: what the simulator has computed, and the driver will have computed a little differently. */
  readonly computed: Region[] = [];
  private readonly holdsComputed = new Set<Contents | undefined>();

  constructor(
    options: SimulationOptions,
    private readonly standIn?: StandIn,
  ) {
    this.simulation = new Simulation(options);
  }

  /** After a failure or a loop with no end, the bytes mean nothing. */
  get isStopped(): boolean {
    return this.failure !== undefined || !this.simulation.isComplete;
  }

  addComputed(regions: readonly Region[]): void {
    this.computed.push(...regions);
    for (const { contents } of regions) this.holdsComputed.add(contents);
  }

  hasComputed(contents: Contents | undefined): boolean {
    return this.holdsComputed.has(contents);
  }

  fail(error: unknown): void {
    this.failure ??= error instanceof Error ? error : new Error(String(error));
  }

  /** Fails the run if the simulator does not know some bytes on which a result depends. */
  requireKnown(memory: Memory, offset: number, size: number): UndefinedRange[] {
    const ranges = memory.undefinedIn(offset, size);
    if (ranges.some(({ origin }) => origin.kind === 'driver'))
      this.fail(new NotSimulated('A result depends on bytes that only the driver computed.'));
    return ranges;
  }

  /** Gives the host some bytes. */
  read(memory: Memory, start: number, into: Uint8Array): void {
    const { standIn } = this;
    into.set(memory.bytes.subarray(start, start + into.length));
    const replaceIf = (replaces: StandIn['replaces'], from = 0, to = into.length) => {
      if (standIn?.replaces === replaces) for (let at = from; at < to; at++) into[at] = standIn.word >>> (8 * (at & 3));
    };
    replaceIf('all reads');
    let hasPoison = false;
    for (const range of this.requireKnown(memory, start, into.length)) {
      const { origin, size } = range;
      if (origin.kind === 'driver') continue;
      const offset = range.offset - start;
      this.undefinedReads.push({
        origin,
        offset,
        size,
        readSize: into.length,
        isNonFinite: isNonFinite(memory, range),
        isInitial: this.simulation.dispatches === 0,
      });
      replaceIf(origin.kind, offset, offset + size);
      if (origin.kind === 'poison' && !hasPoison) replaceIf('poisoned reads');
      hasPoison ||= origin.kind === 'poison';
    }
  }
}
