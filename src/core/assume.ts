// Setting a case aside, from a test's body or from a generator.
import { PreconditionFailure } from 'fast-check';

/** Sets the current case aside. It is fast-check's own signal, so it also works under `fc.assert`. */
export function discard(): never {
  throw new PreconditionFailure();
}

export function isDiscard(error: unknown): boolean {
  return PreconditionFailure.isFailure(error);
}

/**
 * Sets the current case aside unless the condition holds. Call it in a test's body or inside `composite`.
 * A run that sets nearly every case aside fails.
 *
 * @example
 * ```ts
 * import * as fc from 'fast-check';
 * import { assume, given } from 'tensorcheck';
 *
 * const check = given({ n: fc.integer() }, ({ n }) => {
 *   assume(n !== 0);
 *   return n / n === 1;
 * });
 * await check();
 * ```
 */
export function assume(condition: unknown): asserts condition {
  if (!condition) discard();
}
