// What generated reference code calls on for the rare things: undecided conditions, run-time indices and errors.
import { Fault } from '../../core/errors.js';
import { show } from '../../core/options.js';
import { type Call, present } from '../call.js';
import { type Data, isFloat } from '../ir/dtypes.js';
import { isTable } from '../ir/grid.js';
import { K, MAX_ITERATIONS, type Program, type Statement, type Triple } from '../ir/ir.js';
import { itemAt } from '../../core/present.js';
import { fieldOf, nameOf } from '../ir/walk.js';
import { RESULT } from './intervals.js';
import type { ShakenCells } from './shaken-cells.js';

/** How often a cell's interval may grow in a loop that is not seen to end, before it counts as unbounded. */
const MAX_GROWTHS = 6;

interface Change {
  readonly field: number;
  readonly cells: Data;
  readonly at: number;
  /** The interval at the end of the other path. Until there has been one, that from before the fork. */
  lo: number;
  hi: number;
}

export class Machine {
  /** For each undecided condition that is open, the cells written since. */
  readonly forks: Map<string, Change>[] = [];
  /** True if some loop could not be followed to its end. */
  gaveUp = false;

  /** Fields that are written have their `marks`, and two entries for each cell. `ran` is by statement. */
  constructor(
    private readonly program: Program,
    private readonly statements: readonly Statement[],
    private readonly call: Call,
    readonly fields: readonly Data[],
    readonly marks: readonly (Uint8Array | undefined)[],
    readonly ran: Uint8Array,
    readonly shaken: ShakenCells | undefined,
  ) {}

  /** Leaves a cell with an interval and no more. */
  private put({ field, cells, at }: Omit<Change, 'lo' | 'hi'>, lo: number, hi: number): void {
    cells[at] = lo;
    cells[at + 1] = hi;
    this.shaken?.restart(field, at / 2, lo, hi);
  }

  fork(): void {
    this.forks.push(new Map());
  }

  /** Call before a cell is written while a fork is open. */
  note(field: number, position: number): void {
    const cells = itemAt(this.fields, field);
    const at = 2 * position;
    const key = `${field} ${position}`;
    // An outer fork has seen all that an inner one has.
    for (const fork of this.forks.toReversed()) {
      if (fork.has(key)) break;
      fork.set(key, { field, cells, at, lo: cells[at]!, hi: cells[at + 1]! });
    }
  }

  /** Keeps the outcome of the first path, and goes back to the fork. */
  otherwise(): void {
    for (const change of this.forks.at(-1)?.values() ?? []) {
      const { cells, at, lo, hi } = change;
      change.lo = cells[at]!;
      change.hi = cells[at + 1]!;
      this.put(change, lo, hi);
    }
  }

  /** Admits the outcomes of both paths. */
  join(): void {
    for (const change of this.forks.pop()?.values() ?? []) {
      const { cells, at, lo, hi } = change;
      this.put(change, Math.min(cells[at]!, lo), Math.max(cells[at + 1]!, hi));
    }
  }

  /**
   * Joins one round of a loop with the state before it, and adds room where an interval grew. Returns false once none
   * did, for then no later round can leave them. `growths` counts for each cell.
   */
  widen(growths: Map<string, number>): boolean {
    this.gaveUp = true;
    let grew = false;
    for (const [key, change] of this.forks.pop() ?? []) {
      const { field, cells, at, lo, hi } = change;
      const below = cells[at]! >= lo ? 0 : lo - cells[at]!;
      const above = cells[at + 1]! <= hi ? 0 : cells[at + 1]! - hi;
      // On its first round a cell may have been known better than its interval says.
      const stays = growths.has(key) && (Number.isNaN(lo) || below + above === 0);
      const count = (growths.get(key) ?? 0) + Number(!stays);
      const room = isFloat(fieldOf(this.program, field).dtype) ? 4 : 1;
      growths.set(key, count);
      grew ||= !stays;
      if (stays) this.put(change, lo, hi);
      else if (count > MAX_GROWTHS || !Number.isFinite(below + above)) this.put(change, NaN, NaN);
      else this.put(change, lo - room * below, hi + room * above);
    }
    return grew;
  }

