import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { composite, gufuncArgs, hostTensor, sample, tensors } from 'tensorcheck';
import { DTYPE_NAMES, DTYPES } from '../../src/tensor/dtype.js';
import { FLOAT16, float16Bits, float16FromBits } from '../../src/tensor/float-format.js';
import { median, seeds, shrunk } from '../support.js';

const nonZero = (tensor) => [...tensor.data].filter((value) => value !== 0);

describe('tensor recipes', () => {
  it('are mostly dense, with ties, constants and one sign among any 100 cases', () => {
    for (const seed of seeds(10)) {
      const cases = sample(tensors({ shape: [1024] }), { count: 100, seed });
      const distinct = cases.map(({ data }) => new Set(data).size);
      assert.ok(median(distinct) > 500);
      assert.ok(distinct.includes(1), 'constant');
      assert.ok(
        distinct.some((count) => count > 1 && count < 40),
        'ties',
      );
      assert.ok(cases.some(({ data }, i) => distinct[i] > 500 && data.every((value) => value < 0)));
    }
  });

  it('use the whole precision of float64', () => {
    const values = sample(tensors({ dtype: 'float64', shape: [50] }), { seed: 1 }).flatMap(({ data }) => [...data]);
    assert.ok(values.filter((value) => Math.fround(value) !== value).length > values.length / 3);
  });

  it("give every special value under 'any', and none by default", () => {
    const kinds = (elements) => {
      const values = sample(tensors({ shape: [200], elements }), { count: 100, seed: 1 }).flatMap((t) => [...t.data]);
      const subnormal = (value) => value !== 0 && Math.abs(value) < 2 ** -126;
      return [Number.isNaN, (v) => v === Infinity, (v) => v === -Infinity, subnormal].map((is) => values.some(is));
    };
    assert.deepEqual(kinds('any'), [true, true, true, true]);
    assert.deepEqual(kinds('finite'), [false, false, false, true]);
    assert.deepEqual(kinds(undefined), [false, false, false, false]);
  });

  it('give each special value to tensors of few cells too, within 100 cases', () => {
    for (const shape of [[], [2, 2]]) {
      for (const seed of seeds(20)) {
        const cases = sample(tensors({ shape, elements: 'any' }), { count: 100, seed });
        const values = cases.flatMap(({ data }) => [...data]);
        for (const special of [NaN, Infinity, -Infinity, -0])
          assert.ok(
            values.some((value) => Object.is(value, special)),
            `${special} with seed ${seed}`,
          );
      }
    }
  });

  it('keep the value of a cell that is cropped to the start of its row', async () => {
    for (const seed of seeds(20)) {
      const { value } = await shrunk(tensors({ dtype: 'int64' }), ({ data }) => data.some((v) => v > 2n ** 53n), {
        seed,
      });
      assert.deepEqual([...value.data].filter(Boolean), [2n ** 53n + 1n]);
    }
  });

  it('keep to any bounds, in every dtype, while generating and shrinking', async () => {
    const bound = fc.oneof(fc.integer({ min: -130, max: 130 }), fc.double({ min: -70000, max: 70000, noNaN: true }));
    const options = fc.record(
      { min: bound, max: bound, minMagnitude: bound.map(Math.abs), excludeMin: fc.boolean(), excludeMax: fc.boolean() },
      { requiredKeys: [] },
    );
    const setups = fc.tuple(fc.constantFrom(...DTYPE_NAMES), options, fc.boolean(), fc.boolean());
    let built = 0;
    for (const [dtype, bounds, unique, subnormal] of sample(setups, { count: 900, seed: 2 })) {
      const { format } = DTYPES[dtype];
      const elements = { ...bounds, allowSubnormal: subnormal && Boolean(format) };
      let arbitrary;
      try {
        arbitrary = tensors({ dtype, shape: [3, 4], elements, unique });
      } catch (error) {
        assert.match(error.message, /is above|cannot hold|no \w+ value meets|unique needs/);
        continue;
      }
      built++;
      const { min = -Infinity, max = Infinity, minMagnitude = 0, excludeMin, excludeMax } = bounds;
      const seen = ({ data }) => {
        const complex = dtype.startsWith('complex');
        for (const [i, value] of data.entries()) {
          const size = Math.abs(Number(value));
          const modulus = complex ? Math.hypot(value, data[i ^ 1]) : size;
          const inside = (excludeMin ? value > min : value >= min) && (excludeMax ? value < max : value <= max);
          const held = !format || (format.round(value) === value && (subnormal || !size || size >= format.minNormal));
          assert.ok(inside && held && modulus >= minMagnitude, `${value} in ${dtype} ${JSON.stringify(elements)}`);
        }
        assert.ok(!unique || new Set(data).size === data.length);
      };
      const cases = sample(arbitrary, { count: 25, seed: 1 });
      cases.forEach(seen);
      const { data: target } = cases[0];
      if (built % 4 === 0) await shrunk(arbitrary, ({ data }) => data[5] >= target[5], { seen });
    }
    assert.ok(built > 300, `${built}`);
  });

  it('are all zeros where the bounds allow nothing else', () => {
    for (const dtype of DTYPE_NAMES) {
      for (const { data } of sample(tensors({ dtype, elements: { min: 0, max: 0 } }), { count: 50, seed: 1 })) {
        assert.deepEqual([...new Set(Array.from(data, Number))], [0]);
      }
    }
  });

  it('let no one value dominate a unique tensor of a narrow range', () => {
    for (const dtype of ['int64', 'int32', 'uint8']) {
      const arbitrary = tensors({ dtype, shape: [5], unique: true, elements: { min: 0, max: 9 } });
      const counts = new Map();
      for (const { data } of sample(arbitrary, { count: 1000, seed: 1 })) {
        counts.set(String(data), (counts.get(String(data)) ?? 0) + 1);
      }
      assert.ok(Math.max(...counts.values()) <= 10, `${dtype}: ${Math.max(...counts.values())} of 1,000`);
    }
  });

  it('use every value when unique needs them all', () => {
    for (const { data } of sample(tensors({ dtype: 'int8', shape: [256], unique: true }), { seed: 1 })) {
      assert.equal(new Set(data).size, 256);
    }
  });

  it('shrink one needed cell of 512×512 to that cell alone, in few calls', async () => {
    const arbitrary = tensors({ shape: [512, 512] });
    for (const isBad of [(x) => x.get(300, 77) > 2, (x) => x.data.some((value) => value > 9)]) {
      for (const seed of seeds(2)) {
        const { value, calls } = await shrunk(arbitrary, isBad, { seed });
        assert.equal(nonZero(value).length, 1);
        assert.ok(calls <= 200, `${calls} calls`);
      }
    }
  });

  it('shrink two far cells to those two', async () => {
    const { value } = await shrunk(tensors({ shape: [60, 60] }), (x) => x.get(1, 2) > 2 && x.get(50, 59) < -4);
    assert.deepEqual(nonZero(value), [3, -5]);
  });

  it('shrink toward few digits, and keep a NaN that is needed', async () => {
    const least = async (isBad, elements) =>
      nonZero((await shrunk(tensors({ elements }), (x) => x.data.some(isBad))).value);
    assert.deepEqual(
      await least((value) => value > 2 && value < 3).then(([x]) => Math.round(x * 10) / 10 - x < 1e-6),
      true,
    );
    assert.deepEqual(await least(Number.isNaN, 'any'), [NaN]);
    assert.deepEqual(await least((value) => value > 5e20, 'finite'), [Math.fround(1e21)]);
  });

  it("shrink with the user's own elements, and with a shape from fast-check", async () => {
    const arbitrary = composite((draw) =>
      draw(tensors({ dtype: 'int32', shape: [draw(fc.integer({ min: 1, max: 30 }))], elements: fc.nat(99) })),
    );
    for (const seed of seeds(10)) {
      const { value } = await shrunk(arbitrary, (x) => x.data.some((cell) => cell > 90), { seed });
      assert.deepEqual(value, hostTensor([91], [1], 'int32'));
    }
  });

  it('put a fill in most cells, and shrink toward it', async () => {
    const arbitrary = tensors({ shape: [40], fill: NaN });
    for (const { data } of sample(arbitrary, { seed: 1 })) assert.ok(data.filter(Number.isNaN).length > 20);
    const { value } = await shrunk(arbitrary, (x) => x.data.some((cell) => cell > 5));
    assert.deepEqual([...value.data.filter((cell) => !Number.isNaN(cell))], [6]);
  });

  it('refuse bad options when the generator is built', () => {
    const refused = [
      [{ elements: { min: 2, max: 1 } }, /elements.min \(2\) is above elements.max \(1\)/],
      [{ dtype: 'int8', elements: { max: 200 } }, /int8 cannot hold elements.max \(200\)/],
      [{ elements: { max: 1e39 } }, /float32 cannot hold/],
      [{ dtype: 'int32', elements: { allowNaN: true } }, /allowNaN/],
      [{ dtype: 'int32', elements: fc.double() }, /which int32 cannot hold/],
      [{ elements: { min: 0, max: 1, allowInfinity: true } }, /allowInfinity clashes with min \(0\) and max \(1\)/],
      [{ elements: { min: 1, max: 1, excludeMin: true } }, /no float32 value meets/],
      [{ dtype: 'bool', shape: [3], unique: true }, /unique needs 3 .* only 2/],
      [{ dtype: 'flaot32' }, /Did you mean 'float32'/],
      [{ shape: [1e6, 1e6] }, /past the size limit/],
      [{ shape: [-1] }, /a shape is a list/],
      [{ shap: [1] }, /unknown option 'shap'/],
    ];
    for (const [options, message] of refused) assert.throws(() => tensors(options), message);
  });

  it('show their values to deep equality', () => {
    assert.notDeepEqual(...sample(tensors({ shape: [9] }), { count: 2, seed: 1 }));
  });

  it('encode every float16', () => {
    for (let pattern = 0; pattern < 2 ** 16; pattern++) {
      const value = float16FromBits(pattern);
      if (!Number.isNaN(value)) assert.equal(float16Bits(FLOAT16.round(value)), pattern);
    }
    assert.deepEqual(
      [2049, 2051, 65520].map((x) => FLOAT16.round(x)),
      [2048, 2052, Infinity],
    );
  });
});

