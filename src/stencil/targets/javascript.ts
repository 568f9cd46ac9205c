import { CheckError } from '../../core/errors.js';
import { allocate } from '../../tensor/dtype.js';
import { BUILTINS, INTEGER_RANGES } from '../builtins.js';
import { type Call, layoutOf } from '../call.js';
import { Code, group } from '../codegen/code.js';
import { ColumnWriter, type Dialect, infix } from '../codegen/column-writer.js';
import { Names } from '../codegen/names.js';
import { kernelsOf, type Schedule, schedule } from '../codegen/schedule.js';
import { planeLoops, writeFunction } from '../codegen/script.js';
import { isFloat, K, MAX_ITERATIONS, STENCIL_DTYPES } from '../ir/ir.js';
import type { Apply, Data, Program, StencilDType, Typed } from '../ir/ir.js';
import type { Target } from './target.js';

const wrapped = (text: string, dtype: StencilDType) => `${group(text)} ${dtype === 'uint32' ? '>>>' : '|'} 0`;

function cast(text: string, from: StencilDType, to: StencilDType, rounds: boolean): string {
  if (from === 'bool') return `${group(text)} ? 1 : 0`;
  if (to === 'int32' || to === 'uint32') {
    const [min, max] = INTEGER_RANGES[to];
    return wrapped(isFloat(from) ? `Math.min(Math.max(${text}, ${min}), ${max})` : text, to);
  }
  return to === 'float32' && rounds ? `Math.fround(${text})` : group(text);
}

function apply(node: Apply & Typed, args: readonly string[], rounds: boolean): string {
  const { op, dtype } = node;
  if (op === 'cast') return cast(args[0]!, node.args[0]!.dtype, dtype, rounds);
  if (op === 'select') return `${group(args[0]!)} ? ${group(args[1]!)} : ${group(args[2]!)}`;
  if (op === 'isNaN' || op === 'isFinite') return `Number.${op}(${args[0]})`;
  const call = (name: string) => `${name}(${args.join(', ')})`;
  const text = infix(node, args) ?? call(op in BUILTINS ? `builtins.${op}` : `Math.${op}`);
  if (dtype === 'bool' || isFloat(dtype) || op === 'min' || op === 'max') return text;
  return wrapped(op === 'mul' ? call('Math.imul') : text, dtype);
}

/** As in hand-written JavaScript, float32 values are computed in double precision and rounded when they are stored. */
function dialectOf(names: Names, rounds: boolean): Dialect {
  return {
    declare: { constant: 'const', variable: 'let' },
    overrun: 'overrun();',
    literal: (value, dtype) =>
      String(dtype === 'bool' ? value !== 0 : dtype === 'float32' && rounds ? Math.fround(value) : value),
    apply: (node, args) => apply(node, args, rounds),
    index: (text) => (text.includes(' ') ? `(${text}) | 0` : text),
    array: (field) => names.of('f', field),
    packBool: (text) => `${group(text)} ? 1 : 0`,
  };
}

function sourceOf(plan: Schedule, rounds: boolean): string {
  const { program } = plan;
  const names = new Names(program);
  const code = new Code();
  // Engines share what they learn between functions of equal text, so the text must differ if the arrays do.
  code.line(
    `// Arrays: ${plan.stored.map((field) => `${names.of('f', field)} (${program.fields[field]!.dtype})`).join(', ')}.`,
  );
  if (!rounds) code.line('// Floats are kept in double precision.');
  for (const kernel of kernelsOf(plan)) {
    const given = kernel.unit === 'level';
    writeFunction(code, names, `function ${kernel.name}(fields, args${given ? ', k' : ''})`, (body) =>
      planeLoops(body, names, program, kernel.extent, () =>
        new ColumnWriter(plan, names, dialectOf(names, rounds), body).write(kernel, program.axes[K] && !given),
      ),
    );
  }
  writeFunction(code, names, 'function stencil(fields, args)', (body) => {
    for (const { kernels, byLevel } of plan.steps) {
      const calls = () => body.line(...kernels.map(({ name }) => `${name}(fields, args${byLevel ? ', k' : ''});`));
      if (byLevel) body.block(names.levelLoop('let', byLevel.levels, byLevel.order === 'backward'), calls);
      else calls();
    }
  });
  return String(code);
}

/** Runs a program in place on the arrays of its argument fields. */
export type InPlace = (call: Call, arrays: readonly Data[]) => void;

export interface JavaScriptOptions {
  /** Fuses nothing, and keeps every float in double precision. */
  readonly literal?: boolean;
  readonly edit?: (source: string) => string;
}

export function compileJavaScript(
  program: Program,
  { literal = false, edit = String }: JavaScriptOptions = {},
): InPlace {
  const plan = schedule(program, !literal);
  const names = new Names(program);
  const overrun = () => {
    throw new CheckError(
      `${program.name}: a \`while\` did not end within ${MAX_ITERATIONS} iterations. Give it a condition that does.`,
    );
  };
  const make = new Function('builtins', 'overrun', `'use strict';\n${edit(sourceOf(plan, !literal))}\nreturn stencil;`);
  const stencil = make(BUILTINS, overrun) as (fields: readonly (Data | undefined)[], args: object) => void;
  return (call, arrays) => {
    // The columns take turns, so one column of storage serves them all.
    const layouts = call.layouts.map((layout, field) => {
      if (!plan.columnar.has(field)) return layout;
      const column = { ...program.fields[field]!, axes: [false, false, true] as const };
      return layoutOf(column, [1, 1, layout.sides[K]], layout.origin);
    });
    const fields = program.fields.map(({ dtype, temporary }, field) => {
      if (!temporary || !plan.stored.includes(field)) return arrays[field];
      return allocate(literal && isFloat(dtype) ? 'float64' : dtype, layouts[field]!.length);
    });
    stencil(fields, names.argsFor({ ...call, layouts }));
  };
}

const compiled = new WeakMap<Program, InPlace>();

/** Plain loops over typed arrays. */
export const javascript: Target = {
  dtypes: STENCIL_DTYPES,
  concurrency: 1,
  serves: ({ name }) => name === 'cpu',
  source: (program) => sourceOf(schedule(program), true),
  async load(program, session, edit) {
    if (!edit && !compiled.has(program)) compiled.set(program, compileJavaScript(program));
    const run = edit ? compileJavaScript(program, { edit }) : compiled.get(program)!;
    return (call) =>
      session.run(() => {
        const arrays = call.tensors.map(({ data }) => data.slice());
        run(call, arrays);
        return arrays;
      });
  },
};
