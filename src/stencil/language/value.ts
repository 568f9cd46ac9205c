import { show } from '../../core/options.js';
import { sameShape, showShape, sizeOf } from '../../tensor/shape.js';
import type { Op, StencilDType, Term } from '../ir/ir.js';
import { StencilError } from '../ir/site.js';

/** What one cell holds: a scalar term for each position of the data dimensions. No later pass sees a vector. */
export interface Value<T = Term> {
  readonly shape: readonly number[];
  readonly terms: readonly T[];
}

export const scalar = (term: Term): Value => ({ shape: [], terms: [term] });

const apply = (op: Op, args: readonly Term[], dtype?: StencilDType): Term => ({ kind: 'apply', op, args, dtype });

/** Scalars go with any shape. */
export function elementwise(op: Op, operands: readonly Value[], dtype?: StencilDType): Value {
  const shaped = operands.map(({ shape }) => shape).filter(({ length }) => length > 0);
  const [shape = []] = shaped;
  if (!shaped.every((other) => sameShape(other, shape))) {
    throw new StencilError(
      `${op} needs equal data dimensions or scalars, but got ${shaped.map(showShape).join(' and ')}.`,
    );
  }
  const argsAt = (n: number) => operands.map(({ terms }) => terms[n] ?? terms[0]!);
  return { shape, terms: Array.from({ length: sizeOf(shape) }, (_, n) => apply(op, argsAt(n), dtype)) };
}

export function stack(items: readonly Value[]): Value {
  const [first] = items;
  if (!first || !items.every(({ shape }) => sameShape(shape, first.shape))) {
    throw new StencilError('A list in an expression needs one or more items, all with the same data dimensions.');
  }
  return { shape: [items.length, ...first.shape], terms: items.flatMap(({ terms }) => terms) };
}

/** Fewer indices than dimensions give a row. */
export function pick<T>({ shape, terms }: Value<T>, indices: readonly number[]): Value<T> {
  let start = 0;
  for (const [axis, index] of indices.entries()) {
    if (!Number.isInteger(index) || index < 0 || !(index < shape[axis]!)) {
      throw new StencilError(
        `index(${indices.map(show).join(', ')}) is outside the data dimensions ${showShape(shape)}. Use whole numbers from 0.`,
      );
    }
    start += index * sizeOf(shape.slice(axis + 1));
  }
  const rest = shape.slice(indices.length);
  return { shape: rest, terms: terms.slice(start, start + sizeOf(rest)) };
}

export function transposed({ shape, terms }: Value): Value {
  if (shape.length !== 2)
    throw new StencilError(`transpose needs a matrix, but got data dimensions ${showShape(shape)}.`);
  const [rows, columns] = shape as [number, number];
  return { shape: [columns, rows], terms: terms.map((_, n) => terms[(n % rows) * columns + Math.floor(n / rows)]!) };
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
      .map((term, n) => apply('mul', [term, right.terms[n * columns + column]!]))
      .reduce((sum, term) => apply('add', [sum, term]));
  return { shape, terms: Array.from({ length: sizeOf(shape) }, (_, n) => entry(Math.floor(n / columns), n % columns)) };
}
