// Right kernels with float literals, for measuring the tolerance 'auto': each with its reference in float64.
import type { HostTensor } from 'tensorcheck';

export interface FloatKernel {
  readonly signature: '(m,n)->(m,n)' | '(m,n),(m,n)->(m,n)' | '(m,n)->(m)';
  readonly wgsl: string;
  readonly elements?: { readonly min: number; readonly max: number };
  readonly reference: (args: readonly HostTensor<'float32'>[]) => number[];
}

type Range = readonly [min: number, max: number];

const { abs, acos, asin, atan, atan2, cos, exp, hypot, log, log2, max, min, PI, sin, sinh, sqrt, tan, tanh } = Math;
const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);
const mean = (values: readonly number[]) => sum(values) / values.length;
const clamp = (value: number, low: number, high: number) => min(max(value, low), high);
const elementsOf = (range?: Range) => range && { min: range[0], max: range[1] };

/** One invocation for each cell of `y`. */
function shader(inputs: readonly string[], body: string): string {
  const buffers = [...inputs.map((name) => `read> ${name}`), 'read_write> y'];
  return `${buffers.map((buffer, i) => `@group(0) @binding(${i}) var<storage, ${buffer}: array<f32>;`).join('\n')}
@group(0) @binding(${buffers.length}) var<uniform> n: u32;
@compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
  let i = id.x;
  if (i >= arrayLength(&y)) { return; }
  ${body}
}`;
}

/** `code` is statements that end in an expression of `v`. */
const assigning = (code: string) => code.replace(/([^;}]*)$/, ' y[i] = $1;');

export function unary(code: string, exact: (v: number) => number, range?: Range): FloatKernel {
  const wgsl = shader(['x'], `let v = x[i];\n  ${assigning(code)}`);
  const reference: FloatKernel['reference'] = ([x]) => Array.from(x?.data ?? [], (v) => exact(v));
  return { signature: '(m,n)->(m,n)', wgsl, elements: elementsOf(range), reference };
}

export function binary(code: string, exact: (v: number, w: number) => number, range?: Range): FloatKernel {
  const wgsl = shader(['x', 'z'], `let v = x[i]; let w = z[i];\n  ${assigning(code)}`);
  const reference: FloatKernel['reference'] = ([x, z]) =>
    Array.from(x?.data ?? [], (v, i) => exact(v, z?.data[i] ?? 0));
  return { signature: '(m,n),(m,n)->(m,n)', wgsl, elements: elementsOf(range), reference };
}

function rowsOf(tensor: HostTensor<'float32'> | undefined): number[][] {
  const [rows = 0, length = 0] = tensor?.shape ?? [];
  return Array.from({ length: rows }, (_, row) => [...(tensor?.data.subarray(row * length, (row + 1) * length) ?? [])]);
}

/** Each cell sees its row, which starts at `row`, and its own column `c`. */
export function alongRow(code: string, exact: (row: number[]) => number[], range?: Range): FloatKernel {
  const wgsl = shader(['x'], `let c = i % n; let row = i - c; let v = x[i];\n  ${assigning(code)}`);
  return { signature: '(m,n)->(m,n)', wgsl, elements: elementsOf(range), reference: ([x]) => rowsOf(x).flatMap(exact) };
}

export function ofRow(code: string, exact: (row: number[]) => number, range?: Range): FloatKernel {
  const wgsl = shader(['x'], `let row = i * n;\n  ${assigning(code)}`);
  return { signature: '(m,n)->(m)', wgsl, elements: elementsOf(range), reference: ([x]) => rowsOf(x).map(exact) };
}

/** A loop over the row, in which `u` is the value. */
export const overRow = (step: string) => `for (var k = 0u; k < n; k++) { let u = x[row + k]; ${step} }`;

function repeat(times: number, start: number, step: (value: number) => number): number {
  return Array.from({ length: times }).reduce<number>(step, start);
}

/** By its Taylor series, which float64 can sum up to where erf is 1 in float32. */
export function erf(x: number): number {
  if (abs(x) > 4.2) return Math.sign(x);
  let term = x;
  let total = x;
  for (let k = 1; k < 120; k++) total += (term *= (-x * x) / k) / (2 * k + 1);
  return (2 / sqrt(PI)) * total;
}

