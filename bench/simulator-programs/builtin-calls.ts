// Every operator and built-in function of values, with the operands for which WGSL says what it gives.
import type { Random } from '../../src/core/random.js';
import { FLOAT16, type FloatFormat } from '../../src/tensor/float-format.js';
import { EDGE_WORDS } from './program.js';

/** Draws one scalar of an operand. */
type Domain = (random: Random, format: FloatFormat) => number;

export interface BuiltinCall {
  /** With `a`, `b`, `c` and `d` for its operands, and `#T`, `#I` and `#U` for types of the call's size. */
  readonly form: string;
  /**
   * The types of its operands, and then of its result. `T` has the call's scalar and size, `S` is its scalar and `M` a
   * square matrix. `B`, `I`, `U` and `F` are bool, i32, u32 and f32 of the call's size; with a digit, of that size.
   */
  readonly types: readonly string[];
  readonly family: 'float' | 'f32' | 'f16' | 'integer' | 'i32';
  /** One for each operand. The last serves for those after it. */
  readonly domains: readonly Domain[];
  readonly sizes: readonly number[];
  /** What the operands must meet besides. */
  readonly requires?: (...operands: number[][]) => boolean;
}

const FLOAT_EDGES = [
  0,
  0.25,
  0.5,
  1,
  1.5,
  2,
  2.5,
  3,
  Math.PI / 2,
  Math.PI,
  10,
  255,
  2 ** 23,
  2 ** 24,
  2 ** 31,
  2 ** 32,
];

/** Floats between two bounds: the bounds, edges and their neighbours, and others of every magnitude. */
function between(low: number, high: number): Domain {
  return (random, format) => {
    for (;;) {
      const edge = format.round(random.pick([...FLOAT_EDGES, format.minNormal, format.max, Math.abs(low), high]));
      const anySize = 2 ** (format.maxExponent * (2 * random.fraction() - 1));
      const near = edge * (1 + random.pick([-0.5, 1]) * format.epsilon);
      const magnitude = random.pick([edge, edge, near, anySize, random.fraction() * Math.min(high, 100)]);
      const value = format.round(random.pick([-1, 1]) * magnitude);
      // A driver may take a subnormal for zero, at any step.
      const isNormal = value === 0 || Math.abs(value) >= format.minNormal;
      if (Number.isFinite(value) && isNormal && value >= low && value <= high) return value;
    }
  };
}

const any = between(-Infinity, Infinity);
const positive = between(1e-37, Infinity);
/** Small enough that a few products do not overflow. */
const modest: Domain = (random, format) => (format === FLOAT16 ? between(-6, 6) : between(-1e6, 1e6))(random, format);
const awayFromZero: Domain = (random, format) => random.pick([-1, 1]) * between(0.125, 30)(random, format);
const angle = between(-Math.PI, Math.PI);
const half: Domain = (random) => any(random, FLOAT16);
const word: Domain = (random) => (random.chance(0.7) ? random.pick(EDGE_WORDS) : random.word());
const upTo = (low: number, high: number): Domain => (random) => random.integer(low, high); // prettier-ignore
/** Two normal f16, or one normal f32. */
const normalBits: Domain = (random) => ((random.word() & 0xbbffbbff) | 0x08000800) >>> 0;
/** Multiples of 1/16, but for the halves, which are ties once they are scaled by an odd number. */
const unTied: Domain = (random) => random.pick([-20, -16, -13, -5, -1, 0, 1, 3, 7, 12, 15, 16, 40]) / 16;

const ordered = (low: number[], high: number[]) => low.every((value, at) => value < (high[at] ?? 0));

function calls(
  family: BuiltinCall['family'],
  forms: string,
  types: string,
  domains: Domain[],
  rest: Partial<BuiltinCall> = {},
): BuiltinCall[] {
  const typeList = types.split(' ');
  const operands = [...'abcd'.slice(0, typeList.length - 1)].join(', ');
  return forms.split(/\s{2,}/).map((form) => ({
    form: /^\w+$/.test(form) ? `${form}(${operands})` : form,
    types: typeList,
    family,
    domains,
    sizes: [1, 2, 3, 4],
    ...rest,
  }));
}

const VECTORS = { sizes: [2, 3, 4] };
const COMPARISONS = 'a < b  a <= b  a > b  a >= b  a == b  a != b';

