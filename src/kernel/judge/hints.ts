// A kernel may fail because the test gave it what it was never meant for. Where that is plausible, the report says how
// to tell the test.
import { CheckError, Fault } from '../../core/errors.js';
import { show } from '../../core/options.js';
import { type Hazard, HazardFault } from '../../simulator/findings.js';
import type { Prepared } from '../prepare.js';
import type { KernelSpec } from '../spec.js';
import { refusal } from '../user-code.js';

/** The inputs with integers over their whole range, any of which would be far out of bounds as an index. */
function unboundedIntegers({ inputs }: KernelSpec, { bindings }: Prepared): string[] {
  const isOpen = (input: number) => inputs[input]?.elements === undefined && !inputs[input]?.make;
  const parts = bindings.inputs.flatMap(({ parts }, input) => (isOpen(input) ? parts : []));
  return parts.filter(({ dtype, isBool }) => dtype.endsWith('int32') && !isBool).map(({ name }) => name);
}

function hintFor({ kind, summary, outsideDomain }: Hazard, spec: KernelSpec, prepared: Prepared): string | undefined {
  if (outsideDomain) return 'If the kernel is not meant for such inputs, narrow elements.';
  if (summary.includes('stale read'))
    return "If the kernel counts on cleared memory, say outputs: [{ initial: 0 }], or start its passes with { clear: 'name' }.";
  const indices =
    kind === 'out-of-bounds' || summary.includes('out of bounds') ? unboundedIntegers(spec, prepared) : [];
  return indices.length > 0
    ? `If ${indices.join(' or ')} holds indices, bound them, as in elements: ({ n }) => ({ min: 0, max: n - 1 }).`
    : undefined;
}

/** What to throw for a case that did not pass. */
export function withHints(error: unknown, spec: KernelSpec, prepared: Prepared): unknown {
  if (error instanceof CheckError && error.fatal)
    error.message += `\nIt was running ${show(prepared.values)}, perhaps among other cases.`;
  if (!(error instanceof Fault)) return error;
  const doubts = prepared.bindings.arguments.flatMap(({ doubt }) => doubt ?? []);
  const likely = doubts.find((doubt) => doubt.likely);
  if (likely) return refusal(`the signature counts padding. ${likely.text}`);
  for (const hint of [error instanceof HazardFault && hintFor(error.hazard, spec, prepared), doubts[0]?.text])
    if (hint) error.message += `\n${hint}`;
  return error;
}
