import { isDiscard } from '../core/assume.js';
import { CheckError, failureKey, Fault } from '../core/errors.js';
import { HazardFault } from '../simulator/findings.js';

/** Runs one party to a comparison, such as a backend or the reference, and names it in whatever it throws. */
export async function runAsParty<R>(name: string, compute: () => R | Promise<R>): Promise<R> {
  try {
    return await compute();
  } catch (cause) {
    if (cause instanceof CheckError || cause instanceof HazardFault || isDiscard(cause)) throw cause;
    throw new Fault(`${name} throws ${failureKey(cause)}`, `${name} threw ${String(cause)}`, { cause });
  }
}
