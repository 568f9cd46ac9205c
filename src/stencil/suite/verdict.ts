import { allowanceOf, type Tolerance } from '../../compare/tolerance.js';
import { type Difference, Mismatch } from '../../compare/values.js';
import { show } from '../../core/options.js';
import { DTYPES } from '../../tensor/dtype.js';
import { wrap } from '../../tensor/host-tensor.js';
import { showShape, sizeOf, unravel } from '../../tensor/shape.js';
import { type Call, present, sameBytes } from '../call.js';
import { AXES, type Data, isFloat, type Program, type Triple, triple } from '../ir/ir.js';
import { type Bounds, Reference } from '../reference/reference.js';

/** Where each argument field must land: within the derived bounds, or within an explicit tolerance of its value. */
export function expectations(
  program: Program,
  call: Call,
  tolerance: Tolerance,
  ran: Uint8Array,
): (Bounds | undefined)[] {
  const reference = Reference.of(program);
  const all = reference.bounds(call, ran);
  if (tolerance === 'auto') {
    reference.sharpen(call, all);
    return all;
  }
  for (const [field, values] of reference.values(call).entries()) {
    const { dtype } = program.fields[field]!;
    const [allowance, ends] = [allowanceOf(tolerance, dtype), all[field]?.ends];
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

/** The positions that are wrong. With no `slack`, a cell that is not written must keep even the sign of its zero. */
function wrongCells(actual: Data, before: Data, bounds: Bounds | undefined, slack: number): number[] {
  const wrong: number[] = [];
  if (!bounds && sameBytes(actual, before)) return wrong;
  const { marks, ends } = bounds ?? { marks: new Uint8Array(before.length), ends: new Float64Array() };
  for (let n = 0; n < before.length; n++) {
    const got = actual[n]!;
    if (marks[n] === 0) {
      if (!Object.is(got, before[n]) && !(Math.abs(got - before[n]!) < slack)) wrong.push(n);
    } else if (!(got >= ends[2 * n]! - slack && got <= ends[2 * n + 1]! + slack) && !Number.isNaN(ends[2 * n]))
      wrong.push(n);
  }
  return wrong;
}

const ZONES = ['in the interior', 'at an edge', 'in the halo'] as const;

function zoneOf(program: Program, field: number, { domain }: Call, point: Triple): (typeof ZONES)[number] {
  const axes = present(program.fields[field]!.axes, AXES);
  if (axes.some((axis) => point[axis] < 0 || point[axis] >= domain[axis])) return 'in the halo';
  // Shrinking flattens the axes that play no part, and that must not make every cell an edge.
  const matters = (axis: 0 | 1 | 2) => domain[axis] > 1 || program.fields.some(({ halo }) => halo[axis].some(Boolean));
  return axes.some((axis) => matters(axis) && [0, domain[axis] - 1].includes(point[axis]))
    ? 'at an edge'
    : 'in the interior';
}

function differenceOf(
  program: Program,
  call: Call,
  field: number,
  actual: Data,
  bounds: Bounds | undefined,
  cells: number[],
): Difference {
  const { dtype, shape, data: before } = call.tensors[field]!;
  const values = Reference.of(program).values(call)[field]!;
  const wrong = new Uint8Array(before.length);
  let worst = { position: cells[0]!, error: 0, allowed: 0 };
  let most = -1;
  for (const position of cells) {
    wrong[position] = 1;
    const [got, value] = [actual[position]!, values[position]!];
    const end = bounds?.marks[position] ? bounds.ends[2 * position + Number(got > value)]! : value;
    const [error, allowed] = [Number.isNaN(got - value) ? Infinity : Math.abs(got - value), Math.abs(end - value)];
    if (error / allowed > most) [most, worst] = [error / allowed, { position, error, allowed }];
  }
  const tensor = (data: Data) => wrap(data instanceof Float64Array ? 'float64' : dtype, shape, data);
  return { actual: tensor(actual), expected: tensor(values), wrong, count: cells.length, worst };
}

export interface Side {
  /** Such as `webgpu`. */
  readonly name: string;
  /** An error that is admitted on top of the bounds, for a field of floats. */
  readonly slack?: (field: number) => number;
}

/** Compares every cell of every field. Throws a `Mismatch` that says where in the domain the wrong ones lie. */
export function judge(
  side: Side,
  program: Program,
  call: Call,
  results: readonly Data[],
  all: readonly (Bounds | undefined)[],
): void {
  for (const [field, actual] of results.entries()) {
    const { name, dtype, axes, dataDims } = program.fields[field]!;
    const bounds = all[field];
    const slack = isFloat(dtype) ? (side.slack?.(field) ?? 0) : 0;
    const cells = wrongCells(actual, call.tensors[field]!.data, bounds, slack);
    if (cells.length === 0) continue;

    const { sides, origin } = call.layouts[field]!;
    const pointOf = (position: number) => {
      const index = unravel(Math.floor(position / sizeOf(dataDims)), sides);
      return triple((axis) => index[axis]! - origin[axis]);
    };
    const zones = cells.map((position) => zoneOf(program, field, call, pointOf(position)));
    const counts = ZONES.filter((zone) => zones.includes(zone)).map(
      (zone) => `${zones.filter((each) => each === zone).length} ${zone}`,
    );
    const difference = differenceOf(program, call, field, actual, bounds, cells);
    const { position } = difference.worst;
    const mismatch = new Mismatch(
      `${side.name} ${field}`,
      `${side.name} differs from the reference in ${show(name)}`,
      difference,
    );
    mismatch.message +=
      `\nBad cells: ${counts.join(', ')}. The worst is the point ${showShape(present(axes, pointOf(position)))} ` +
      `of the domain ${showShape(present(program.axes, call.domain))}${bounds?.marks[position] ? '' : ', which the stencil must not write'}.`;
    throw mismatch;
  }
}
