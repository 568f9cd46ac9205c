import { isScalar } from '../compare/pair.js';
import { show } from '../core/options.js';
import { DTYPES, type DType } from '../tensor/dtype.js';
import { isHostTensor } from '../tensor/host-tensor.js';
import { showShape, sizeOf } from '../tensor/shape.js';
import { copyTensors } from '../tensor/traverse.js';
import { type Case, describeCase } from './cases.js';
import type { KernelSpec } from './spec.js';
import { blame, setupError } from './user-code.js';

const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
/** The entries of a number, a tensor, or an array of any depth. */
function flatten(value: unknown): ArrayLike<unknown> {
  if (isHostTensor(value)) return value.data;
  if (!isList(value)) return [value];
  return Array.isArray(value) && typeof value[0] === 'object'
    ? value.flatMap((item) => Array.from(flatten(item)))
    : value;
}

/** WGSL's integers wrap around, as a typed array's do. Anything but a whole number stays as it is, and wrong. */
function wrapped(value: unknown, dtype: DType): number {
  const number = Number(typeof value === 'bigint' ? BigInt.asIntN(32, value) : value);
  return !Number.isInteger(number) ? number : dtype === 'int32' ? number | 0 : number >>> 0;
}

/** Runs the reference on copies of a case's inputs, and gives each output as float64. What it gets wrong is a `CheckError`. */
export async function expectedFor(
  spec: KernelSpec,
  dtypes: readonly DType[],
  kernelCase: Case,
  described = describeCase(spec, kernelCase),
): Promise<Float64Array[]> {
  const { values, shapes } = described;
  let result: unknown;
  try {
    result = await spec.reference(copyTensors([...kernelCase.args]), values);
  } catch (cause) {
    throw blame('the reference', values, cause);
  }
  const count = dtypes.length;
  if (count > 1 && (!Array.isArray(result) || result.length !== count)) {
    throw setupError(
      values,
      `the reference returned ${show(result)}, but must return a list of ${count} arrays, one for each output.`,
    );
  }
  return (count > 1 ? (result as unknown[]) : [result]).map((output, i) => {
    const [entries, shape, dtype] = [flatten(output), shapes.outputs[i]!, dtypes[i]!];
    const which = count > 1 ? `output ${i}` : 'the output';
    const stray = ArrayBuffer.isView(entries) ? -1 : (entries as unknown[]).findIndex((entry) => !isScalar(entry));
    if (stray >= 0) {
      const place = isList(output) ? ` at position ${stray}` : '';
      throw setupError(
        values,
        `the reference returned ${show(entries[stray])}${place} for ${which}. Return a flat array of numbers.`,
      );
    }
    if (entries.length !== sizeOf(shape)) {
      throw setupError(
        values,
        `the reference returned the wrong length: ${entries.length}, where ${which} has shape ${showShape(shape)} and so length ${sizeOf(shape)}.`,
      );
    }
    const floats = DTYPES[dtype].format !== undefined;
    if (floats && typeof entries[0] !== 'bigint') return new Float64Array(entries as ArrayLike<number>);
    const data = new Float64Array(entries.length);
    for (let cell = 0; cell < data.length; cell++)
      data[cell] = floats ? Number(entries[cell]) : wrapped(entries[cell], dtype);
    return data;
  });
}
