// Each operation of the IR is defined once, in terms of a few primitives on scalars. Constant folding supplies
// primitives that compute numbers, and the simulator supplies primitives that write JavaScript.
import type { ScalarName, Type } from '../types.js';

/** `V` stands for one scalar. */
export interface ScalarOps<V> {
  literal(value: number, scalar: ScalarName): V;
  /**
   * `scalar` is the type of the first argument. `name` is one of:
   * - an operator, `negate` or `select`; for integers also `abs`, `sign`, `min` and `max`;
   * - a key of `FLOAT_FUNCTIONS` or `BIT_FUNCTIONS`;
   * - `ratio`, a division that is correctly rounded on every machine;
   * - `quantize`, which gives an f32 as an f16, where losing digits is the purpose and not a side effect;
   * - `toBits`, which gives a u32, and `fromBits`, which takes one and for which `scalar` is the result's type.
   */
  apply(name: string, scalar: ScalarName, ...args: V[]): V;
  convert(value: V, from: ScalarName, to: ScalarName): V;
  /** Gives `value`, which WGSL leaves undefined if `outside` is true. `why` is such as "sqrt of a negative number". */
  undefinedIf(outside: V, value: V, scalar: ScalarName, why: string): V;
  /** Gives `usual`, the formula that WGSL names. A loose shaken run may take the `other`, which drivers also use. */
  eitherWay(usual: V, other: () => V): V;
}

export interface Operand<V> {
  readonly type: Type;
  readonly scalars: readonly V[];
}

/** The primitives for one scalar type, in a form that reads like a formula. */
export class Formulas<V> {
  constructor(
    readonly ops: ScalarOps<V>,
    readonly scalar: ScalarName,
  ) {}

  readonly number = (value: number) => this.ops.literal(value, this.scalar);
  readonly call = (name: string, ...args: V[]) => this.ops.apply(name, this.scalar, ...args);
  readonly add = (a: V, b: V) => this.call('+', a, b);
  readonly subtract = (a: V, b: V) => this.call('-', a, b);
  readonly multiply = (a: V, b: V) => this.call('*', a, b);
  readonly divide = (a: V, b: V) => this.call('/', a, b);
  readonly clamp = (x: V, low: V, high: V) => this.call('min', this.call('max', x, low), high);
  /** Compares with a number. */
  readonly is = (x: V, comparison: string, value: number) => this.call(comparison, x, this.number(value));
  readonly both = (a: V, b: V) => this.ops.apply('&', 'bool', a, b);
  readonly undefinedIf = (outside: V, value: V, why: string) => this.ops.undefinedIf(outside, value, this.scalar, why);

  of(scalar: ScalarName): Formulas<V> {
    return new Formulas(this.ops, scalar);
  }
}
