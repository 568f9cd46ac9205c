import { isDiscard } from '../core/assume.js';
import { CheckError, failureKey, Fault } from '../core/errors.js';
import { DiagnosticError, isHazard } from '../verdict/diagnostic.js';

/** Runs one party to a comparison, such as a backend or the reference, and names it in whatever it throws. */
export async function runAsParty<R>(name: string, compute: () => R | Promise<R>): Promise<R> {
  try {
    return await compute();
  } catch (cause) {
    const isShaders = cause instanceof DiagnosticError && isHazard(cause.diagnostic);
    if (cause instanceof CheckError || isShaders || isDiscard(cause)) throw cause;
    throw new Fault(`${name} throws ${failureKey(cause)}`, `${name} threw ${String(cause)}`, { cause });
  }
}
