// Shaken runs. Intervals do not know when two errors cancel, so in a recurrence they grow while the true error does not.
// So beside its interval a cell keeps its value in a wide run, which has no error, and in several runs in which each
// result is moved by its allowed error. Their spread shows what rounding can do, and narrows the interval.
// The runs keep step with the intervals, which alone make every decision.
import { mix32 } from '../../core/random.js';
import type { Data } from '../ir/dtypes.js';

/** Run 0 is wide. Run 1 moves every result up, run 2 moves it away from zero, and the rest move it at random. */
export const RUNS = 13;
export const FIRST_RANDOM_RUN = 3;

/**
 * A cell may be this many times the spread away from the wide run. With ten random runs, the chance that they all
 * hide two errors of the largest allowed size is under 1e-9.
 */
const MARGIN = 4;

/** The share of an allowed error by which runs 1 and 2 move. They are a worst case already, so this undoes the margin. */
export const STEADY_SHARE = 1 / MARGIN;

/** Runs that stray this many times an interval's width have lost touch with it, and start again from it. */
const OUTGROWN = 4;

/** A number from -2 to 2 that depends on its key alone. */
export const noiseAt = (key: number): number => (mix32(key | 0) | 0) * 2 ** -30;

export class ShakenCells {
  /** The values of one statement in each run, by component, until they are stored. */
  readonly pending: Float64Array;
  /** For each written field of floats, `RUNS` values for each cell. */
  readonly runs: (Float64Array | undefined)[] = [];
  private draws = 0;

  constructor(mostComponents: number) {
    this.pending = new Float64Array(mostComponents * RUNS);
  }

  /** Seeds follow a fixed series, so that a case has the same bounds in a replay. */
  nextSeed(): number {
    return mix32(++this.draws) | 0;
  }

  /** A temporary has no `data`. */
  addField(field: number, length: number, data: Data | undefined): void {
    const runs = (this.runs[field] = new Float64Array(length * RUNS));
    for (let cell = 0; data && cell < length; cell++) runs.fill(data[cell]!, cell * RUNS, (cell + 1) * RUNS);
  }

  /** Spreads a cell's runs over an interval, where nothing more is known of it. */
  restart(field: number, cell: number, lo: number, hi: number): void {
    const runs = this.runs[field];
    if (!runs) return;
    const middle = lo === hi ? lo : lo / 2 + hi / 2;
    const width = lo === hi ? 0 : hi - lo;
    runs[cell * RUNS] = middle;
    for (let run = 1; run < RUNS; run++) {
      runs[cell * RUNS + run] = middle + width * (run < FIRST_RANDOM_RUN ? STEADY_SHARE : noiseAt(++this.draws));
    }
  }

  /** Stores a pending value, and narrows the interval that `ends` has just been given for that cell. */
  store(field: number, cell: number, component: number, ends: Float64Array): void {
    const { pending } = this;
    const runs = this.runs[field]!;
    const wide = pending[component * RUNS]!;
    let spread = 0;
    for (let run = 0; run < RUNS; run++) {
      const value = pending[component * RUNS + run]!;
      runs[cell * RUNS + run] = value;
      spread = Math.max(spread, Math.abs(value - wide));
    }
    const lo = ends[2 * cell]!;
    const hi = ends[2 * cell + 1]!;
    if (!(wide >= lo && wide <= hi && spread <= OUTGROWN * (hi - lo))) return this.restart(field, cell, lo, hi);
    ends[2 * cell] = Math.max(lo, wide - MARGIN * spread);
    ends[2 * cell + 1] = Math.min(hi, wide + MARGIN * spread);
  }
}
