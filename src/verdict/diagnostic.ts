// All that a check can say about the code under test, as data: a code, the places in the shader, and the facts.
// policy.ts says which codes fail, and report/ turns them into words.
import type { Disagreement } from '../compare/disagreement.js';
import type { Loss } from '../compare/float-runs.js';
import type { Difference } from '../compare/values.js';
import { failureKey, Fault } from '../core/errors.js';
import type { Coded, Findings, Hazard, HazardCode, HazardKind, NoData, RemarkCode } from '../simulator/findings.js';
import type { Machine } from '../simulator/machines.js';
import type { SubgroupCall } from '../simulator/simulation.js';
import type { Shape } from '../tensor/shape.js';
import type { ShaderSource } from '../wgsl/source.js';

/** Where in a stencil's domain the wrong cells of a field lie. */
export interface WrongCells {
  readonly counts: { readonly interior: number; readonly edge: number; readonly halo: number };
  readonly worst: Shape;
  readonly domain: Shape;
  /** What gave the worst cell its bounds. It has none if the stencil must leave it alone. */
  readonly bounds: 'intervals' | 'perturbed runs' | 'none';
}

/** What was compared with what. */
export type Comparison =
  | { readonly of: 'kernel'; readonly output: string }
  | { readonly of: 'backends'; readonly actual: string; readonly expected: string; readonly path: string }
  | { readonly of: 'gradients'; readonly actual: string; readonly expected: string; readonly path: string }
  /** `call` tells two assertions of one test apart. */
  | { readonly of: 'assertion'; readonly call: string; readonly path: string }
  | {
      readonly of: 'stencil';
      readonly implementation: string;
      readonly field: string;
      readonly isFloat64Run: boolean;
      readonly cells: WrongCells;
      readonly knownFault: string | undefined;
    };

/** What an oracle finds wrong with a run's results. */
interface Faults {
  'wrong-value': Disagreement & { readonly comparison: Comparison };
  /** `output` is undefined where the test reads its own buffers. `count` and `size` are then in bytes. */
  'never-written': {
    readonly output: { readonly name: string; readonly shape: Shape } | undefined;
    readonly first: number;
    readonly count: number;
    readonly size: number;
    readonly difference?: Difference;
  };
  'input-changed': { readonly input: string; readonly difference: Difference };
  /** To bytes of a buffer that lie between its tensors. */
  'stray-write': { readonly buffer: string; readonly byte: number };
  /** Only where a driver runs alone. The simulator sees a write out of bounds instead. */
  'write-past-end': { readonly buffer: string; readonly size: number };
  'results-vary': { readonly output: string; readonly difference: Difference };
  /** `place` is that of the false within a list or a tensor, such as `[2]`. */
  'returned-false': { readonly place: string };
  /** By `verify`. */
  rejected: { readonly error: unknown; readonly outputs: unknown };
  /** By the user's own code. */
  thrown: { readonly error: unknown };
}

/** What is worth knowing about a case that passed. */
interface Notes {
  allowed: { readonly kind: HazardKind };
  'expected-nan': NoData;
  'unwritten-ignored': { readonly output: string | undefined };
  'not-simulated': { readonly reason: string };
  /** `after` is why the driver was dropped, if it had run some cases by then. */
  'no-driver': { readonly after: string | undefined };
  unreached: { readonly shader: ShaderSource['origin']; readonly lines: readonly number[] };
  'verify-accepts-anything': { readonly output: string };
  'numeric-verdict': { readonly callback: string };
}

export type Diagnostic<Code extends DiagnosticCode = DiagnosticCode> = Coded<Findings & Faults & Notes, Code>;
export type DiagnosticCode = keyof (Findings & Faults & Notes);
export type NoteCode = RemarkCode | keyof Notes;
export type FailureCode = Exclude<DiagnosticCode, NoteCode>;
export type Note = Diagnostic<NoteCode>;
export type Flaw = Diagnostic<FailureCode>;

const HAZARDS: Readonly<Record<HazardCode, true>> = {
  race: true,
  'write-out-of-bounds': true,
  'no-end': true,
  'read-out-of-bounds': true,
  'stale-read': true,
  'inactive-lane': true,
  'domain-error': true,
  'unwritten-counts': true,
};

export const isHazard = (found: Diagnostic): found is Hazard => Object.hasOwn(HAZARDS, found.code);

/** A diagnostic that is about no place in a shader. */
export function diagnostic<Code extends DiagnosticCode>(code: Code, data: (Findings & Faults & Notes)[Code]) {
  return { code, spans: [], data } as Diagnostic as Extract<Diagnostic, { code: Code }>;
}

/** What is known of why a case fails. Each is given only with evidence for it. */
export type Explanation =
  /** It fails only where the simulated GPU has these traits, and one of these sizes if they are given. */
  | {
      readonly code: 'needs-traits';
      readonly traits: Partial<Machine>;
      readonly subgroupSizes: readonly number[] | undefined;
      readonly calls: readonly SubgroupCall[];
    }
  /** It fails on the plain simulated GPU, and passes on one that differs in this. */
  | { readonly code: 'needs-plain'; readonly trait: 'fused' | 'order' }
  /** The result is as wrong in float64: a little for `formula`, and by far for `not-rounding`. */
  | { readonly code: 'formula' | 'not-rounding' }
  | { readonly code: 'unstable'; readonly loss: Loss | undefined }
  | { readonly code: 'illegal-result' }
  | { readonly code: 'only-driver'; readonly device: string; readonly hasAllowedHazard: boolean }
  /** The test's own failure, where poison that it read came before it. */
  | { readonly code: 'also-threw'; readonly error: unknown }
  | { readonly code: 'out-of-time' }
  // The test may have given the kernel what it was never meant for.
  | { readonly code: 'narrow-elements' | 'clear-outputs' }
  | { readonly code: 'bound-indices'; readonly inputs: readonly string[] }
  | { readonly code: 'doubtful-signature'; readonly doubt: string };

/** Two failures with one key are the same fault, so shrinking may go from one to the other. */
export function faultKey(found: Flaw): string {
  if (found.code === 'thrown' || found.code === 'rejected') return `${found.code} ${failureKey(found.data.error)}`;
  if (found.code === 'never-written') return `${found.code} ${found.data.output?.name}`;
  if (found.code !== 'wrong-value') return found.code;
  const { comparison: compared, cause } = found.data;
  const subject =
    compared.of === 'kernel' ? compared.output
    : compared.of === 'assertion' ? compared.call
    : compared.of === 'stencil' ? `${compared.implementation} ${compared.field} ${compared.isFloat64Run}`
    : compared.actual; // prettier-ignore
  return `${found.code} ${subject} ${cause}`;
}

/** A diagnostic as an error, which is how it passes through a user's code and the runner. report/ makes these. */
export class DiagnosticError extends Fault {
  // Not enumerable, so that printing or serialising the error walks no tensor and no shader.
  declare readonly diagnostic: Flaw;
}

/** The diagnostic behind an error that the user's code let through, such as that of `assertClose`. */
export function innermost(found: Flaw): Flaw {
  const error = found.code === 'thrown' || found.code === 'rejected' ? found.data.error : undefined;
  return error instanceof DiagnosticError ? innermost(error.diagnostic) : found;
}

export function differenceIn(found: Flaw): Difference | undefined {
  const { data } = innermost(found);
  return 'difference' in data ? data.difference : undefined;
}
