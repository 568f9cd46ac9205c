// What the simulator sees a shader do, as data. verdict/policy.ts decides which of it fails, and report/ words it.
import type { Place } from '../wgsl/source.js';

/** The words that the option `allow` takes. The policy says which hazards each covers. */
export const HAZARD_KINDS = ['race', 'out-of-bounds', 'undefined-value', 'domain-error', 'unwritten'] as const;

/**
 * A data race, an access out of bounds, any undefined value, only one from a built-in outside its domain, or elements of
 * an output that are never written.
 */
export type HazardKind = (typeof HAZARD_KINDS)[number];

/** The members of a union of diagnostics, from a table of the data that each code has. */
export type Coded<Table, Code extends keyof Table = keyof Table> = {
  [C in Code]: { readonly code: C; readonly spans: readonly Place[]; readonly data: Table[C] };
}[Code];

export type NoData = Record<never, never>;

export interface InvocationId {
  readonly local: readonly number[];
  readonly workgroup: readonly number[];
}

/** An index past the end of an array, a vector or a matrix. */
export interface BadIndex {
  readonly kind: 'index';
  /** The shader's text for what is indexed. */
  readonly indexed: string;
  /** The variable that it lies in. Behind a pointer, the text does not say. */
  readonly variable: string | undefined;
  readonly index: number;
  readonly length: number;
}

/** Something that a shader asked for, and that does not exist. */
export type Missing =
  | BadIndex
  | {
      readonly kind: 'level' | 'level size' | 'layer';
      readonly texture: string;
      readonly index: number;
      readonly count: number;
    }
  | {
      readonly kind: 'texel';
      readonly texture: string;
      readonly at: readonly number[];
      readonly size: readonly number[];
    };

/** An address space that a barrier orders. That of textures is `handle`. */
export type SharedSpace = 'workgroup' | 'storage' | 'handle';

interface UndefinedValue {
  readonly by: InvocationId;
  /** The hazard that the shader has if the value is another one. */
  readonly leadsTo?: Hazard;
}

/** What WGSL's rules let a GPU get wrong. Each has one span, but for a race, which has the write's and then the other's. */
interface Hazards {
  race: {
    /** Such as `tile[3]`. */
    readonly element: string;
    readonly space: SharedSpace;
    readonly writer: InvocationId;
    readonly other: InvocationId;
    readonly bothWrite: boolean;
    /** The spaces for which the shader has a barrier somewhere. */
    readonly barriers: readonly SharedSpace[];
  };
  'write-out-of-bounds': { readonly by: InvocationId; readonly index: BadIndex };
  'no-end': { readonly by: InvocationId };
  'read-out-of-bounds': UndefinedValue & { readonly missing: Missing };
  'stale-read': UndefinedValue & { readonly element: string; readonly isPadding: boolean };
  'inactive-lane': UndefinedValue & {
    readonly builtin: string;
    /** The lane that is asked for. Undefined if the lanes give different arguments where they must give one. */
    readonly lane: number | undefined;
    readonly subgroupSize: number;
  };
  /** `call` is such as "sqrt of a negative number". */
  'domain-error': UndefinedValue & { readonly call: string };
  /** An indirect dispatch whose counts are poison. It has no span. */
  'unwritten-counts': { readonly buffer: string };
}

/** What is common in correct code, or what real GPUs agree on. */
interface Remarks {
  /** An undefined or racy value that changes nothing. */
  discarded: { readonly isRacy: boolean };
  'same-value-race': { readonly variable: string };
  overflow: NoData;
  'large-tanh': NoData;
  'workgroup-wait': NoData;
  'past-default-limit': {
    readonly shader: Place['source']['origin'];
    readonly limit: string;
    readonly needed: number;
    readonly byDefault: number;
  };
  'too-many-workgroups': NoData;
}

export type HazardCode = keyof Hazards;
export type RemarkCode = keyof Remarks;
export type Hazard<Code extends HazardCode = HazardCode> = Coded<Hazards, Code>;
export type Findings = Hazards & Remarks;
export type Finding = Coded<Findings>;
export type Remark = Coded<Remarks>;

/** The hazards that count only if the value matters. */
export type OpenValue = Hazard<'race' | 'read-out-of-bounds' | 'stale-read' | 'inactive-lane' | 'domain-error'>;

/** The same for two hazards of one code at the same places, whatever their indices and invocations. */
export function hazardKey({ code, spans }: Hazard): string {
  const places = spans.map(({ source, span }) => `${source.nameOf(span)} ${source.textOf(span)}`);
  return `${code} ${places.sort().join(' ')}`;
}
