// Turns what a reference gives into targets, and compares a backend's outputs with them.
import { allowanceOf } from '../compare/tolerance.js';
import { findDifference } from '../compare/values.js';
import { CheckError } from '../core/errors.js';
import { show } from '../core/options.js';
import type { DType } from '../tensor/dtype.js';
import { FLOAT32 } from '../tensor/float-format.js';
import { wrap } from '../tensor/host-tensor.js';
import { showScalar } from '../tensor/print.js';
import { sameShape, showShape, sizeOf, unravel } from '../tensor/shape.js';
import type { Evidence, Kind, WrongValue } from './finding.js';
import { AUDIT_DTYPES, type ExpectedTensor, isAuditDType, type Operation } from './operation.js';
import type { Plain } from './protocol.js';

/** An expected output with its values rounded to its dtype, and an allowed error for each. With no dtype, an int32 stays whole. */
export interface Target extends ExpectedTensor {
  readonly data: readonly number[];
  readonly error: readonly number[];
}

export interface Discrepancy extends Evidence {
  readonly kind: Kind;
}

const LEAST_NORMAL = FLOAT32.minNormal;

const entriesOf = ({ dtype, shape }: Omit<ExpectedTensor, 'data'>) => sizeOf(shape) * (dtype === 'complex64' ? 2 : 1);

/** Takes what a reference or another backend gave as the right answer. */
export function targetOf(
  { tolerance = 'exact' }: Operation,
  { dtype, shape, data, error, open }: ExpectedTensor,
): Target {
  const whole = dtype === 'int32' || dtype === 'bool';
  const allowance = allowanceOf(whole ? 'exact' : tolerance, 'float32');
  const values = Array.from(data, Number);
  const allowed = values.map((value, i) => {
    const bound = error?.[i] ?? (Number.isFinite(value) ? allowance(value, i) : 0);
    // Whether a result at the edge of the range overflows is a matter of rounding.
    return Number.isFinite(value) && Math.abs(value) + bound > FLOAT32.max ? Infinity : bound;
  });
  const round = (value: number) => (whole || (!dtype && value === (value | 0)) ? value : Math.fround(value));
  return { dtype, shape, data: values.map(round), error: allowed, open };
}

/** A reference works in double precision, which TensorFlow.js lacks. */
const NARROWED = new Map<unknown, string>([
  ['float64', 'float32'],
  ['complex128', 'complex64'],
]);

/** What makes no sense in one output of a reference, if anything. */
function flawIn(output: ExpectedTensor): string | undefined {
  const { dtype, shape, data, error } = output;
  if (dtype !== undefined && !isAuditDType(dtype)) {
    return `gave the dtype ${show(dtype)}, which is none of ${AUDIT_DTYPES.join(', ')}`;
  }
  if (data.length !== entriesOf(output)) return `gave ${data.length} values under the shape ${showShape(shape)}`;
  if (!Array.from(data).every((value) => typeof value === 'number' || typeof value === 'boolean')) {
    return `must give data as a flat list of numbers, but gave ${show(data)}`;
  }
  if (error !== undefined && (error?.length !== data.length || !Array.from(error).every((bound) => bound >= 0))) {
    return `must give error as a list with a bound of 0 or more for each value, but gave ${show(error)}`;
  }
  return undefined;
}

/** Runs a row's reference, and refuses a result that makes no sense. */
export function referenceTargets(row: Operation, args: readonly unknown[]): Target[] {
  const broken = (problem: string, cause?: unknown) =>
    new CheckError(`The reference for ${row.op} ${problem}, on ${show(args)}.`, { cause });
  let outputs: ExpectedTensor[];
  try {
    outputs = [row.reference?.(...(args as never[])) as ExpectedTensor].flat();
  } catch (error) {
    throw broken(`threw ${String(error)}`, error);
  }
  return outputs.map((output) => {
    if (!Array.isArray(output?.shape) || output.data?.length === undefined) {
      throw broken(`must give a host tensor or { shape, data }, but gave ${show(output)}`);
    }
    const { dtype, shape, data, error, open } = output;
    const expected = { dtype: NARROWED.get(dtype) ?? dtype, shape, data, error, open };
    const flaw = flawIn(expected);
    if (flaw) throw broken(flaw);
    return targetOf(row, expected);
  });
}

/** `output` names one of several outputs. */
function wrongValue(got: Plain, target: Target, output: string): Discrepancy | undefined {
  const actual = Float64Array.from(got.data);
  const wanted = got.dtype === 'int32' ? target.data : target.data.map(Math.fround);
  // A cell with no bound is right whatever it holds.
  const expected = actual.map((value, i) => (target.error[i] === Infinity ? value : (wanted[i] ?? NaN)));
  // Any backend may flush what is below the least normal number, so no smaller difference counts.
  const allowed = (at: number) => Math.max(target.error[at] ?? 0, LEAST_NORMAL);
  const flat = (values: Float64Array) => wrap('float64', [values.length], values);
  const at = findDifference(flat(actual), flat(expected), (_, i) => allowed(i))?.wrong.indexOf(1);
  if (at === undefined) return undefined;
  const complex = got.dtype === 'complex64';
  const index = got.shape.length > 0 ? ` at ${showShape(unravel(complex ? at >> 1 : at, got.shape))}` : '';
  const part = complex ? ` (${at % 2 ? 'imaginary' : 'real'} part)` : '';
  const text = (values: Float64Array) => showScalar(values[at] ?? NaN, got.dtype as DType);
  const margin = allowed(at) > 4 * LEAST_NORMAL ? ` ± ${allowed(at).toPrecision(2)}` : '';
  const values: WrongValue = {
    got: actual[at] ?? NaN,
    expected: expected[at] ?? NaN,
    shown: { output, got: `${text(actual)}${index}${part}`, expected: text(expected) },
  };
  const message = `${output}got ${values.shown.got}, expected ${values.shown.expected}${margin}`;
  return { kind: 'value', message, values };
}

function compareOne(got: Plain, target: Target, output: string): Discrepancy[] {
  const found: Discrepancy[] = [];
  const add = (kind: Kind, problem: string) => found.push({ kind, message: output + problem });
  const sameLayout = sameShape(got.shape, target.shape) && got.data.length === entriesOf(got);
  if (!sameShape(got.shape, target.shape)) {
    add('shape', `got the shape ${showShape(got.shape)}, expected ${showShape(target.shape)}`);
  } else if (!sameLayout) {
    add('shape', `got ${got.data.length} values under the shape ${showShape(got.shape)}`);
  }
  const sameDType = got.dtype === (target.dtype ?? got.dtype);
  if (!sameDType) add('dtype', `got the dtype ${got.dtype}, expected ${target.dtype}`);
  // Values that are laid out or rounded differently would only tell of the same fault again.
  const comparable = sameDType && got.data.length === target.data.length;
  const wrong = sameLayout && comparable ? wrongValue(got, target, output) : undefined;
  return wrong ? [...found, wrong] : found;
}

/** Every way in which outputs differ from their targets: the first of each kind. */
export function compareOutputs(outputs: readonly Plain[], targets: readonly Target[]): Discrepancy[] {
  if (outputs.length !== targets.length) {
    return [{ kind: 'shape', message: `got ${outputs.length} outputs, expected ${targets.length}` }];
  }
  const all = targets.flatMap((target, i) => {
    const output = outputs[i];
    return output ? compareOne(output, target, targets.length > 1 ? `in output ${i}, ` : '') : [];
  });
  return all.filter(({ kind }, i) => all.findIndex((other) => other.kind === kind) === i);
}
