// Writes a program as one WGSL module.
import { showScalar } from '../../../tensor/print.js';
import { Code, group, plus } from '../../codegen/code.js';
import { ColumnWriter } from '../../codegen/column-writer.js';
import { type Dialect, infix } from '../../codegen/dialect.js';
import { boundText, INDEX, Names, type Scalar } from '../../codegen/names.js';
import { type Kernel, kernelsOf, type Schedule } from '../../codegen/schedule.js';
import { FORMATS, isFloat, type StencilDType } from '../../ir/dtypes.js';
import { type Apply, type Axis, K, type Program, type Typed } from '../../ir/ir.js';
import { itemAt } from '../../../core/present.js';
import { fieldOf, writtenBy } from '../../ir/walk.js';
import { inLibrary, libraryFor } from './library.js';

/** The type of a value and of a uniform. A float16 is computed in f32, and rounded when it is stored. */
const wordType = (dtype: StencilDType) => (isFloat(dtype) ? 'f32' : dtype === 'int32' ? 'i32' : 'u32');

/** A bool takes a word in memory. */
const storageType = (dtype: StencilDType) => (dtype === 'float16' ? 'f16' : wordType(dtype));

const FLOAT_TESTS: Partial<Record<string, string>> = { isNaN: 'is_nan', isInf: 'is_inf', isFinite: 'is_finite' };

function literal(value: number, dtype: StencilDType): string {
  if (dtype === 'bool') return String(value !== 0);
  if (!isFloat(dtype)) return value === -(2 ** 31) ? `i32(${value})` : `${value}${dtype[0]}`;
  const rounded = FORMATS[dtype].round(value);
  if (Number.isFinite(rounded)) return `${Math.abs(rounded) > 3e38 ? rounded : showScalar(rounded, 'float32')}f`;
  return `from_bits(0x${Number.isNaN(value) ? '7fc' : value > 0 ? '7f8' : 'ff8'}00000u)`;
}

function apply(node: Apply & Typed, args: readonly string[]): string {
  const { op, dtype } = node;
  const [a, b, c] = args as [string, string, string];
  const call = (name: string) => `${name}(${args.join(', ')})`;
  if (op === 'cast') return dtype === 'float16' ? `quantizeToF16(f32(${a}))` : call(wordType(dtype));
  if (op === 'within') return `clamp(${a}, 0, ${b} - 1)`;
  // Without the brackets, `a < b, c > d` would read as a template.
  if (op === 'select') return `select(${(dtype === 'bool' ? [c, b, a].map(group) : [c, b, a]).join(', ')})`;
  const test = FLOAT_TESTS[op];
  if (test) return call(test);
  if (op === 'neg' && dtype === 'uint32') return `0u - ${group(a)}`;
  const exponent = op === 'pow' ? node.args[1] : undefined;
  if (exponent?.kind === 'constant' && exponent.value === 2) return `${group(a)} * ${group(a)}`;
  const own = `${op}_${wordType(dtype)}`;
  return inLibrary(own) ? call(own) : (infix(node, args) ?? call(op));
}

/** One storage binding, and the fields that lie in it one after another. */
export interface Binding {
  readonly name: string;
  readonly fields: readonly number[];
}

/** A binding for each field. If there are more than the device allows, a binding for each element type. */
function bindingsOf({ program, stored }: Schedule, names: Names, limit: number): Binding[] {
  if (stored.length <= limit) return stored.map((field) => ({ name: names.of('f', field), fields: [field] }));
  const typeOf = (field: number) => storageType(fieldOf(program, field).dtype);
  return [...new Set(stored.map(typeOf))].map((type) => ({
    name: `all_${type}`,
    fields: stored.filter((field) => typeOf(field) === type),
  }));
}

/** The axes that x, y and z of an invocation's id run along, fastest in memory first, and the workgroup's sides. */
export function gridOf({ axes }: Program, { unit }: Kernel): { axes: Axis[]; size: number[] } {
  const threaded = ([K, 1, 0] as const).filter((axis) => axes[axis] && (axis !== K || unit === 'point'));
  return { axes: threaded, size: itemAt([[1], [64], [16, 4], [16, 4, 1]], threaded.length) };
}

/** The uniform members that say where a dispatch begins, so that a large grid can take several. */
export const LAUNCH = ['first_i', 'first_j', 'first_k'] as const;

