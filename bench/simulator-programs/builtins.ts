// Random programs that call operators and built-in functions on edge values. Each invocation has its own operands. A
// call is made once more on literals, so that the folding of constants is held to the driver's too.
import { Random } from '../../src/core/random.js';
import { FLOAT16, FLOAT32 } from '../../src/tensor/float-format.js';
import { isFloat, type NumericType, scalarCount, type ScalarName, showType, vectorType } from '../../src/wgsl/types.js';
import { BUILTIN_CALLS, type BuiltinCall } from './builtin-calls.js';
import { type Cell, type Features, literal, type RandomProgram, range, writeCell } from './program.js';

const INVOCATIONS = 32;
const CALLS = 4;
const SCALARS: Record<string, ScalarName> = { B: 'bool', I: 'i32', U: 'u32', F: 'f32' };

/** These are errors in a constant for some operands, such as a division by zero or a shift that loses bits. */
const FALLIBLE_ON_INTEGERS = /[/%]|<<|>>|clamp|Bits\(a, b/;

function typeOf(code: string, scalar: ScalarName, size: number): NumericType {
  if (code === 'M') return { kind: 'matrix', scalar, columns: size, rows: size };
  return vectorType(SCALARS[code.charAt(0)] ?? scalar, code === 'S' ? 1 : Number(code.slice(1) || size));
}

function scalarFor({ family }: BuiltinCall, random: Random, features: Features): ScalarName {
  if (family === 'integer') return random.pick(['i32', 'u32'] as const);
  if (family === 'float') return features.f16 && random.chance(0.8) ? 'f16' : 'f32';
  return family;
}

/** Both buffers hold 32-bit words. An f16 goes through an f32, which is exact. */
const stored = (scalar: ScalarName): ScalarName => (isFloat(scalar) ? 'f32' : scalar === 'bool' ? 'u32' : scalar);

/**
 * What shaken runs do not show. Any subnormal result may be flushed. And `fract` of a tiny negative number may be
 * rounded down from 1, though in float64, where the shaking starts, it is 1 exactly.
 */
function slackOf(expression: string): number {
  const format = /f16|F16/.test(expression) ? FLOAT16 : FLOAT32;
  return expression.startsWith('fract') ? format.epsilon / 2 : format.minNormal;
}

export function builtinProgram(seed: number, features: Features): RandomProgram {
  const random = new Random(seed);
  const available = BUILTIN_CALLS.filter(({ family }) => family !== 'f16' || features.f16);
  const inputs: { cell: Cell; value: number }[] = [];
  const cells: Cell[] = [];
  const lines: string[] = [];

  /** Stores a result in the next free cells: one for each label and component. Gives the first cell's place. */
  function store(expression: string, type: NumericType, labels: readonly string[], accuracyFrom?: number): number {
    const first = cells.length;
    const size = scalarCount(type);
    const scalar = stored(type.scalar);
    const slack = slackOf(expression);
    for (const at of range(labels.length * size)) {
      const accuracyOf = 4 * ((accuracyFrom ?? first) + at);
      cells.push({ offset: 4 * (first + at), scalar, label: labels[Math.floor(at / size)], accuracyOf, slack });
    }
    const stores = range(size).map((at) => {
      const place = `${first + at}${labels.length > 1 ? ` + index * ${size}` : ''}`;
      return `${isFloat(scalar) ? 'floats' : 'words'}[${place}] = ${isFloat(scalar) ? 'f32' : 'u32'}(r${size > 1 ? `[${at}]` : ''});`;
    });
    lines.push(`${labels.length > 1 ? '' : 'if index == 0 '}{ let r = ${expression}; ${stores.join(' ')} }`);
    return first;
  }

  for (const turn of range(CALLS)) {
    // Consecutive seeds go through the whole table.
    const call = available[(seed * CALLS + turn) % available.length] ?? random.pick(available);
    const scalar = scalarFor(call, random, features);
    const size = random.pick(call.sizes);
    const types = call.types.map((code) => typeOf(code, scalar, size));
    const result = types.pop() ?? vectorType(scalar, size);
    const draw = (): number[][] => {
      const operands = types.map((type, at) => {
        const domain = call.domains[Math.min(at, call.domains.length - 1)];
        return range(scalarCount(type)).map(() => domain?.(random, type.scalar === 'f16' ? FLOAT16 : FLOAT32) ?? 0);
      });
      return call.requires?.(...operands) === false ? draw() : operands;
    };
    const apply = (scalarText: (type: NumericType, operand: number, at: number) => string) =>
      call.form
        .replace(/#(\w)/g, (_, code: string) => showType(typeOf(code, scalar, size)))
        .replace(/\b[abcd]\b/g, (letter) => {
          const operand = 'abcd'.indexOf(letter);
          const type = types[operand] ?? result;
          return `${showType(type)}(${range(scalarCount(type))
            .map((at) => scalarText(type, operand, at))
            .join(', ')})`;
        });

    const rows = range(INVOCATIONS).map(draw);
    const onLiterals = rows.map((row) => apply((type, operand, at) => literal(type.scalar, row[operand]?.[at] ?? 0)));
    const onInputs = apply((type, operand, at) => {
      const first = inputs.length;
      for (const row of rows)
        inputs.push({
          cell: { offset: 4 * inputs.length, scalar: stored(type.scalar) },
          value: row[operand]?.[at] ?? 0,
        });
      return `${type.scalar}(bitcast<${stored(type.scalar)}>(inputs[${first} + index]))`;
    });
    const first = store(onInputs, result, onLiterals);
    if (!isFloat(scalar) && FALLIBLE_ON_INTEGERS.test(call.form)) continue;
    for (const [row, text] of onLiterals.slice(0, 3).entries())
      store(text, result, [`the constant ${text}`], first + row * scalarCount(result));
  }

  const bytes = new Uint8Array(4 * inputs.length);
  for (const { cell, value } of inputs) writeCell(bytes, cell, value);
  const output = (holdsFloats: boolean) => ({
    usage: 'storage' as const,
    bytes: new Uint8Array(4 * cells.length),
    cells: cells.filter((cell) => isFloat(cell.scalar) === holdsFloats),
  });
  const code = `${features.f16 ? 'enable f16;' : ''}
@group(0) @binding(0) var<storage> inputs: array<u32>;
@group(0) @binding(1) var<storage, read_write> floats: array<f32>;
@group(0) @binding(2) var<storage, read_write> words: array<u32>;
@compute @workgroup_size(${INVOCATIONS}) fn main(@builtin(local_invocation_index) index: u32) {
  _ = &floats; _ = &words;
  ${lines.join('\n  ')}
}`;
  return {
    code,
    constants: {},
    workgroups: [1, 1, 1],
    buffers: [{ usage: 'storage', bytes }, output(true), output(false)],
  };
}
