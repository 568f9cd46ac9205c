import type { Call } from '../call.js';
import { Names } from '../codegen/names.js';
import { type Data, isFloat, type Program, type Statement } from '../ir/ir.js';
import { statementsOf, writtenBy } from '../ir/walk.js';
import { compileJavaScript, type InPlace } from '../targets/javascript.js';
import { AFFINE } from './affine.js';
import { floatOperations, integerOperations, RESULT } from './intervals.js';
import { Machine } from './machine.js';
import { isWorthTracking, narrow } from './second-look.js';
import { writeBounds } from './statement-writer.js';

/** Where each cell of a written field must land. */
export interface Bounds {
  /** 1 for each cell that the stencil may write. */
  readonly marks: Uint8Array;
  /** The least and the greatest value of each cell in turn. Both are NaN where anything is admitted. */
  readonly ends: Float64Array;
}

const SCOPE = {
  abs: Math.abs,
  min: Math.min,
  max: Math.max,
  fround: Math.fround,
  result: RESULT,
  affine: AFFINE,
  float32: floatOperations('float32'),
  float64: floatOperations('float64'),
  int32: integerOperations('int32'),
  uint32: integerOperations('uint32'),
};

/** Large arrays that are made for each case would keep the garbage collector busy, so they go round. */
class Spares {
  private readonly idle: ArrayBufferLike[] = [];

  /** It holds stale values. */
  take(length: number): Float64Array {
    const buffer = this.idle.pop();
    return buffer && buffer.byteLength >= 8 * length ? new Float64Array(buffer, 0, length) : new Float64Array(length);
  }

  give({ buffer }: Data): void {
    this.idle.push(buffer);
  }
}

function asIntervals(data: Data, ends: Float64Array): Float64Array {
  for (let n = 0; n < data.length; n++) ends[2 * n] = ends[2 * n + 1] = data[n]!;
  return ends;
}

type Run = (fields: readonly Data[], args: object, machine: Machine) => void;

function compileBounds(program: Program, tracked: boolean): Run {
  const make = new Function(...Object.keys(SCOPE), `'use strict';\n${writeBounds(program, tracked)}\nreturn bounds;`);
  return make(...Object.values(SCOPE)) as Run;
}

/** What a program must compute, worked out on the host in float64. */
export class Reference {
  private static readonly known = new WeakMap<Program, Reference>();
  private readonly names: Names;
  private readonly written: ReadonlySet<number>;
  private readonly statements: readonly Statement[];
  private readonly run: Run;
  private tracking: Run | undefined;
  private readonly spares = new Spares();
  private plain: InPlace | undefined;

  private constructor(private readonly program: Program) {
    this.names = new Names(program);
    this.written = writtenBy(program);
    this.statements = statementsOf(program);
    this.run = compileBounds(program, false);
  }

  static of(program: Program): Reference {
    if (!Reference.known.has(program)) Reference.known.set(program, new Reference(program));
    return Reference.known.get(program)!;
  }

  /**
   * For each argument field that is written. Throws a `Fault` for an endless loop or an offset out of range.
   * Sets `ran` for each assignment that a condition or a region lets through.
   */
  bounds(call: Call, ran: Uint8Array = new Uint8Array(this.statements.length)): (Bounds | undefined)[] {
    return this.evaluate(this.run, call, ran);
  }

  /** Narrows bounds that a loop or a sweep has blown up, by a slower run that knows when errors cancel. */
  sharpen(call: Call, all: readonly (Bounds | undefined)[]): void {
    if (!isWorthTracking(this.program, call, all)) return;
    this.tracking ??= compileBounds(this.program, true);
    const sharper = this.evaluate(this.tracking, call, new Uint8Array(this.statements.length));
    for (const [field, bounds] of all.entries()) {
      if (bounds) narrow(bounds, sharper[field]!, isFloat(this.program.fields[field]!.dtype));
    }
    this.recycle(sharper);
  }

  private evaluate(run: Run, call: Call, ran: Uint8Array): (Bounds | undefined)[] {
    const { program, written } = this;
    const { tensors, layouts } = call;
    const marks = layouts.map(({ length }, field) =>
      written.has(field) ? new Uint8Array(tensors[field] ? length : 0) : undefined,
    );
    const fields = layouts.map(({ length }, field) => {
      const data = tensors[field]?.data;
      if (data && !written.has(field)) return data;
      const ends = this.spares.take(2 * length);
      return data ? asIntervals(data, ends) : ends.fill(NaN);
    });
    const machine = new Machine(program, this.statements, call, fields, marks, ran);
    run(fields, this.names.argsFor(call), machine);
    for (const temporary of fields.slice(tensors.length)) this.spares.give(temporary);
    // The intervals could not tell whether the loop ends, so the values must.
    if (machine.gaveUp) this.values(call);
    return tensors.map((_, field) => marks[field] && { marks: marks[field], ends: fields[field] as Float64Array });
  }

  /** Says that some bounds will not be read again. */
  recycle(all: readonly (Bounds | undefined)[]): void {
    for (const bounds of all) if (bounds) this.spares.give(bounds.ends);
  }

  /** Each argument field after the program, with no float rounded to less than float64. */
  values(call: Call): Data[] {
    const arrays = call.tensors.map(({ dtype, data }) => (isFloat(dtype) ? Float64Array.from(data) : data.slice()));
    (this.plain ??= compileJavaScript(this.program, { literal: true }))(call, arrays);
    return arrays;
  }
}
