import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { hostTensor, sample } from 'tensorcheck';
import { simulator } from 'tensorcheck/webgpu';
import { onePassNorm, replacing } from '../../bench/tolerance-awkward.js';
import { alongRow, binary, FLOAT_KERNELS, overRow, unary } from '../../bench/tolerance-kernels.js';
import { argsFor, checkOf, judgeOfDriver, withPlantedErrors } from '../../bench/tolerance-trials.js';
import { listenToLedger } from '../../src/report/ledger.js';
import { rejection, seeds } from '../support.js';

const { abs, cos, exp, floor, sin } = Math;
const inHalf = (kernel) => ({ ...kernel, wgsl: `enable f16;\n${kernel.wgsl}` });
const withParameter = (kernel, name, arbitrary) => ({
  ...kernel,
  wgsl: `@group(1) @binding(0) var<uniform> ${name}: f32;\n${kernel.wgsl}`,
  parameters: { [name]: arbitrary },
});

const boids = binary(
  'let speed = vec2(w, 0); let p = v + normalize(speed).x * min(length(speed), 0.1) * 0.04; select(p, -1.0, p > 1.0)',
  (v, w) => ((p) => (p > 1 ? -1 : p))(v + Math.min(w, 0.1) * 0.04),
  [1e-6, 1],
);

const RIGHT = {
  'a step that float32 loses before a threshold': {
    ...boids,
    examples: [{ args: [hostTensor([1], [1, 1]), hostTensor([1e-6], [1, 1])] }],
  },
  'a large parameter that is added and then taken away': withParameter(
    unary('(v + big) - big', (v) => v),
    'big',
    fc.double({ min: 1e3, max: 1e7, noNaN: true }),
  ),
  'f16 arithmetic with an f32 output': inHalf(
    binary('f32(f16(v) * f16(w) + 0.1h * f16(v))', (v, w) => v * w + 0.1 * v),
  ),
  'a GELU in f16, whose tail cancels': inHalf(
    unary(
      'let h = f16(v); f32(0.5h * h * (1 + tanh(0.79788456h * (h + 0.044715h * h * h * h))))',
      (v) => 0.5 * v * (1 + Math.tanh(0.79788456 * (v + 0.044715 * v ** 3))),
      [-4, 4],
    ),
  ),
  'a logarithm that loses digits only where it is tiny': {
    ...FLOAT_KERNELS.mel,
    examples: [{ args: [hostTensor([0.159842], [1, 1])] }],
  },
  'a polynomial for erf': FLOAT_KERNELS.erfPolynomial,
  'a tail that is flushed below one rounding': unary('let e = exp(-v * v); select(e, 0, e < 5e-8)', (v) => exp(-v * v)),
  'the angle between two vectors, by acos': binary(
    'acos(min(dot(normalize(vec2(v, w)), normalize(vec2(w, v))), 1))',
    (v, w) => 2 * abs(Math.atan2(w, v) - Math.PI / 4),
    [1, 1.5],
  ),
  'sin(x) / x near zero': unary('sin(v) / v', (v) => sin(v) / v, [1e-6, 1]),
  'a long run of equal steps': unary('var s = v; for (var k = 0; k < 1500; k++) { s += 0.001; } s', (v) => v + 1.5),
  'rounding by a large constant, which float64 does not do': unary(
    '(v + 12582912.0) - 12582912.0 + 0.1 * v',
    (v) => Math.fround(v + 12582912) - 12582912 + 0.1 * v,
  ),
  'a reference that sums in float32, in another order': alongRow(`var s = 0.0; ${overRow('s += u * 0.1;')} s`, (row) =>
    row.map(() => row.reduceRight((s, u) => Math.fround(s + u * 0.1), 0)),
  ),
};

const FORMULA = /The formula is what differs/;
const unstableAt = (text) => new RegExp(`It is unstable.*\\nThe digits are lost at line \\d+, where this ${text}`);

