// The expressions of the language, as a definition sees them.
import { checkOneOf, show } from '../../core/options.js';
import { STENCIL_DTYPES, type StencilDType } from '../ir/dtypes.js';
import type { Op, Term } from '../ir/ir.js';
import { rewriter, shifted } from '../ir/nodes.js';
import { StencilError } from '../ir/site.js';
import { everything, narrowed, picked } from './indexing.js';
import { parseOffsets } from './offsets.js';
import type { Recording } from './recording.js';
import { componentOf, elementwise, product, scalar, stack, transposed, type Value } from './value.js';

/** What may stand where an expression is wanted. A list is a vector, and a list of lists is a matrix. */
export type Operand = Expr | number | boolean | readonly Operand[];

const CONDITIONS = new Set<Op>(['lt', 'le', 'gt', 'ge', 'eq', 'ne', 'and', 'or', 'not', 'isNaN', 'isInf', 'isFinite']);

export function valueOf(recording: Recording, operand: Operand): Value {
  if (typeof operand === 'number') return scalar({ kind: 'constant', value: operand });
  if (typeof operand === 'boolean') return scalar({ kind: 'constant', value: Number(operand), dtype: 'bool' });
  if (Array.isArray(operand)) return stack(operand.map((item: Operand) => valueOf(recording, item)));
  if (!(operand instanceof Expr)) {
    const hint = operand === undefined ? ' A symbol declared none() is undefined: test for it with a plain `if`.' : '';
    throw new StencilError(`Expected an expression or a number, but got ${show(operand)}.${hint}`);
  }
  if (operand.recording !== recording) {
    throw new StencilError('This expression is from another tracing of a definition. Do not keep one between calls.');
  }
  return operand.resolve();
}

export function scalarOf(recording: Recording, operand: Operand, what: string): Term {
  const value = valueOf(recording, operand);
  if (value.shape.length > 0) throw new StencilError(`${what} must be a scalar. Pick one component with index().`);
  return componentOf(value, 0);
}

/** The arguments of `index`, with each expression as a term. */
export function indexTerms(recording: Recording, indices: readonly (number | Expr)[]): (number | Term)[] {
  return indices.map((index) => {
    if (typeof index !== 'object' || index === null) return index;
    const term = scalarOf(recording, index, 'An index');
    return term.kind === 'constant' ? term.value : term;
  });
}

/**
 * A formula for each point of the domain. It holds no values: it is evaluated by each statement that uses it, on the
 * fields as they are then. On vectors and matrices the operations work element by element.
 */
export class Expr {
  /** @internal */
  readonly recording: Recording;
  /** @internal */
  readonly resolve: () => Value;

  /** @internal */
  constructor(recording: Recording, resolve: () => Value) {
    this.recording = recording;
    this.resolve = () => {
      recording.uses.used(this);
      return resolve();
    };
    recording.uses.made(this);
  }

  private derive(value: Value): Expr {
    return new Expr(this.recording, () => value);
  }

  private apply(op: Op, ...others: Operand[]): Expr {
    const operands = [this, ...others].map((operand) => valueOf(this.recording, operand));
    const result = this.derive(elementwise(op, operands));
    if (CONDITIONS.has(op)) this.recording.uses.madeCondition(result, op);
    return result;
  }

  private fold(op: Op, others: readonly Operand[]): Expr {
    return others.reduce<Expr>((result, other) => result.apply(op, other), this);
  }

  /** The same formula at a neighbouring point: one whole number for each of the stencil's axes. */
  at(...offsets: number[]): Expr {
    const { axes, fields } = this.recording;
    const { offset, level } = parseOffsets(offsets, axes, axes);
    if (level !== undefined)
      throw new StencilError('Only a field can be read at a variable K offset. Use s.temporary().');
    const shift = rewriter<Term>((term) => shifted(term, offset, fields));
    const { shape, terms } = this.resolve();
    return this.derive({ shape, terms: terms.map(shift) });
  }

  /** A component of a vector or matrix, or with fewer indices a row. An index may be an integer expression. */
  index(...indices: (number | Expr)[]): Expr {
    const { shape, terms } = this.resolve();
    return this.derive(picked(terms, narrowed(everything(shape), indexTerms(this.recording, indices), { field: -1 })));
  }

  /**
   * Only a field can be set, so a call does not compile. It is declared so that a variable which starts as a field can
   * take a formula, as in `let sum = u.at(-1); sum = sum.add(u)`.
   */
  set(this: never, operand: Operand): void;
  set(): void {
    throw new StencilError(
      'Only a field can be set, and this is a formula or a parameter. Use s.temporary() for a variable.',
    );
  }

  /** The matrix product. Either operand may be a vector. */
  matmul(other: Operand): Expr {
    return this.derive(product(this.resolve(), valueOf(this.recording, other)));
  }

