import { describeCause } from '../../compare/disagreement.js';
import { TRACED_RUN } from '../../compare/float-runs.js';
import type { Data } from '../../launch/layout/cells.js';
import type { Resimulate, Run } from '../../launch/work.js';
import { HazardFault } from '../../simulator/findings.js';

const hasNaN = (outputs: readonly Data[]) => outputs.some((data) => data.some(Number.isNaN));

/**
 * Where rounding alone takes a built-in outside its domain, as under the root of a variance, the line to mend is the
 * one that lost the digits. Gives the error with that line added.
 */
export function withLostDigits(error: unknown, run: Run, resimulate: Resimulate, outputsOf: (run: Run) => Data[]) {
  if (!(error instanceof HazardFault) || !error.hazard.outsideDomain) return error;
  if (!hasNaN(outputsOf(run)) || hasNaN(outputsOf(resimulate({ floats: { kind: 'wide' } })))) return error;
  const loss = resimulate({ floats: TRACED_RUN }).simulation.worstLoss;
  return new HazardFault(error.hazard, describeCause({ cause: 'unstable', loss }).join('\n'));
}
