import { show } from '../../core/options.js';
import { sameShape, showShape, sizeOf } from '../../tensor/shape.js';
import { type Access, DOMAIN, type Term } from '../ir/ir.js';
import { moved } from '../ir/nodes.js';
import { Site, StencilError } from '../ir/site.js';
import { Expr, type Operand, scalarOf, valueOf } from './expr.js';
import { parseOffsets } from './offsets.js';
import type { Recording } from './recording.js';
import { pick, type Value } from './value.js';

/** The components that the indices select. A temporary that is used before it has data dimensions is a scalar. */
function componentsOf(recording: Recording, field: number, indices: readonly number[]): Value<number> {
  const shape = (recording.fields[field]!.dataDims ??= []);
  return pick({ shape, terms: Array.from({ length: sizeOf(shape) }, (_, component) => component) }, indices);
}

/** An argument field or a temporary. As an expression it is the value at offset zero. */
export interface Field extends Expr {
  /** A neighbouring cell: one offset for each axis of the field, or of the stencil. That for K may be an expression. */
  at(...offsets: (number | Expr)[]): Field;
  index(...indices: number[]): Field;
  /** Assigns at each point, converting to the field's dtype. A scalar fills all components. */
  set(operand: Operand): void;
}

/** @internal */
export class FieldAccess extends Expr implements Field {
  readonly #access: Access<Term>;
  readonly #indices: readonly number[];

  constructor(recording: Recording, access: Access<Term>, indices: readonly number[] = []) {
    super(recording, () => {
      const { shape, terms } = componentsOf(recording, access.field, indices);
      return { shape, terms: terms.map((component) => ({ kind: 'read', ...access, component })) };
    });
    this.#access = access;
    this.#indices = indices;
  }

  override at(...offsets: (number | Expr)[]): Field {
    const { recording } = this;
    const { axes } = recording.fields[this.#access.field]!;
    const { offset, level } = parseOffsets(offsets, axes, recording.axes);
    const levels = [this.#access.level, level && scalarOf(recording, level, 'A K offset')].filter((term) => !!term);
    const total: Term | undefined = levels.length > 1 ? { kind: 'apply', op: 'add', args: levels } : levels[0];
    return new FieldAccess(recording, { ...moved(this.#access, offset, axes), level: total }, this.#indices);
  }

  override index(...indices: number[]): Field {
    const all = [...this.#indices, ...indices];
    componentsOf(this.recording, this.#access.field, all);
    return new FieldAccess(this.recording, this.#access, all);
  }

  override set(operand: Operand, ...more: unknown[]): void {
    if (more.length > 0) {
      throw new StencilError(
        "In a definition, set() takes just the value, for every point. Indices are a validation's.",
      );
    }
    const { recording } = this;
    const target = this.#access;
    const info = recording.fields[target.field]!;
    const given = valueOf(recording, operand);
    info.dataDims ??= given.shape;
    const { shape, terms: components } = componentsOf(recording, target.field, this.#indices);
    if (given.shape.length > 0 && !sameShape(given.shape, shape)) {
      throw new StencilError(
        `${show(info.name)} has data dimensions ${showShape(shape)} here, so it cannot take a value of ${showShape(given.shape)}.`,
      );
    }
    const values = components.map((component, n) => ({ component, value: given.terms[n] ?? given.terms[0]! }));
    const { regions } = recording.position;
    recording.add({ kind: 'assign', site: new Site(), regions, extent: DOMAIN, target, values });
  }
}