const ACTIVATIONS = {
  gelu: unary(
    '0.5 * v * (1.0 + tanh(0.7978845608 * (v + 0.044715 * v * v * v)))',
    (v) => 0.5 * v * (1 + tanh(sqrt(2 / PI) * (v + 0.044715 * v ** 3))),
  ),
  quickGelu: unary('v / (1.0 + exp(-1.702 * v))', (v) => v / (1 + exp(-1.702 * v))),
  selu: unary(
    '1.0507009874 * select(1.6732632424 * (exp(v) - 1.0), v, v > 0)',
    (v) => 1.0507009874 * (v > 0 ? v : 1.6732632424 * Math.expm1(v)),
  ),
  mish: unary('v * tanh(log(1.0 + exp(v)))', (v) => v * tanh(Math.log1p(exp(v)))),
  hardSwish: unary('v * clamp(v + 3.0, 0, 6.0) / 6.0', (v) => (v * clamp(v + 3, 0, 6)) / 6),
  leakyRelu: unary('max(v, 0.01 * v)', (v) => max(v, 0.01 * v)),
  softCap: unary('30.0 * tanh(v / 30.0)', (v) => 30 * tanh(v / 30)),
  erfPolynomial: unary(
    'let t = 1.0 / (1.0 + 0.3275911 * abs(v)); ' +
      'sign(v) * (1.0 - t * (0.254829592 + t * (-0.284496736 + t * (1.421413741 + t * (-1.453152027 + t * 1.061405429)))) * exp(-v * v))',
    erf,
    [-4, 4],
  ),
  huber: binary('let d = abs(v - w); select(1.35 * (d - 0.675), 0.5 * d * d, d < 1.35)', (v, w) =>
    abs(v - w) < 1.35 ? 0.5 * (v - w) ** 2 : 1.35 * (abs(v - w) - 0.675),
  ),
  adam: binary(
    '0.001 * (0.9 * v + 0.1 * w) / (sqrt(0.999 * v * v + 0.001 * w * w) + 1e-3)',
    (v, w) => (0.001 * (0.9 * v + 0.1 * w)) / (sqrt(0.999 * v * v + 0.001 * w * w) + 1e-3),
  ),
};

const TRIGONOMETRY = {
  piAndSine: unary('3.14159265 * v + sin(v)', (v) => PI * v + sin(v)),
  hann: unary('0.5 - 0.5 * cos(6.28318531 * v)', (v) => 0.5 - 0.5 * cos(2 * PI * v), [0, 1]),
  blackman: unary(
    '0.42 - 0.5 * cos(6.28318531 * v) + 0.08 * cos(12.5663706 * v)',
    (v) => 0.42 - 0.5 * cos(2 * PI * v) + 0.08 * cos(4 * PI * v),
    [0, 1],
  ),
  coriolis: binary('2.0 * 7.2921e-5 * sin(radians(9.0 * v)) * w', (v, w) => 2 * 7.2921e-5 * sin((v * PI) / 20) * w),
  rotation: binary('v * cos(0.3 * w) - w * sin(0.7 * v)', (v, w) => v * cos(0.3 * w) - w * sin(0.7 * v)),
  dampedWave: unary('exp(-0.2 * abs(v)) * cos(2.5 * v + 0.4)', (v) => exp(-0.2 * abs(v)) * cos(2.5 * v + 0.4)),
  mercator: unary('6378.137 * log(tan(0.78539816 + 0.5 * v))', (v) => 6378.137 * log(tan(PI / 4 + v / 2)), [-1.4, 1.4]),
  bearing: binary('57.29577951 * atan2(v, abs(w) + 0.5)', (v, w) => (180 / PI) * atan2(v, abs(w) + 0.5)),
  arcs: unary(
    '0.63661977 * asin(0.9 * v) + 0.25 * acos(0.8 * v)',
    (v) => (2 / PI) * asin(0.9 * v) + acos(0.8 * v) / 4,
    [-1, 1],
  ),
  gudermannian: unary('1.5 * atan(sinh(0.4 * v))', (v) => 1.5 * atan(sinh(0.4 * v))),
  kepler: unary('var e = v; for (var k = 0; k < 8; k++) { e = v + 0.2 * sin(e); } e', (v) =>
    repeat(8, v, (e) => v + 0.2 * sin(e)),
  ),
  rotary: alongRow(
    'let angle = 3.0 * pow(10000.0, -f32(c) / f32(n)); v * cos(angle) - x[row + n - 1 - c] * sin(angle)',
    (row) =>
      row.map((v, c) => {
        const angle = 3 * 10000 ** (-c / row.length);
        return v * cos(angle) - (row.at(-1 - c) ?? 0) * sin(angle);
      }),
  ),
  cosineTransform: alongRow(
    `var s = 0.0; ${overRow('s += u * cos(3.14159265 * (f32(k) + 0.5) * f32(c) / f32(n));')} s`,
    (row) => row.map((_, c) => sum(row.map((u, k) => u * cos((PI * (k + 0.5) * c) / row.length)))),
  ),
};

