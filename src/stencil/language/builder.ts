import { checkOneOf, checkOptions, isPlainObject } from '../../core/options.js';
import { DOMAIN, K, type Order, type Statement, STENCIL_DTYPES, type StencilDType, type Term } from '../ir/ir.js';
import { Site, StencilError } from '../ir/site.js';
import { type Axes, axisFlags, checkAxes, checkDataDims } from '../symbols.js';
import { Expr, type Operand, scalarOf, valueOf } from './expr.js';
import { type Field, FieldAccess } from './field.js';
import { parseInterval, parseRegion, type RegionRectangle } from './offsets.js';
import type { Recording } from './recording.js';

export interface TemporaryOptions {
  /** Default: the widest of the values that are stored in it. */
  readonly dtype?: StencilDType;
  /** Default: those of the first value that is stored in it. */
  readonly dataDims?: readonly number[];
  /** `'IJ'` gives one value for each column. Default: all the stencil's. */
  readonly axes?: Axes;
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
    const computation = { order, intervals: [] };
    recording.computations.push(computation);
    recording.within(`s.${order}`, { computation }, body);
  }

  #control(kind: 'if' | 'while', operand: Operand, first: () => void, second: () => void = () => {}): void {
    const recording = this.#recording;
    const condition = scalarOf(recording, operand, `The condition of s.${kind}`);
    const [body, otherwise]: [Statement<Term>[], Statement<Term>[]] = [[], []];
    const { regions } = recording.position;
    recording.add({ kind, site: new Site(), regions, extent: DOMAIN, condition, body, otherwise });
    recording.within(`s.${kind}`, { body }, first);
    recording.within(`s.${kind}`, { body: otherwise }, second);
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

  /** The levels from `start` up to but without `end`. A negative bound counts from the end, and `null` is the end. */
  interval(start: number, end: number | null, body: () => void): void {
    const recording = this.#recording;
    const { computation, body: open } = recording.position;
    if (!computation || open) {
      throw new StencilError('s.interval must stand directly inside s.parallel, s.forward or s.backward.');
    }
    const interval = { levels: parseInterval(start, end), site: new Site(), body: [] };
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
    checkOptions(where, options, ['dtype', 'dataDims', 'axes']);
    const wanted = axisFlags(checkAxes(where, options.axes) ?? 'IJK');
    const field = recording.fields.length;
    recording.fields.push({
      name: `temporary ${recording.fields.filter(({ temporary }) => temporary).length + 1}`,
      temporary: true,
      axes: [wanted[0] && recording.axes[0], wanted[1] && recording.axes[1], wanted[K] && recording.axes[K]],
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
