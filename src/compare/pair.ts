import { CheckError, Fault } from '../core/errors.js';
import { isPlainObject, show } from '../core/options.js';
import { allocate, type DataOf, DTYPE_NAMES, DTYPES, type DType, type Entries } from '../tensor/dtype.js';
import { type AnyTensor, isHostTensor, wrap } from '../tensor/host-tensor.js';
import { sameShape, showShape, sizeOf } from '../tensor/shape.js';

/** Two tensors whose shape, dtype and element count agree, ready to have their values compared. */
export interface Pair {
  /** Where they sit in the results, such as `[1].sum`. Empty if each result is one tensor. */
  readonly path: string;
  readonly actual: AnyTensor;
  readonly expected: AnyTensor;
}

export interface Parties {
  /** Who differs from whom, as in "webgpu differs from cpu". */
  readonly heading: string;
  /** Starts the kind of each fault, so that shrinking keeps to one backend or one call. */
  readonly kind: string;
  /** The expected result may be float64 where the actual is a narrower float. */
  readonly reference: boolean;
}

/** A value as a tensor, with what it says about itself. An array of numbers has no dtype, and a flat one no shape. */
interface Operand {
  readonly tensor: AnyTensor;
  readonly form: 'tensor' | 'typed array' | 'flat' | 'nested';
}

export const isScalar = (value: unknown) =>
  typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint';
const isTypedArray = (value: unknown): value is DataOf[DType] => ArrayBuffer.isView(value) && 'length' in value;
const isPlain = (value: unknown): boolean => isScalar(value) || (Array.isArray(value) && value.every(isPlain));

const TYPED: readonly DType[] = ['float32', 'uint8', ...DTYPE_NAMES];

function plainOperand(value: unknown): Operand | undefined {
  const shape: number[] = [];
  for (let level = value; Array.isArray(level); level = level[0]) shape.push(level.length);
  const fits = (level: unknown, axis: number): boolean =>
    Array.isArray(level)
      ? level.length === shape[axis] && level.every((item) => fits(item, axis + 1))
      : axis === shape.length;
  if (!fits(value, 0)) return undefined;
  const flat = shape.length === 1 ? (value as unknown[]) : [value].flat(Infinity);
  const big = flat.some((item) => typeof item === 'bigint');
  const dtype = big ? (flat.some((item) => (item as bigint) < 0) ? 'int64' : 'uint64') : 'float64';
  const data = allocate(dtype, sizeOf(shape));
  for (let i = 0; i < data.length; i++) (data as Entries)[i] = big ? BigInt(flat[i] as bigint) : Number(flat[i]);
  return { tensor: wrap(dtype, shape, data), form: shape.length > 1 ? 'nested' : 'flat' };
}

function operandOf(value: unknown): Operand | undefined {
  if (isHostTensor(value)) return { tensor: value, form: 'tensor' };
  if (isTypedArray(value)) {
    const dtype = TYPED.find((name) => value instanceof DTYPES[name].array);
    return dtype ? { tensor: wrap(dtype, [value.length], value), form: 'typed array' } : plainOperand([...value]);
  }
  // A tensor written by hand, as { dtype, shape, data }.
  if (isPlainObject(value) && Array.isArray(value.shape) && DTYPE_NAMES.includes(value.dtype as DType)) {
    const data = operandOf(value.data)?.tensor.data;
    return data && { tensor: wrap(value.dtype as DType, value.shape as number[], data), form: 'tensor' };
  }
  return isPlain(value) ? plainOperand(value) : undefined;
}

