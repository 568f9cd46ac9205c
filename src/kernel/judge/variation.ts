// With no reference, a result is held against the same shader's on another machine.
import { largest } from '../../compare/perturb.js';
import { findDifference } from '../../compare/values.js';
import type { Run } from '../../launch/work.js';
import { areAlike, PLAIN_MACHINE, type Trait } from '../../simulator/machines.js';
import { DTYPES } from '../../tensor/dtype.js';
import { tensorsIn } from '../../tensor/traverse.js';
import { diagnostic, type Flaw } from '../../verdict/diagnostic.js';
import { type Inquiry, machineFor } from '../../verdict/oracle.js';
import type { Prepared } from '../prepare.js';
import { tensorIn } from './memory.js';

/** The traits that are about who runs when. The others are about rounding, and may rightly change any float. */
const SCHEDULING: readonly Trait[] = ['subgroupSize', 'order', 'interleaved', 'spuriousFailures'];

/** A sum in another order rounds otherwise, by far less than this share of the largest number that goes in or out. */
const REORDERING = 2 ** -10;

function firstDifference(
  { outputs, kernelCase }: Prepared,
  run: Run | undefined,
  baseline: Run | undefined,
): Flaw | undefined {
  if (!run || !baseline) return undefined;
  const floats = tensorsIn(kernelCase.args).filter(({ dtype }) => DTYPES[dtype].format);
  for (const placed of outputs) {
    const { name, dtype } = placed.part;
    const expected = tensorIn(baseline, placed);
    let allowed: number | undefined = DTYPES[dtype].format ? undefined : 0;
    const allowance = (value: number, cell: number) =>
      (allowed ??= REORDERING * largest([expected, ...floats].map(({ data }) => largest(data)))) +
      (placed.cells.stepAt?.(value, cell) ?? 0);
    const difference = findDifference(tensorIn(run, placed), expected, allowance);
    if (difference) return diagnostic('results-vary', { output: name, difference });
  }
  return undefined;
}

export async function variation(prepared: Prepared, run: Run, inquiry: Inquiry<Run>): Promise<Flaw | undefined> {
  const { machine, subject, traits } = inquiry;
  const own = await inquiry.simulate({});
  // A driver's floats may rightly differ from the simulator's in any way that rounding explains.
  const hasFloats = own?.simulation.hasFloats;
  if (!inquiry.isOnSimulator) return hasFloats ? undefined : firstDifference(prepared, run, own?.result);

  const { fused, reciprocal, flushes } = machine;
  const plain = machineFor(subject, { ...PLAIN_MACHINE, fused, reciprocal, flushes });
  if (
    areAlike(
      machine,
      plain,
      SCHEDULING.filter((trait) => traits.has(trait)),
    )
  )
    return undefined;
  const found = firstDifference(prepared, run, (await inquiry.simulate({ machine: plain }))?.result);
  if (!found || !hasFloats) return found;
  // If rounding alone made the difference, it is gone in float64.
  const floats = { kind: 'wide' } as const;
  const wide = await inquiry.simulate({ floats });
  const plainWide = await inquiry.simulate({ machine: plain, floats });
  return !wide || !plainWide || firstDifference(prepared, wide.result, plainWide.result) ? found : undefined;
}
