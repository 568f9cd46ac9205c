// Runs the user's reference, and checks the form of what it gives.
import { keepResult, snapshotInputs } from '../../check/snapshot.js';
import { isScalar } from '../../compare/pair.js';
import { CheckError } from '../../core/errors.js';
import { isPlainObject, show } from '../../core/options.js';
import type { NamedValues } from '../../launch/layout/fields.js';
import { type DType, DTYPES } from '../../tensor/dtype.js';
import { showShape, sizeOf } from '../../tensor/shape.js';
import { copyTensors } from '../../tensor/traverse.js';
import { type Argument, type Part, shapeOf, tensorAt } from '../bind/argument.js';
import type { Arg, Described } from '../cases/describe.js';
import { entriesAt, isList, memberAt } from '../entries.js';
import type { KernelSpec } from '../spec.js';
import { errorFrom, setupError } from '../user-code.js';
import { clamped, type Clamping } from './clamping.js';

/** WGSL's integers wrap around, as a typed array's do. Anything but a whole number stays as it is, and wrong. */
function wrapper(dtype: DType): (value: unknown) => number {
  const held = new DTYPES[dtype].array(1) as Uint32Array;
  return (value) => {
    const number = Number(typeof value === 'bigint' ? BigInt.asIntN(32, value) : value);
    if (!Number.isInteger(number)) return number;
    held[0] = number;
    return held[0];
  };
}

function numbersFor(
  { dtype }: Part,
  given: unknown,
  shape: readonly number[],
  which: string,
  values: NamedValues,
): Float64Array {
  const entries = entriesAt(given, []);
  const stray = ArrayBuffer.isView(entries) ? -1 : (entries as unknown[]).findIndex((entry) => !isScalar(entry));
  if (stray >= 0) {
    const place = isList(given) ? ` at position ${stray}` : '';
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
  const convert = floats ? Number : wrapper(dtype);
  const data = new Float64Array(entries.length);
  for (let cell = 0; cell < data.length; cell++) data[cell] = convert(entries[cell]);
  return data;
}

/** A member that the reference leaves out keeps its input's values, so a misspelt one would go unchecked. */
function checkMembers({ parts, name }: Argument, given: unknown, values: NamedValues): void {
  const members = [...new Set(parts.flatMap(({ path }) => path.slice(0, 1)))];
  const record: unknown = Array.isArray(given) && given.length > 0 ? given[0] : given;
  if (members.length === 0 || (Array.isArray(record) && record.length === 0)) return;
  if (isPlainObject(record) && Object.keys(record).every((key) => members.includes(key))) return;
  throw setupError(
    values,
    `the reference returned ${show(given)} for ${name}, but must return a record of ${members.join(', ')}. To check one member alone, name it in bindings, as in '${parts.at(-1)?.name}'.`,
  );
}

/**
 * Runs the reference on copies of a case's inputs. Gives each part of each output in turn, as float64.
 *
 * @param clamping It is told the values before a texture's format clamps them.
 */
export async function expectedFor(
  spec: KernelSpec,
  outputs: readonly Argument[],
  args: readonly Arg[],
  { values, shapes }: Described,
  clamping?: Clamping,
): Promise<Float64Array[]> {
  let result: unknown;
  // The kernel must be given the parameters as they were drawn, whatever the reference does to them.
  const restore = snapshotInputs([args, values]);
  try {
    result = keepResult(await spec.reference?.(copyTensors([...args]), values)).value;
  } catch (cause) {
    const error = errorFrom('the reference', values, cause);
    const record = args.findIndex(isPlainObject);
    if (error instanceof CheckError && record >= 0)
      error.message += ` Input ${record} is a struct, which it is given as a record of ${Object.keys(args[record] ?? {}).join(', ')}.`;
    throw error;
  } finally {
    restore();
  }
  const count = outputs.length;
  if (count > 1 && (!Array.isArray(result) || result.length !== count)) {
    throw setupError(
      values,
      `the reference returned ${show(result)}, but must return a list of ${count} arrays, one for each output.`,
    );
  }
  return outputs.flatMap((output, i) => {
    const given: unknown = count > 1 ? (result as unknown[])[i] : result;
    const { inPlace, copyOf } = spec.outputs[i] ?? {};
    const start = args[inPlace ?? copyOf ?? -1];
    checkMembers(output, given, values);
    return output.parts.map((part) => {
      const isMember = part.path.length > 0;
      const member = memberAt(given, part.path) ?? (isMember && start ? tensorAt(start, part) : undefined);
      const which = isMember ? part.name : count > 1 ? `output ${i}` : 'the output';
      const data = numbersFor(part, member, shapeOf(part, shapes.outputs[i] ?? []), which, values);
      clamping?.add(output, data);
      return clamped(output, data);
    });
  });
}