const WRONG = {
  '3.14 for π beside a sine': [replacing(FLOAT_KERNELS.piAndSine, '3.14159265', '3.14'), FORMULA],
  '0.0447 for 0.044715 in GELU': [replacing(FLOAT_KERNELS.gelu, '0.044715', '0.0447'), FORMULA],
  '12.9 for 12.92 in sRGB': [replacing(FLOAT_KERNELS.toSrgb, '12.92', '12.9'), FORMULA],
  'a tail that is flushed too soon': [
    unary('let e = exp(-v * v); select(e, 0, e < 1e-6)', (v) => exp(-v * v), [-4, 4]),
    FORMULA,
  ],
  'a step through f16': [unary('quantizeToF16(0.1 * v)', (v) => 0.1 * v), FORMULA],
  'a layer normalisation with its variance in one pass': [
    onePassNorm([9, 11]),
    unstableAt('magnifies.*\\n.*let variance'),
  ],
  'the same far from zero': [onePassNorm([999, 1001]), unstableAt('magnifies.*\\n.*let variance')],
  'a difference that cancels, and is then divided': [
    unary('(1 - cos(v)) / (v * v)', (v) => (1 - cos(v)) / v ** 2, [1e-4, 1]),
    unstableAt('magnifies'),
  ],
  'an overflow on the way to a small result': [
    unary('exp(v) / (1 + exp(v))', (v) => 1 / (1 + exp(-v)), [0, 100]),
    unstableAt('overflows'),
  ],
  'the nearest cell to a coordinate that rounds below a whole number': [
    alongRow('x[row + u32(f32(41 * c) * (f32(n) / f32(41 * n)))]', (row) => row),
    unstableAt('can go either way'),
  ],
  'an index from a division that may be by the reciprocal': [
    alongRow('floor(f32(41 * c) / 41)', (row) => row.map((_, c) => c)),
    /only when division is a product with the reciprocal/,
  ],
};

describe("the tolerance 'auto' for WGSL", () => {
  for (const [name, kernel] of Object.entries(RIGHT)) {
    it(`passes ${name}`, async () => {
      for (const seed of seeds(5))
        assert.ok((await checkOf(kernel, { seed, runs: 12, maxSide: { m: 2, n: 40 } })()).runs >= 12);
    });
  }

  for (const [name, [kernel, message]] of Object.entries(WRONG)) {
    it(`fails ${name}, and says why`, async () => {
      for (const seed of seeds(5))
        assert.match((await rejection(checkOf(kernel, { seed, shrinkTimeMs: 0, on: simulator() }))).message, message);
    });
  }

  it('fails each literal of a kernel with trigonometry that is off by 1e-5', async () => {
    const planted = withPlantedErrors(FLOAT_KERNELS.dampedWave, 1e-5);
    assert.equal(planted.length, 3);
    for (const { kernel } of planted)
      assert.match((await rejection(checkOf(kernel, { shrinkTimeMs: 0 }))).message, FORMULA);
  });

  it('says when many cells have no relative accuracy', async () => {
    const notes = [];
    const previous = listenToLedger((entry) => notes.push(...entry.notes));
    await checkOf(RIGHT['a tail that is flushed below one rounding'], { runs: 20 })().finally(() =>
      listenToLedger(previous),
    );
    assert.match(notes.join(), /\d+% of the cells have no relative accuracy/);
  });

  describe('of a driver', () => {
    const offBy = (error) => (run) => run().map((value) => value + error);
    const causes = async (kernel, driver) => {
      const judge = judgeOfDriver(kernel);
      const found = new Set();
      for (const args of sample(argsFor(kernel), { count: 10, seed: 1 })) found.add((await judge(args, driver))?.cause);
      return [...found];
    };

    it('allows tanh and sin what WGSL does, and no more', async () => {
      const tanh = unary('tanh(v)', Math.tanh, [-0.01, 0.01]);
      const sine = unary('sin(v)', sin, [-0.01, 0.01]);
      assert.deepEqual(await causes(tanh, offBy(3e-6)), [undefined]);
      assert.deepEqual(await causes(sine, offBy(2e-4)), [undefined]);
      assert.deepEqual(await causes(tanh, offBy(1e-4)), ['driver']);
      assert.deepEqual(await causes(sine, offBy(5e-3)), ['driver']);
    });

    it('allows an f16 overflow to saturate, and nothing else to', async () => {
      const rounded = (v) => (abs(v) > 65.52 ? Infinity : 1000 * v);
      const kernel = inHalf(unary('f32(f16(floor(v)) * 1000h)', (v) => rounded(floor(v)), [60, 70]));
      const saturating = (limit) => (run) => run().map((value) => Math.min(value, limit));
      assert.deepEqual(await causes(kernel, saturating(65504)), [undefined]);
      assert.ok((await causes(kernel, saturating(60000))).includes('driver'));
    });
  });

  it('names where the digits are lost, when that takes a built-in outside its domain', async () => {
    const kernel = replacing(onePassNorm([999, 1001]), 'max(variance, 0)', 'variance');
    const examples = [1000.1, 1000.2, 1000.3].map((value) => ({ args: [hostTensor([value, value, value], [1, 3])] }));
    const { message } = await rejection(checkOf(kernel, { examples }));
    assert.match(message, /inverseSqrt of a negative number/);
    assert.match(message, unstableAt('magnifies.*\\n.*let variance'));
  });

  it('gives a sine that is never called no allowance', async () => {
    const kernel = replacing(
      unary('3.14 * v', (v) => Math.PI * v),
      '@compute',
      'fn unused() -> f32 { return sin(1); }\n@compute',
    );
    assert.match((await rejection(checkOf(kernel, { shrinkTimeMs: 0 }))).message, FORMULA);
  });
});
