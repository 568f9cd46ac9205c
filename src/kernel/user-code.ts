// Calls the functions among a check's options, so that what they get wrong is never put on the kernel.
import { isDiscard } from '../core/assume.js';
import { CheckError } from '../core/errors.js';
import { show } from '../core/options.js';
import type { NamedValues } from '../launch/layout/fields.js';

export const WHERE = 'kernelCheck';

/** An error in the test's own set-up, whatever the case. */
export const refusal = (problem: string) => new CheckError(`${WHERE}: ${problem}`);

/** An error in the test's own set-up, which one case has shown. */
export function setupError(
  values: NamedValues,
  problem: string,
  options?: ErrorOptions & { ofCase?: boolean },
): CheckError {
  return new CheckError(`${WHERE}: for ${show(values)}, ${problem}`, options);
}

/** What to throw when a function among the options has thrown. `assume` still sets the case aside. */
export function errorFrom(name: string, values: NamedValues, cause: unknown): unknown {
  return isDiscard(cause)
    ? cause
    : setupError(values, `${name} threw ${String(cause)}\nThat is no fault of the kernel.`, { cause });
}

/** Calls a function among the options. */
export function calling<R>(name: string, values: NamedValues, call: () => R): R {
  try {
    return call();
  } catch (cause) {
    throw errorFrom(name, values, cause);
  }
}