  /** The K indices that a variable offset may reach: the domain and the halo. */
  private levels(field: number): [first: number, last: number] {
    const [low, high] = fieldOf(this.program, field).halo[K];
    return [0 - low, this.call.domain[K] + high - 1];
  }

  /** Describes an offset that is out of range whatever its value in the interval, on a path that is surely taken. */
  private checkLevel(field: number, k: number, lo: number, hi: number): string | undefined {
    const [first, last] = this.levels(field);
    if (!(k + hi < first || k + lo > last) || this.forks.length > 0) return undefined;
    return (
      `a variable K offset is out of range: it reaches level ${k + lo} of ${nameOf(fieldOf(this.program, field))}, ` +
      `which has levels ${first} to ${last}. Narrow the offset's inRange, or the interval.`
    );
  }

  /** The same for an index into a data dimension. `field` is -1 for a formula. */
  checkIndex(lo: number, hi: number, side: number, field: number): string | undefined {
    if (!(hi < 0 || lo >= side) || this.forks.length > 0) return undefined;
    const info = this.program.fields[field];
    const subject = info
      ? `${isTable(info) ? 'the table' : 'the data dimensions of'} ${nameOf(info)}`
      : 'the data dimensions';
    return `the index ${lo} is outside ${subject}, where it must be from 0 to ${side - 1}. Clamp it, or narrow its inRange.`;
  }

  /**
   * Leaves in `RESULT` all that a read may give, at `lo` to `hi` levels and `from` to `to` components past `position`.
   * With a variable K offset, `k` is the level of `position`. Describes the offset if it is out of range.
   */
  gather(
    field: number,
    position: number,
    k: number | undefined,
    lo: number,
    hi: number,
    from: number,
    to: number,
  ): string | undefined {
    const [first, last] = this.levels(field);
    RESULT.fill(NaN);
    if (k !== undefined && !(k + lo >= first && k + hi <= last)) return this.checkLevel(field, k, lo, hi);
    if (Number.isNaN(from + to)) return undefined;
    const cells = itemAt(this.fields, field);
    const stride = itemAt(this.call.layouts, field).strides[K];
    const width = this.marks[field] ? 2 : 1;
    let least = Infinity;
    let most = -Infinity;
    for (let offset = lo; offset <= hi; offset++) {
      for (let component = from; component <= to; component++) {
        const at = width * (position + offset * stride + component);
        least = Math.min(least, cells[at]!);
        most = Math.max(most, cells[at + width - 1]!);
      }
    }
    RESULT[0] = least;
    RESULT[1] = most;
    return undefined;
  }

  /** Writes as `gather` reads. If the level is not certain, each one that it may be could also keep its value. */
  scatter(
    field: number,
    position: number,
    k: number,
    lo: number,
    hi: number,
    least: number,
    most: number,
  ): string | undefined {
    const [first, last] = this.levels(field);
    const cells = itemAt(this.fields, field);
    for (let level = k + lo > first ? k + lo : first; level <= (k + hi < last ? k + hi : last); level++) {
      const at = position + (level - k) * itemAt(this.call.layouts, field).strides[K];
      this.note(field, at);
      const cell = { field, cells, at: 2 * at };
      if (lo === hi) this.put(cell, least, most);
      else this.put(cell, Math.min(least, cells[2 * at]!), Math.max(most, cells[2 * at + 1]!));
      itemAt(this.marks, field)[at] = 1;
    }
    return this.checkLevel(field, k, lo, hi);
  }

  private fault(kind: string, problem: string, statement: number, point: Triple): Fault {
    const place = show(present(this.program.axes, point));
    return new Fault(kind, `At the point ${place}, ${problem}\n  ${String(itemAt(this.statements, statement).site)}`);
  }

  outOfRange(problem: string, statement: number, ...point: [number, number, number]): never {
    throw this.fault('variable offset', problem, statement, point);
  }

  endless(statement: number, ...point: [number, number, number]): never {
    const problem = `a \`while\` did not end within ${MAX_ITERATIONS} iterations. Make its condition come false, or narrow the inputs.`;
    throw this.fault('endless loop', problem, statement, point);
  }
}
