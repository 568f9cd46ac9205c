import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { gufuncArgs, gufuncShapes, sample } from 'tensorcheck';
import { shrunk } from '../support.js';

const many = (arbitrary) => sample(arbitrary, { count: 400, seed: 1 });

describe('gufunc signatures', () => {
  it('bind names, constants, scalars and several outputs', () => {
    const options = { minSide: { n: 2 }, maxSide: { m: 1, n: 9 } };
    const cases = many(gufuncShapes(' (m, n) ,(n,3),() -> (m,3), ( k )', options));
    for (const { inputs, outputs, dims } of cases) {
      const { m, n, k } = dims;
      assert.deepEqual([...inputs, ...outputs], [[m, n], [n, 3], [], [m, 3], [k]]);
    }
    const sides = (name) => [...new Set(cases.map(({ dims }) => dims[name]))].sort().join('');
    assert.deepEqual(['m', 'n', 'k'].map(sides), ['01', '23456789', '012345']);
  });

  it('leave out optional dimensions, and give such arguments no loop dimensions', () => {
    const cases = many(gufuncShapes('(m?,n),(n,p?)->(m?,p?)', { maxDimsExtra: 2 }));
    assert.equal(new Set(cases.map(({ dims }) => Object.keys(dims).join())).size, 4);
    for (const { inputs, dims } of cases) assert.equal(inputs[0].length === 1, !('m' in dims));
  });

  it('broadcast loop dimensions within their own bounds, but for excluded inputs', () => {
    const options = { maxDimsExtra: 3, minSideExtra: 7, maxSideExtra: 8, excluded: [2] };
    const cases = many(gufuncShapes('(n),(),(n)->()', options));
    for (const { inputs, outputs } of cases) {
      const loops = [inputs[0].slice(0, -1), inputs[1]];
      assert.equal(inputs[2].length, 1);
      assert.equal(outputs[0].length, Math.max(...loops.map((loop) => loop.length)));
      outputs[0].toReversed().forEach((side, i) => {
        const sides = loops.map((loop) => loop.at(-1 - i) ?? 1);
        assert.ok([1, 7, 8].includes(side) && side === Math.max(...sides));
        assert.ok(sides.every((each) => each === 1 || each === side));
      });
    }
    assert.ok(cases.some(({ inputs }) => inputs[0].at(-2) === 1 && inputs[1].at(-1) > 1));
  });

  it('take dtype, elements and unique by input', () => {
    const options = { dtype: ['int32', 'float64'], elements: [{ min: 0, max: 4 }, undefined], unique: [true, false] };
    for (const [a, b] of many(gufuncArgs('(n),(n)->()', options))) {
      assert.deepEqual([a.dtype, b.dtype, new Set(a.data).size], ['int32', 'float64', b.shape[0]]);
    }
  });

  it('shrink loop dimensions away', async () => {
    const arbitrary = gufuncArgs('(n),(n)->()', { maxDimsExtra: 3, minSide: 1 });
    const { value } = await shrunk(arbitrary, ([, b]) => b.shape.length > 2 && b.data.some((x) => x > 9));
    assert.equal(value.map(({ shape }) => shape).join(' '), '1 1,1,1');
  });

  it('treat __proto__ as an ordinary name', () => {
    const [{ dims }] = sample(gufuncShapes('(__proto__,constructor)->()', { minSide: {} }), { seed: 1 });
    assert.deepEqual(Object.keys(dims), ['__proto__', 'constructor']);
  });

  it('say what is wrong and where', () => {
    assert.throws(() => gufuncShapes('(m,n),(n p)->(m)'), /position 9: expected ',' or '\)', but found 'p'/);
    assert.throws(() => gufuncShapes('(m?),(m)->()'), /m must have \? everywhere/);
    assert.throws(() => gufuncShapes('(m)->()', { minSide: 6 }), /minSide \(6\) is above maxSide \(5\)/);
    assert.throws(() => gufuncShapes('(m)->()', { maxSide: { n: 6 } }), /unknown dimension in maxSide: 'n'/);
    assert.throws(() => gufuncShapes('(m)->()', { excluded: [1] }), /from 0 to 0/);
    assert.throws(() => gufuncArgs('(m),(m)->()', { dtype: ['int32'] }), /lists 1 values, but the signature has 2/);
    assert.throws(() => gufuncArgs('(m,m)->()', { maxSide: 1e5 }), /past the size limit/);
    assert.throws(() => gufuncArgs('(m)->()', { dtype: 'bool', unique: true }), /unique needs 5/);
  });

  it('give a result or a clear error for any mangled text', () => {
    const piece = fc.oneof(
      fc.constantFrom(...'(),?m3 '.split(''), '->', '(n)', '9'.repeat(30)),
      fc.string({ unit: 'binary' }),
    );
    const edits = fc.tuple(fc.nat(14), fc.nat(3), fc.array(piece, { maxLength: 3 }));
    let accepted = 0;
    for (const [at, cut, pieces] of sample(edits, { count: 3000, seed: 1 })) {
      const text = [...'(m,n),(n)->(m)'].toSpliced(at, cut, ...pieces).join('');
      try {
        accepted += sample(gufuncShapes(text), { count: 1, seed: 1 }).length;
      } catch (error) {
        assert.match(error.message, /^gufuncShapes: malformed signature at position \d+/, text);
      }
    }
    assert.ok(accepted > 100 && accepted < 2000);
  });
});
