import assert from 'node:assert/strict';
import { heat2D } from '../../kernels/stencils/heat.js';
import { thomas } from '../../kernels/stencils/thomas.js';
import { defaultGpu } from '../../src/backend/webgpu/backend.js';
import { hostTensor } from '../../src/index.js';
import { compileStencil, field, parameter, table } from '../../src/stencil/index.js';
import { tfjs } from '../../src/tfjs.js';
import { webgpu } from '../../src/webgpu.js';
import { needsGpu } from '../support.js';
import { built } from './support.js';

const filled = (shape, valueAt = () => 0) =>
  hostTensor(
    new Float32Array(shape.reduce((a, b) => a * b)).map((_, n) => valueAt(n)),
    shape,
  );

describe('compileStencil', () => {
  const heat = compileStencil(heat2D);
  const args = () => ({ u: filled([3, 4], (n) => (n === 5 ? 8 : 0)), out: filled([1, 2]), r: 0.125 });

  it('runs on copies, over the largest domain that fits', async () => {
    for (const on of [undefined, tfjs('cpu')]) {
      const given = args();
      const { u, out } = await heat.run(given, { on });
      assert.deepEqual([...out.data], [4, 1]);
      assert.deepEqual([...given.out.data], [0, 0]);
      assert.notEqual(u.data, given.u.data);
    }
  });

  it('takes a domain and origins', async () => {
    const { out } = await heat.run(args(), { domain: [1, 1], origin: { u: [1, 2] } });
    assert.deepEqual([...out.data], [1, 0]);
  });

  it('prints its source', () => {
    assert.match(heat.source('javascript'), /for \(let j = 0; j < nj; j\+\+\)/);
    assert.match(heat.source('wgsl'), /f_out\[at_out\] = /);
    assert.throws(() => compileStencil(heat2D, { dtypes: 'float64' }).source('wgsl'), /wgsl has no float64/);
  });

  it('refuses a call that does not fit', async () => {
    await assert.rejects(
      heat.run(args(), { domain: [1, 3] }),
      /'u' is too small for its halo. On J it needs 1 cells before a domain of 3/,
    );
    await assert.rejects(heat.run({ ...args(), u: filled([2, 4]) }), /'u' is too small for its halo/);
    await assert.rejects(
      heat.run({ ...args(), u: filled([12]) }),
      /must be a host tensor of float32\[I,J\], but got float32\[12\]/,
    );
    await assert.rejects(heat.run({ ...args(), r: undefined }), /parameter 'r' must be a float32 value/);
    const column = Object.fromEntries(Object.keys(thomas.symbols).map((name) => [name, filled([1, 1, 2])]));
    await assert.rejects(
      compileStencil(thomas).run(column),
      /intervals need at least 3 levels on K, but this one has 2/,
    );
  });

  it('reports an offset that is out of range, and a target that cannot write at one', async () => {
    const scatter = built(({ a, b }, s) => s.forward(() => a.at(0, 0, b.cast('int32')).set(b)));
    const fields = (...offsets) => ({ a: filled([1, 1, 3]), b: hostTensor(offsets, [1, 1, 3]), c: filled([1, 1, 3]) });
    assert.deepEqual([...(await scatter.run(fields(1, 1, -2))).a.data], [-2, 1, 1]);
    await assert.rejects(scatter.run(fields(0, 0, 1)), /reaches level 3 of 'a'/);
    await assert.rejects(scatter.run(fields(0, 0, 0), { on: tfjs('cpu') }), /cannot write at a variable K offset/);
  });
});

describe('generated WGSL', () => {
  before(needsGpu);

  it("covers a grid past the device's limit on workgroups", async function () {
    const limit = (await defaultGpu()).device.limits.maxComputeWorkgroupsPerDimension;
    // A grid past a larger limit is too big for a quick test.
    if (limit > 2 ** 17) this.skip();
    const shape = [limit + 3, 1, 1];
    const increment = compileStencil({
      symbols: { a: field() },
      definition: ({ a }, s) => s.parallel(() => a.set(a.add(1))),
    });
    const { a } = await increment.run({ a: filled(shape, (n) => n) }, { on: webgpu() });
    assert.ok(a.data.every((value, n) => value === n + 1));
  });

  it('tells NaN and the infinities in its input', async () => {
    const classify = built(({ a, b }, s) => s.parallel(() => b.set(a.isNaN().select(2, a.isFinite()))));
    const a = hostTensor([NaN, Infinity, -Infinity, 3e38], [1, 1, 4]);
    const { b } = await classify.run({ a, b: filled(a.shape), c: filled(a.shape) }, { on: webgpu() });
    assert.deepEqual([...b.data], [2, 0, 0, 1]);
  });

  it('compiles formulas of constants that have no value, which WGSL itself would refuse', async () => {
    const guarded = built(({ a, b }, s) => {
      const hopeless = s
        .constant(-1)
        .sqrt()
        .add(s.constant(1).div(0), s.constant(3e38).mul(10), s.constant(2 ** 31 - 1).add(1));
      s.parallel(() => b.set(a.gt(0).select(hopeless.add(a.div(0), a.cast('int32').mod(0), a.pow(-0.5)), 5)));
    });
    const { b } = await guarded.run(
      { a: filled([1, 1, 1]), b: filled([1, 1, 1]), c: filled([1, 1, 1]) },
      { on: webgpu() },
    );
    assert.equal(b.data[0], 5);
  });
});

describe('compileStencil, with the rarer kinds of argument', () => {
  const line = (symbols, body, dtypes) =>
    compileStencil({ axes: 'K', symbols, definition: (args, s) => s.parallel(() => body(args, s)) }, { dtypes });

  it('takes a negative origin where the cells before the array are never read', async () => {
    const shift = line({ u: field(), out: field() }, ({ u, out }) => out.set(u.at(1)));
    const args = { u: hostTensor([7, 8]), out: hostTensor([0, 0]) };
    assert.deepEqual([...(await shift.run(args, { origin: { u: [-1] } })).out.data], [7, 8]);
    await assert.rejects(shift.run(args, { origin: { u: [-2] } }), /'u' is too small/);
  });

  it('names the line of an index that leaves a table at run time', async () => {
    const symbols = { lut: table({ dataDims: [2] }), out: field() };
    const lookUp = line(symbols, ({ lut, out }, s) => out.set(lut.index(s.k)));
    await assert.rejects(
      lookUp.run({ lut: hostTensor([5, 6]), out: hostTensor([0, 0, 0]) }),
      /At the point \[ 2 \], the index 2 is outside the table 'lut'.*\n.*compile\.test\.ts.*\n.*lut\.index/,
    );
  });

  it('refuses a parameter that bounds an interval outside its declared range', async () => {
    const symbols = { out: field(), top: parameter({ inRange: [1, 3] }) };
    const lower = line(symbols, ({ out, top }, s) => s.interval(top, null, () => out.set(out.at(0).add(1))), 'int32');
    await assert.rejects(lower.run({ out: hostTensor([0, 0], [2], 'int32'), top: 0 }), /outside its declared range/);
  });

  it('wraps 64-bit integers exactly', async () => {
    const square = line({ x: field() }, ({ x }) => x.set(x.mul(x).add(1)), 'uint64');
    const { x } = await square.run({ x: hostTensor([2n ** 63n + 3n], [1], 'uint64') });
    assert.deepEqual([...x.data], [10n]);
  });
});
