// What a suite needs from anything that runs a program.
import type { Backend, Session } from '../../backend/backend.js';
import type { Launcher } from '../../launch/launcher.js';
import type { HazardKind } from '../../simulator/findings.js';
import type { Runner } from '../call.js';
import type { StencilDType } from '../ir/dtypes.js';
import type { Program } from '../ir/ir.js';
import type { WorkMaker } from './wgsl/memory.js';

/** A way to run checked programs: generated code, or a user's own. */
export interface Engine {
  readonly dtypes: readonly StencilDType[];
  /** How many calls may be under way at once. */
  readonly concurrency: number;
  /** True if its `sin`, `atan` and the like are as exact as JavaScript's, and so need none of WGSL's allowance. */
  readonly hasExactBuiltins?: boolean;
  /** What in the program it cannot express, apart from dtypes. */
  obstacle?(program: Program): string | undefined;
  /** A known fault of the backend that may explain a mismatch. */
  knownFault?(program: Program, backend: string): string | undefined;
  /** True if it takes the field's array to be just the domain and the halo. */
  needsTight?(program: Program, field: string): boolean;
  /** Compiles. */
  load(program: Program, session: Session): Promise<Runner>;
  /** Only for WGSL, which a check runs through a launcher in place of `load`. */
  compile?(program: Program, launcher: Launcher): Promise<WorkMaker>;
  /** Kinds of hazard that are only notes. */
  readonly allow?: readonly HazardKind[];
  /** True for a shader that its user wrote. */
  readonly isHandWritten?: boolean;
  /** True for generated code that its user changed. */
  readonly isEdited?: boolean;
}

/** The engine that a kind of backend gets. */
export interface Target extends Engine {
  serves(backend: Backend): boolean;
  /** `edit` changes the generated source first. */
  load(program: Program, session: Session, edit?: (source: string) => string): Promise<Runner>;
  compile?(program: Program, launcher: Launcher, edit?: (source: string) => string): Promise<WorkMaker>;
}

/** A target whose code is text. */
export interface TextTarget extends Target {
  source(program: Program): string;
}
