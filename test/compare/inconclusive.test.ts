import assert from 'node:assert/strict';
import { hostTensor, tensors } from 'tensorcheck';
import { Comparer } from '../../src/compare/comparer.js';
import { recordOf } from '../../src/core/composite.js';

const LARGE = 2 ** 18;

/** The notes on a pass of `x - LARGE`, whose usual result is 1, and whose conditioning excuses any of these errors. */
async function notesOn(errors, dtype = 'float32') {
  const x = hostTensor(errors.map(() => LARGE + 1));
  const reference = ({ x }) => [Float64Array.from(x.data, (value) => value - LARGE)];
  const inputs = { x: tensors({ shape: x.shape, elements: { min: LARGE, max: LARGE + 1 } }) };
  const comparer = new Comparer('auto', recordOf('inputs', inputs), reference);
  const actual = hostTensor(
    errors.map((error) => 1 + error),
    x.shape,
    dtype,
  );
  const expected = hostTensor(reference({ x })[0], x.shape, 'float64');
  assert.deepEqual(await comparer.compare({ x }, [{ path: '', actual, expected }]), [undefined]);
  return comparer.finish();
}

describe('an inconclusive element', () => {
  it('is off by over 1/128 of the usual result', async () => {
    assert.match((await notesOn([1 / 64, 1 / 256, 0, 0]))[0], /^25% /);
  });

  it('is off by over 1/16 of it in a 16-bit format', async () => {
    assert.match((await notesOn([1 / 8, 1 / 32, 0, 0], 'float16'))[0], /^25% /);
  });

  it('refuses a pass if over a quarter are like it', async () => {
    assert.match((await notesOn([1 / 64, 0, 0, 0, 0]))[0], /^20% /);
    await assert.rejects(notesOn([1 / 64, 1 / 64, 0, 0, 0]), /^CheckError: 40% /);
  });
});