  transpose(): Expr {
    return this.derive(transposed(this.resolve()));
  }

  /** `ifTrue` where this is true or not zero, and `ifFalse` elsewhere. */
  select(ifTrue: Operand, ifFalse: Operand): Expr {
    return this.apply('select', ifTrue, ifFalse);
  }

  /** A float becomes an integer by truncation. */
  cast(dtype: StencilDType): Expr {
    return this.derive(elementwise('cast', [this.resolve()], checkOneOf('cast', 'dtype', dtype, STENCIL_DTYPES)));
  }

  clamp(low: Operand, high: Operand): Expr {
    return this.max(low).min(high);
  }

  /** -1, 0 or 1. */
  sign(): Expr {
    return this.gt(0).select(1, this.lt(0).select(-1, 0));
  }

  add(...others: Operand[]): Expr {
    return this.fold('add', others);
  }
  /** Subtracts each of the others. */
  sub(...others: Operand[]): Expr {
    return this.fold('sub', others);
  }
  mul(...others: Operand[]): Expr {
    return this.fold('mul', others);
  }
  /** Divides by each of the others. A quotient of two integers is truncated. */
  div(...others: Operand[]): Expr {
    return this.fold('div', others);
  }
  min(...others: Operand[]): Expr {
    return this.fold('min', others);
  }
  max(...others: Operand[]): Expr {
    return this.fold('max', others);
  }
  and(...others: Operand[]): Expr {
    return this.fold('and', others);
  }
  or(...others: Operand[]): Expr {
    return this.fold('or', others);
  }
  /** The floored remainder, which has the sign of the divisor. */
  mod(other: Operand): Expr {
    return this.apply('mod', other);
  }
  /** A negative base is allowed with a whole exponent. */
  pow(other: Operand): Expr {
    return this.apply('pow', other);
  }
  /** The angle of the point whose y is this, from -π to π. */
  atan2(x: Operand): Expr {
    return this.apply('atan2', x);
  }
  lt(other: Operand): Expr {
    return this.apply('lt', other);
  }
  le(other: Operand): Expr {
    return this.apply('le', other);
  }
  gt(other: Operand): Expr {
    return this.apply('gt', other);
  }
  ge(other: Operand): Expr {
    return this.apply('ge', other);
  }
  eq(other: Operand): Expr {
    return this.apply('eq', other);
  }
  ne(other: Operand): Expr {
    return this.apply('ne', other);
  }
  neg(): Expr {
    return this.apply('neg');
  }
  abs(): Expr {
    return this.apply('abs');
  }
  sqrt(): Expr {
    return this.apply('sqrt');
  }
  /** The cube root, of a negative value too. */
  cbrt(): Expr {
    return this.apply('cbrt');
  }
  exp(): Expr {
    return this.apply('exp');
  }
  /** The natural logarithm. */
  log(): Expr {
    return this.apply('log');
  }
  log10(): Expr {
    return this.apply('log10');
  }
  sin(): Expr {
    return this.apply('sin');
  }
  cos(): Expr {
    return this.apply('cos');
  }
  tan(): Expr {
    return this.apply('tan');
  }
  asin(): Expr {
    return this.apply('asin');
  }
  acos(): Expr {
    return this.apply('acos');
  }
  atan(): Expr {
    return this.apply('atan');
  }
  sinh(): Expr {
    return this.apply('sinh');
  }
  cosh(): Expr {
    return this.apply('cosh');
  }
  tanh(): Expr {
    return this.apply('tanh');
  }
  asinh(): Expr {
    return this.apply('asinh');
  }
  acosh(): Expr {
    return this.apply('acosh');
  }
  atanh(): Expr {
    return this.apply('atanh');
  }
  erf(): Expr {
    return this.apply('erf');
  }
  erfc(): Expr {
    return this.apply('erfc');
  }
  gamma(): Expr {
    return this.apply('gamma');
  }
  floor(): Expr {
    return this.apply('floor');
  }
  ceil(): Expr {
    return this.apply('ceil');
  }
  trunc(): Expr {
    return this.apply('trunc');
  }
  /** To the nearest whole number, with ties to even. */
  round(): Expr {
    return this.apply('round');
  }
  /** To the nearest whole number, with ties away from zero. */
  roundAway(): Expr {
    return this.apply('roundAway');
  }
  isInf(): Expr {
    return this.apply('isInf');
  }
  isNaN(): Expr {
    return this.apply('isNaN');
  }
  isFinite(): Expr {
    return this.apply('isFinite');
  }
  not(): Expr {
    return this.apply('not');
  }

  /** @internal */
  [Symbol.toPrimitive](): never {
    throw new StencilError(
      "JavaScript's own operators do not work on a stencil expression. Write a.add(b) for a + b and a.gt(b) for a > b.",
    );
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return '[stencil expression]';
  }
}
