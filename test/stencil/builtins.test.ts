import assert from 'node:assert/strict';
import { cpu, Falsified, hostTensor } from '../../src/index.js';
import { compileStencil, field } from '../../src/stencil/index.js';
import { tfjs } from '../../src/tfjs.js';
import { webgpu } from '../../src/webgpu.js';
import { needsGpu } from '../support.js';
import { failure, passes } from './support.js';

/** From Python's math module. */
// prettier-ignore
const KNOWN = {
  erf: [[-2.5, -0.999593047982555], [0.001, 0.0011283787909692365], [0.7, 0.6778011938374184], [1.5, 0.9661051464753108], [3, 0.9999779095030014]],
  erfc: [[-1, 1.842700792949715], [0.3, 0.6713732405408726], [1.49, 0.03510213515679579], [1.5, 0.033894853524689274], [8, 1.1224297172982928e-29]],
  gamma: [[-7.25, 0.0005303977063521479], [-0.5, -3.544907701811032], [0.01, 99.43258511915059], [4.5, 11.631728396567446], [30.5, 4.8226969334909095e+31]],
};

// prettier-ignore
const RANGES = {
  sqrt: [0, 1e6], cbrt: [-1e6, 1e6], exp: [-100, 80], log: [1e-3, 1e3], log10: [0.5, 2], sin: [-100, 100], cos: [-100, 100],
  tan: [-10, 10], asin: [-1, 1], acos: [-1, 1], atan: [-50, 50], sinh: [-80, 80], cosh: [-80, 80], tanh: [-200, 200],
  asinh: [-1e4, 1e4], acosh: [1, 3], atanh: [-0.99, 0.99], erf: [-5, 5], erfc: [-4, 12], gamma: [-8, 30], floor: [-5, 5],
  ceil: [-5, 5], trunc: [-5, 5], round: [-5, 5], mod: [-10, 10], pow: [0, 10],
};

const definitionOf =
  (op) =>
  ({ x, y, out }, s) =>
    s.parallel(() => out.set(x[op](y)));

const sweepOf = (op) => ({
  symbols: { x: field({ inRange: RANGES[op] }), y: field(), out: field() },
  domainRange: [[200, 200]],
  definition: definitionOf(op),
});

async function evaluate(op, xs, ys = xs, dtype = 'float64', on = cpu()) {
  const stencil = compileStencil(
    { axes: 'I', symbols: { x: field(), y: field(), out: field() }, definition: definitionOf(op) },
    { dtypes: dtype },
  );
  const [x, y] = [xs, ys].map((values) => hostTensor(values, undefined, dtype));
  return [...(await stencil.run({ x, y, out: x }, { on })).out.data].map((value) => value + 0);
}

function meansTheSame(backend) {
  it('has floored remainders, ties to even, and powers of negative numbers', async () => {
    const on = backend();
    for (const dtype of ['float32', 'int32']) {
      assert.deepEqual(await evaluate('mod', [7, -7, 7, -7, 6], [3, 3, -3, -3, 3], dtype, on), [1, 2, -2, -1, 0]);
    }
    assert.deepEqual(await evaluate('div', [7, -7, 7, -7], [2, 2, -2, -2], 'int32', on), [3, -3, -3, 3]);
    assert.deepEqual(
      await evaluate('round', [0.5, 1.5, 2.5, -0.5, -1.5, -2.6], undefined, 'float32', on),
      [0, 2, 2, 0, -2, -3],
    );
    assert.deepEqual(
      (await evaluate('pow', [-2, -2, 0, 0], [3, 2, 0, 2], 'float32', on)).map(Math.round),
      [-8, 4, 1, 0],
    );
    assert.deepEqual((await evaluate('tanh', [500, -500], undefined, 'float32', on)).map(Math.round), [1, -1]);
  });

  it('keeps each function inside its bound', async () => {
    for (const op of Object.keys(RANGES)) await passes({ ...sweepOf(op), backends: [backend()], runs: 8 });
  });
}

describe("a stencil's built-ins", () => {
  it('have the values of the special functions', async () => {
    for (const [op, pairs] of Object.entries(KNOWN)) {
      const got = await evaluate(
        op,
        pairs.map(([x]) => x),
      );
      pairs.forEach(([x, wanted], n) => assert.ok(Math.abs(got[n] / wanted - 1) < 1e-13, `${op}(${x}) = ${got[n]}`));
    }
  });

  it('have bounds that catch an error of a fifth of a percent', async () => {
    const edit = (source) => source.replace(/(f_out\[.*?\] = )(.*);/, '$1 1.002 * ($2);');
    for (const op of Object.keys(RANGES)) {
      const implementations = { off: { generated: 'javascript', edit } };
      assert.ok(
        (await failure({ ...sweepOf(op), backends: [], implementations, shrinkTimeMs: 0 })) instanceof Falsified,
        op,
      );
    }
  });

  describe('on cpu', () => meansTheSame(cpu));
  describe('on tfjs-cpu', () => meansTheSame(() => tfjs('cpu')));
  describe('on webgpu', () => {
    before(needsGpu);
    meansTheSame(webgpu);
  });
});
