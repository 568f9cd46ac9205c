// What the races on one variable come to: hazards, suspects and notes.
import type { Variable } from '../../wgsl/ir.js';
import type { Hazard } from '../findings.js';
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

const BARRIERS: Readonly<Record<string, string>> = {
  workgroup: 'workgroupBarrier',
  storage: 'storageBarrier',
  handle: 'textureBarrier',
};

export class RaceLog {
  constructor(
    readonly variable: Variable,
    private readonly reporter: Reporter,
    private readonly undefinedValues: UndefinedValues,
    readonly racyWrites: RacyWrites,
    /** True in a later run, which reads `racyWrites` and does not add to them. */
    readonly replays: boolean,
    /** Names the cell at a byte offset, such as `tile[3]`. */
    private readonly nameAt: (offset: number) => string,
  ) {}

  private remedy(first: Access, second: Access, bothWrite: boolean): string {
    const { grid, unit } = this.reporter;
    if (grid.groupOf(first.clock) !== grid.groupOf(second.clock)) {
      return (
        'Nothing orders two workgroups of a dispatch: no barrier does, and an atomic orders only its own location. ' +
        'Make both accesses atomic, or put them in separate dispatches.'
      );
    }
    const needed = BARRIERS[this.variable.space];
    const other = Object.entries(BARRIERS).find(([, name]) => name !== needed && unit.intrinsics.has(name));
    const aside = other ? ` ${other[1]}() orders only ${other[0] === 'handle' ? 'texture' : other[0]} memory.` : '';
    return `A ${needed}() is missing between them${bothWrite ? ', or they need to be atomic' : ''}.${aside}`;
  }

  describe(offset: number, write: Access, other: Access, otherWrites: boolean): Hazard {
    const name = this.nameAt(offset);
    const marks = [
      this.reporter.mark(write.site, write.clock, `writes ${name}`),
      this.reporter.mark(other.site, other.clock, otherWrites ? `writes another value to ${name}` : `reads ${name}`),
    ];
    const summary = `Data race on ${name}: two invocations use it, and nothing orders them.`;
    return { kind: 'race', summary, marks, remedy: this.remedy(write, other, otherWrites) };
  }

  twoWrites(offset: number, first: Access, second: Access): void {
    this.reporter.hazard(`race ${first.site} ${second.site}`, () => this.describe(offset, first, second, true));
  }

  /** It is a hazard only if the value that was read turns out to matter. */
  writeAndRead(offset: number, key: number, write: Access, read: Access): void {
    if (this.replays) return;
    this.undefinedValues.suspect(read.site, 'race', () => this.describe(offset, write, read, false));
    if (this.reporter.allows('race')) return;
    const writes = this.racyWrites.get(key);
    if (!writes && this.racyWrites.size < MAX_RACY_CELLS) this.racyWrites.set(key, [write]);
    else if (writes && writes.length < MAX_WRITES_OF_A_CELL && writes.at(-1)?.clock !== write.clock) writes.push(write);
  }

  /** A write that races, but stores the value that is there already. */
  sameValue(site: number): void {
    const { name } = this.variable;
    this.reporter.note('same', site, (line) => `Invocations race on ${name} at ${line}, but write one value.`);
  }
}