describe('shrinking the arguments of a matrix product', () => {
  const args = gufuncArgs('(m,n),(n,p)->(m,p)', { minSide: 1, maxSide: 32 });

  const dropsLastBlock = ([a, b]) => {
    const [[m, n], [, p]] = [a.shape, b.shape];
    for (let cell = 0; n > 16 && cell < m * p; cell++) {
      let dropped = 0;
      for (let k = n - (n % 16); k < n; k++) dropped += a.get(Math.floor(cell / p), k) * b.get(k, cell % p);
      if (Math.abs(dropped) > 1e-3) return true;
    }
    return false;
  };
  const above9 = ([a]) => a.data.some((value) => value > 9);

  for (const [name, isBad, shapes] of [
    ['a dropped partial block', dropsLastBlock, '1,17 17,1'],
    ['an element above 9', above9, '1,1 1,1'],
  ]) {
    it(`finds the least shapes for ${name}, on every seed, in at most 100 calls at the median`, async () => {
      const calls = [];
      for (const seed of seeds(100)) {
        const result = await shrunk(args, isBad, { seed });
        assert.equal(result.value.map(({ shape }) => shape).join(' '), shapes, `seed ${seed}`);
        calls.push(result.calls);
      }
      assert.ok(median(calls) <= 100, `${median(calls)} calls`);
    });

    it(`finds them for ${name} inside fc.assert too`, async () => {
      let last;
      const property = fc.property(args, (value) => !(isBad(value) && (last = value)));
      await assert.rejects(async () => fc.assert(property, { seed: 4 }), /float32\[1,1/);
      assert.equal(last.map(({ shape }) => shape).join(' '), shapes);
    });
  }
});
