import type { Local, ShaderFunction, Variable } from '../../wgsl/ir.js';
import type { Span } from '../../wgsl/source.js';
import { type Atom, Code } from './code.js';
import { Places } from './places.js';
import { ScalarWriter } from './scalars.js';
import type { Unit } from './unit.js';
import type { Pointer, Value } from './values.js';

/** Writes a call of one of the shader's functions, and gives its result. */
export type CallWriter = (caller: Context, callee: ShaderFunction, args: readonly Value[], span: Span) => Value;

/** The state of one function while it is written. */
export class Context {
  readonly code: Code;
  readonly scalars: ScalarWriter;
  readonly places: Places;
  readonly locals = new Map<Local, Value>();
  /** The loops around the statement that is being written, in this function. */
  loops = 0;
  private positions = 0;

  constructor(
    readonly unit: Unit,
    /** The places of the module's variables, to which this function's are added. */
    readonly variables: Map<Variable, Pointer>,
    readonly writeCall: CallWriter,
    /** The loops around the call for which it was first written. */
    readonly outerLoops: number,
    /** Whether it reaches a subgroup operation. */
    readonly keepsPath: boolean,
  ) {
    this.code = new Code(unit.bound);
    this.scalars = new ScalarWriter(unit, this.code);
    this.places = new Places(unit, this.code);
  }

  /**
   * An invocation's path says how far it has come: for each loop around it the loop's position in its function and its
   * round, and for each call its position. Lanes with equal paths are together. This is the path's next free entry.
   */
  get pathEnd(): string {
    return `depth + ${2 * this.loops}`;
  }

  get path(): Atom {
    return this.code.hoisted('path', 'self.path');
  }

  /** Puts the position of the loop, call or operation that is being written at the end of the path. */
  extendPath(): void {
    this.code.line(`${this.path}[${this.pathEnd}] = ${this.positions++};`);
  }
}

/** The scalars of a value that fits in atoms. */
export function atomsOf(value: Value): readonly Atom[] {
  if (value.kind !== 'scalars') throw new TypeError(`Expected scalars, not a ${value.kind} value.`);
  return value.scalars;
}

export function pointerOf(value: Value): Pointer {
  if (value.kind !== 'pointer') throw new TypeError(`Expected a pointer, not a ${value.kind} value.`);
  return value;
}
