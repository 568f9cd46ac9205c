// Finds data races on one variable. A *cell* is a scalar or a whole vector, since WGSL lets a write to one component
// touch them all. For each cell a few earlier accesses are kept, which stand for all that a new one could race with.
import type { Hazard } from '../findings.js';
import type { Grid } from './grid.js';
import type { Access, RaceLog } from './race-log.js';

// The slots of a cell. Each is a clock and then a site.
/** The last write that changed the value. */
const WRITE = 0;
/** The last write since then that stored the same value again. */
const REWRITE = 2;
/** A read, and another that is not ordered with it: of another workgroup if there was one. */
const READ = 4;
const OTHER_READ = 6;

export class Races {
  /** Set by `read` in a later run: the race that makes the value just read an open one. */
  racy: (() => Hazard<'race'>) | undefined;
  private readonly cells: Int32Array;
  /** The log2 of the words in a cell's record. */
  private readonly recordBits: number;
  private readonly indexBits: number;
  /** Workgroup memory is seen by one workgroup, so there only the phase matters. */
  private readonly isShared: boolean;
  private readonly hasRacyWrites: boolean;
  private readonly isOnlyInput: boolean;

  /** `cellBits` is the log2 of the least distance between two cells, in bytes. */
  constructor(
    private readonly grid: Grid,
    private readonly log: RaceLog,
    private readonly cellBits: number,
    bytes: number,
    isRead: boolean,
    allocate: (words: number) => Int32Array,
  ) {
    this.recordBits = isRead ? 3 : 2;
    this.cells = allocate(((bytes >> cellBits) + 1) << this.recordBits);
    this.indexBits = grid.indexBits;
    this.isShared = log.variable.space !== 'workgroup';
    this.hasRacyWrites = log.replays && log.racyWrites.size > 0;
    this.isOnlyInput = log.simulation.options.isOnlyInput ?? false;
  }

  private unordered(earlier: number, clock: number): boolean {
    if (earlier === 0 || earlier === clock) return false;
    if ((earlier ^ clock) >> this.indexBits === 0) return true;
    return this.isShared && this.grid.groupOf(earlier) !== this.grid.groupOf(clock);
  }

  private accessAt(slot: number): Access {
    return { clock: this.cells[slot]!, site: this.cells[slot + 1]! };
  }

  private keyOf(offset: number, clock: number): number {
    return this.isShared ? offset : offset + (clock >> this.indexBits) * (this.cells.length << this.cellBits);
  }

  /** Whether the reader's own workgroup wrote the cell's value again, before this read. Then it is sure to see it. */
  private hasOwnRewrite(at: number, clock: number): boolean {
    const rewrite = this.cells[at + REWRITE]!;
    return rewrite !== 0 && !this.unordered(rewrite, clock);
  }

  /** Gives true if the value that is read is to be replaced. */
  read(offset: number, clock: number, site: number): boolean {
    const { cells } = this;
    const at = (offset >> this.cellBits) << 3;
    if (this.unordered(cells[at + WRITE]!, clock)) this.readAfterWrite(offset, at, { clock, site });
    let slot = at + READ;
    if (this.unordered(cells[slot]!, clock)) slot = this.keepsOtherRead(at) ? -1 : at + OTHER_READ;
    if (slot >= 0) {
      cells[slot] = clock;
      cells[slot + 1] = site;
    }
    return this.hasRacyWrites && this.findRacyWrite(offset, at, { clock, site });
  }

  /** Once two workgroups have read a cell, any write races with one of them. */
  private keepsOtherRead(at: number): boolean {
    const other = this.cells[at + OTHER_READ]!;
    return this.isShared && other !== 0 && this.grid.groupOf(other) !== this.grid.groupOf(this.cells[at + READ]!);
  }

  private readAfterWrite(offset: number, at: number, read: Access): void {
    if (!this.hasOwnRewrite(at, read.clock))
      this.log.writeAndRead(offset, this.keyOf(offset, read.clock), this.accessAt(at + WRITE), read);
  }

  private findRacyWrite(offset: number, at: number, read: Access): boolean {
    const writes = this.log.racyWrites.get(this.keyOf(offset, read.clock));
    const write = writes?.find(({ clock }) => this.unordered(clock, read.clock));
    const isSettled = write?.clock === this.cells[at + WRITE] && this.hasOwnRewrite(at, read.clock);
    this.racy = write && !isSettled ? () => this.log.describe(offset, write, read, false) : undefined;
    return this.racy !== undefined;
  }

  write(offset: number, clock: number, site: number, changes: boolean): void {
    const { cells, recordBits } = this;
    const at = (offset >> this.cellBits) << recordBits;
    // With other inputs this store may change the value, and there will be no others to show that. One that joins a
    // racing store of the same value is still a rewrite.
    if (!changes && this.isOnlyInput)
      changes = !this.unordered(cells[at + WRITE]!, clock) && !this.unordered(cells[at + REWRITE]!, clock);
    for (let slot = 0; slot < 1 << recordBits; slot += 2)
      if (this.unordered(cells[at + slot]!, clock)) this.writeAfter(offset, at, slot, { clock, site }, changes);
    const slot = at + (changes ? WRITE : REWRITE);
    if (changes) cells[at + REWRITE] = 0;
    cells[slot] = clock;
    cells[slot + 1] = site;
  }

  private writeAfter(offset: number, at: number, slot: number, write: Access, changes: boolean): void {
    const earlier = this.accessAt(at + slot);
    if (!changes) this.log.sameValue(write.site);
    else if (slot < READ) this.log.twoWrites(offset, earlier, write);
    else this.log.writeAndRead(offset, this.keyOf(offset, write.clock), write, earlier);
  }
}
