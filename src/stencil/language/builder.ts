// The statements of the language, as a definition sees them.
import { checkOneOf, checkOptions, isPlainObject, show } from '../../core/options.js';
import { type Axes, axisFlags, axisNames, checkAxes, checkEdges, gridOf, type PerAxis } from '../geometry.js';
import { STENCIL_DTYPES, type StencilDType } from '../ir/dtypes.js';
import { type Axis, DOMAIN, type Edge, K, type Order, type Statement, type Term, triple } from '../ir/ir.js';
import { Site, StencilError } from '../ir/site.js';
import { checkDataDims } from '../symbols.js';
import { Expr, type Operand, scalarOf, valueOf } from './expr.js';
import { type Field, FieldAccess } from './field.js';
import { parseInterval, parseRegion, type RegionRectangle } from './offsets.js';
import type { Recording } from './recording.js';
import { scalar } from './value.js';
import { variableInterval } from './variable-interval.js';

export interface TemporaryOptions {
  /** What errors and generated code call it. Default: its number. */
  readonly name?: string;
  /** Default: the widest of the values that are stored in it. */
  readonly dtype?: StencilDType;
  /** Default: those of the first value that is stored in it. */
  readonly dataDims?: readonly number[];
  /** `'IJ'` gives one value for each column. Default: all the stencil's. */
  readonly axes?: Axes;
  /** As for a field. It is then computed on the domain alone. Default: it is computed wherever it is read. */
  readonly edges?: PerAxis<Edge>;
}

/** The statements of the language: the second argument of a definition. */
export class Builder {
  readonly #recording: Recording;

  /** @internal */
  constructor(recording: Recording) {
    this.#recording = recording;
  }

