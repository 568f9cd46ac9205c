import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { cpu, dtypes, given, sample, tensors } from '../../src/index.js';
import { tfjs } from '../../src/tfjs.js';
import { webgpu } from '../../src/webgpu.js';
import { rejection, SEEDED, shrunk } from '../support.js';
import { range, within } from './oracles.js';

const many = (arbitrary) => sample(arbitrary, { count: 300, seed: 1 });
const drawn = (...limits) => [...new Set(many(dtypes(...limits)))].sort();
const complexes = (tensor) => range(tensor.shape[0]).map((i) => tensor.get(i));

describe('dtypes', () => {
  it('are drawn among those that a backend, a kind and a list allow', () => {
    assert.equal(drawn().length, 15);
    assert.deepEqual(drawn(cpu()), drawn());
    assert.deepEqual(drawn(webgpu()), ['bool', 'float32', 'int32', 'uint32']);
    assert.deepEqual(drawn(webgpu(), tfjs('wasm'), 'integer'), ['int32']);
    assert.deepEqual(drawn('unsigned', ['int8', 'uint8']), ['uint8']);
  });

  it('refuse limits that leave none, or that mean nothing', () => {
    assert.throws(() => dtypes(webgpu(), 'complex'), /no dtype is in webgpu \(bool.*\) and in 'complex'/);
    assert.throws(() => dtypes(webgpu), /a backend like webgpu\(\)/);
    assert.throws(() => dtypes('float32'), /a list like/);
    assert.throws(() => dtypes(['float']), /unknown dtype 'float'/);
  });

  it('are never cast for a backend that lacks them', async () => {
    const error = await rejection(
      given({ x: tensors({ dtype: 'float64' }) }, () => {}, { ...SEEDED, on: tfjs('cpu') }),
    );
    assert.match(error.message, /tfjs-cpu has no float64/);
  });

  it('each take what they can hold of shared elements', () => {
    const values = many(tensors({ dtype: dtypes(), shape: [9], elements: { min: -5, max: 300, allowNaN: true } }));
    for (const { data } of values)
      for (const value of data) if (!Number.isNaN(value)) within(value, -5, 300, 'element');
    assert.ok(values.some(({ data }) => data.includes(NaN)));
  });

  it('refuse at once elements that one of them cannot meet', () => {
    assert.throws(() => tensors({ dtype: dtypes(), elements: { min: 2 } }), /bool cannot hold elements.min \(2\)/);
    assert.throws(() => tensors({ dtype: dtypes(), shape: [3], unique: true }), /bool elements allow only 2/);
  });

  it('quote only the bounds that were given and that clash', () => {
    assert.throws(
      () => tensors({ dtype: dtypes(), elements: { min: -5, max: -1 } }),
      /uint32 cannot hold elements.min \(-5\)/,
    );
    assert.throws(
      () => tensors({ elements: { min: 0.1, max: 0.1, allowNaN: true } }),
      /min \(0.1\) and max \(0.1\)\. Widen/,
    );
    assert.throws(() => tensors({ elements: { min: 1e-42, max: 1e-40 } }), /without allowSubnormal/);
  });

  it('take a bound just past their range that lets in nothing more', () => {
    for (const [dtype, elements, least, greatest] of [
      ['float32', { min: -3.4028235e38, max: 3.4028235e38 }, -3.4028234663852886e38, 3.4028234663852886e38],
      ['uint8', { min: -1, max: 256, excludeMin: true, excludeMax: true }, 0, 255],
      ['int64', { min: 0, max: 2 ** 63, excludeMax: true }, 0n, 2n ** 63n - 1n],
    ]) {
      const values = many(tensors({ dtype, shape: [40], elements })).flatMap(({ data }) => [...data]);
      for (const value of values) within(value, least, greatest, 'element');
      assert.ok(values.includes(least) && values.includes(greatest), dtype);
    }
    assert.throws(() => tensors({ dtype: 'uint8', elements: { max: 256 } }), /uint8 cannot hold/);
    assert.throws(() => tensors({ dtype: 'uint8', elements: { max: 257, excludeMax: true } }), /uint8 cannot hold/);
    assert.throws(() => tensors({ elements: { max: 3.4028236e38 } }), /float32 cannot hold/);
  });

  it('keep the default shape within what unique allows', () => {
    for (const { data } of many(tensors({ dtype: 'bool', unique: true }))) within(data.length, 1, 2, 'size');
  });
});

describe('complex elements', () => {
  it('keep their modulus within the magnitudes, at all angles', () => {
    const elements = { minMagnitude: 0.999, maxMagnitude: 1 };
    const values = many(tensors({ dtype: 'complex64', shape: [4], elements })).flatMap(complexes);
    for (const { re, im } of values) within(Math.hypot(re, im), 0.999, 1, 'modulus');
    assert.equal(new Set(values.map(({ re, im }) => Math.floor((8 * Math.atan2(im, re)) / Math.PI) & 15)).size, 16);
  });

  it('come whole from an arbitrary, and shrink with it', async () => {
    const elements = fc.integer({ min: 0, max: 20 }).map((re) => ({ re, im: -2 * re }));
    const seen = (tensor) => {
      assert.ok(complexes(tensor).every(({ re, im }) => im === -2 * re));
      assert.equal(new Set(complexes(tensor).map(({ re }) => re)).size, 3);
    };
    const arbitrary = tensors({ dtype: 'complex64', shape: [3], elements, unique: true });
    const { value } = await shrunk(arbitrary, (tensor) => tensor.get(0).re > 17, { seen });
    assert.deepEqual(value.get(0), { re: 18, im: -36 });
  });
});
