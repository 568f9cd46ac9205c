// A stretch of a device's work that the simulator executes, such as one case of a check, and what came of it.
import { NotSimulated } from '../../wgsl/source.js';
import { hazardKey } from '../findings.js';
import type { Memory, UndefinedRange } from '../memory.js';
import { Simulation, type SimulationOptions } from '../simulation.js';
import { type Contents, DRIVER_ONLY, type Region } from './contents.js';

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

export class DeviceRun {
  readonly simulation: Simulation;
  /** Whether a real driver does the same work, so that some bytes may be known to it alone. */
  isBesideDriver = false;
  /** Why the simulator could not go on, if it could not. */
  failure: Error | undefined;
  /** The keys of hazards that gave the host a finite value, which no NaN in a reference can excuse. */
  readonly finiteHazards = new Set<string>();
  /** Beside a driver: what the simulator has computed, and the driver will have computed a little differently. */
  readonly computed: Region[] = [];
  private readonly holdsComputed = new Set<Contents | undefined>();

  constructor(options: SimulationOptions) {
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

  /** Says that some bytes reach the host, or set the size of a dispatch. */
  observe(memory: Memory, offset: number, size: number): void {
    for (const range of memory.undefinedIn(offset, size)) {
      const { origin } = range;
      if (origin === DRIVER_ONLY)
        this.fail(new NotSimulated('A result depends on bytes that only the driver computed.'));
      if (origin.kind === 'hazard' && origin.hazard.outsideDomain && !isNonFinite(memory, range))
        this.finiteHazards.add(hazardKey(origin.hazard));
    }
    this.simulation.observe(memory, offset, size);
  }
}
