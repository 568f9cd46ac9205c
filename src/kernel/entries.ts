// Reads the numbers out of whatever a user's function has given for a tensor.
import { isPlainObject } from '../core/options.js';
import { isHostTensor } from '../tensor/host-tensor.js';

export const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);

/** The entries of a number, a tensor, or an array of any depth. */
function flatten(value: unknown): ArrayLike<unknown> {
  if (isHostTensor(value)) return value.data;
  if (!isList(value)) return [value];
  return Array.isArray(value) && typeof value[0] === 'object'
    ? value.flatMap((item) => Array.from(flatten(item)))
    : value;
}

/** One member of a struct, given as a record of arrays or as an array of records. Undefined if it is left out. */
export function memberAt(value: unknown, [name, ...rest]: readonly string[]): unknown {
  if (name === undefined) return value;
  if (!Array.isArray(value))
    return isPlainObject(value) && Object.hasOwn(value, name) ? memberAt(value[name], rest) : undefined;
  const items = value.map((item) => memberAt(item, [name, ...rest]));
  return items.length > 0 && items.every((item) => item === undefined) ? undefined : items;
}

export const entriesAt = (value: unknown, path: readonly string[]) => flatten(memberAt(value, path));
