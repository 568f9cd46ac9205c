// A kernel may fail because the test gave it what it was never meant for. Where that is plausible, the report says how
// to tell the test.
import type { CheckedCase } from '../../check/verdicts.js';
import { itemAt } from '../../core/present.js';
import type { Run } from '../../launch/work.js';
import type { Explanation, Flaw } from '../../verdict/diagnostic.js';
import type { Observation } from '../../verdict/subject.js';
import type { Prepared } from '../prepare.js';
import type { KernelSpec } from '../spec.js';
import { refusal } from '../user-code.js';
import { unwrittenDifference } from './memory.js';

/** The inputs with integers over their whole range, any of which would be far out of bounds as an index. */
function unboundedIntegers({ inputs }: KernelSpec, { bindings }: Prepared): string[] {
  const isOpen = (input: number) => inputs[input]?.elements === undefined && !inputs[input]?.make;
  const parts = bindings.inputs.flatMap(({ parts }, input) => (isOpen(input) ? parts : []));
  return parts.filter(({ dtype, isBool }) => dtype.endsWith('int32') && !isBool).map(({ name }) => name);
}

function hintsFor({ code, data }: Flaw, spec: KernelSpec, prepared: Prepared): Explanation[] {
  if (code === 'domain-error') return [{ code: 'narrow-elements' }];
  if (code === 'stale-read' && !data.isPadding) return [{ code: 'clear-outputs' }];
  const inputs =
    code === 'read-out-of-bounds' || code === 'write-out-of-bounds' ? unboundedIntegers(spec, prepared) : [];
  return inputs.length > 0 ? [{ code: 'bound-indices', inputs }] : [];
}

/** With a reference, the report can show what should have been written. */
function withExpected(
  failure: Flaw,
  { outcome, undefinedParts }: Observation<Run>,
  { outputs, expected }: Prepared,
): Flaw {
  const output = undefinedParts.find(({ hazard }) => !hazard)?.output;
  if (failure.code !== 'never-written' || !output || !expected || !('result' in outcome)) return failure;
  const { index, elements } = output;
  const difference = unwrittenDifference(outcome.result, itemAt(outputs, index), elements, itemAt(expected, index));
  return { ...failure, data: { ...failure.data, difference } };
}

export function adviceOn(spec: KernelSpec, prepared: Prepared): CheckedCase<Run>['advise'] {
  return (failure, observation) => {
    const doubts = prepared.bindings.arguments.flatMap(({ doubt }) => doubt ?? []);
    const likely = doubts.find((doubt) => doubt.likely);
    if (likely) throw refusal(`the signature counts padding. ${likely.text}`);
    const doubted = doubts.slice(0, 1).map(({ text }): Explanation => ({ code: 'doubtful-signature', doubt: text }));
    return {
      failure: withExpected(failure, observation, prepared),
      hints: [...hintsFor(failure, spec, prepared), ...doubted],
    };
  };
}
