// Fields as a definition sees them: expressions that can also be moved, indexed and assigned to.
import { show } from '../../core/options.js';
import { sameShape, showShape, sizeOf } from '../../tensor/shape.js';
import { isScaled, isTable } from '../ir/grid.js';
import { type Access, type Assign, DOMAIN, K, type Term } from '../ir/ir.js';
import { moved } from '../ir/nodes.js';
import { Site, StencilError } from '../ir/site.js';
import { nameOf } from '../ir/walk.js';
import { Expr, indexTerms, type Operand, scalarOf, valueOf } from './expr.js';
import { everything, narrowed, picked, type Selection } from './indexing.js';
import { parseOffsets } from './offsets.js';
import type { Recording } from './recording.js';
import { apply, componentOf, constant, type Value } from './value.js';

/** An argument field, a table or a temporary. As an expression it is the value at offset zero. */
export interface Field extends Expr {
  /** A neighbouring cell: one offset for each axis of the field, or of the stencil. That for K may be an expression. */
  at(...offsets: (number | Expr)[]): Field;
  /** The cell of this column at an absolute K index. A negative number counts from the end; an expression does not. */
  atLevel(level: number | Expr): Field;
  index(...indices: (number | Expr)[]): Field;
  /** Assigns at each point, converting to the field's dtype. A scalar fills all components. */
  set(operand: Operand): void;
}

/** A temporary that is used before it has data dimensions is a scalar. */
const wholeCell = (recording: Recording, field: number) => everything((recording.field(field).dataDims ??= []));

const readOf = (access: Access<Term>, component: number): Term => ({ kind: 'read', ...access, component });

function readsOfCell(recording: Recording, access: Access<Term>): Term[] {
  return Array.from({ length: sizeOf(wholeCell(recording, access.field).shape) }, (_, n) => readOf(access, n));
}

function read(recording: Recording, access: Access<Term>, selection: Selection): Value {
  // A temporary may live in variables, which cannot be indexed at run time.
  if (recording.field(access.field).temporary) return picked(readsOfCell(recording, access), selection);
  const { shape, start, element } = selection;
  const indexed = { ...access, element: element?.term };
  return { shape, terms: Array.from({ length: sizeOf(shape) }, (_, n) => readOf(indexed, start + n)) };
}

/** With a run-time index every component is stored, and those that it does not pick keep their values. */
function stores(
  recording: Recording,
  target: Access<Term>,
  selection: Selection,
  given: Value,
): Assign<Term>['values'] {
  const { shape, start, element } = selection;
  const offsets = Array.from({ length: sizeOf(shape) }, (_, n) => n);
  if (!element) return offsets.map((n) => ({ component: start + n, value: componentOf(given, n) }));
  const { dtype } = recording.field(target.field);
  const values = readsOfCell(recording, target);
  for (const step of element.values) {
    const isPicked = apply('eq', [element.term, constant(step)]);
    for (const n of offsets) {
      const value = dtype ? apply('cast', [componentOf(given, n)], dtype) : componentOf(given, n);
      values[start + step + n] = apply('select', [isPicked, value, readOf(target, start + step + n)]);
    }
  }
  return values.map((value, component) => ({ component, value }));
}

/** @internal */
export class FieldAccess extends Expr implements Field {
  readonly #access: Access<Term>;
  readonly #selection: Selection | undefined;

  constructor(recording: Recording, access: Access<Term>, selection?: Selection) {
    super(recording, () => read(recording, access, selection ?? wholeCell(recording, access.field)));
    this.#access = access;
    this.#selection = selection;
  }

  #withLevel(access: Access<Term>, level: Term | undefined): Field {
    const info = this.recording.field(access.field);
    if (level && isScaled(info.scale[K])) {
      throw new StencilError(`${nameOf(info)} has a scale on K, so its K offsets must be whole numbers.`);
    }
    this.recording.uses.used(this);
    return new FieldAccess(this.recording, { ...access, level }, this.#selection);
  }

  override at(...offsets: (number | Expr)[]): Field {
    const { recording } = this;
    const info = recording.field(this.#access.field);
    if (isTable(info) && offsets.some((offset) => offset !== 0)) {
      throw new StencilError(`The table ${nameOf(info)} has no axes, so it has no offsets. Look it up with index().`);
    }
    const { offset, level } = parseOffsets(offsets, info.axes, recording.axes);
    const levels = [this.#access.level, level && scalarOf(recording, level, 'A K offset')].filter((term) => !!term);
    return this.#withLevel(
      moved(this.#access, offset, info.axes),
      levels.length > 1 ? apply('add', levels) : levels[0],
    );
  }

  atLevel(level: number | Expr): Field {
    const { recording } = this;
    const { field, offset } = this.#access;
    const info = recording.field(field);
    if (!info.axes[K]) throw new StencilError(`atLevel() takes an index on K, an axis that ${nameOf(info)} lacks.`);
    let index = scalarOf(recording, level, 'A level');
    if (typeof level === 'number') {
      if (!Number.isSafeInteger(level)) {
        throw new StencilError(`atLevel() needs a whole number or an integer expression, but got ${show(level)}.`);
      }
      if (info.edges[K] === undefined) recording.minLevels = Math.max(recording.minLevels, level + 1, -level);
      if (level < 0) index = apply('add', [{ kind: 'side', axis: K }, index]);
    }
    const fromHere = apply('sub', [index, { kind: 'index', axis: K, offset: 0 }]);
    return this.#withLevel({ field, offset: [offset[0], offset[1], 0] }, fromHere);
  }

  override index(...indices: (number | Expr)[]): Field {
    const { recording } = this;
    const { field } = this.#access;
    const info = recording.field(field);
    const outer = this.#selection ?? wholeCell(recording, field);
    const indexed = { field, table: isTable(info) ? info.name : undefined };
    recording.uses.used(this);
    return new FieldAccess(recording, this.#access, narrowed(outer, indexTerms(recording, indices), indexed));
  }

  override set(operand: Operand, ...more: unknown[]): void {
    if (more.length > 0) {
      throw new StencilError(
        "In a definition, set() takes just the value, for every point. Indices are a validation's.",
      );
    }
    const { recording } = this;
    const target = this.#access;
    const info = recording.field(target.field);
    if (isTable(info) && !info.temporary) {
      throw new StencilError(
        `Illegal write: ${nameOf(info)} is a table, which all points share, so it can only be read. Write to a field with dataDims.`,
      );
    }
    const given = valueOf(recording, operand);
    info.dataDims ??= given.shape;
    const selection = this.#selection ?? wholeCell(recording, target.field);
    if (given.shape.length > 0 && !sameShape(given.shape, selection.shape)) {
      throw new StencilError(
        `${nameOf(info)} has data dimensions ${showShape(selection.shape)} here, so it cannot take a value of ${showShape(given.shape)}.`,
      );
    }
    const values = stores(recording, target, selection, given);
    const { regions } = recording.position;
    recording.uses.used(this);
    recording.add({ kind: 'assign', site: new Site(), regions, extent: DOMAIN, target, values });
  }
}