function pairOperands(
  actual: Operand,
  expected: Operand,
  reference: boolean,
  fail: (kind: string, text: string) => never,
) {
  for (const [party, { tensor }] of Object.entries({ result: actual, 'expected value': expected })) {
    const count = tensor.data.length / DTYPES[tensor.dtype].parts;
    if (count === sizeOf(tensor.shape)) continue;
    fail(
      'count',
      `the ${party} has shape ${showShape(tensor.shape)} but holds ${count} elements, not ${sizeOf(tensor.shape)}.`,
    );
  }
  // Flat data takes the shape of the tensor that it is compared with.
  const asDataOf = ({ tensor, form }: Operand, other: Operand) => {
    const fits = tensor.data.length === other.tensor.data.length;
    if (!fits || other.form !== 'tensor' || form === 'tensor' || form === 'nested') return tensor;
    if (tensor.shape.length === 0 && other.tensor.shape.length > 0) return tensor;
    const complex = DTYPES[other.tensor.dtype].parts === 2;
    return wrap(complex ? 'complex128' : tensor.dtype, other.tensor.shape, tensor.data);
  };
  const a = asDataOf(actual, expected);
  const e = asDataOf(expected, actual);
  if (!sameShape(a.shape, e.shape))
    fail('shape', `the shape is ${showShape(a.shape)}, expected ${showShape(e.shape)}.`);

  const got = DTYPES[a.dtype];
  const wanted = DTYPES[e.dtype];
  const typed = actual.form === expected.form && (actual.form === 'tensor' || actual.form === 'typed array');
  const precise = (reference || expected.form === 'typed array') && wanted.format?.precision === 53;
  const widened = precise && (got.format !== undefined || expected.form === 'typed array');
  if (got.parts !== wanted.parts || (typed && a.dtype !== e.dtype && !widened)) {
    fail('dtype', `the dtype is ${a.dtype}, expected ${e.dtype}.`);
  }
  // Plain numbers say nothing of their precision, so the other result's dtype sets the tolerance.
  const untyped = actual.form === 'flat' || actual.form === 'nested';
  return { actual: untyped && wanted.format && got.format ? wrap(e.dtype, a.shape, a.data) : a, expected: e };
}

/** The data of each tensor, array and number in a result, in the order in which `pairResults` pairs them. */
export function dataIn(result: unknown): Entries[] {
  const operand = operandOf(result);
  if (operand) return [operand.tensor.data];
  if (Array.isArray(result)) return result.flatMap(dataIn);
  return isPlainObject(result)
    ? Object.keys(result)
        .sort()
        .flatMap((key) => dataIn(result[key]))
    : [];
}

/** One party may give as a nested array what another gives as several tensors. Gives parts of the pairs' lengths. */
export function splitInto(lengths: readonly number[], results: readonly Entries[] | undefined) {
  if (!results || lengths.every((length, i) => results[i]?.length === length)) return results;
  const flat = results.flatMap((data) => Array.from(data));
  const parts = lengths.map((length) => flat.splice(0, length));
  return flat.length === 0 && parts.every((part, i) => part.length === lengths[i]) ? parts : undefined;
}

/**
 * Walks two results, already on the host, and pairs their tensors. Throws a `Fault` if their structure, shapes,
 * dtypes or element counts differ.
 */
export function pairResults(actual: unknown, expected: unknown, parties: Parties, path = ''): Pair[] {
  const fail = (kind: string, text: string): never => {
    throw new Fault(`${parties.kind} ${kind}`, `${parties.heading}${path && ` at ${path}`}: ${text}`);
  };
  const a = operandOf(actual);
  const e = operandOf(expected);
  if (a && e) return [{ path, ...pairOperands(a, e, parties.reference, fail) }];
  if (Array.isArray(actual) && Array.isArray(expected)) {
    if (actual.length !== expected.length)
      fail('shape', `there are ${actual.length} results, expected ${expected.length}.`);
    return actual.flatMap((item, i) => pairResults(item, expected[i], parties, `${path}[${i}]`));
  }
  if (!a && !e && isPlainObject(actual) && isPlainObject(expected)) {
    const keys = Object.keys(actual).sort();
    const wanted = Object.keys(expected).sort();
    if (JSON.stringify(keys) !== JSON.stringify(wanted))
      fail('shape', `the keys are ${show(keys)}, expected ${show(wanted)}.`);
    return keys.flatMap((key) => pairResults(actual[key], expected[key], parties, `${path}.${key}`));
  }
  for (const [value, operand] of [[actual, a] as const, [expected, e] as const]) {
    const label = typeof value === 'string' || (path !== '' && (value === undefined || value === null));
    if (operand || label || Array.isArray(value) || isPlainObject(value)) continue;
    const remedy = value instanceof Promise ? 'Await it' : 'Return a tensor, an array or a number';
    throw new CheckError(`Cannot compare ${show(value)}${path && ` at ${path}`}. ${remedy}.`);
  }
  return actual === expected ? [] : fail('shape', `got ${show(actual)}, expected ${show(expected)}.`);
}
