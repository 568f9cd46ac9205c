import { fileURLToPath } from 'node:url';
import { messageOf } from '../core/errors.js';
import { isPlainObject, show } from '../core/options.js';
import { readSavedFailure } from '../core/saved-failures.js';
import { decodeValues } from './values-json.js';

/**
 * The inputs in a saved failure's file, for the `examples` setting. They are the values as they were, whatever has
 * happened to the generators since.
 *
 * @example
 * ```ts
 * import { given, type HostTensor, loadFailure, tensors } from 'tensorcheck';
 *
 * const examples = [loadFailure<{ x: HostTensor<'float32'> }>('test/cases/one-wide.json')];
 *
 * it('stays finite', given({ x: tensors() }, ({ x }) => x.data.every(Number.isFinite), { examples }));
 * ```
 */
export function loadFailure<Inputs = Record<string, unknown>>(file: string | URL): Inputs {
  if (typeof file !== 'string' && !(file instanceof URL)) {
    throw new TypeError(`loadFailure: expected the path of a saved failure, but got ${show(file)}.`);
  }
  const path = typeof file === 'string' ? file : fileURLToPath(file);
  const { values } = readSavedFailure(path);
  try {
    const inputs = decodeValues(values);
    if (!isPlainObject(inputs)) throw new Error('they are not a record of inputs');
    return inputs as Inputs;
  } catch (cause) {
    throw new Error(`${path} holds values that cannot be loaded: ${messageOf(cause)}. Use its replay token instead.`, {
      cause,
    });
  }
}
