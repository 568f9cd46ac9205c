// What a finding is, what tells two apart, and their form in known-findings files and replay tokens.
import { fieldsOf } from '../core/choice.js';
import { digest } from '../core/digest.js';
import { checkOneOf, show } from '../core/options.js';
import { encodeToken, type Token } from '../core/token.js';
import { decodeValues, encodeValues } from '../report/values-json.js';
import { AUDIT_DTYPES, type AuditDType } from './operation.js';

export const AUDIT_BACKENDS = ['tfjs-cpu', 'tfjs-wasm', 'tfjs-webgpu', 'tfjs-tensorflow', 'tfjs-webgl'] as const;

const KINDS = ['value', 'shape', 'dtype', 'throws', 'unstable', 'hazard'] as const;
/** A disagreement is between two backends where nothing is promised. It blames neither, and is never saved. */
export type Kind = (typeof KINDS)[number] | 'disagreement';

/** What a fault needs in its inputs, from the least unusual. Faults that need different things are different findings. */
export const INPUTS = ['ordinary', 'tiny', 'large', 'non-finite', 'empty'] as const;
export type Inputs = (typeof INPUTS)[number];

/** What tells one finding from another. */
export interface Identity {
  readonly op: string;
  readonly backend: string;
  readonly dtype: AuditDType;
  readonly kind: Kind;
  readonly inputs: Inputs;
}

/** All that it takes to see a finding again, whatever has become of the generators. */
export interface Saved extends Identity {
  /** The backend that stood in for a reference. */
  readonly against?: string;
  /** The arguments of each call. The last call fails; one before it leaves the state that makes it fail. */
  readonly calls: readonly (readonly unknown[])[];
}

/** The first wrong value of a result. */
export interface WrongValue {
  readonly got: number;
  readonly expected: number;
  /** The parts of a sentence about it. */
  readonly shown: { readonly output: string; readonly got: string; readonly expected: string };
}

/** What a failing call showed. The message is for people, and the rest is for grouping findings. */
export interface Evidence {
  readonly message: string;
  readonly values?: WrongValue;
  /** What the backend threw, if it did. */
  readonly thrown?: string;
  /** A hazard's code, and the WGSL that has it. */
  readonly hazard?: string;
}

export interface Finding extends Saved, Evidence {
  /** What its last call has that the simplest call lacks, such as `'same' as argument 4`. */
  readonly traits: readonly string[];
  /** The kernels of TensorFlow.js that its last call ran. */
  readonly kernels: readonly string[];
  /** Whether the known-findings file holds it. */
  readonly known: boolean;
  readonly script: string;
}

/** A fault on ordinary inputs shows on unusual ones too, but not the other way round. */
export function covers(found: Identity, other: Identity): boolean {
  const same = (['op', 'backend', 'dtype', 'kind'] as const).every((key) => found[key] === other[key]);
  return same && (found.inputs === 'ordinary' || found.inputs === other.inputs);
}

export function showIdentity({ op, backend, dtype, kind, inputs }: Identity): string {
  return `${op} on ${backend}: ${kind}, ${dtype}${inputs === 'ordinary' ? '' : `, ${inputs} inputs`}`;
}

export function encodeSaved({ op, backend, dtype, kind, inputs, against, calls }: Saved): Record<string, unknown> {
  return { op, backend, dtype, kind, inputs, against, calls: encodeValues(calls) };
}

/** `where` names the place in errors. */
export function decodeSaved(where: string, json: unknown): Saved {
  const { op, backend, dtype, kind, inputs, against, calls } = fieldsOf(json);
  if (typeof op !== 'string') throw new TypeError(`${where}: op must be a name, but got ${show(op)}.`);
  if (!Array.isArray(calls) || calls.length === 0 || !calls.every(Array.isArray)) {
    throw new TypeError(`${where}: calls must be a list of lists of arguments, but got ${show(calls)}.`);
  }
  const identity = {
    op,
    backend: checkOneOf(where, 'backend', backend, AUDIT_BACKENDS),
    dtype: checkOneOf(where, 'dtype', dtype, AUDIT_DTYPES),
    kind: checkOneOf(where, 'kind', kind, KINDS),
    inputs: checkOneOf(where, 'inputs', inputs, INPUTS),
    against: against === undefined ? undefined : checkOneOf(where, 'backend', against, AUDIT_BACKENDS),
  };
  try {
    return { ...identity, calls: decodeValues(calls) as unknown[][] };
  } catch (cause) {
    throw new TypeError(`${where}: calls is damaged (${(cause as Error).message}).`, { cause });
  }
}

const OWNER = digest('audit');

/** A replay token that holds the input itself. */
export function tokenFor(saved: Saved): string {
  return encodeToken({ owner: OWNER, fingerprint: digest(saved.op), content: [encodeSaved(saved)] });
}

/** Gives undefined for the token of another kind of check. */
export function savedIn(where: string, { owner, content }: Token): Saved | undefined {
  return owner === OWNER && typeof content !== 'number' ? decodeSaved(where, content[0]) : undefined;
}
