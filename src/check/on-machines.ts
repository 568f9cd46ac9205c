// Runs a case whose backends include the simulator. The whole case is run again for each machine that is tried, the
// comparison too, so that a wrong value can be laid to what sets a machine apart.
import type { MachineAttempt, Session } from '../backend/backend.js';
import { Mismatch } from '../compare/values.js';
import { isDiscard } from '../core/assume.js';
import { CheckError } from '../core/errors.js';
import type { CaseContext } from '../core/minimize.js';
import { HazardFault } from '../simulator/findings.js';
import { type Machine, runOnMachines } from '../simulator/machines.js';

function withRemark(error: unknown, remark: string | undefined): unknown {
  if (remark === undefined || !(error instanceof Error)) return error;
  const { message, stack } = error;
  // An error may be frozen, or have a message that cannot be set.
  Reflect.set(error, 'message', `${message}\n${remark}`);
  Reflect.set(
    error,
    'stack',
    stack?.replace(message, () => `${message}\n${remark}`),
  );
  return error;
}

/**
 * Gives what `test` gave on the first machine, or throws what it threw on the first where it failed.
 *
 * @param expectsNaN Whether a pass of `test` shows that any NaN in its results was expected.
 */
export async function onMachines<R>(
  sessions: readonly Session[],
  { turn }: CaseContext,
  test: () => Promise<R>,
  expectsNaN: (result: R) => boolean = () => true,
): Promise<R> {
  const simulated = sessions.flatMap((session) => session.simulated ?? []);
  if (simulated.length === 0) return test();
  const results: R[] = [];
  const tryOn = async (machine: Machine) => {
    const attempt: MachineAttempt = { machine, traits: new Set(), nonFinite: [] };
    const failed = (error: unknown) => ({ traits: attempt.traits, failure: { error } });
    const blamed = () => attempt.nonFinite.map((hazard) => failed(new HazardFault(hazard)))[0];
    for (const cases of simulated) cases.attempt = attempt;
    try {
      const result = await test();
      results.push(result);
      return (!expectsNaN(result) && blamed()) || { traits: attempt.traits, failure: undefined };
    } catch (error) {
      if (error instanceof CheckError || isDiscard(error)) throw error;
      return (mayComeOfNaN(error) && blamed()) || failed(error);
    } finally {
      for (const cases of simulated) cases.attempt = undefined;
    }
  };
  const found = await runOnMachines(tryOn, turn);
  if (found) throw withRemark(found.failure.error, found.remark);
  return results[0] as R;
}

/** A wrong number elsewhere in a result is not the fault of a NaN that was expected. */
function mayComeOfNaN(error: unknown): boolean {
  if (error instanceof HazardFault) return false;
  return !(error instanceof Mismatch) || error.difference.worst.error === Infinity;
}