function writeKernel(plan: Schedule, names: Names, dialect: Dialect, kernel: Kernel): Code {
  const code = new Code(1);
  const grid = gridOf(plan.program, kernel);
  const { levels } = itemAt(kernel.sweeps, 0);
  const beyond = grid.axes.map((axis, n) => {
    const [start, end] =
      axis === K ? [levels.start.offset, boundText(levels.end, K)] : names.range(kernel.extent, axis);
    const anchor = axis === K && levels.start.fromEnd ? ' + nk' : '';
    code.line(`let ${INDEX[axis]} = ${plus(`args.${LAUNCH[axis]} + i32(id.${'xyz'[n]})${anchor}`, start)};`);
    return `${INDEX[axis]} >= ${end}`;
  });
  // One branch costs less than the three that `||` would make.
  if (beyond.length > 0) code.line(`if (${beyond.length > 1 ? beyond.map(group).join(' | ') : beyond[0]}) { return; }`);
  if (kernel.unit === 'level') code.line(`let k = args.${LAUNCH[K]};`);
  new ColumnWriter(plan, names, dialect, code).write(kernel, kernel.unit === 'column');
  return code;
}

export interface Shader {
  readonly source: string;
  /** From binding 1 on. */
  readonly bindings: readonly Binding[];
  /** The members of the uniform at binding 0, after those of `LAUNCH`. */
  readonly scalars: readonly Scalar[];
  /** For each entry point, the numbers of the bindings that it uses. */
  readonly used: ReadonlyMap<Kernel, readonly number[]>;
}

/** WebGPU's default limit on the storage bindings of a shader. */
const DEFAULT_BINDINGS = 8;

const storesFloat16 = ({ program, stored }: Schedule): boolean =>
  stored.some((field) => fieldOf(program, field).dtype === 'float16');

/** One module, with an entry point for each kernel. */
export function writeShader(plan: Schedule, bindingLimit = DEFAULT_BINDINGS): Shader {
  const { program } = plan;
  const names = new Names(program);
  const bindings = bindingsOf(plan, names, bindingLimit);
  const dialect: Dialect = {
    declare: { constant: 'let', variable: 'var' },
    overrun: 'break;',
    literal,
    apply,
    index: String,
    array: (field) =>
      itemAt(
        bindings.filter(({ fields }) => fields.includes(field)),
        0,
      ).name,
    load: (text, dtype) => (dtype === 'bool' ? `${text} != 0` : dtype === 'float16' ? `f32(${text})` : text),
    store: (text, dtype) => (dtype === 'bool' || dtype === 'float16' ? `${storageType(dtype)}(${text})` : text),
  };
  const bodies = kernelsOf(plan).map((kernel) => {
    const body = writeKernel(plan, names, dialect, kernel);
    return { kernel, body, words: body.words() };
  });
  const used = names.scalars.filter(({ name }) => bodies.some(({ words }) => words.has(name)));
  // A field that shares its binding starts wherever the one before it ends.
  const scalars = used.filter(({ isZero }) => !isZero || bindings.length < plan.stored.length);
  const written = writtenBy(program);

  const code = new Code();
  if (storesFloat16(plan)) code.line('enable f16;');
  code.line(
    '// Of a field: o is the position of the domain, si and sj are strides, col is this column and at is this cell.',
  );
  code.block('struct Args', () => {
    code.line(LAUNCH.map((name) => `${name}: i32,`).join(' '));
    code.line(...scalars.map(({ name, dtype }) => `${name}: ${wordType(dtype)},`));
  });
  code.line('@group(0) @binding(0) var<uniform> args: Args;');
  for (const [n, { name, fields }] of bindings.entries()) {
    const access = fields.some((field) => written.has(field)) ? 'read_write' : 'read';
    const type = storageType(fieldOf(program, itemAt(fields, 0)).dtype);
    code.line(`@group(0) @binding(${n + 1}) var<storage, ${access}> ${name}: array<${type}>;`);
  }
  for (const definition of libraryFor(bodies.flatMap(({ words }) => [...words]))) code.line('', definition);
  for (const { kernel, body, words } of bodies) {
    code.line('', `@compute @workgroup_size(${gridOf(program, kernel).size.join(', ')})`);
    code.block(`fn ${kernel.name}(@builtin(global_invocation_id) id: vec3u)`, () => {
      for (const scalar of used.filter(({ name }) => words.has(name))) {
        const value = scalars.includes(scalar) ? `args.${scalar.name}${scalar.dtype === 'bool' ? ' != 0' : ''}` : 0;
        code.line(`let ${scalar.name} = ${value};`);
      }
      code.append(body);
    });
  }
  const numbers = (words: Set<string>) => [0, ...bindings.flatMap(({ name }, n) => (words.has(name) ? [n + 1] : []))];
  return {
    source: String(code),
    bindings,
    scalars,
    used: new Map(bodies.map(({ kernel, words }) => [kernel, numbers(words)])),
  };
}
