// What the races on one variable come to: hazards, suspects and remarks.
import type { Variable } from '../../wgsl/ir.js';
import type { Hazard, SharedSpace } from '../findings.js';
import type { Simulation } from '../simulation.js';
import type { Reporter } from './reporter.js';
import type { UndefinedValues } from './undefined-values.js';

/** One access of a cell. */
export interface Access {
  readonly clock: number;
  readonly site: number;
}

/** For each cell, the writes that raced with a read. A later run uses them to know a racy read when it happens. */
export type RacyWrites = Map<number, Access[]>;

/** Past this many cells, a shader races everywhere, and those on record are enough to show it. */
const MAX_RACY_CELLS = 2 ** 18;
const MAX_WRITES_OF_A_CELL = 16;

export const BARRIERS: Readonly<Record<SharedSpace, string>> = {
  workgroup: 'workgroupBarrier',
  storage: 'storageBarrier',
  handle: 'textureBarrier',
};

const SHARED_SPACES = Object.keys(BARRIERS) as SharedSpace[];

export class RaceLog {
  constructor(
    readonly variable: Variable,
    readonly simulation: Simulation,
    private readonly reporter: Reporter,
    private readonly undefinedValues: UndefinedValues,
    readonly racyWrites: RacyWrites,
    /** True in a later run, which reads `racyWrites` and does not add to them. */
    readonly replays: boolean,
    /** Names the cell at a byte offset, such as `tile[3]`. */
    private readonly nameAt: (offset: number) => string,
  ) {}

  describe(offset: number, write: Access, other: Access, bothWrite: boolean): Hazard<'race'> {
    const { reporter } = this;
    const { grid, unit } = reporter;
    return {
      code: 'race',
      spans: [reporter.placeOf(write.site), reporter.placeOf(other.site)],
      data: {
        element: this.nameAt(offset),
        space: this.variable.space as SharedSpace,
        writer: grid.invocationAt(write.clock),
        other: grid.invocationAt(other.clock),
        bothWrite,
        barriers: SHARED_SPACES.filter((space) => unit.intrinsics.has(BARRIERS[space])),
      },
    };
  }

  twoWrites(offset: number, first: Access, second: Access): void {
    this.reporter.hazard(`race ${first.site} ${second.site}`, () => this.describe(offset, first, second, true));
  }

  /** It is a hazard only if the value that was read turns out to matter. */
  writeAndRead(offset: number, key: number, write: Access, read: Access): void {
    if (this.replays) return;
    this.undefinedValues.suspect(read.site, 'race', () => this.describe(offset, write, read, false));
    if (this.simulation.tolerates('race')) return;
    const writes = this.racyWrites.get(key);
    if (!writes && this.racyWrites.size < MAX_RACY_CELLS) this.racyWrites.set(key, [write]);
    else if (writes && writes.length < MAX_WRITES_OF_A_CELL && writes.at(-1)?.clock !== write.clock) writes.push(write);
  }

  /** A write that races, but stores the value that is there already. */
  sameValue(site: number): void {
    this.reporter.remark('same-value-race', site, { variable: this.variable.name });
  }
}
