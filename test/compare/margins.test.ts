// Each margin of the tolerance for WGSL lies between two kernels, which are less than four times from it on either side.
import assert from 'node:assert/strict';
import { hostTensor } from 'tensorcheck';
import { simulator } from 'tensorcheck/webgpu';
import { ofRow, overRow, unary } from '../../bench/tolerance-kernels.js';
import { checkOf } from '../../bench/tolerance-trials.js';
import { rejection } from '../support.js';

const ULP = 2 ** -23;
const FORMULA = /The formula is what differs/;
const UNSTABLE = /It is unstable/;

const sum = (row) => row.reduce((total, u) => total + u, 0);
const sum32 = (row) => row.reduce((total, u) => Math.fround(total + u), 0);
const ofLength = (n, kernel) => ({ ...kernel, minSide: { n }, maxSide: { m: 2, n } });

/** Each step rounds down by 0.45 ULPs, where a run that rounds up errs by 0.55. */
const STEP = 2 ** -13 + 0.45 * ULP;
const equalSteps = (meant) =>
  unary(`var s = v; for (var k = 0; k < 2000; k++) { s += ${STEP}; } s`, (v) => v + 2000 * meant, [1, 1.5]);

const throughConstant = (large) => unary(`(v + ${large}) - ${large}`, (v) => v, [0.5, 1]);

const stepsThrough = (large) =>
  unary(
    `var s = v; for (var k = 0; k < 200; k++) { s = (s + 0.001 + ${large}) - ${large}; } s`,
    (v) => v + 0.2,
    [1, 2],
  );

/** The shader adds the small terms first. The reference adds each to the 1 in float32, and loses them all. */
const lostTerms = (n, then) => ({
  ...ofLength(
    n,
    ofRow(
      'var s = 0.0; for (var k = n; k > 0; k--) { s += x[row + k - 1]; } 0.9 * s',
      (row) => then(0.9 * sum32(row)),
      [0, 1],
    ),
  ),
  examples: [{ args: [hostTensor([1, ...Array(n - 1).fill(0.45 * ULP)], [1, n])] }],
});

const sumOffBy = (n, ulps, then) =>
  ofLength(
    n,
    ofRow(`var s = 0.0; ${overRow('s += u;')} s`, (row) => then(sum(row) * (1 + ulps * ULP)), [1, 2]),
  );

const asItIs = (value) => value;

/** A kernel that passes, one that fails, and why it does. */
const MARGINS = {
  'a constant may be off by four roundings, however much that is magnified': [
    unary('v - 1000', (v) => v - 1000.0002, [999, 1001]),
    unary('v - 1000', (v) => v - 1000.0006, [999, 1001]),
    FORMULA,
  ],
  'a result may be twice as far off as rounding can take it': [equalSteps(STEP), equalSteps(STEP + 1.5 * ULP), FORMULA],
  'a line may lose 256 roundings': [throughConstant(256), throughConstant(1024), UNSTABLE],
  'errors may add up if no line magnifies them 64 times': [stepsThrough(48), stepsThrough(192), UNSTABLE],
  'a float32 reference may have rounded a sum of over 32 terms': [
    lostTerms(100, Math.fround),
    sumOffBy(16, 21, Math.fround),
    FORMULA,
  ],
  'any reference may have rounded a sum of over 512 terms': [
    lostTerms(1000, asItIs),
    sumOffBy(256, 48, asItIs),
    FORMULA,
  ],
};

for (const [name, [within, beyond, cause]] of Object.entries(MARGINS)) {
  describe(name, () => {
    const check = (kernel) =>
      checkOf(kernel, { runs: 12, shrinkTimeMs: 0, on: simulator(), maxSide: kernel.maxSide ?? { m: 2, n: 40 } });

    it('so a kernel within that passes', async () => assert.ok((await check(within)()).runs >= 12));
    it('but one beyond it fails', async () => assert.match((await rejection(check(beyond))).message, cause));
  });
}
