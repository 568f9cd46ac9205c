import type { Call } from '../call.js';
import { isFloat, type Program } from '../ir/ir.js';
import { nodesIn, operandsOf } from '../ir/nodes.js';
import { assignsIn, readsOf, rootsOf, statementsOf, writtenBy } from '../ir/walk.js';
import type { Bounds } from './reference.js';

/** Tracking keeps an object for each cell, so it stops at this many. */
const MAX_CELLS = 2 ** 16;

/** An interval is blurred if it is wider than this share of its own value and of the field's usual one. */
const BLURRED = 2 ** -10;

/** A case gets a second look if more than this share of a field's cells are blurred. */
const TOLERATED = 2 ** -3;

/** Tracked bounds are made this much wider, to leave room for a kernel that arranges a formula otherwise. */
const MARGIN = 4;

/** Whether an error can come back to the field that it was made in. */
function hasFeedback(program: Program): boolean {
  const updates = assignsIn(program.sweeps.flatMap(({ body }) => body)).filter((each) =>
    readsOf(each).some(({ field }) => field === each.target.field),
  );
  return (
    new Set(updates.map(({ target }) => target.field)).size < updates.length ||
    program.sweeps.some(({ order }) => order !== 'parallel') ||
    statementsOf(program).some(({ kind }) => kind === 'while')
  );
}

/** Whether a stored value is used twice before it is overwritten. Only then can its error cancel. */
function reusesValues(program: Program): boolean {
  const written = writtenBy(program);
  const assigns = assignsIn(program.sweeps.flatMap(({ body }) => body));
  const used = new Set<number>();
  // The second time round stands for the next iteration or level.
  for (const assign of [...assigns, ...assigns]) {
    const roots = rootsOf(assign);
    const uses = [...roots, ...nodesIn(roots).flatMap(operandsOf)].filter(({ fields }) =>
      [...fields].some((field) => written.has(field)),
    );
    if (new Set(uses).size < uses.length) return true;
    for (const { field } of readsOf(assign).filter((read) => written.has(read.field))) {
      if (used.has(field)) return true;
      used.add(field);
    }
    used.delete(assign.target.field);
  }
  return false;
}

const canGain = new WeakMap<Program, boolean>();

/** `fallback` gives the usual magnitude for a field in which no cell is well determined. */
function isBlurred({ marks, ends }: Bounds, fallback: () => number): boolean {
  let [cells, sharp, total] = [0, 0, 0];
  for (let n = 0; n < marks.length; n++) {
    const size = Math.abs(ends[2 * n]!);
    cells += marks[n]!;
    if (!marks[n] || !(ends[2 * n + 1]! - ends[2 * n]! < BLURRED * size)) continue;
    sharp++;
    total += size;
  }
  if (cells - sharp <= TOLERATED * cells) return false;
  const usual = sharp > 0 ? total / sharp : fallback();
  let blurred = 0;
  for (let n = 0; n < marks.length; n++) {
    if (marks[n] && !(ends[2 * n + 1]! - ends[2 * n]! <= BLURRED * Math.max(usual, Math.abs(ends[2 * n]!)))) blurred++;
  }
  return blurred > TOLERATED * cells;
}

/** It depends on the case alone, so that a replay has the same bounds. */
export function isWorthTracking(program: Program, call: Call, all: readonly (Bounds | undefined)[]): boolean {
  if (!canGain.has(program)) canGain.set(program, hasFeedback(program) && reusesValues(program));
  if (!canGain.get(program) || call.domain[0] * call.domain[1] * call.domain[2] > MAX_CELLS) return false;
  const greatestInput = () => {
    let most = 0;
    for (const { data } of call.tensors) for (const value of data) most = Math.max(most, Math.abs(value));
    return most;
  };
  return all.some(
    (bounds, field) => bounds && isBlurred(bounds, isFloat(program.fields[field]!.dtype) ? greatestInput : () => 0),
  );
}

/** Cuts each interval down to that of the tracked run. */
export function narrow({ ends }: Bounds, { ends: sharper }: Bounds, float: boolean): void {
  for (let n = 0; n < ends.length; n += 2) {
    const room = float ? ((MARGIN - 1) / 2) * (sharper[n + 1]! - sharper[n]!) : 0;
    const [lo, hi] = [sharper[n]! - room, sharper[n + 1]! + room];
    if (Number.isNaN(lo)) continue;
    if (!(ends[n]! >= lo)) ends[n] = lo;
    if (!(ends[n + 1]! <= hi)) ends[n + 1] = hi;
  }
}
