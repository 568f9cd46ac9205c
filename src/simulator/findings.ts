// What a simulation reports, and how it reads.
import { Fault } from '../core/errors.js';
import type { ShaderSource, Span } from '../wgsl/source.js';

/** The kinds of hazard that the option `allow` can turn into notes. */
export const HAZARD_KINDS = ['race', 'out-of-bounds', 'undefined-value'] as const;

/** A data race, a write out of bounds, or an undefined value that changes a result. */
export type HazardKind = (typeof HAZARD_KINDS)[number];

/** A place in a shader, and what happened there. */
export interface Mark {
  readonly source: ShaderSource;
  readonly span: Span;
  /** Such as "Invocation (1, 0, 0) of workgroup (0, 0, 0) writes tile[1]". */
  readonly what: string;
}

/** Something that WGSL's rules let a GPU get wrong. */
export interface Hazard {
  readonly kind: HazardKind | 'no-end';
  /** One sentence that opens the report. */
  readonly summary: string;
  /** One place, or for a race both. */
  readonly marks: readonly Mark[];
  readonly remedy: string;
  /** True for a built-in outside its domain, whose NaN is no fault where the reference has one too. */
  readonly outsideDomain?: boolean;
}

export function describeHazard({ summary, marks, remedy }: Hazard): string {
  const places = marks.map(({ source, span, what }) => `${what}, at ${source.nameOf(span)}:\n${source.quote(span)}`);
  return [summary, ...places, remedy].join('\n');
}

/** The same for two hazards of one kind at the same places, whatever their indices and invocations. */
export function hazardKey({ kind, marks }: Hazard): string {
  const places = marks.map(({ source, span }) => `${source.nameOf(span)} ${source.textOf(span)}`);
  return `${kind} ${places.sort().join(' ')}`;
}

/** Such as "line 4 and line 7". */
export function linesOf({ marks }: Pick<Hazard, 'marks'>): string {
  return [...new Set(marks.map(({ source, span }) => source.nameOf(span)))].sort().join(' and ');
}

/** A hazard, as the failure of a case. Shrinking keeps to its kind. */
export class HazardFault extends Fault {
  override name = 'Hazard';
  // Not enumerable, so that printing the error does not print the whole shader.
  declare readonly hazard: Hazard;

  /** `remark` is a last line, such as which machines show it. */
  constructor(hazard: Hazard, remark?: string) {
    super(`hazard ${hazard.kind}`, describeHazard(hazard) + (remark ? `\n${remark}` : ''));
    Object.defineProperty(this, 'hazard', { value: hazard });
  }
}
