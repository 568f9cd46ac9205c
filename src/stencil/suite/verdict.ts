// Holds one case's results against the reference, and says where in the domain the wrong cells lie.
import { allowanceOf, type Tolerance } from '../../compare/tolerance.js';
import { type Difference, findDifference } from '../../compare/values.js';
import { itemAt } from '../../core/present.js';
import { DTYPES } from '../../tensor/dtype.js';
import { type AnyTensor, wrap } from '../../tensor/host-tensor.js';
import { sizeOf, unravel } from '../../tensor/shape.js';
import { diagnostic, type Flaw, type WrongCells } from '../../verdict/diagnostic.js';
import { type Call, present, sameBytes } from '../call.js';
import { type Data, isFloat, numbersOf, type Stored } from '../ir/dtypes.js';
import { cellsOver } from '../ir/grid.js';
import { AXES, type Axis, type Program, type Triple, triple } from '../ir/ir.js';
import { fieldOf } from '../ir/walk.js';
import { type AllBounds, type Bounds, BY_SHAKEN_RUNS, UNWRITTEN } from '../reference/bounds.js';
import { type BoundsOptions, Reference } from '../reference/reference.js';

/** Where each argument field must land: within the derived bounds, or within an explicit tolerance of its value. */
export function expectations(program: Program, call: Call, tolerance: Tolerance, options: BoundsOptions): AllBounds {
  const reference = Reference.of(program);
  const all = reference.bounds(call, { ...options, shake: tolerance === 'auto' });
  if (tolerance === 'auto') return all;
  for (const [field, values] of reference.values(call).entries()) {
    const { dtype } = fieldOf(program, field);
    const allowance = allowanceOf(tolerance, dtype);
    const ends = all[field]?.ends;
    for (let n = 0; ends && n < values.length; n++) {
      const value = values[n]!;
      const nearest = DTYPES[dtype].format?.round(value) ?? value;
      const allowed = Number.isFinite(nearest) ? allowance(value, n) : NaN;
      ends[2 * n] = Math.min(nearest, value - allowed);
      ends[2 * n + 1] = Math.max(nearest, value + allowed);
    }
  }
  return all;
}

/** One field after a case. */
interface Outcome {
  readonly actual: AnyTensor;
  readonly got: Data;
  readonly before: Data;
  readonly bounds: Bounds | undefined;
  readonly slack: number;
}

/**
 * Compares each cell with its bounds. A wrong cell is measured from the reference's value in `values`. Without those,
 * which cost another run, it is measured from the nearest admitted value, and that tells just as well if it is wrong.
 * It fills `expected`, which the difference then holds.
 */
function compare(
  { actual, got, before, bounds, slack }: Outcome,
  expected: Float64Array,
  values?: Data,
): Difference | undefined {
  expected.set(values ?? before);
  const allowed = new Float64Array(values ? got.length : 0);
  for (let n = 0; bounds && n < got.length; n++) {
    if (bounds.marks[n] === UNWRITTEN) continue;
    const value = got[n]!;
    const lo = bounds.ends[2 * n]!;
    const hi = bounds.ends[2 * n + 1]!;
    const nearest = Number.isNaN(lo) ? value : value > hi ? hi : value >= lo ? value : lo;
    if (!values || !(expected[n]! >= lo && expected[n]! <= hi)) expected[n] = nearest;
    else allowed[n] = Math.abs(nearest - expected[n]!);
  }
  return findDifference(actual, wrap('float64', actual.shape, expected), (_, n) => (allowed[n] ?? 0) + slack);
}

/** To a comparer the two zeros are equal, but a cell that is not written must keep even the sign of its zero. */
function flippedZeros({ actual, got, before, bounds }: Outcome): Difference | undefined {
  let wrong: Uint8Array | undefined;
  for (let n = 0; n < got.length; n++) {
    if (before[n] === 0 && !bounds?.marks[n] && !Object.is(got[n], before[n]))
      (wrong ??= new Uint8Array(got.length))[n] = 1;
  }
  if (!wrong) return undefined;
  const expected = wrap(
    'float64',
    actual.shape,
    Float64Array.from(got, (value, n) => (wrong[n] ? -value : value)),
  );
  const count = wrong.reduce((sum, flag) => sum + flag, 0);
  return { actual, expected, wrong, count, worst: { position: wrong.indexOf(1), error: 0, allowed: 0 } };
}

