// What the functions of one compiled entry point share.
import type { EntryPoint, Variable } from '../../wgsl/ir.js';
import type { Span } from '../../wgsl/source.js';
import type { ScalarName } from '../../wgsl/types.js';
import type { Coverage } from '../coverage.js';
import type { Trait } from '../machines.js';
import type { SubgroupCall } from '../simulation.js';

/**
 * How floats are computed. Each is compiled apart, so that the plain one pays nothing for the rest. Only `plain` and
 * `flushing` look for hazards.
 */
export type Variant = 'plain' | 'flushing' | 'wide' | 'shaken' | 'traced';

export const looksForHazards = (variant: Variant) => variant === 'plain' || variant === 'flushing';

/** A place in the shader. Generated code names it by its number when it calls the runtime. */
export interface Site {
  readonly span: Span;
  /** For an index: the text of what is indexed. For a built-in: its name, or why its result is undefined. */
  readonly text?: string;
  /** For an index: its type. For a subgroup operation: that of its value. */
  readonly scalar?: ScalarName;
  /** For a subgroup operation: the components of its value. */
  readonly width?: number;
  /** For a loop: how many loops are around it, through calls too. */
  readonly depth?: number;
}

/** A float constant that its type cannot hold. Wide and shaken runs choose its value. */
export interface InexactConstant {
  readonly unrounded: number;
  readonly scalar: ScalarName;
}

/** The bits of what a suspended invocation yields. It yields 0 to let another run. */
export const WAITS_FOR = { workgroup: 1, storage: 2, handle: 4, subgroup: 8 } as const;

export class Unit {
  readonly sites: Site[] = [];
  readonly inexactConstants: InexactConstant[] = [];
  /** Constant arrays, and other objects that generated code names as `k0`, `k1` and so on. */
  readonly imports: unknown[] = [];
  /** The variables that live in `Memory`, in the order of `Invocation.regions`. */
  readonly regions: readonly Variable[];
  /** What generated code needs of its `Run` and its regions: JavaScript for each name. */
  readonly bound = new Map<string, string>();
  /** Those that have a read that might race, and those that are written other than atomically. */
  readonly read = new Set<Variable>();
  readonly written = new Set<Variable>();
  readonly traits = new Set<Trait>();
  readonly subgroupCalls: SubgroupCall[] = [];
  /** The intrinsics that it calls. */
  readonly intrinsics = new Set<string>();
  hasStorageAtomics = false;
  hasSubgroupOperations = false;
  hasSubnormalConstant = false;
  roundsToHalf = false;
  callsCoarseBuiltin = false;
  /** The scalars of an invocation's frame. WGSL has no recursion, so each array has a fixed place in it. */
  frameSize = 0;

  constructor(
    readonly entry: EntryPoint,
    readonly variant: Variant,
    readonly coverage: Coverage,
  ) {
    this.regions = entry.variables.filter(({ space }) => space !== 'private');
  }

  get checks(): boolean {
    return looksForHazards(this.variant);
  }

  site(site: Site): number {
    return this.sites.push(site) - 1;
  }

  import(value: unknown): string {
    if (!this.imports.includes(value)) this.imports.push(value);
    return `k${this.imports.indexOf(value)}`;
  }

  /** Gives the place of some more scalars in the frame. */
  reserve(scalars: number): number {
    this.frameSize += scalars;
    return this.frameSize - scalars;
  }
}
