import type { Constant, Local, ShaderFunction, Variable } from '../ir.js';
import type { Nesting } from '../nesting.js';
import { NotSimulated, type ShaderSource, type Span } from '../source.js';
import type { Type } from '../types.js';

/** What a name stands for. */
export type Meaning =
  | { readonly kind: 'constant'; readonly constant: Constant; readonly isOverride?: boolean }
  | { readonly kind: 'local'; readonly local: Local }
  | { readonly kind: 'variable'; readonly variable: Variable }
  | { readonly kind: 'function'; readonly callee: ShaderFunction }
  | { readonly kind: 'type'; readonly type: Type };

/** The names that can be seen from one place in a shader. */
export class Scope {
  private readonly names = new Map<string, Meaning>();

  constructor(
    private readonly source: ShaderSource,
    readonly nesting: Nesting,
    private readonly lookUpOutside: (name: string) => Meaning | undefined,
  ) {}

  inner(): Scope {
    return new Scope(this.source, this.nesting, (name) => this.lookUp(name));
  }

  declare(name: string, meaning: Meaning): void {
    this.names.set(name, meaning);
  }

  /** Undefined for a name that the shader does not declare, which may be one of WGSL's own. */
  lookUp(name: string): Meaning | undefined {
    return this.names.get(name) ?? this.lookUpOutside(name);
  }

  /** The error for a construct that is not simulated. By default it is named by its text. */
  refuse(span: Span, what = this.source.textOf(span)): NotSimulated {
    return NotSimulated.at(this.source, span, what);
  }
}
