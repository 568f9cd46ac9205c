// Words the mistakes in a test's own set-up, so that they are never put on the shader.
import { isDiscard } from '../../core/assume.js';
import { CheckError } from '../../core/errors.js';
import { show } from '../../core/options.js';
import type { NamedValues } from '../layout/fields.js';

export type SetupErrors = ReturnType<typeof errorsAt>;

/** `where` names the user's call, and `values` tell one case from another. */
export function errorsAt(where: string) {
  /** An error in the set-up, whatever the case. */
  const refusal = (problem: string) => new CheckError(`${where}: ${problem}`);

  /** An error in the set-up, which one case has shown. */
  const setupError = (values: NamedValues, problem: string, options?: ErrorOptions & { ofCase?: boolean }) =>
    new CheckError(`${where}: for ${show(values)}, ${problem}`, options);

  /** What to throw when a function among the options has thrown. `assume` still sets the case aside. */
  const errorFrom = (name: string, values: NamedValues, cause: unknown): unknown =>
    isDiscard(cause)
      ? cause
      : setupError(values, `${name} threw ${String(cause)}\nThat is no fault of the kernel.`, { cause });

  /** Calls a function among the options. */
  function calling<R>(name: string, values: NamedValues, call: () => R): R {
    try {
      return call();
    } catch (cause) {
      throw errorFrom(name, values, cause);
    }
  }

  return { refusal, setupError, errorFrom, calling };
}
