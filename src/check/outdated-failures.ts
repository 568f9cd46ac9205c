// A saved failure is a record of choices. Once a test's arbitraries or inputs change, the record makes other values, and
// the test may pass with the bug still there. This finds such records, so that the user can keep their values.
import { isDeepStrictEqual } from 'node:util';
import { fieldsOf } from '../core/choice.js';
import type { FoundFailure } from '../core/saved-failures.js';
import { type Buildable, Source } from '../core/source.js';
import { decodeValues, encodeValues } from '../report/values-json.js';

/** Large tensors are stored deflated, and another version of zlib may write other bytes for the same data. */
function normalForm(json: unknown): unknown {
  try {
    return encodeValues(decodeValues(json));
  } catch {
    return json;
  }
}

/** Descriptions are left out: that of a scheduler or of commands tells what a test did with them. */
function isSameJson(a: unknown, b: unknown): boolean {
  const comparable = (json: unknown): unknown =>
    JSON.parse(JSON.stringify([json], (_, item: unknown) => (fieldsOf(item).$ === 'opaque' ? { $: 'opaque' } : item)));
  return isDeepStrictEqual(comparable(a), comparable(b));
}

function valuesMadeBy(generator: Buildable<unknown>, { choices }: FoundFailure): unknown[] {
  try {
    return [Source.replay(generator, choices).value];
  } catch {
    return [];
  }
}

/** A note on each saved failure whose values are neither made from its record any more, nor among the examples. */
export function notesOnOutdated(
  saved: readonly FoundFailure[],
  check: { generator: Buildable<unknown>; inputs: readonly string[]; examples: readonly unknown[] },
): string[] {
  return saved.flatMap((failure) => {
    const old = fieldsOf(normalForm(failure.values));
    const added = check.inputs.filter((name) => !Object.hasOwn(old, name));
    const shared = check.inputs.filter((name) => Object.hasOwn(old, name));
    const sameInputs = added.length === 0 && shared.length === Object.keys(old).length;
    const tried = [...(failure.otherInputs ? [] : valuesMadeBy(check.generator, failure)), ...check.examples];
    const holdsOld = (values: unknown) =>
      shared.every((name) => isSameJson(encodeValues(fieldsOf(values)[name]), old[name]));
    if (shared.length > 0 && tried.some(holdsOld)) return [];

    const load = `loadFailure(${JSON.stringify(failure.path)})`;
    const fields = check.inputs.map((name) => `${name}: ${added.includes(name) ? '…' : `old.${name}`}`);
    const example = sameInputs ? `examples: [${load}]` : `examples: [{ ${fields.join(', ')} }], with old = ${load}`;
    return [
      `a saved failure was not tried, because the ${failure.otherInputs ? 'inputs' : 'arbitraries'} have changed since. ` +
        `Its bug may still be there. To keep it, add the setting ${example}. To drop it, delete that file.`,
    ];
  });
}
