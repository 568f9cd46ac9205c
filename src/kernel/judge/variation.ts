// With no reference, a result is held against the same shader's on another machine.
import { largest } from '../../compare/perturb.js';
import { findDifference, Mismatch } from '../../compare/values.js';
import type { Resimulate, Run } from '../../launch/work.js';
import { type Machine, PLAIN_MACHINE, type Trait } from '../../simulator/machines.js';
import { DTYPES } from '../../tensor/dtype.js';
import { tensorsIn } from '../../tensor/traverse.js';
import type { Arg } from '../cases/describe.js';
import type { Placed } from '../lay-out.js';
import { tensorIn } from './memory.js';

/** The traits that are about who runs when. The others are about rounding, and may rightly change any float. */
const SCHEDULING = ['subgroupSize', 'order', 'interleaved', 'spuriousFailures'] as const satisfies Trait[];

/** A sum in another order rounds otherwise, by far less than this share of the largest number that goes in or out. */
const REORDERING = 2 ** -10;

function firstMismatch(
  run: Run,
  baseline: Run,
  outputs: readonly Placed[],
  args: readonly Arg[],
): Mismatch | undefined {
  const floats = tensorsIn(args).filter(({ dtype }) => DTYPES[dtype].format);
  for (const placed of outputs) {
    const { name, dtype } = placed.part;
    const expected = tensorIn(baseline, placed);
    let allowed: number | undefined = DTYPES[dtype].format ? undefined : 0;
    const allowance = (value: number, cell: number) =>
      (allowed ??= REORDERING * largest([expected, ...floats].map(({ data }) => largest(data)))) +
      (placed.cells.stepAt?.(value, cell) ?? 0);
    const difference = findDifference(tensorIn(run, placed), expected, allowance);
    const heading = `Results vary: ${name} depends on how the shader is run. If more than one result is right, judge them with verify.`;
    if (difference) return new Mismatch(`varies ${name}`, `${heading}\nBeside a run in plain order`, difference);
  }
  return undefined;
}

export interface VariationCheck {
  readonly run: Run;
  readonly resimulate: Resimulate;
  readonly outputs: readonly Placed[];
  readonly args: readonly Arg[];
  /** The size to which the check keeps subgroups, if it does. */
  readonly subgroupSize: number | undefined;
  /** If so, a driver's results may rightly differ from the simulator's in any way that rounding explains. */
  readonly hasFloats: boolean;
}

export function checkVariation({ run, resimulate, outputs, args, subgroupSize, hasFloats }: VariationCheck): void {
  const { simulation } = run;
  if (!simulation) {
    const mismatch = hasFloats ? undefined : firstMismatch(run, resimulate({}), outputs, args);
    if (mismatch) throw mismatch;
    return;
  }
  const { machine, traits } = simulation;
  const { fused, reciprocal, flushes } = machine;
  const plain: Machine = {
    ...PLAIN_MACHINE,
    fused,
    reciprocal,
    flushes,
    subgroupSize: subgroupSize ?? PLAIN_MACHINE.subgroupSize,
  };
  if (SCHEDULING.every((trait) => !traits.has(trait) || machine[trait] === plain[trait])) return;
  const mismatch = firstMismatch(run, resimulate({ machine: plain }), outputs, args);
  if (!mismatch) return;
  // If rounding alone made the difference, it is gone in float64.
  const floats = { kind: 'wide' } as const;
  if (!hasFloats || firstMismatch(resimulate({ floats }), resimulate({ machine: plain, floats }), outputs, args))
    throw mismatch;
}
