import assert from 'node:assert/strict';
import { Falsified } from 'tensorcheck';
import { rejection, warnings } from '../support.js';
import { bind, byN, main, testForms, vectorCheck } from './shaders.js';

const FEW = { runs: 12 };

/** A pass over `x` and `y` as arrays of one type. */
const over = (type, body) => bind(`in x: array<${type}>`, `out y: array<${type}>`, 'uniform n: u32') + main(body);

/** The main shader's pass, and then one with a shader of its own. */
const thenPass = (wgsl, options) => ({ passes: [{ workgroups: byN }, { wgsl, workgroups: byN }], ...options });

const ADD_VECTORS = over('vec4f', 'if (i < (n + 3) / 4) { y[i] += x[i]; }');
const COPY = over('f32', 'if (i < n) { y[i] = x[i]; }');
const MEASURED_COPY = over('f32', 'if (i < arrayLength(&x)) { y[i] = x[i] * f32(arrayLength(&y)) / f32(n); }');

const SUM = `${bind('in parts: array<vec4f>', 'out y: f32', 'uniform n: u32')}
  @compute @workgroup_size(1) fn main() {
    y = 0;
    for (var k = 0u; k < (n + 3) / 4; k++) { y += dot(select(vec4f(), parts[k], 4 * k + vec4u(0, 1, 2, 3) < vec4(n)), vec4f(1)); }
  }`;
const summing = (wgsl, parts) => ({
  signature: '(n)->()',
  wgsl: undefined,
  bindings: ['x', 'y'],
  scratch: { copied: ({ n }) => n },
  passes: [
    { wgsl: COPY, workgroups: byN, bindings: { y: 'copied' } },
    { wgsl, workgroups: 1, bindings: { parts } },
  ],
  maxSide: 70,
  reference: ([x]) => x.data.reduce((a, b) => a + b, 0),
});
const UNMASKED_SUM = SUM.replace('< vec4(n)', '< vec4(n + 4)');

describe('a buffer that passes see as scalars and as vectors', () => {
  testForms(
    {
      'whole vectors in a later pass': [
        thenPass(ADD_VECTORS, { wgsl: COPY, multipleOf: 1 }),
        'i < n',
        'i <= n',
        /out of bounds/,
      ],
      'lengths that count a partial vector, and no padding among the scalars': [
        thenPass(ADD_VECTORS.replace('(n + 3) / 4', 'min(n, arrayLength(&x))'), { wgsl: MEASURED_COPY, multipleOf: 1 }),
        'i < arrayLength(&x)',
        'i <= arrayLength(&x)',
        /out of bounds/,
      ],
      'lengths that count whole vectors, with the rest in a pass of scalars': [
        thenPass(over('vec4f', 'if (n >= 4 && i < arrayLength(&x)) { y[i] += x[i]; }'), {
          wgsl: over('f32', 'if (i < n) { y[i] = select(1.0, 2.0, i >= arrayLength(&x) / 4 * 4) * x[i]; }'),
        }),
        '/ 4 * 4',
        '/ 2 * 2',
      ],
      'a copy that leaves the padding behind': [
        {
          signature: '(n)->(2,n)',
          wgsl: over('f32', 'if (i < n) { y[n + i] = x[i]; }'),
          passes: [
            { workgroups: byN },
            { wgsl: bind('in x: array<vec4f>') + main('_ = x[0];'), workgroups: 1 },
            { copy: 'x', to: 'y' },
          ],
          reference: ([x]) => [...x.data, ...x.data],
        },
        'y[n + i]',
        'y[i]',
      ],
      'a sum that masks the padding of scratch': [summing(SUM, 'copied'), null],
      "a sum that counts on zeros in an input's padding": [summing(UNMASKED_SUM, 'x'), null],
    },
    FEW,
  );

  it('fails a pass that leaves out the partial vector', async () => {
    const options = thenPass(ADD_VECTORS.replace('(n + 3)', 'n'), { wgsl: COPY, multipleOf: 1 });
    assert.deepEqual((await rejection(vectorCheck(options))).counterexample.dims, { n: 1 });
  });

  it('fails a sum over the padding of scratch, which nothing wrote', async () => {
    const error = await rejection(vectorCheck({ ...summing(UNMASKED_SUM, 'copied'), shrinkTimeMs: 0 }));
    assert.match(error.cause.message, /nothing had written/);
  });
});

describe('a member that is named as padding is', () => {
  const items = (body, more) => ({
    ...FEW,
    wgsl: `struct Item { value: f32, id: u32, padding: f32 }\n${over('Item', `if (i < n) { ${body} }`)}`,
    reference: ([{ value, id }]) => ({ value, id }),
    ...more,
  });
  const ADDING = 'y[i] = Item(x[i].value + x[i].padding, x[i].id, 0);';

  for (const body of [
    'y[i] = x[i];',
    'y[i] = Item(x[i].value, x[i].id, x[i].padding);',
    'var item = x[i]; item.padding = 0; y[i] = item;',
    'let item = x[i]; let kept = item.padding; y[i].value = item.value; y[i].id = item.id; y[i].padding = kept;',
  ]) {
    it(`is left out, with no note, of ${body}`, async () => {
      const members = new Set();
      const reference = ([x]) => (members.add(Object.keys(x).join()), x);
      assert.doesNotMatch(await warnings(vectorCheck(items(body, { reference }))), /padding/);
      assert.deepEqual([...members], ['value,id']);
    });
  }

  it('fails where a result depends on it', async () => {
    const error = await rejection(vectorCheck(items(ADDING)));
    assert.ok(error instanceof Falsified, error.stack);
    assert.match(error.cause.message, /x\[0\]\.padding, which is taken for padding unless dtype names it/);
  });

  it('gets a note where a result is stored in it', async () => {
    for (const body of ['y[i] = Item(x[i].value, x[i].id, 2 * x[i].value);', 'y[i] = x[i]; y[i].padding = f32(i);'])
      assert.match(await warnings(vectorCheck(items(body))), /computes y\.padding, which was taken for padding/);
  });

  testForms({
    'a kernel for which dtype names it': [
      items(ADDING, {
        dtype: { padding: 'float32' },
        reference: ([{ value, id, padding }], { n }) => ({
          value: Array.from(value.data, (each, i) => each + padding.data[i]),
          id,
          padding: new Float32Array(n),
        }),
      }),
      '+ x[i].padding',
      '- x[i].padding',
      /y\.value differs/,
    ],
  });
});
