// Where each cell of a field must land, and when intervals have grown so wide that shaken runs are worth their cost.
import { memo } from '../../core/memo.js';
import type { Call } from '../call.js';
import { isFloat, numbersOf, type StencilDType } from '../ir/dtypes.js';
import type { Program } from '../ir/ir.js';
import { nodesIn, operandsOf } from '../ir/nodes.js';
import { assignsIn, readsOf, rootsOf, writtenBy } from '../ir/walk.js';
import { ACCURACY } from './accuracy.js';

/** The values of `Bounds.marks`. */
export const UNWRITTEN = 0;
export const BY_SHAKEN_RUNS = 2;

export interface Bounds {
  /** For each cell: `UNWRITTEN`, 1 if its ends are an interval's, or `BY_SHAKEN_RUNS`. */
  readonly marks: Uint8Array;
  /** The least and the greatest value of each cell in turn. Both are NaN where anything is admitted. */
  readonly ends: Float64Array;
  /** True if some operation in this case had no bounded result. A cell that a test of it decides is still bounded. */
  readonly metUnbounded: boolean;
}

/** By argument field. One that is not written has none. */
export type AllBounds = readonly (Bounds | undefined)[];

/** An interval is blurred if it is wider than so many ULPs of its own value and of the field's usual one. */
const BLURRED_ULPS = 2 ** 11;

/** In float16 that would be more than the value itself, so this share of the value counts there. */
const BLURRED_AT_MOST = 2 ** -4;

/** A case is shaken if more than this share of a field's cells are blurred. */
const TOLERATED = 2 ** -5;

/** Whether a stored value is used twice before it is overwritten. Only then can its error cancel. */
function reusesValues(program: Program): boolean {
  const written = writtenBy(program);
  const assigns = assignsIn(program.sweeps.flatMap(({ body }) => body));
  const used = new Set<number>();
  // The second time round stands for the next iteration or level.
  for (const assign of [...assigns, ...assigns]) {
    const roots = rootsOf(assign);
    const uses = [...roots, ...nodesIn(roots).flatMap(operandsOf)].filter(
      (node) => node.kind === 'apply' || (node.kind === 'read' && written.has(node.field)),
    );
    const floats = uses.filter(({ dtype }) => isFloat(dtype));
    if (new Set(floats).size < floats.length) return true;
    for (const { field } of readsOf(assign).filter((read) => written.has(read.field) && isFloat(read.dtype))) {
      if (used.has(field)) return true;
      used.add(field);
    }
    used.delete(assign.target.field);
  }
  return false;
}

const reusing = new WeakMap<Program, boolean>();

export const canErrorsCancel = (program: Program): boolean => memo(reusing, program, () => reusesValues(program));

function greatestInput({ tensors }: Call): number {
  let most = 0;
  for (const { data } of tensors) for (const value of numbersOf(data)) most = Math.max(most, Math.abs(value));
  return most;
}

/** The positions of a field's blurred cells, if they are too many to tolerate. It depends on the case alone. */
export function blurredCells({ marks, ends }: Bounds, dtype: StencilDType, call: Call): number[] {
  const share = isFloat(dtype) ? Math.min(BLURRED_ULPS * ACCURACY[dtype].ulp, BLURRED_AT_MOST) : 0;
  const doubtful: number[] = [];
  let sharp = 0;
  let nonZero = 0;
  let total = 0;
  for (let n = 0; n < marks.length; n++) {
    if (marks[n] === UNWRITTEN) continue;
    const size = Math.abs(ends[2 * n]!);
    if (!(ends[2 * n + 1]! - ends[2 * n]! <= share * size)) {
      doubtful.push(n);
      continue;
    }
    sharp++;
    nonZero += size > 0 ? 1 : 0;
    total += size;
  }
  const tolerated = TOLERATED * (sharp + doubtful.length);
  if (doubtful.length <= tolerated) return [];
  const usual = nonZero > 0 ? total / nonZero : greatestInput(call);
  const blurred = doubtful.filter((n) => !(ends[2 * n + 1]! - ends[2 * n]! <= share * usual));
  return blurred.length > tolerated ? doubtful : [];
}

/** Gives some cells the ends that the shaken runs found, where those are narrower. */
export function narrow({ marks, ends }: Bounds, { ends: shaken }: Bounds, cells: readonly number[]): void {
  for (const n of cells) {
    const width = shaken[2 * n + 1]! - shaken[2 * n]!;
    if (Number.isNaN(width) || ends[2 * n + 1]! - ends[2 * n]! <= width) continue;
    ends[2 * n] = shaken[2 * n]!;
    ends[2 * n + 1] = shaken[2 * n + 1]!;
    marks[n] = BY_SHAKEN_RUNS;
  }
}
