// The target for the host: plain loops over typed arrays.
import { CheckError } from '../../core/errors.js';
import { memo } from '../../core/memo.js';
import { allocate } from '../../tensor/dtype.js';
import { BUILTINS } from '../builtins.js';
import { type Call, layoutOf } from '../call.js';
import { Code, group } from '../codegen/code.js';
import { ColumnWriter } from '../codegen/column-writer.js';
import { type Dialect, infix } from '../codegen/dialect.js';
import { Names } from '../codegen/names.js';
import { kernelsOf, type Schedule, schedule } from '../codegen/schedule.js';
import { planeLoops, writeFunction } from '../codegen/script.js';
import { FORMATS, type IntegerDType, integerRange, isBig, isFloat, isSmall } from '../ir/dtypes.js';
import { STENCIL_DTYPES, type StencilDType, type Stored } from '../ir/dtypes.js';
import { type Apply, K, MAX_ITERATIONS, type Program, type Typed } from '../ir/ir.js';
import { itemAt } from '../../core/present.js';
import { fieldOf } from '../ir/walk.js';
import type { TextTarget } from './target.js';

function wrapped(text: string, dtype: IntegerDType): string {
  if (isBig(dtype)) return `BigInt.as${dtype === 'int64' ? 'Int' : 'Uint'}N(64, ${text})`;
  const shift = dtype.startsWith('u') ? '>>>' : '>>';
  const spare = dtype.endsWith('8') ? 24 : 16;
  if (isSmall(dtype)) return `${group(text)} << ${spare} ${shift} ${spare}`;
  return `${group(text)} ${dtype === 'uint32' ? '>>>' : '|'} 0`;
}

const ROUNDERS = { float16: 'builtins.toFloat16', float32: 'Math.fround', float64: '' };

function cast(text: string, from: StencilDType, to: StencilDType, rounds: boolean): string {
  if (from === 'bool') return `${group(text)} ? ${isBig(to) ? '1n : 0n' : '1 : 0'}`;
  if (to === 'bool') return `${group(text)} != 0`;
  if (isFloat(to)) {
    const number = isBig(from) ? `Number(${text})` : text;
    return rounds && to !== 'float64' ? `${ROUNDERS[to]}(${number})` : group(number);
  }
  if (isBig(to)) return wrapped(isFloat(from) ? `builtins.big.truncate(${text})` : `BigInt(${text})`, to);
  if (isBig(from)) return wrapped(`Number(BigInt.asIntN(32, ${text}))`, to);
  const [min, max] = integerRange(to);
  return wrapped(isFloat(from) ? `Math.min(Math.max(${text}, ${min}), ${max})` : text, to);
}

function apply(node: Apply & Typed, args: readonly string[], rounds: boolean): string {
  const { op, dtype } = node;
  const [a = '', b = '', c = ''] = args;
  const call = (name: string) => `${name}(${args.join(', ')})`;
  if (op === 'cast') return cast(a, itemAt(node.args, 0).dtype, dtype, rounds);
  if (op === 'select') return `${group(a)} ? ${group(b)} : ${group(c)}`;
  if (op === 'isNaN' || op === 'isFinite') return `Number.${op}(${a})`;
  if (op === 'within') return `builtins.within(${a}, ${b})`;
  if (isBig(dtype) && op in BUILTINS.big) return wrapped(call(`builtins.big.${op}`), dtype);
  const text = infix(node, args) ?? call(op in BUILTINS ? `builtins.${op}` : `Math.${op}`);
  if (dtype === 'bool' || isFloat(dtype) || op === 'min' || op === 'max') return text;
  return wrapped(op === 'mul' && !isBig(dtype) ? call('Math.imul') : text, dtype);
}

function literal(value: number, dtype: StencilDType, rounds: boolean): string {
  if (dtype === 'bool') return String(value !== 0);
  return isBig(dtype) ? `${BigInt(value)}n` : String(isFloat(dtype) && rounds ? FORMATS[dtype].round(value) : value);
}

/** As in hand-written JavaScript, floats are computed in double precision and rounded when they are stored. */
function dialectOf(names: Names, rounds: boolean): Dialect {
  return {
    declare: { constant: 'const', variable: 'let' },
    overrun: 'overrun();',
    literal: (value, dtype) => literal(value, dtype, rounds),
    apply: (node, args) => apply(node, args, rounds),
    index: (text) => (text.includes(' ') ? `(${text}) | 0` : text),
    array: (field) => names.of('f', field),
    load: (text, dtype) => (dtype === 'bool' ? `${text} != 0` : text),
    store(text, dtype) {
      if (dtype === 'bool') return `${group(text)} ? 1 : 0`;
      return dtype === 'float16' && rounds ? `${ROUNDERS.float16}(${text})` : text;
    },
  };
}

function sourceOf(plan: Schedule, rounds: boolean): string {
  const { program } = plan;
  const names = new Names(program, true);
  const code = new Code();
  // Engines share what they learn between functions of equal text, so the text must differ if the arrays do.
  code.line(
    `// Arrays: ${plan.stored.map((field) => `${names.of('f', field)} (${fieldOf(program, field).dtype})`).join(', ')}.`,
  );
  if (!rounds) code.line('// Floats are kept in double precision.');
  for (const kernel of kernelsOf(plan)) {
    const given = kernel.unit === 'level';
    writeFunction(code, names, `function ${kernel.name}(fields, args${given ? ', k' : ''})`, (body) => {
      const writer = new ColumnWriter(plan, names, dialectOf(names, rounds), body);
      const column = () => writer.write(kernel, program.axes[K] && !given);
      planeLoops(body, names, program, kernel.extent, column, () => writer.hoist(kernel, 0));
    });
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
export type InPlace = (call: Call, arrays: readonly Stored[]) => void;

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
  const stencil = make(BUILTINS, overrun) as (fields: readonly (Stored | undefined)[], args: object) => void;
  return (call, arrays) => {
    // The columns take turns, so one column of storage serves them all.
    const layouts = call.layouts.map((layout, field) => {
      if (!plan.columnar.has(field)) return layout;
      const column = { ...fieldOf(program, field), axes: [false, false, true] as const };
      return layoutOf(column, [1, 1, layout.sides[K]], layout.origin);
    });
    const fields = program.fields.map(({ dtype, temporary }, field) => {
      if (!temporary || !plan.stored.includes(field)) return arrays[field];
      return allocate(literal && isFloat(dtype) ? 'float64' : dtype, itemAt(layouts, field).length);
    });
    stencil(fields, names.argsFor({ ...call, layouts }));
  };
}

const compiled = new WeakMap<Program, InPlace>();

export const javascript: TextTarget = {
  hasExactBuiltins: true,
  dtypes: STENCIL_DTYPES,
  concurrency: 1,
  serves: ({ name }) => name === 'cpu',
  source: (program) => sourceOf(schedule(program), true),
  async load(program, session, edit) {
    const run = edit ? compileJavaScript(program, { edit }) : memo(compiled, program, () => compileJavaScript(program));
    return (call) =>
      session.run(() => {
        const arrays = call.tensors.map(({ data }) => data.slice());
        run(call, arrays);
        return arrays;
      });
  },
};
