import { Fault } from '../../core/errors.js';
import { show } from '../../core/options.js';
import { type Call, present } from '../call.js';
import { type Data, isFloat, K, MAX_ITERATIONS, type Program, type Statement, type Triple } from '../ir/ir.js';
import { nameOf } from '../passes/races.js';
import { condensed, type Form, opaque } from './affine.js';
import { RESULT } from './intervals.js';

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

/** What generated reference code calls on for the rare things: undecided conditions, variable offsets and errors. */
export class Machine {
  /** For each undecided condition that is open, the cells written since. */
  readonly forks: Map<string, Change>[] = [];
  /** True if some loop could not be followed to its end. */
  gaveUp = false;
  /** Where errors are tracked: by field and position, those that a cell inherits. */
  private readonly forms: Map<number, Form>[] = [];
  private missed = { field: 0, level: 0 };

  /** Fields that are written have their `marks`, and two entries for each cell. `ran` is by statement. */
  constructor(
    private readonly program: Program,
    private readonly statements: readonly Statement[],
    private readonly call: Call,
    readonly fields: readonly Data[],
    readonly marks: readonly (Uint8Array | undefined)[],
    readonly ran: Uint8Array,
  ) {}

  keep(field: number, position: number, form: Form): void {
    (this.forms[field] ??= new Map()).set(position, condensed(form));
  }

  recall(field: number, position: number): Form {
    const cells = this.fields[field]!;
    if (!this.forms[field]?.has(position))
      this.keep(field, position, opaque(cells[2 * position]!, cells[2 * position + 1]!));
    return this.forms[field]!.get(position)!;
  }

  /** Leaves a cell with an interval and no more. */
  private put({ field, cells, at }: Omit<Change, 'lo' | 'hi'>, lo: number, hi: number): void {
    [cells[at], cells[at + 1]] = [lo, hi];
    this.forms[field]?.delete(at / 2);
  }

  fork(): void {
    this.forks.push(new Map());
  }

  /** Call before a cell is written while a fork is open. */
  note(field: number, position: number): void {
    const [cells, at, key] = [this.fields[field]!, 2 * position, `${field} ${position}`];
    // An outer fork has seen all that an inner one has.
    for (let depth = this.forks.length - 1; depth >= 0 && !this.forks[depth]!.has(key); depth--) {
      this.forks[depth]!.set(key, { field, cells, at, lo: cells[at]!, hi: cells[at + 1]! });
    }
  }

  /** Keeps the outcome of the first path, and goes back to the fork. */
  otherwise(): void {
    for (const change of this.forks.at(-1)!.values()) {
      const { cells, at, lo, hi } = change;
      [change.lo, change.hi] = [cells[at]!, cells[at + 1]!];
      this.put(change, lo, hi);
    }
  }

  /** Admits the outcomes of both paths. */
  join(): void {
    for (const change of this.forks.pop()!.values()) {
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
    for (const [key, change] of this.forks.pop()!) {
      const { field, cells, at, lo, hi } = change;
      const [below, above] = [cells[at]! >= lo ? 0 : lo - cells[at]!, cells[at + 1]! <= hi ? 0 : cells[at + 1]! - hi];
      // On its first round a cell may have been known better than its interval says.
      const stays = growths.has(key) && (Number.isNaN(lo) || below + above === 0);
      const count = (growths.get(key) ?? 0) + Number(!stays);
      const room = isFloat(this.program.fields[field]!.dtype) ? 4 : 1;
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
    const [low, high] = this.program.fields[field]!.halo[K];
    return [0 - low, this.call.domain[K] + high - 1];
  }

  /** True if the offset is out of range whatever its value in the interval, on a path that is surely taken. */
  private strays(field: number, k: number, lo: number, hi: number): boolean {
    const [first, last] = this.levels(field);
    if (!(k + hi < first || k + lo > last) || this.forks.length > 0) return false;
    this.missed = { field, level: k + lo };
    return true;
  }

  /** Reads at `lo` to `hi` levels from `position`, which is on level `k`. Returns true if that is out of range. */
  gather(field: number, position: number, k: number, lo: number, hi: number): boolean {
    const [first, last] = this.levels(field);
    const [cells, stride, width] = [
      this.fields[field]!,
      this.call.layouts[field]!.strides[K],
      this.marks[field] ? 2 : 1,
    ];
    if (!(k + lo >= first && k + hi <= last)) {
      RESULT.fill(NaN);
      return this.strays(field, k, lo, hi);
    }
    let [least, most] = [Infinity, -Infinity];
    for (let offset = lo; offset <= hi; offset++) {
      const at = width * (position + offset * stride);
      [least, most] = [Math.min(least, cells[at]!), Math.max(most, cells[at + width - 1]!)];
    }
    [RESULT[0], RESULT[1]] = [least, most];
    return false;
  }

  /** Writes as `gather` reads. If the level is not certain, each one that it may be could also keep its value. */
  scatter(field: number, position: number, k: number, lo: number, hi: number, least: number, most: number): boolean {
    const [first, last] = this.levels(field);
    const cells = this.fields[field]!;
    for (let level = k + lo > first ? k + lo : first; level <= (k + hi < last ? k + hi : last); level++) {
      const at = position + (level - k) * this.call.layouts[field]!.strides[K];
      this.note(field, at);
      const cell = { field, cells, at: 2 * at };
      if (lo === hi) this.put(cell, least, most);
      else this.put(cell, Math.min(least, cells[2 * at]!), Math.max(most, cells[2 * at + 1]!));
      this.marks[field]![at] = 1;
    }
    return this.strays(field, k, lo, hi);
  }

  private fault(kind: string, problem: string, statement: number, point: Triple): Fault {
    const place = show(present(this.program.axes, point));
    return new Fault(kind, `At the point ${place}, ${problem}\n  ${String(this.statements[statement]!.site)}`);
  }

  outOfRange(statement: number, ...point: [number, number, number]): never {
    const { field, level } = this.missed;
    const [first, last] = this.levels(field);
    const problem =
      `a variable K offset is out of range: it reaches level ${level} of ${nameOf(this.program.fields[field]!)}, ` +
      `which has levels ${first} to ${last}. Narrow the offset's inRange, or the interval.`;
    throw this.fault('variable offset', problem, statement, point);
  }

  endless(statement: number, ...point: [number, number, number]): never {
    const problem = `a \`while\` did not end within ${MAX_ITERATIONS} iterations. Make its condition come false, or narrow the inputs.`;
    throw this.fault('endless loop', problem, statement, point);
  }
}
