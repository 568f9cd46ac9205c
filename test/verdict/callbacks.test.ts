// A kernel's `verify` and the body of a `given` give their verdicts by one rule.
import assert from 'node:assert/strict';
import { assertClose, CheckError, Falsified, given, hostTensor, tensors } from 'tensorcheck';
import { simulator } from 'tensorcheck/webgpu';
import { bind, main, vectorCheck, VECTORS } from '../kernel/shaders.js';
import { rejection, SEEDED, warnings } from '../support.js';

const scaled = ({ data }, factor) => data.map((value) => factor * value);
const agreements = (y, x) => Array.from(y, (value, i) => value === 2 * x.data[i]);

const WAYS = {
  'an assertClose that is not awaited': (y, x) => void assertClose(y, scaled(x, 2)),
  'a list of booleans': (y, x) => agreements(y, x),
  'a list of promises of booleans': (y, x) => agreements(y, x).map(async (agrees) => agrees),
  'a bool tensor': (y, x) => hostTensor(agreements(y, x), [y.length], 'bool'),
  'a boolean': (y, x) => agreements(y, x).every(Boolean),
  'an assertion': (y, x) => assert.ok(agreements(y, x).every(Boolean)),
};

const verifying = (verify, factor = 2, more = {}) =>
  vectorCheck({
    wgsl: VECTORS + main(`if (i < n) { y[i] = ${factor} * x[i]; }`),
    reference: undefined,
    verify,
    on: simulator(),
    runs: 15,
    ...more,
  });

describe('a callback that gives a verdict', () => {
  for (const [name, verdict] of Object.entries(WAYS)) {
    it(`is heard through ${name}`, async () => {
      const checksOf = (factor) => [
        verifying(([y], [x]) => verdict(y.data, x), factor),
        given({ x: tensors({ shape: [5] }) }, ({ x }) => verdict(scaled(x, factor), x), SEEDED),
      ];
      for (const check of checksOf(2)) assert.equal(await warnings(check), '');
      for (const check of checksOf(3)) assert.ok((await rejection(check)) instanceof Falsified);
    });
  }

  it('is refused if it returns what it should have run, and noted if it only returns 0 or 1', async () => {
    const error = await rejection(verifying(function* () { yield; })); // prettier-ignore
    assert.ok(error instanceof CheckError && /verify returned a generator/.test(error.message), error.stack);
    assert.match(await warnings(verifying(() => 1)), /verify only ever returned 0 or 1/);
  });
});

describe('a verify that accepts corrupted outputs', () => {
  it('gets a note', async () => {
    assert.match(await warnings(verifying(([y], [x]) => y.data.length === x.data.length)), /made-up values in y,/);
  });

  it('gets one for just the output that it does not look at', async () => {
    const wgsl =
      bind('in x: array<f32>', 'out y: array<f32>', 'out z: array<f32>', 'uniform n: u32') +
      main('if (i < n) { y[i] = 2 * x[i]; z[i] = 1; }');
    const notes = await warnings(
      verifying(([y], [x]) => agreements(y.data, x), 2, { wgsl, signature: '(n)->(n),(n)' }),
    );
    assert.deepEqual(notes.match(/made-up values in \w/g), ['made-up values in z']);
  });

  it('does not fail one that keeps state', async () => {
    let isRight = true;
    assert.equal(await warnings(verifying(([y], [x]) => (isRight &&= agreements(y.data, x).every(Boolean)))), '');
  });

  it('does not hang one that walks a list to its end', async () => {
    const wgsl =
      bind('in x: array<f32>', 'out y: array<i32>', 'uniform n: u32') +
      main('if (i < n) { y[i] = select(i32(i) + 1, -1, i + 1 == n); _ = x[i]; }');
    const walk = ([{ data: next }]) => {
      let length = 0;
      for (let at = 0; at !== -1; at = next[at]) length++;
      return length === next.length;
    };
    for (const verify of [walk, async (outputs) => walk(outputs)])
      assert.equal(await warnings(verifying(verify, 2, { wgsl })), '');
  });

  it('does not hang one that follows indices', async () => {
    const wgsl =
      bind('in x: array<f32>', 'out y: array<u32>', 'uniform n: u32') + main('if (i < n) { y[i] = i / 2; _ = x[i]; }');
    const rootOf = (parents, i) => (parents[i] === i || i === undefined ? i : rootOf(parents, parents[i]));
    assert.equal(await warnings(verifying(([y]) => y.data.every((_, i) => rootOf(y.data, i) === 0), 2, { wgsl })), '');
  });
});
