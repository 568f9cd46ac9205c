import type { Ruling } from './doubt.js';
import type { Loss } from './float-runs.js';
import { type Difference, Mismatch } from './values.js';

/** How one pair differs, and for WGSL why. */
export interface Disagreement {
  readonly difference: Difference;
  readonly cause?: Ruling['cause'];
  /** For an unstable shader, where it loses its digits. */
  readonly loss?: Loss;
}

const CAUSES = {
  formula: 'The formula is what differs: the shader is as far off in float64, with exact built-ins.',
  unstable: "It is unstable: right in float64, but rounding loses far more than the function's conditioning explains.",
  driver: "The driver's result is outside what WGSL allows, unless the shader has a hazard.",
};

const LOSSES = {
  overflows: 'overflows',
  magnifies: 'magnifies the rounding of its operands',
  jumps: 'can go either way with rounding',
};

/** The lines of a report that give the cause. */
export function describeCause({ cause, loss }: Pick<Disagreement, 'cause' | 'loss'>): string[] {
  if (cause !== 'unstable' || !loss) return cause ? [CAUSES[cause]] : [];
  const { source, span, how } = loss;
  return [
    CAUSES.unstable,
    `The digits are lost at ${source.nameOf(span)}, where this ${LOSSES[how]}:`,
    source.quote(span),
  ];
}

/** `heading` says who differs from whom. Shrinking keeps to `kind`, and to the cause. */
export function mismatchOf(disagreement: Disagreement, kind: string, heading: string): Mismatch {
  const { difference, cause } = disagreement;
  return new Mismatch(cause ? `${kind} ${cause}` : kind, heading, difference, describeCause(disagreement));
}
