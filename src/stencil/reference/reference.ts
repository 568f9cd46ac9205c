// What a program must compute, worked out on the host in float64: an interval for each cell, narrowed by shaken runs
// where it has grown too wide. Both are JavaScript that is generated from the program.
import { memo } from '../../core/memo.js';
import { sizeOf } from '../../tensor/shape.js';
import { BUILTINS } from '../builtins.js';
import type { Call } from '../call.js';
import { Names } from '../codegen/names.js';
import { type Data, isFloat, numbersOf, STENCIL_DTYPES } from '../ir/dtypes.js';
import type { Program, Statement } from '../ir/ir.js';
import { itemAt } from '../../core/present.js';
import { fieldOf, nodesOf, statementsOf, writtenBy } from '../ir/walk.js';
import { compileJavaScript, type InPlace } from '../targets/javascript.js';
import { type Builtins, LOOSE } from './accuracy.js';
import { type AllBounds, blurredCells, canErrorsCancel, narrow } from './bounds.js';
import { floatOperations, integerOperations, RESULT, UNBOUNDED } from './intervals.js';
import { Machine } from './machine.js';
import { noiseAt, ShakenCells } from './shaken-cells.js';
import { writeBounds } from './statement-writer.js';

const scopes = new Map<Builtins, Record<string, unknown>>();

/** The names that generated code may use. Each dtype's name stands for its interval operations. */
function scopeFor(builtins: Builtins): Record<string, unknown> {
  return memo(scopes, builtins, () => {
    const { abs, min, max, fround, imul } = Math;
    const operations = STENCIL_DTYPES.filter((dtype) => dtype !== 'bool').map(
      (dtype) => [dtype, isFloat(dtype) ? floatOperations(dtype, builtins) : integerOperations(dtype)] as const,
    );
    return {
      abs,
      min,
      max,
      fround,
      imul,
      noiseAt,
      builtins: BUILTINS,
      result: RESULT,
      ...Object.fromEntries(operations),
    };
  });
}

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

function compileBounds(program: Program, builtins: Builtins, shaken: boolean): Run {
  const scope = scopeFor(builtins);
  // Engines share what they learn between functions of equal text, so the text must differ if the scope does.
  const source = `'use strict'; // ${builtins}\n${writeBounds(program, shaken)}\nreturn bounds;`;
  return new Function(...Object.keys(scope), source)(...Object.values(scope)) as Run;
}

export interface BoundsOptions {
  /** Default `'wgsl'`. */
  readonly builtins?: Builtins;
  /** Narrows wide intervals by shaken runs. Default false. */
  readonly shake?: boolean;
  /** By statement. It is set for each assignment that a condition or a region lets through. */
  readonly ran?: Uint8Array;
}

export class Reference {
  private static readonly known = new WeakMap<Program, Reference>();
  /** True if the program has a function that WGSL lets be far from exact. */
  readonly hasLooseBuiltins: boolean;
  private readonly names: Names;
  private readonly written: ReadonlySet<number>;
  private readonly statements: readonly Statement[];
  private readonly compiled = new Map<string, Run>();
  private readonly spares = new Spares();
  private plain: InPlace | undefined;

  private constructor(private readonly program: Program) {
    this.names = new Names(program);
    this.written = writtenBy(program);
    this.statements = statementsOf(program);
    this.hasLooseBuiltins = nodesOf(program).some((node) => node.kind === 'apply' && LOOSE.includes(node.op));
  }

  static of(program: Program): Reference {
    return memo(Reference.known, program, () => new Reference(program));
  }

  /** Throws a `Fault` for an endless loop, or for an index that is out of range. */
  bounds(call: Call, options: BoundsOptions = {}): AllBounds {
    const { program } = this;
    const builtins = (this.hasLooseBuiltins && options.builtins) || 'wgsl';
    const all = this.evaluate(call, builtins, false, options.ran);
    if (!options.shake || !canErrorsCancel(program)) return all;
    const blurred = all.map((bounds, field) =>
      bounds ? blurredCells(bounds, fieldOf(program, field).dtype, call) : [],
    );
    if (blurred.every((cells) => cells.length === 0)) return all;
    const shaken = this.evaluate(call, builtins, true);
    all.forEach((bounds, field) => bounds && narrow(bounds, itemAt(shaken, field), itemAt(blurred, field)));
    this.recycle(shaken);
    return all;
  }

  private shakenCells({ layouts }: Call, inputs: readonly Data[]): ShakenCells {
    const { fields } = this.program;
    const cells = new ShakenCells(
      Math.max(...[...this.written].map((field) => sizeOf(itemAt(fields, field).dataDims))),
    );
    for (const field of this.written) {
      if (isFloat(itemAt(fields, field).dtype)) cells.addField(field, itemAt(layouts, field).length, inputs[field]);
    }
    return cells;
  }

  private evaluate(
    call: Call,
    builtins: Builtins,
    shaken: boolean,
    ran: Uint8Array = new Uint8Array(this.statements.length),
  ): AllBounds {
    const { program, written } = this;
    const inputs = call.tensors.map(({ data }) => numbersOf(data));
    const marks = call.layouts.map(({ length }, field) =>
      written.has(field) ? new Uint8Array(inputs[field] ? length : 0) : undefined,
    );
    const fields = call.layouts.map(({ length }, field) => {
      const data = inputs[field];
      if (data && !written.has(field)) return data;
      const ends = this.spares.take(2 * length);
      return data ? asIntervals(data, ends) : ends.fill(NaN);
    });
    const cells = shaken ? this.shakenCells(call, inputs) : undefined;
    const machine = new Machine(program, this.statements, call, fields, marks, ran, cells);
    const run = memo(this.compiled, `${builtins} ${shaken}`, () => compileBounds(program, builtins, shaken));
    const unboundedBefore = UNBOUNDED.count;
    run(fields, this.names.argsFor(call), machine);
    const metUnbounded = UNBOUNDED.count > unboundedBefore;
    for (const temporary of fields.slice(inputs.length)) this.spares.give(temporary);
    // The intervals could not tell whether the loop ends, so the values must.
    if (machine.gaveUp) this.values(call);
    return inputs.map(
      (_, field) => marks[field] && { marks: marks[field], ends: fields[field] as Float64Array, metUnbounded },
    );
  }

  /** Says that some bounds will not be read again. */
  recycle(all: AllBounds): void {
    for (const bounds of all) if (bounds) this.spares.give(bounds.ends);
  }

  /** Each argument field after the program, with no float rounded to less than float64. */
  values(call: Call): Data[] {
    const arrays = call.tensors.map(({ dtype, data }) =>
      isFloat(dtype) ? Float64Array.from(numbersOf(data)) : data.slice(),
    );
    (this.plain ??= compileJavaScript(this.program, { literal: true }))(call, arrays);
    return arrays.map(numbersOf);
  }
}
