// Has the user's `verify` judge a run, for a kernel that has more than one right answer.
import { isDiscard } from '../../core/assume.js';
import { CheckError, failureKey, Fault, messageOf } from '../../core/errors.js';
import type { NamedValues } from '../../launch/layout/fields.js';
import { showInputs } from '../../report/falsified.js';
import { indent } from '../../report/table.js';
import { copyTensors } from '../../tensor/traverse.js';
import type { Arg } from '../cases/describe.js';
import type { KernelSpec } from '../spec.js';
import { setupError } from '../user-code.js';

/** The errors that JavaScript itself throws for a slip in the code, and that no assertion does. */
const SLIPS = ['ReferenceError', 'SyntaxError', 'TypeError'];

export async function verifyOutputs(
  { verify }: KernelSpec,
  outputs: readonly Arg[],
  args: readonly Arg[],
  values: NamedValues,
): Promise<void> {
  const shown = () => `The outputs were:\n${indent(showInputs(outputs))}`;
  let verdict: unknown;
  try {
    verdict = await verify?.(copyTensors([...outputs]), copyTensors([...args]), values);
  } catch (cause) {
    if (isDiscard(cause) || cause instanceof CheckError) throw cause;
    if (!SLIPS.includes((cause as Error | undefined)?.name ?? ''))
      throw new Fault(`verify ${failureKey(cause)}`, `Rejected by verify: ${messageOf(cause)}\n${shown()}`, { cause });
    const advice = 'That looks like a slip in verify. To reject a result, use assert, throw an Error or return false.';
    throw setupError(values, `verify threw ${String(cause)}\n${advice} ${shown()}`, { cause });
  }
  if (verdict === false) throw new Fault('verify false', `Rejected by verify, which returned false.\n${shown()}`);
}