export const BUILTIN_CALLS: readonly BuiltinCall[] = [
  calls('float', '-a  abs  ceil  floor  round  trunc  sign  saturate  fract  atan  radians', 'T T', [any]),
  calls('float', 'modf(a).whole  modf(a).fract  frexp(a).fract', 'T T', [any]),
  calls('float', 'frexp(a).exp  #I(a)', 'T I', [any]),
  calls('float', '#U(a)', 'T U', [any]),
  calls('float', '#B(a)', 'T B', [any]),
  calls('float', '#F(a)', 'T F', [any]),
  calls('float', '#T(a)', 'F T', [between(-65504, 65504)]),
  calls('f32', '#T(a)', 'I T', [word]),
  calls('f32', '#T(a)', 'U T', [word]),
  calls('f16', '#T(a)', 'I T', [upTo(-65504, 65504)]),
  calls('float', 'min  max  step', 'T T T', [any]),
  calls('float', COMPARISONS, 'T T B', [any]),
  calls('float', 'select', 'T T B T', [any, any, upTo(0, 1)]),
  calls('float', 'a + b  a - b  a * b', 'T T T', [modest]),
  calls('float', 'a / b  a % b', 'T T T', [modest, awayFromZero]),
  calls('float', 'atan2', 'T T T', [awayFromZero]),
  calls('float', 'fma  mix  a * b + c  c - a * b', 'T T T T', [modest]),
  calls('float', 'mix', 'T T S T', [modest]),
  calls('float', 'clamp', 'T T T T', [any], { requires: (_, low, high) => ordered(low, high) }),
  calls('float', 'smoothstep', 'T T T T', [between(-9, -0.25), between(0.25, 9), modest]),
  calls('float', 'smoothstep', 'T T T T', [between(0.25, 9), between(-9, -0.25), modest]),
  calls('float', 'degrees', 'T T', [modest]),
  calls('float', 'sin  cos', 'T T', [angle]),
  calls('float', 'tan', 'T T', [between(-1.5, 1.5)]),
  calls('float', 'asin  acos', 'T T', [between(-1, 1)]),
  calls('float', 'atanh', 'T T', [between(-0.999, 0.999)]),
  calls('float', 'exp  exp2  sinh  cosh  tanh  asinh', 'T T', [between(-10, 10)]),
  calls('f32', 'exp  exp2  sinh  cosh  tanh', 'T T', [between(-80, 80)]),
  calls('float', 'acosh', 'T T', [between(1, 200)]),
  calls('float', 'log  log2  sqrt  inverseSqrt', 'T T', [positive]),
  calls('float', 'pow', 'T T T', [between(0.01, 12), between(-2, 4)]),
  calls('float', 'ldexp', 'T I T', [awayFromZero, upTo(-10, 10)]),
  calls('f32', 'ldexp', 'T I T', [awayFromZero, upTo(-120, 120)]),
  calls('float', 'length', 'T S', [awayFromZero]),
  calls('float', 'distance', 'T T S', [awayFromZero]),
  calls('float', 'dot', 'T T S', [modest], VECTORS),
  calls('float', 'normalize', 'T T', [awayFromZero], VECTORS),
  calls('float', 'cross', 'T T T', [modest], { sizes: [3] }),
  calls('float', 'reflect', 'T T T', [modest], VECTORS),
  calls('float', 'faceForward', 'T T T T', [modest, upTo(-3, 3)], VECTORS),
  calls('float', 'refract', 'T T S T', [unTied, unTied, between(0.25, 2)], VECTORS),
  calls('float', 'determinant', 'M S', [between(-4, 4)], VECTORS),
  calls('float', 'a * b', 'M T T', [modest], VECTORS),
  calls('float', 'a * b', 'T M T', [modest], VECTORS),
  calls('float', '(a * b)[1]  (a - transpose(b))[0]', 'M M T', [modest], VECTORS),
  calls('f32', 'quantizeToF16', 'T T', [between(-65504, 65504)]),
  calls('f32', 'bitcast<#U>(a)', 'T U', [any]),
  calls('f32', 'bitcast<#T>(a)', 'I T', [normalBits]),
  calls('f16', 'bitcast<u32>(a)', 'T U1', [any], { sizes: [2] }),
  calls('f16', 'bitcast<vec2i>(a)', 'T I2', [any], { sizes: [4] }),
  calls('f16', 'bitcast<#T>(a)', 'U2 T', [normalBits], { sizes: [4] }),
  calls('f32', 'pack4x8snorm  pack4x8unorm', 'F4 U1', [unTied]),
  calls('f32', 'pack2x16snorm  pack2x16unorm', 'F2 U1', [unTied]),
  calls('f32', 'pack2x16float', 'F2 U1', [half]),
  calls('f32', 'unpack4x8snorm  unpack4x8unorm', 'U1 F4', [word]),
  calls('f32', 'unpack2x16snorm  unpack2x16unorm', 'U1 F2', [word]),
  calls('f32', 'unpack2x16float', 'U1 F2', [normalBits]),
  calls('integer', '~a  abs  countLeadingZeros  countOneBits  countTrailingZeros', 'T T', [word]),
  calls('integer', 'firstLeadingBit  firstTrailingBit  reverseBits', 'T T', [word]),
  calls('i32', '-a  sign', 'T T', [word]),
  calls('integer', 'a + b  a - b  a * b  a / b  a % b  a & b  a | b  a ^ b  min  max', 'T T T', [word]),
  calls('integer', 'a << b  a >> b', 'T U T', [word, upTo(0, 70)]),
  calls('integer', COMPARISONS, 'T T B', [word]),
  calls('integer', 'clamp', 'T T T T', [word]),
  calls('integer', 'dot', 'T T S', [word], VECTORS),
  calls('integer', 'extractBits', 'T U1 U1 T', [word, upTo(0, 36)]),
  calls('integer', 'insertBits', 'T T U1 U1 T', [word, word, upTo(0, 36)]),
  calls('integer', '#U(a)', 'T U', [word]),
  calls('integer', '#I(a)', 'T I', [word]),
  calls('i32', 'dot4U8Packed', 'U1 U1 U1', [word]),
  calls('i32', 'dot4I8Packed', 'U1 U1 I1', [word]),
  calls('i32', 'pack4xI8  pack4xI8Clamp', 'I4 U1', [word]),
  calls('i32', 'pack4xU8  pack4xU8Clamp', 'U4 U1', [word]),
  calls('i32', 'unpack4xI8', 'U1 I4', [word]),
  calls('i32', 'unpack4xU8', 'U1 U4', [word]),
].flat();
