// Works out why a case fails. It takes many runs, so it is done once, for the case that is reported.
import type { Disagreement } from '../compare/disagreement.js';
import { LEAST_LOSS, TRACED_RUN } from '../compare/float-runs.js';
import { largest } from '../compare/perturb.js';
import type { Difference } from '../compare/values.js';
import { type Machine, PLAIN_MACHINE, SUBGROUP_SIZES, type Trait } from '../simulator/machines.js';
import { DTYPES } from '../tensor/dtype.js';
import { NotSimulated } from '../wgsl/source.js';
import { type Diagnostic, differenceIn, type Explanation, innermost } from './diagnostic.js';
import { hasNaN } from './subject.js';
import { type Failed, hasFailed, type Sweep } from './sweep.js';

/**
 * A result within this share of the largest, or within so many times its allowance, is too near for a wrong index or a
 * misread buffer, and points to a constant or a term.
 */
const NEAR_MISS = { share: 2 ** -9, allowances: 2 ** 12 };

/** An error of fewer ULPs may be the reference's own rounding, however the shader is run. */
const LEAST_FORMULA_ULPS = 16;

/** Finds what about a failing machine makes the difference, by making it plain one trait at a time. */
async function byMachine<R>(
  sweep: Sweep<R>,
  { inquiry, observation, failure }: Failed<R>,
): Promise<Explanation | undefined> {
  const fails = async (machine: Machine) => hasFailed(await sweep.rule(inquiry.subject, machine));
  const needed: Trait[] = [];
  let { machine } = inquiry;
  for (const trait of inquiry.traits) {
    if (trait === 'subgroupSize' || machine[trait] === PLAIN_MACHINE[trait]) continue;
    const plainer = { ...machine, [trait]: PLAIN_MACHINE[trait] };
    if (await fails(plainer)) machine = plainer;
    else needed.push(trait);
  }
  const sizes: number[] = [];
  for (const subgroupSize of SUBGROUP_SIZES) if (await fails({ ...machine, subgroupSize })) sizes.push(subgroupSize);
  const subgroupSizes = sizes.length < SUBGROUP_SIZES.length ? sizes : undefined;
  if (subgroupSizes || needed.length > 0) {
    const traits = Object.fromEntries(needed.map((trait) => [trait, machine[trait]]));
    const calls = subgroupSizes ? [...(observation.simulation?.subgroupCalls ?? [])] : [];
    return { code: 'needs-traits', traits, subgroupSizes, calls };
  }
  if (failure.code === 'race') return undefined;
  // Any other failure on the plain machine may still depend on it, as when a shader counts on a fused multiply-add.
  if (!(await fails({ ...machine, fused: true }))) return { code: 'needs-plain', trait: 'fused' };
  return (await fails({ ...machine, order: 'backward' })) ? undefined : { code: 'needs-plain', trait: 'order' };
}

function isNearMiss({ expected, worst }: Difference): boolean {
  return worst.error <= Math.max(NEAR_MISS.allowances * worst.allowed, NEAR_MISS.share * largest(expected.data));
}

async function lostDigits<R>({ inquiry }: Failed<R>) {
  const loss = (await inquiry.simulate({ floats: TRACED_RUN }))?.simulation.worstLoss;
  return loss && loss.factor >= LEAST_LOSS ? loss : undefined;
}

/** Where rounding alone takes a built-in outside its domain, the line to fix is the one that lost the digits. */
async function byDomain<R>(failed: Failed<R>): Promise<Explanation | undefined> {
  const { outcome } = failed.observation;
  if (!('result' in outcome) || !hasNaN(outcome.outputs())) return undefined;
  const wide = await failed.inquiry.simulate({ floats: { kind: 'wide' } });
  return wide && !hasNaN(wide.outputs()) ? { code: 'unstable', loss: await lostDigits(failed) } : undefined;
}

/** The cause of a wrong float, if the tolerance `'auto'` has measured one. */
export function explainMeasured({ difference, cause, loss }: Disagreement): Explanation[] {
  if (cause === 'unstable') return [{ code: 'unstable', loss }];
  if (!cause || !DTYPES[difference.actual.dtype].format) return [];
  return [{ code: cause === 'driver' ? 'illegal-result' : isNearMiss(difference) ? 'formula' : 'not-rounding' }];
}

/** Where no cause has been measured, the oracle is shown a run in float64. */
async function byRounding<R>(
  sweep: Sweep<R>,
  failed: Failed<R>,
  { data }: Diagnostic<'wrong-value'>,
): Promise<Explanation | undefined> {
  if (data.cause) return explainMeasured(data)[0];
  const { format } = DTYPES[data.difference.actual.dtype];
  const wide = format && (await failed.inquiry.simulate({ floats: { kind: 'wide' } }));
  if (!wide?.simulation.hasFloats) return undefined;
  const inWide = await sweep.oracle.judge(wide, failed.inquiry);
  if (!inWide) {
    const loss = await lostDigits(failed);
    return loss && { code: 'unstable', loss };
  }
  const difference = differenceIn(inWide);
  const isBeyondRounding =
    difference &&
    format &&
    difference.worst.error >= LEAST_FORMULA_ULPS * format.ulp(largest(difference.expected.data));
  return isBeyondRounding ? explainMeasured({ ...data, cause: 'formula' })[0] : undefined;
}

/** A driver that ran alone may only be the first to show what the simulator would, and that can say why. */
async function onSimulatorInstead<R>(sweep: Sweep<R>, { inquiry }: Failed<R>): Promise<Failed<R> | undefined> {
  const { subject } = inquiry;
  if (inquiry.hasSimulator || !(await inquiry.simulate({}))) return undefined;
  try {
    const ruling = await sweep.onMachines({ ...subject, drive: undefined }, {});
    return hasFailed(ruling) ? ruling : undefined;
  } catch (error) {
    if (error instanceof NotSimulated) return undefined;
    throw error;
  }
}

/** Gives the failure that a replay of the case would give, and what explains it. */
export async function diagnose<R>(sweep: Sweep<R>, found: Failed<R>) {
  const explanations: Explanation[] = [];
  const replayed = await sweep.run({});
  const failed = hasFailed(replayed) ? replayed : found;
  const { inquiry } = failed;
  const failure = innermost(failed.failure);

  const simulated = inquiry.isOnSimulator ? failed : await onSimulatorInstead(sweep, failed);
  const dependence = simulated && (await byMachine(sweep, simulated));
  const cause =
    failure.code === 'wrong-value' ? await byRounding(sweep, failed, failure)
    : failure.code === 'domain-error' ? await byDomain(failed)
    : undefined; // prettier-ignore
  // Runs in float64 were on one machine, so they say nothing of a failure that depends on which.
  if (cause && (!dependence || cause.code === 'unstable')) explanations.push(cause);
  if (dependence) explanations.push(dependence);
  if (inquiry.hasSimulator && !inquiry.isOnSimulator && inquiry.subject.simulate) {
    const hasAllowedHazard = sweep.notes.some(({ code }) => code === 'allowed');
    explanations.push({ code: 'only-driver', device: inquiry.subject.session.device, hasAllowedHazard });
  }
  return { failed, explanations };
}