const COLOUR_AND_PHYSICS = {
  toSrgb: unary(
    'select(1.055 * pow(v, 0.41666667) - 0.055, 12.92 * v, v <= 0.0031308)',
    (v) => (v <= 0.0031308 ? 12.92 * v : 1.055 * v ** (1 / 2.4) - 0.055),
    [0, 1],
  ),
  fromSrgb: unary(
    'select(pow((v + 0.055) / 1.055, 2.4), v / 12.92, v <= 0.04045)',
    (v) => (v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4),
    [0, 1],
  ),
  filmic: unary(
    'saturate(v * (2.51 * v + 0.03) / (v * (2.43 * v + 0.59) + 0.14))',
    (v) => clamp((v * (2.51 * v + 0.03)) / (v * (2.43 * v + 0.59) + 0.14), 0, 1),
    [0, 8],
  ),
  luminance: binary(
    'dot(vec3(v, w, v * w), vec3(0.2126, 0.7152, 0.0722))',
    (v, w) => 0.2126 * v + 0.7152 * w + 0.0722 * v * w,
    [0, 1],
  ),
  fresnel: unary('0.04 + 0.96 * pow(1.0 - v, 5.0)', (v) => 0.04 + 0.96 * (1 - v) ** 5, [0, 0.5]),
  vignette: binary('mix(0.2, 1.1, smoothstep(1.5, 9.5, length(vec2(v, w))))', (v, w) => {
    const t = clamp((hypot(v, w) - 1.5) / 8, 0, 1);
    return 0.2 + 0.9 * t * t * (3 - 2 * t);
  }),
  vapour: unary(
    '611.2 * exp(17.67 * (v - 273.15) / (v - 29.65))',
    (v) => 611.2 * exp((17.67 * (v - 273.15)) / (v - 29.65)),
    [230, 320],
  ),
  decibels: unary('6.0205999 * log2(abs(v) + 1e-4)', (v) => 20 * Math.log10(abs(v) + 1e-4)),
  mel: unary('1127.0 * log(1.0 + v / 700.0)', (v) => 1127 * Math.log1p(v / 700), [0, 8000]),
  lennardJones: unary(
    'let s = pow(1.1 / v, 6.0); 4.0 * (s * s - s)',
    (v) => 4 * ((1.1 / v) ** 12 - (1.1 / v) ** 6),
    [0.9, 3],
  ),
  gravity: binary(
    '6.674 * v * pow(inverseSqrt(v * v + w * w + 0.01), 3.0)',
    (v, w) => (6.674 * v) / (v * v + w * w + 0.01) ** 1.5,
  ),
  gaussian: unary('0.39894228 * exp(-0.5 * v * v)', (v) => exp((-v * v) / 2) / sqrt(2 * PI), [-5, 5]),
  logistic: unary(
    'var p = v; for (var k = 0; k < 200; k++) { p += 0.01 * p * (1.0 - p / 12.5); } p',
    (v) => repeat(200, v, (p) => p + 0.01 * p * (1 - p / 12.5)),
    [0, 10],
  ),
  entropy: unary('-0.69314718 * v * log2(v + 1e-3)', (v) => -Math.LN2 * v * log2(v + 1e-3), [0, 1]),
};

const ROWS = {
  softmax: alongRow(
    `var top = v; ${overRow('top = max(top, u);')} var s = 0.0; ${overRow('s += exp((u - top) / 0.7);')} exp((v - top) / 0.7) / s`,
    (row) => {
      const shares = row.map((v) => exp((v - max(...row)) / 0.7));
      return shares.map((share) => share / sum(shares));
    },
  ),
  layerNorm: alongRow(
    `var s = 0.0; ${overRow('s += u;')} let m = s / f32(n); var q = 0.0; ${overRow('q += (u - m) * (u - m);')} 1.25 * (v - m) * inverseSqrt(q / f32(n) + 1e-5) + 0.1`,
    (row) => {
      const middle = mean(row);
      const deviation = sqrt(mean(row.map((u) => (u - middle) ** 2)) + 1e-5);
      return row.map((v) => (1.25 * (v - middle)) / deviation + 0.1);
    },
  ),
  rmsNorm: alongRow(`var q = 0.0; ${overRow('q += u * u;')} v * inverseSqrt(q / f32(n) + 1e-6)`, (row) => {
    const size = sqrt(mean(row.map((u) => u * u)) + 1e-6);
    return row.map((v) => v / size);
  }),
  blur: alongRow('0.27901 * (x[row + max(c, 1) - 1] + x[row + min(c + 1, n - 1)]) + 0.44198 * v', (row) =>
    row.map((v, c) => 0.27901 * ((row[c - 1] ?? v) + (row[c + 1] ?? v)) + 0.44198 * v),
  ),
  movingAverage: ofRow(`var s = 0.0; ${overRow('s = 0.95 * s + 0.05 * u;')} s`, (row) =>
    row.reduce((s, u) => 0.95 * s + 0.05 * u, 0),
  ),
  logSumExp: ofRow(
    `var s = 0.0; ${overRow('s += exp(0.125 * u);')} 8.0 * log(s)`,
    (row) => 8 * log(sum(row.map((u) => exp(u / 8)))),
  ),
  trapezoid: ofRow(
    `var s = 0.0; ${overRow('s += u;')} 0.02 * (s - 0.5 * (x[row] + x[row + n - 1]))`,
    (row) => 0.02 * (sum(row) - ((row[0] ?? 0) + (row.at(-1) ?? 0)) / 2),
  ),
};

export const FLOAT_KERNELS: Readonly<Record<string, FloatKernel>> = {
  ...ACTIVATIONS,
  ...TRIGONOMETRY,
  ...COLOUR_AND_PHYSICS,
  ...ROWS,
};