function zoneOf(program: Program, field: number, { domain }: Call, point: Triple): keyof WrongCells['counts'] {
  const info = fieldOf(program, field);
  const axes = present(info.axes, AXES);
  const last = (axis: Axis) => cellsOver(info, axis, domain[axis]) - 1;
  if (axes.some((axis) => point[axis] < 0 || point[axis] > last(axis))) return 'halo';
  // Shrinking flattens the axes that play no part, and that must not make every cell an edge.
  const matters = (axis: Axis) =>
    domain[axis] > 1 || program.fields.some(({ halo, edges }) => halo[axis].some(Boolean) || edges[axis] !== undefined);
  return axes.some((axis) => matters(axis) && [0, last(axis)].includes(point[axis])) ? 'edge' : 'interior';
}

function wrongCellsOf(
  program: Program,
  call: Call,
  field: number,
  { wrong, worst }: Difference,
  bounds?: Bounds,
): WrongCells {
  const { axes, dataDims } = fieldOf(program, field);
  const { sides, origin } = itemAt(call.layouts, field);
  const pointOf = (position: number) => {
    const index = unravel(Math.floor(position / sizeOf(dataDims)), sides);
    return triple((axis) => itemAt(index, axis) - origin[axis]);
  };
  const counts = { interior: 0, edge: 0, halo: 0 };
  for (let n = 0; n < wrong.length; n++) if (wrong[n]) counts[zoneOf(program, field, call, pointOf(n))]++;
  const mark = bounds?.marks[worst.position] ?? UNWRITTEN;
  return {
    counts,
    worst: present(axes, pointOf(worst.position)),
    domain: present(program.axes, call.domain),
    bounds: mark === UNWRITTEN ? 'none' : mark === BY_SHAKEN_RUNS ? 'perturbed runs' : 'intervals',
  };
}

/** What is being compared with the reference. */
export interface Party {
  /** Such as `webgpu`. */
  readonly name: string;
  /** An error that is admitted on top of the bounds, for a field of floats. */
  readonly slack?: (field: number) => number;
  /** A known fault of the backend that may explain a wrong value. */
  readonly knownFault?: () => string | undefined;
  /** True if the results are of a run in float64, with exact built-ins. */
  readonly isFloat64Run?: boolean;
}

/** Serves every case that passes, which spares the garbage collector. */
let spare = new Float64Array(0);

/** Compares every cell of every field. Gives the first field that is wrong, and where in the domain. */
export function judge(
  party: Party,
  program: Program,
  call: Call,
  results: readonly Stored[],
  all: AllBounds,
): Flaw | undefined {
  for (const [field, result] of results.entries()) {
    const { dtype, shape, data } = itemAt(call.tensors, field);
    const bounds = all[field];
    if (!bounds && sameBytes(result, data)) continue;
    const got = numbersOf(result);
    const outcome: Outcome = {
      actual: wrap(got instanceof Float64Array ? 'float64' : dtype, shape, got),
      got,
      before: numbersOf(data),
      bounds,
      slack: isFloat(dtype) ? (party.slack?.(field) ?? 0) : 0,
    };
    if (spare.length < got.length) spare = new Float64Array(got.length);
    const fresh = () => new Float64Array(got.length);
    const difference = compare(outcome, spare.subarray(0, got.length))
      ? (compare(outcome, fresh(), Reference.of(program).values(call)[field]) ?? compare(outcome, fresh()))
      : !party.slack && flippedZeros(outcome);
    if (!difference) continue;

    const { name: implementation, isFloat64Run = false } = party;
    const cells = wrongCellsOf(program, call, field, difference, bounds);
    const comparison = { implementation, field: fieldOf(program, field).name, isFloat64Run, cells };
    const knownFault = party.knownFault?.();
    const cause = isFloat64Run ? 'formula' : undefined;
    return diagnostic('wrong-value', { difference, cause, comparison: { of: 'stencil', ...comparison, knownFault } });
  }
  return undefined;
}
