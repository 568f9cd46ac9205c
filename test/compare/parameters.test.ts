import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { simulator } from 'tensorcheck/webgpu';
import { onePassNorm } from '../../bench/tolerance-awkward.js';
import { unary } from '../../bench/tolerance-kernels.js';
import { checkOf } from '../../bench/tolerance-trials.js';
import { rejection, seeds } from '../support.js';

const UNIFORM = '@group(1) @binding(0) var<uniform> at: f32;';
const WHOLE = '@group(1) @binding(0) var<uniform> at: u32;';
const OVERRIDE = 'override at: f32;';

const given = (header, kernel, at = 512) => ({
  ...kernel,
  wgsl: `${header}\n${kernel.wgsl}`,
  parameters: { at: fc.constant(at) },
});
const tripled = (header, code, at) =>
  given(
    header,
    unary(code, (v) => 3 * v, [-1, 1]),
    at,
  );

const RIGHT = {
  'a multiple of one': tripled(UNIFORM, '((v + at) * 3 - at) - 2 * at'),
  'a multiple of one that float32 cannot hold': tripled(UNIFORM, '((v + at) * 3 - at) - 2 * at', 512.3),
  'a multiple of an override, which is folded': tripled(OVERRIDE, '((v + at) * 3 - at) - 2 * at'),
  'a multiple of an integer': tripled(WHOLE, '(v + f32(at)) * 3 - f32(3 * at)'),
  'a product with a constant that float32 cannot hold': tripled(UNIFORM, '(v + 0.7 * at) * 3 - 2.1 * at'),
  'a built-in of one': tripled(UNIFORM, '(v + sqrt(at * 999)) * 3 - 3 * sqrt(at * 999)'),
  'a sum in a loop': tripled(UNIFORM, 'var t = 0.0; for (var k = 0; k < 3; k++) { t += at; } (v + at) * 3 - t'),
  'the result of a function': tripled(
    `${UNIFORM} fn times(a: f32, b: f32) -> f32 { return a * b; }`,
    'times(v + at, 3) - times(at, 3)',
  ),
  'a vector': tripled(UNIFORM, '((vec2(v) + at) * 3 - vec2(1, 3) * at).y'),
};

const shifted = onePassNorm([-1, 1]);
const versine = (code) => unary(code, (v) => (2 * Math.sin(v / 2) ** 2) / v ** 2, [1e-3, 1e-2]);

const UNSTABLE = {
  'a variance in one pass, of values to which a parameter is added': given(UNIFORM, {
    ...shifted,
    wgsl: shifted.wgsl.replace('u = x[row + k]', 'u = x[row + k] + 2 * at').replace('(v - m)', '(v - (m - 2 * at))'),
  }),
  'a variance in one pass, beside a parameter that is taken away': given(UNIFORM, {
    ...onePassNorm([999, 1001]),
    wgsl: onePassNorm([999, 1001]).wgsl.replace('let v = x[i]', 'let v = ((x[i] + at) * 3 - at - 2 * at) / 3'),
  }),
  'a constant that equals a multiple of a parameter': given(UNIFORM, versine('2 * at * (1 - cos(v)) / (v * v)'), 0.5),
  'a large constant that is no parameter': unary('((v + 512) * 3 - 512) - 2 * 512', (v) => 3 * v, [-1, 1]),
  'a difference of parameters alone': given(
    UNIFORM,
    unary('v * (1 - cos(at)) / (at * at)', (v) => (v * 2 * Math.sin(5e-4) ** 2) / 1e-6),
    1e-3,
  ),
};

describe('a large value that comes from parameters, and is taken away', () => {
  const check = (kernel, seed) => checkOf(kernel, { seed, runs: 12, shrinkTimeMs: 0, on: simulator() });

  for (const [name, kernel] of Object.entries(RIGHT)) {
    it(`may be ${name}`, async () => {
      for (const seed of seeds(2)) assert.equal((await check(kernel, seed)()).runs, 12);
    });
  }

  for (const [name, kernel] of Object.entries(UNSTABLE)) {
    it(`does not excuse ${name}`, async () => {
      for (const seed of seeds(2)) assert.match((await rejection(check(kernel, seed))).message, /It is unstable/);
    });
  }
});
