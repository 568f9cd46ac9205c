import type { InvocationId } from '../findings.js';

type Triple = readonly [x: number, y: number, z: number];

export function coordinatesOf(index: number, [width, height]: Triple): Triple {
  return [index % width, Math.floor(index / width) % height, Math.floor(index / (width * height))];
}

/**
 * The invocations of a dispatch, and the order that barriers put on them.
 *
 * A *phase* is the time between two barriers of one workgroup. A *clock* is a phase and an invocation's local index in
 * one word. WGSL's atomics order nothing, so two clocks are all that it takes to tell whether two accesses can race.
 */
export class Grid {
  readonly groupSize: number;
  readonly groupCount: number;
  /** The low bits of a clock, which hold the local index. */
  readonly indexBits: number;
  /** The workgroup of each phase. No phase is 0, so that no clock is. */
  private groups: Int32Array;
  private phases = 1;

  /** A later run of a dispatch takes the `first` one's grid, so that it knows the phases that are still to come. */
  constructor(
    readonly counts: Triple,
    readonly size: Triple,
    first?: Grid,
  ) {
    this.groups = first?.groups.slice() ?? new Int32Array(256);
    this.groupSize = size[0] * size[1] * size[2];
    this.groupCount = counts[0] * counts[1] * counts[2];
    this.indexBits = 32 - Math.clz32(this.groupSize - 1);
  }

  /** Gives the clock of the workgroup's first invocation in a new phase. */
  newPhase(group: number): number {
    if (this.phases === this.groups.length) {
      const grown = new Int32Array(2 * this.phases);
      grown.set(this.groups);
      this.groups = grown;
    }
    this.groups[this.phases] = group;
    return this.phases++ << this.indexBits;
  }

  groupOf(clock: number): number {
    return this.groups[clock >> this.indexBits]!;
  }

  invocationAt(clock: number): InvocationId {
    return {
      local: coordinatesOf(clock & (2 ** this.indexBits - 1), this.size),
      workgroup: coordinatesOf(this.groupOf(clock), this.counts),
    };
  }
}
