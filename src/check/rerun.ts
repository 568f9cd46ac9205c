import type { Body, Session } from '../backend/backend.js';
import type { Rerun } from '../compare/float-runs.js';
import type { Entries } from '../tensor/dtype.js';

/**
 * A way to run a case's WGSL again on the simulator, for the tolerance `'auto'`. Undefined for a backend that runs none.
 *
 * @param body Gives each result as flat data.
 */
export function rerunOn<T>(session: Session<T>, body: Body<T, readonly Entries[]>): Rerun | undefined {
  if (!session.simulate) return undefined;
  return async (floats) => {
    const simulated = await session.simulate?.({ floats, machine: session.simulated?.attempt?.machine }, body);
    return simulated && { results: simulated.result, simulation: simulated.simulation };
  };
}
