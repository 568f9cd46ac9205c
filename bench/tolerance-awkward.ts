// Kernels that are hard to judge: ill-conditioned ones whose references round in another way, and ones with faults.
import { alongRow, binary, FLOAT_KERNELS, type FloatKernel, overRow, unary } from './tolerance-kernels.js';

const { ceil, cos, exp, floor, fround, hypot, log, sin, sqrt, tan } = Math;
const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);
const sum32 = (values: readonly number[]) => values.reduceRight((total, value) => fround(total + value), 0);
const mean = (values: readonly number[]) => sum(values) / values.length;

function variance(values: readonly number[]): number {
  const middle = mean(values);
  return mean(values.map((u) => (u - middle) ** 2));
}

export const replacing = (kernel: FloatKernel, from: string, to: string): FloatKernel => ({
  ...kernel,
  wgsl: kernel.wgsl.replace(from, to),
});

export const onePassNorm = (range: readonly [number, number]) =>
  alongRow(
    `var s = 0.0; var q = 0.0; ${overRow('s += u; q += u * u;')} let m = s / f32(n);
    let variance = q / f32(n) - m * m;
    (v - m) * inverseSqrt(max(variance, 0) + 1e-5)`,
    (row) => {
      const middle = mean(row);
      const deviation = sqrt(variance(row) + 1e-5);
      return row.map((v) => (v - middle) / deviation);
    },
    range,
  );

/** In `code`, `s` is the sum of the row. */
const withSum = (
  code: string,
  add: typeof sum,
  exact: (v: number, s: number, n: number) => number,
  range?: readonly [number, number],
) =>
  alongRow(
    `var s = 0.0; ${overRow('s += u;')} ${code}`,
    (row) => {
      const s = add(row);
      return row.map((v) => exact(v, s, row.length));
    },
    range,
  );

function known(name: string): FloatKernel {
  const kernel = FLOAT_KERNELS[name];
  if (!kernel) throw new TypeError(`There is no kernel named ${name}.`);
  return kernel;
}

function withFloat32Reference(name: string): [string, FloatKernel] {
  const kernel = known(name);
  return [name, { ...kernel, reference: (args) => kernel.reference(args).map(fround) }];
}

export const AWKWARD_KERNELS: Readonly<Record<string, FloatKernel>> = {
  stairs: unary('floor(v * 777.7)', (v) => floor(v * 777.7)),
  fineStairs: unary('floor(v * 77777.7) / 7', (v) => floor(fround(fround(v * 7) * 11111.1)) / 7),
  sawtooth: unary('fract(v * 0.1 * 1000)', (v) => v * 100 - floor(v * 100)),
  stairsOfIndex: alongRow('v * ceil(f32(c) * 0.3)', (row) => row.map((v, c) => v * ceil(fround(c * fround(0.3))))),
  bins: unary('floor((v + 8) * 2)', (v) => floor((v + 8) * 2), [-1e-5, 8]),
  absorbed: binary('f32(length(vec2(v, w)) > abs(v))', (v, w) => Number(hypot(v, w) > Math.abs(v))),
  largeAngle: unary('sin(7.1 * v)', (v) => sin(fround(fround(7 * v) + fround(0.1 * v))), [1e3, 1e5]),
  pole: binary('1 / (v * 0.1 + w)', (v, w) => 1 / fround(v / 10 + w)),
  tangent: unary('tan(v * 1.1)', (v) => tan(fround(v * 1.1))),
  timesSum: withSum('v * s', sum32, (v, s) => fround(v * s)),
  overSum: withSum('v / (s + 0.001)', sum32, (v, s) => fround(v / (s + 0.001))),
  aboveMean: withSum('select(0.0, v, v > s / f32(n))', sum, (v, s, n) => (v > s / n ? v : 0)),
  excess: withSum('s - 0.5 * f32(n) + 0.01 * v', sum, (v, s, n) => s - n / 2 + 0.01 * v, [0.49, 0.51]),
  excess32: withSum('s - 0.5 * f32(n) + 0.01 * v', sum32, (v, s, n) => fround(s - n / 2 + 0.01 * v), [0.49, 0.51]),
  bowl: alongRow(
    `var s = 0.0; var q = 0.0; ${overRow('s += u; q += u * u;')} (q / f32(n) - s * s / f32(n * n)) * f32(c + 1)`,
    (row) => {
      const spread = variance(row);
      return row.map((_, c) => spread * (c + 1));
    },
    [9, 9.1],
  ),
  onePassNearZero: onePassNorm([-10, 10]),
  onePassNearTen: onePassNorm([9, 11]),
  twoPassesFarOff: { ...known('layerNorm'), elements: { min: 999, max: 1001 } },
  cliff: binary(
    'let m = (v + w) / 2; (v - m) / sqrt(((v - m) * (v - m) + (w - m) * (w - m)) / 2 + 1e-9)',
    (v, w) => (v - w) / 2 / sqrt(((v - w) / 2) ** 2 + 1e-9),
    [9, 9.01],
  ),
  chaos: unary(
    'var p = v; for (var k = 0; k < 25; k++) { p = 3.9 * p * (1 - p); } p',
    (v) => Array.from({ length: 25 }).reduce<number>((p) => fround(3.9 * p * (1 - p)), v),
    [0.1, 0.9],
  ),
  constantsThatCancel: unary('var a = 0.1001; var b = 0.1; v * (a - b)', (v) => v * (fround(0.1001) - fround(0.1))),
  softplus: unary('log(1 + exp(v))', (v) => log(fround(1 + fround(exp(v))))),
  ...Object.fromEntries(['softmax', 'layerNorm', 'vapour', 'mercator', 'trapezoid'].map(withFloat32Reference)),
};

export const FAILING_KERNELS: Readonly<Record<string, FloatKernel>> = {
  '0.7 for 0.5 in GELU': replacing(known('gelu'), '0.5 *', '0.7 *'),
  '0.0447 for 0.044715 in GELU': replacing(known('gelu'), '0.044715', '0.0447'),
  'one wrong element': replacing(known('gelu'), 'y[i] =', 'y[i] = f32(i == 77) +'),
  'a softmax that is off by 1e-4': replacing(known('softmax'), '/ 0.7) / s', '/ 0.7001) / s'),
  'a variance in one pass': onePassNorm([999, 1001]),
  'a difference that cancels': unary('(1 - cos(v)) / (v * v)', (v) => (1 - cos(v)) / v ** 2, [1e-4, 1e-2]),
  'an overflow': unary('exp(v) / (1 + exp(v))', (v) => 1 / (1 + exp(-v)), [0, 100]),
};
