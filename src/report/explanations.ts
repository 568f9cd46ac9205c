// The words for why a case fails.
import type { Loss } from '../compare/float-runs.js';
import { messageOf } from '../core/errors.js';
import { type Machine, SUBGROUP_SIZES, type Trait } from '../simulator/machines.js';
import type { Explanation } from '../verdict/diagnostic.js';

const TRAITS: Record<Exclude<Trait, 'subgroupSize'>, (machine: Partial<Machine>) => string> = {
  order: ({ order }) => `when workgroups and invocations run in ${order === 'backward' ? 'reverse' : 'shuffled'} order`,
  interleaved: () => 'when invocations interleave between atomics',
  spuriousFailures: () => 'when a weak compare-exchange fails spuriously',
  fused: () => 'when multiply-add is fused',
  reciprocal: () => 'when division is a product with the reciprocal',
  flushes: () => 'when subnormals are flushed to zero',
};

const LOSSES: Record<Loss['how'], string> = {
  overflows: 'overflows',
  magnifies: 'magnifies the rounding of its operands',
  jumps: 'can go either way with rounding',
};

const MAX_QUOTED_CALLS = 4;

function phraseForSizes(sizes: readonly number[]): string {
  const isRun = (run: readonly number[]) => sizes.length > 1 && run.join() === sizes.join();
  if (isRun(SUBGROUP_SIZES.slice(-sizes.length))) return `with subgroups of ${sizes[0]} or more`;
  if (isRun(SUBGROUP_SIZES.slice(0, sizes.length))) return `with subgroups of ${sizes.at(-1)} or fewer`;
  return `with subgroups of ${sizes.join(' or ')}`;
}

export function describeExplanation(explanation: Explanation): string {
  switch (explanation.code) {
    case 'needs-traits': {
      const { traits, subgroupSizes, calls } = explanation;
      const phrases = [
        ...(subgroupSizes ? [phraseForSizes(subgroupSizes)] : []),
        ...Object.entries(TRAITS).flatMap(([trait, phrase]) => (trait in traits ? [phrase(traits)] : [])),
      ];
      const quoted = calls.map(
        ({ builtin, source, span }) => `${builtin} is called at ${source.nameOf(span)}:\n${source.quote(span)}`,
      );
      const heading = `It happens only ${phrases.join(' and ')}, which WGSL allows.`;
      return [heading, ...[...new Set(quoted)].slice(0, MAX_QUOTED_CALLS)].join('\n');
    }
    case 'needs-plain':
      return explanation.trait === 'fused'
        ? 'It happens only when multiply-add is not fused, which WGSL allows.'
        : 'It depends on the order of workgroups and invocations, which WGSL leaves open.';
    case 'formula':
      return 'The formula is what differs: the shader is as far off in float64, with exact built-ins.';
    case 'not-rounding':
      return "Rounding is not the cause: the result is as far off in float64. Look at the shader's indices, signs and constants, at the layout of its buffers, and at the reference.";
    case 'unstable': {
      const opening =
        "It is unstable: right in float64, but rounding loses far more than the function's conditioning explains.";
      if (!explanation.loss) return opening;
      const { source, span, how } = explanation.loss;
      return `${opening}\nThe digits are lost at ${source.nameOf(span)}, where this ${LOSSES[how]}:\n${source.quote(span)}`;
    }
    case 'illegal-result':
      return "The driver's result is outside what WGSL allows, unless the shader has a hazard.";
    case 'only-driver': {
      const suspect = explanation.hasAllowedHazard
        ? 'A hazard that this check allows may be the cause.'
        : 'The driver may be at fault.';
      return `Only ${explanation.device} gives this: the simulator passes the case. ${suspect}`;
    }
    case 'also-threw':
      return `The test then failed too: ${messageOf(explanation.error)}`;
    case 'out-of-time':
      return 'There was no time to work out the cause. Raise shrinkTimeMs, or run the replay command.';
    case 'narrow-elements':
      return 'If the kernel is not meant for such inputs, narrow elements.';
    case 'clear-outputs':
      return "If the kernel counts on cleared memory, say outputs: [{ initial: 0 }], or start its passes with { clear: 'name' }.";
    case 'bound-indices':
      return `If ${explanation.inputs.join(' or ')} holds indices, bound them, as in elements: ({ n }) => ({ min: 0, max: n - 1 }).`;
    case 'doubtful-signature':
      return explanation.doubt;
  }
}