  #computation(order: Order, body: () => void): void {
    const recording = this.#recording;
    if (recording.position.computation) {
      throw new StencilError(`s.${order} cannot stand inside another computation. Put it after that one.`);
    }
    const computation = { order, stage: recording.stage, intervals: [] };
    recording.computations.push(computation);
    recording.within(`s.${order}`, { computation }, body);
  }

  #control(kind: 'if' | 'while', operand: Operand, first: () => void, second: () => void = () => {}): void {
    const recording = this.#recording;
    const condition = scalarOf(recording, operand, `The condition of s.${kind}`);
    const body: Statement<Term>[] = [];
    const otherwise: Statement<Term>[] = [];
    const { regions } = recording.position;
    recording.add({ kind, site: new Site(), regions, extent: DOMAIN, condition, body, otherwise });
    recording.within(`s.${kind}`, { body }, first);
    recording.within(`s.${kind}`, { body: otherwise }, second);
  }

  #index(axis: Axis): Expr {
    if (this.#recording.axes[axis]) return new Expr(this.#recording, () => scalar({ kind: 'index', axis, offset: 0 }));
    throw new StencilError(`The stencil has no axis ${'IJK'[axis]}, only ${axisNames(this.#recording.axes)}.`);
  }

  #side(axis: Axis): Expr {
    return new Expr(this.#recording, () => scalar({ kind: 'side', axis }));
  }

  /** The point's index on I, as an int32. It is 0 at the domain's first cell. */
  get i(): Expr {
    return this.#index(0);
  }
  /** The point's index on J. */
  get j(): Expr {
    return this.#index(1);
  }
  /** The point's index on K. */
  get k(): Expr {
    return this.#index(K);
  }
  /** The domain's side on I, as an int32. It is 1 on an axis that the stencil lacks. */
  get ni(): Expr {
    return this.#side(0);
  }
  /** The domain's side on J. */
  get nj(): Expr {
    return this.#side(1);
  }
  /** The domain's side on K. */
  get nk(): Expr {
    return this.#side(K);
  }

  /**
   * Between computations: all before it is finished on the whole domain. An argument that is written before it may be
   * read at offsets after it, and the other way round.
   */
  sync(): void {
    if (this.#recording.position.computation) {
      throw new StencilError('s.sync() must stand between computations. End this one, and begin another after it.');
    }
    this.#recording.stage++;
  }

  /** A computation with no order in K. */
  parallel(body: () => void): void {
    this.#computation('parallel', body);
  }

  /** A computation that goes level by level from the first, and sees what earlier levels wrote. */
  forward(body: () => void): void {
    this.#computation('forward', body);
  }

  /** A computation that goes level by level from the last. */
  backward(body: () => void): void {
    this.#computation('backward', body);
  }

  /**
   * The levels from `start` up to but without `end`. A negative bound counts from the end, and `null` is the end. A
   * bound may be an integer expression of parameters, sides and fields that lack K.
   */
  interval(start: number | Expr, end: number | Expr | null, body: () => void): void {
    const recording = this.#recording;
    const { computation, body: open } = recording.position;
    if (!computation || open) {
      throw new StencilError('s.interval must stand directly inside s.parallel, s.forward or s.backward.');
    }
    const bounds =
      start instanceof Expr || end instanceof Expr
        ? variableInterval(recording, start, end)
        : { levels: parseInterval(start, end) };
    const interval = { ...bounds, site: new Site(), body: [] };
    if (!recording.axes[K] && (start !== 0 || end !== null)) {
      const axes = recording.axes[0] && recording.axes[1] ? 'IK' : 'K';
      throw new StencilError(
        `An interval is a range of K, and this stencil has no K. Give it one, as with axes: '${axes}'.`,
      );
    }
    computation.intervals.push(interval);
    recording.within('s.interval', { body: interval.body }, body);
  }

  /** Evaluates the condition once at each point, and runs one of the bodies there. */
  if(condition: Operand, then: () => void, otherwise?: () => void): void {
    this.#control('if', condition, then, otherwise);
  }

  /** Repeats the body at each point for as long as the condition holds there, and at most 10,000 times. */
  while(condition: Operand | (() => Operand), body: () => void): void {
    this.#control('while', typeof condition === 'function' ? condition() : condition, body);
  }

  /** Runs the body only in a rectangle of the IJ plane, or in the union of several. `{ i: -1 }` is the last row. */
  region(rectangles: RegionRectangle | readonly RegionRectangle[], body: () => void): void {
    const recording = this.#recording;
    const regions = [...recording.position.regions, parseRegion(rectangles, recording.axes)];
    recording.within('s.region', { regions }, body);
  }

  /** A field of the stencil's own. An initial value that is given outside a computation is set on all levels. */
  temporary(options?: TemporaryOptions): Field;
  temporary(initial: Operand | undefined, options?: TemporaryOptions): Field;
  temporary(initial?: Operand | TemporaryOptions, options: TemporaryOptions = {}): Field {
    if (isPlainObject(initial)) return this.temporary(undefined, initial);
    const where = 's.temporary';
    const recording = this.#recording;
    checkOptions(where, options, ['name', 'dtype', 'dataDims', 'axes', 'edges']);
    if (options.name !== undefined && typeof options.name !== 'string') {
      throw new StencilError(`${where}: name must be a string, but got ${show(options.name)}.`);
    }
    const wanted = axisFlags(checkAxes(where, options.axes) ?? 'IJK');
    const axes = axisNames(triple((axis) => wanted[axis] && recording.axes[axis])) as Axes;
    const number = recording.fields.filter(({ temporary }) => temporary).length + 1;
    const name = `temporary ${options.name === undefined ? number : show(options.name)}`;
    const field = recording.fields.length;
    recording.fields.push({
      ...gridOf(`${where}: ${name}`, { axes, edges: checkEdges(where, options.edges) }, axisNames(recording.axes)),
      name,
      temporary: true,
      dtype: options.dtype && checkOneOf(where, 'dtype', options.dtype, STENCIL_DTYPES),
      dataDims: checkDataDims(where, options.dataDims),
    });
    const made = new FieldAccess(recording, { field, offset: [0, 0, 0] });
    if (initial === undefined) return made;
    const set = () => made.set(initial as Operand);
    if (recording.position.computation) set();
    else if (wanted[K] || !recording.axes[K]) this.parallel(set);
    else this.parallel(() => this.interval(0, 1, set));
    return made;
  }

  /** A number, vector or matrix as an expression, for when it must come first: `s.constant(1).div(x)`. */
  constant(value: Operand): Expr {
    const resolved = valueOf(this.#recording, value);
    return new Expr(this.#recording, () => resolved);
  }
}
