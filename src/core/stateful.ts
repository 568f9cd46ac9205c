// Some of fast-check's values keep a history of their use: the order that a scheduler chose, what `gen` drew, which
// commands ran. A report needs that history, but must show all other inputs as they were before the test changed them.
import { inspect } from 'node:util';
import { hasCloneMethod, stringify } from 'fast-check';
import { isPlainObject } from './options.js';

/** Deeper than this lies data, not a scheduler. It also ends the search in a value that holds itself. */
const MAX_DEPTH = 4;

/** Makes a value print as fast-check prints it, which shows its history and not its workings. */
function printable(value: object): object {
  if (!(inspect.custom in value)) Reflect.defineProperty(value, inspect.custom, { value: () => stringify(value) });
  return value;
}

/** A fresh value, in which the stateful parts are replaced with those of the same value that a test has run on. */
export function withHistory<T>(fresh: T, used: unknown, depth = 0): T {
  if (fresh === used || Object(used) !== used || Object(fresh) !== fresh) return fresh;
  if (Object.getPrototypeOf(fresh) !== Object.getPrototypeOf(used)) return fresh;
  if (!Array.isArray(fresh) && !isPlainObject(fresh))
    return hasCloneMethod(fresh) ? (printable(used as object) as T) : fresh;
  if (depth === MAX_DEPTH) return fresh;
  for (const [key, part] of Object.entries(fresh)) {
    const replaced: unknown = withHistory(part, Reflect.get(used as object, key), depth + 1);
    if (!Object.is(replaced, part)) Reflect.set(fresh, key, replaced);
  }
  return fresh;
}
