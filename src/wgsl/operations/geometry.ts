// The operations that mix the components of vectors and matrices.
import { itemAt } from '../../core/present.js';
import type { Formulas, Operand } from './scalar-ops.js';

export type WholeValue = <V>(f: Formulas<V>, a: Operand<V>, b: Operand<V>, c: Operand<V>) => V[];

export function dot<V>(f: Formulas<V>, a: readonly V[], b: readonly V[]): V {
  return a.map((x, i) => f.multiply(x, itemAt(b, i))).reduce(f.add);
}

function length<V>(f: Formulas<V>, v: readonly V[]): V {
  return v.length === 1 ? f.call('abs', itemAt(v, 0)) : f.call('sqrt', dot(f, v, v));
}

function columnsOf<V>({ type, scalars }: Operand<V>): V[][] {
  const rows = type.kind === 'matrix' ? type.rows : scalars.length;
  return Array.from({ length: scalars.length / rows }, (_, i) => scalars.slice(i * rows, (i + 1) * rows));
}

function rowsOf<V>(operand: Operand<V>): V[][] {
  const columns = columnsOf(operand);
  return itemAt(columns, 0).map((_, row) => columns.map((column) => itemAt(column, row)));
}

/** A vector is a row on the left, and a column on the right. */
export function matrixProduct<V>(f: Formulas<V>, left: Operand<V>, right: Operand<V>): V[] {
  const rows = left.type.kind === 'matrix' ? rowsOf(left) : [left.scalars];
  return columnsOf(right).flatMap((column) => rows.map((row) => dot(f, row, column)));
}

/** By expansion along the first column. */
function determinant<V>(f: Formulas<V>, columns: readonly (readonly V[])[]): V {
  const first = itemAt(columns, 0);
  if (columns.length === 1) return itemAt(first, 0);
  const minor = (row: number) => columns.slice(1).map((column) => column.toSpliced(row, 1));
  return first
    .map((entry, row) => f.multiply(entry, determinant(f, minor(row))))
    .reduce((sum, term, row) => (row % 2 === 0 ? f.add(sum, term) : f.subtract(sum, term)));
}

export const GEOMETRY: Record<string, WholeValue> = {
  all: (f, v) => [v.scalars.reduce(f.both)],
  any: (f, v) => [v.scalars.reduce((a, b) => f.call('|', a, b))],
  dot: (f, a, b) => [dot(f, a.scalars, b.scalars)],
  length: (f, v) => [length(f, v.scalars)],
  transpose: (_, m) => rowsOf(m).flat(),
  determinant: (f, m) => [determinant(f, columnsOf(m))],

  distance(f, a, b) {
    const difference = a.scalars.map((x, i) => f.subtract(x, itemAt(b.scalars, i)));
    return [length(f, difference)];
  },
  cross(f, a, b) {
    const term = (i: number, j: number) => f.multiply(itemAt(a.scalars, i % 3), itemAt(b.scalars, j % 3));
    return a.scalars.map((_, i) => f.subtract(term(i + 1, i + 2), term(i + 2, i + 1)));
  },
  normalize(f, v) {
    const size = length(f, v.scalars);
    const isZero = f.is(size, '==', 0);
    return v.scalars.map((x) => f.undefinedIf(isZero, f.divide(x, size), 'normalize of a vector of length zero'));
  },
  faceForward(f, v, incident, reference) {
    const faces = f.is(dot(f, incident.scalars, reference.scalars), '<', 0);
    return v.scalars.map((x) => f.call('select', f.call('negate', x), x, faces));
  },
  reflect(f, incident, normal) {
    const twice = f.multiply(f.number(2), dot(f, normal.scalars, incident.scalars));
    return incident.scalars.map((x, i) => f.subtract(x, f.multiply(twice, itemAt(normal.scalars, i))));
  },
  refract(f, incident, normal, ratio) {
    const eta = itemAt(ratio.scalars, 0);
    const cosine = dot(f, normal.scalars, incident.scalars);
    const sineSquared = f.subtract(f.number(1), f.multiply(cosine, cosine));
    const k = f.subtract(f.number(1), f.multiply(f.multiply(eta, eta), sineSquared));
    const along = f.add(f.multiply(eta, cosine), f.call('sqrt', k));
    return incident.scalars.map((x, i) => {
      const bent = f.subtract(f.multiply(eta, x), f.multiply(along, itemAt(normal.scalars, i)));
      return f.call('select', bent, f.number(0), f.is(k, '<', 0));
    });
  },
};
