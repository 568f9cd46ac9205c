// The typed form of one compute entry point, with all that it reaches. It is smaller than WGSL in these ways:
//
// - Constants and overrides are folded, and every conversion is explicit. An entry point is read once for each set
//   of override values, so that even an array's count is a plain number.
// - There are no references. A variable is an expression of pointer type, `index` and `member` of a pointer give a
//   pointer, and only `load`, `store` and intrinsics touch memory.
// - `for` and `while` are `loop`, and `a += b` is a `let` of the pointer and a `store`.
// - Operands are evaluated from left to right, and a call may have effects.
import type { ShaderSource, Span } from './source.js';
import type { Access, AddressSpace, PointerType, ScalarName, Type } from './types.js';

export interface Variable {
  readonly name: string;
  readonly space: AddressSpace;
  readonly access: Access;
  readonly type: Type;
  readonly span: Span;
  /** Only for a resource. */
  readonly group?: number;
  readonly binding?: number;
  /** Only for a private variable. It is zero without one. */
  readonly initializer?: Expression;
}

/** A `let` or a parameter. */
export interface Local {
  readonly name: string;
  readonly type: Type;
  /** The name in `@builtin(…)`. */
  readonly builtin?: string;
}

export interface Override {
  readonly name: string;
  /** Its key in a pipeline's `constants`: its `@id` if it has one, or else its name. */
  readonly key: string;
  readonly scalar: ScalarName;
  readonly hasDefault: boolean;
  /** As given, or the default. It is 1 where there is neither. */
  readonly value: number;
}

/** A bool is 0 or 1. Only an abstract integer is a bigint. */
export type ConstantScalar = number | bigint;

interface Typed {
  readonly type: Type;
  readonly span: Span;
}

export interface Constant extends Typed {
  readonly kind: 'constant';
  /** In the order of `scalarsOf(type)`. */
  readonly values: readonly ConstantScalar[];
  /** The same, had no float been rounded to its type: 0.1 as it was written. */
  readonly unrounded: readonly ConstantScalar[];
  /** True if it was folded from an override. */
  readonly isFromOverride?: boolean;
}

export type Expression =
  | Constant
  | (Typed &
      (
        | { readonly kind: 'variable'; readonly variable: Variable; readonly type: PointerType }
        | { readonly kind: 'local'; readonly local: Local }
        | { readonly kind: 'load'; readonly pointer: Expression }
        | { readonly kind: 'index'; readonly base: Expression; readonly index: Expression }
        | { readonly kind: 'member'; readonly base: Expression; readonly member: number }
        // Of a value. Its base may be a scalar, which is how `vec3(x)` is written.
        | { readonly kind: 'swizzle'; readonly base: Expression; readonly components: readonly number[] }
        // The scalars of the arguments, one after another.
        | { readonly kind: 'construct'; readonly args: readonly Expression[] }
        // A pure function of its arguments: an operator such as `<=`, `negate`, `convert`, or a built-in such as `dot`.
        | { readonly kind: 'operation'; readonly name: string; readonly args: readonly Expression[] }
        | { readonly kind: 'logical'; readonly name: '&&' | '||'; readonly args: readonly [Expression, Expression] }
        // A built-in that involves memory or other invocations: atomics, barriers, textures, subgroups, lengths.
        | { readonly kind: 'intrinsic'; readonly name: string; readonly args: readonly Expression[] }
        | { readonly kind: 'call'; readonly callee: ShaderFunction; readonly args: readonly Expression[] }
      ));

export interface SwitchCase {
  readonly values: readonly number[];
  readonly isDefault: boolean;
  readonly body: Block;
}

export type Block = readonly Statement[];

export type Statement = { readonly span: Span } & (
  | { readonly kind: 'let'; readonly local: Local; readonly value: Expression }
  | { readonly kind: 'var'; readonly variable: Variable; readonly value: Expression | undefined }
  // With `components`, it writes those of a vector, as in `v.xy = …`.
  | {
      readonly kind: 'store';
      readonly pointer: Expression;
      readonly value: Expression;
      readonly components?: readonly number[];
    }
  | { readonly kind: 'evaluate'; readonly value: Expression }
  | { readonly kind: 'block'; readonly body: Block }
  | { readonly kind: 'if'; readonly condition: Expression; readonly accept: Block; readonly reject: Block }
  | { readonly kind: 'switch'; readonly selector: Expression; readonly cases: readonly SwitchCase[] }
  | {
      readonly kind: 'loop';
      /** Tested before each round. */
      readonly condition: Expression | undefined;
      readonly body: Block;
      /** It sees the body's declarations. */
      readonly continuing: Block;
      readonly breakIf: Expression | undefined;
    }
  | { readonly kind: 'break' | 'continue' }
  | { readonly kind: 'return'; readonly value: Expression | undefined }
);

export interface ShaderFunction {
  readonly name: string;
  readonly parameters: readonly Local[];
  readonly result: Type;
  readonly body: Block;
}

export interface EntryPoint {
  readonly source: ShaderSource;
  readonly main: ShaderFunction;
  /** All that it calls, and itself. Each comes after those that it calls. */
  readonly functions: readonly ShaderFunction[];
  /** The module's variables that it names, which are those that a bind group must give. */
  readonly variables: readonly Variable[];
  readonly overrides: readonly Override[];
  readonly workgroupSize: readonly [x: number, y: number, z: number];
  /** The value of `@subgroup_size`. */
  readonly subgroupSize: number | undefined;
}
