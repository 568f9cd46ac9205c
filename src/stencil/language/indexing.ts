// Indices into data dimensions: whole numbers, or integer expressions that are known only at run time.
import { show } from '../../core/options.js';
import { showShape, sizeOf, stridesOf } from '../../tensor/shape.js';
import type { Term } from '../ir/ir.js';
import { itemAt } from '../../core/present.js';
import { StencilError } from '../ir/site.js';
import { apply, constant, type Value } from './value.js';

/** The components that some indices pick. They are adjacent, and fewer indices than dimensions give a row. */
export interface Selection {
  readonly shape: readonly number[];
  /** The position of the first component, without `element`. */
  readonly start: number;
  /** How far the run-time indices move that position, and every value that this can have. */
  readonly element?: { readonly term: Term; readonly values: readonly number[] };
}

export const everything = (shape: readonly number[]): Selection => ({ shape, start: 0 });

/** What is indexed, for errors. `table` is its name if it is one, and `field` is -1 for a formula. */
export interface Indexed {
  readonly field: number;
  readonly table?: string;
}

/** Picks further within a selection. */
export function narrowed(outer: Selection, indices: readonly (number | Term)[], { field, table }: Indexed): Selection {
  const { shape } = outer;
  let { start, element } = outer;
  for (const [axis, index] of indices.entries()) {
    const side = shape[axis];
    const isVariable = typeof index === 'object' && index !== null;
    if (side === undefined || !(isVariable || (Number.isInteger(index) && index >= 0 && index < side))) {
      const given = indices.map((each) => (typeof each === 'object' && each ? '...' : show(each))).join(', ');
      const subject = table === undefined ? 'the data dimensions' : `the table ${show(table)}, whose shape is`;
      throw new StencilError(`index(${given}) is outside ${subject} ${showShape(shape)}. Use whole numbers from 0.`);
    }
    const stride = itemAt(stridesOf(shape), axis);
    if (!isVariable) {
      start += index * stride;
      continue;
    }
    const checked = apply('within', [index, constant(side), constant(field)]);
    const step = stride === 1 ? checked : apply('mul', [checked, constant(stride)]);
    element = {
      term: element ? apply('add', [element.term, step]) : step,
      values: (element?.values ?? [0]).flatMap((base) => Array.from({ length: side }, (_, n) => base + n * stride)),
    };
  }
  return { shape: shape.slice(indices.length), start, element };
}

/** The selected components of a value. A run-time index chooses among them by halves. */
export function picked(terms: readonly Term[], { shape, start, element }: Selection): Value {
  const choose = (component: number, values: readonly number[]): Term => {
    if (!element || values.length === 1) return itemAt(terms, start + itemAt(values, 0) + component);
    const half = values.length >> 1;
    const isEarly = apply('lt', [element.term, constant(itemAt(values, half))]);
    return apply('select', [isEarly, choose(component, values.slice(0, half)), choose(component, values.slice(half))]);
  };
  // With one candidate there is nothing to choose, but the index must still be checked.
  const candidates = element?.values.length === 1 ? [0, 0] : (element?.values ?? [0]);
  return { shape, terms: Array.from({ length: sizeOf(shape) }, (_, component) => choose(component, candidates)) };
}
