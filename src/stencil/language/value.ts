// Vectors and matrices, which tracing takes apart into a scalar term for each component.
import { sameShape, showShape, sizeOf } from '../../tensor/shape.js';
import type { StencilDType } from '../ir/dtypes.js';
import type { Op, Term } from '../ir/ir.js';
import { itemAt } from '../../core/present.js';
import { StencilError } from '../ir/site.js';

/** What one cell holds: a scalar term for each position of the data dimensions. No later pass sees a vector. */
export interface Value<T = Term> {
  readonly shape: readonly number[];
  readonly terms: readonly T[];
}

export const scalar = (term: Term): Value => ({ shape: [], terms: [term] });

export const constant = (value: number): Term => ({ kind: 'constant', value });

export const apply = (op: Op, args: readonly Term[], dtype?: StencilDType): Term => ({
  kind: 'apply',
  op,
  args,
  dtype,
});

/** A scalar stands for every component. */
export const componentOf = ({ terms }: Value, component: number): Term => terms[component] ?? itemAt(terms, 0);

/** Scalars go with any shape. */
export function elementwise(op: Op, operands: readonly Value[], dtype?: StencilDType): Value {
  const shaped = operands.map(({ shape }) => shape).filter(({ length }) => length > 0);
  const [shape = []] = shaped;
  if (!shaped.every((other) => sameShape(other, shape))) {
    throw new StencilError(
      `${op} needs equal data dimensions or scalars, but got ${shaped.map(showShape).join(' and ')}.`,
    );
  }
  const argsAt = (n: number) => operands.map((operand) => componentOf(operand, n));
  return { shape, terms: Array.from({ length: sizeOf(shape) }, (_, n) => apply(op, argsAt(n), dtype)) };
}

export function stack(items: readonly Value[]): Value {
  const [first] = items;
  if (!first || !items.every(({ shape }) => sameShape(shape, first.shape))) {
    throw new StencilError('A list in an expression needs one or more items, all with the same data dimensions.');
  }
  return { shape: [items.length, ...first.shape], terms: items.flatMap(({ terms }) => terms) };
}

export function transposed({ shape, terms }: Value): Value {
  if (shape.length !== 2)
    throw new StencilError(`transpose needs a matrix, but got data dimensions ${showShape(shape)}.`);
  const [rows, columns] = shape as [number, number];
  return {
    shape: [columns, rows],
    terms: terms.map((_, n) => itemAt(terms, (n % rows) * columns + Math.floor(n / rows))),
  };
}

/** As NumPy's `@`, for vectors and matrices. */
export function product(left: Value, right: Value): Value {
  const inner = left.shape.at(-1);
  if (inner === undefined || inner !== right.shape[0] || left.shape.length > 2 || right.shape.length > 2) {
    throw new StencilError(
      `matmul needs vectors or matrices whose inner sides agree, but got ${showShape(left.shape)} and ${showShape(right.shape)}.`,
    );
  }
  const shape = [...left.shape.slice(0, -1), ...right.shape.slice(1)];
  const columns = right.shape[1] ?? 1;
  const entry = (row: number, column: number) =>
    left.terms
      .slice(row * inner, (row + 1) * inner)
      .map((term, n) => apply('mul', [term, itemAt(right.terms, n * columns + column)]))
      .reduce((sum, term) => apply('add', [sum, term]));
  return { shape, terms: Array.from({ length: sizeOf(shape) }, (_, n) => entry(Math.floor(n / columns), n % columns)) };
}
