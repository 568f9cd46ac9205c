import assert from 'node:assert/strict';
import { permutations, sortedTensors } from 'tensorcheck';
import { simulator } from 'tensorcheck/webgpu';
import { rejection, seeds, warnings } from '../support.js';
import { bind, main, mapping, testForms, testRefusals, vectorCheck, VECTORS } from './shaders.js';

const GATHER = {
  signature: '(m),(n)->(n)',
  wgsl:
    bind('in x: array<f32>', 'in at: array<u32>', 'out y: array<f32>', 'uniform n: u32') +
    main('if (i < n) { y[i] = x[at[i]]; }'),
  reference: ([x, at]) => Array.from(at.data, (index) => x.data[index]),
};

const GAPS = {
  wgsl: VECTORS + main('if (i < n) { y[i] = x[i] - x[max(i, 1) - 1]; }'),
  inputs: [({ n }) => sortedTensors({ shape: [n] })],
  reference: ([{ data }]) => Array.from(data, (value, i) => Math.abs(value - data[Math.max(i, 1) - 1])),
};

describe("kernelCheck's cases", () => {
  testForms(
    {
      'a shader with its sizes baked in': [
        {
          wgsl: ({ n }) =>
            bind(`in x: array<f32, ${n}>`, `out y: array<f32, ${n}>`) + main(`if (i < ${n}) { y[i] = 2 * x[i]; }`),
          runs: 5,
        },
        'x[i]',
        'x[lane]',
      ],
      'indices whose bounds are a side': [
        { ...GATHER, elements: [undefined, ({ m }) => ({ max: m - 1 })] },
        'at[i]',
        'at[i] + 1',
      ],
      'one function for all elements': [{ ...GATHER, elements: ({ m }) => [{}, { max: m - 1 }] }, null],
      'a sorted input': [GAPS, 'max(i, 1) - 1', 'i / 2'],
      'a permutation for a binding of another integer type': [
        {
          ...GATHER,
          signature: '(n),(n)->(n)',
          wgsl: GATHER.wgsl.replace('y[i] = x[at[i]]', 'y[at[i]] = x[i]'),
          inputs: [undefined, ({ n }) => permutations(n)],
          reference: ([x, at]) => x.data.map((_, i) => x.data[at.data.indexOf(i)]),
          maxSide: 200,
        },
        'y[at[i]] = x[i]',
        'y[i] = x[at[i]]',
      ],
      'an input that is computed from one that the shader never sees': [
        {
          signature: '(n),(n)->(n)',
          wgsl: VECTORS + main('if (i < n) { y[i] = -2 * x[i]; }'),
          bindings: [null, 'x', 'y'],
          inputs: [undefined, (_, [plain]) => plain.data.map((value) => -value)],
        },
        '-2',
        '2',
      ],
    },
    { runs: 12 },
  );

  it('shrinks an input from a generator, and keeps it sorted', async () => {
    const wgsl = GAPS.wgsl.replace('max(i, 1) - 1', '0');
    const { dims, args } = (await rejection(vectorCheck({ ...GAPS, wgsl, on: simulator() }))).counterexample;
    assert.deepEqual(dims, { n: 3 });
    assert.deepEqual(args[0].data, args[0].data.toSorted());
  });

  testRefusals({
    'an input of the wrong length': [
      { inputs: [() => [1, 2, 3]], minSide: 4 },
      /inputs\[0\] gave \[ 1, 2, 3 \], but x has the shape/,
    ],
    'an input that its binding cannot hold': [
      { ...GATHER, inputs: [undefined, ({ n }) => Array(n).fill(-1)] },
      /gave -1 at position 0, but at holds uint32/,
    ],
    'a function for the shader that throws': [{ wgsl: () => JSON.parse('{') }, /wgsl threw SyntaxError/],
  });

  const FOLDED = {
    wgsl: `${VECTORS} @compute @workgroup_size(1)
      fn main(@builtin(workgroup_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
        let i = id.x + id.y * groups.x;
        if (i < n) { y[i] = 2 * x[i]; }
      }`,
    workgroups: ({ n }) => (n <= 65_535 ? n : Array(2).fill(Math.ceil(Math.sqrt(n)))),
    on: simulator(),
    runs: 4,
  };

  it('tries a case past where the workgroups fold, and replays it', async () => {
    await vectorCheck(FOLDED)();
    const faulty = { ...FOLDED, wgsl: FOLDED.wgsl.replace('groups.x', '65535'), shrinkTimeMs: 0 };
    const { counterexample, replay } = await rejection(vectorCheck(faulty));
    assert.ok(counterexample.dims.n > 65_535 && counterexample.dims.n < 65_600);
    assert.deepEqual((await rejection(vectorCheck({ ...faulty, replay }))).counterexample.dims, counterexample.dims);
  });

  it('says so when a fold is past the budget', async () => {
    assert.match(await warnings(vectorCheck({ ...FOLDED, budget: 1000 })), /fold into a second axis at n = 65536/);
  });

  const softmax = (sentinel) => ({
    wgsl:
      VECTORS +
      main(`var peak = ${sentinel}; var sum = 0.0;
        for (var j = 0u; j < n; j++) { peak = max(peak, x[j]); }
        for (var j = 0u; j < n; j++) { sum += exp(x[j] - peak); }
        if (i < n) { y[i] = exp(x[i] - peak) / sum; }`),
    elements: 'finite',
    maxSide: 20,
    on: simulator(),
    runs: 100,
    shrinkTimeMs: 0,
    reference([{ data }]) {
      const powers = Array.from(data, (value) => Math.exp(value - Math.max(...data)));
      return powers.map((power) => power / powers.reduce((a, b) => a + b));
    },
  });

  it("puts a sentinel's neighbours among the elements", async () => {
    await vectorCheck(softmax('x[0]'))();
    for (const seed of seeds(3))
      assert.equal((await rejection(vectorCheck({ ...softmax('-3.402823e38'), seed }))).name, 'Falsified');
  });

  it('puts a threshold among them, unless float32 must round it', async () => {
    const step = (threshold, test) => ({
      ...mapping(`f32(v ${test} ${threshold})`, (v) => Number(v > threshold)),
      tolerance: 'exact',
      on: simulator(),
      runs: 100,
      maxSide: 70,
    });
    await vectorCheck(step(0.1, '>'))();
    assert.deepEqual(
      [...(await rejection(vectorCheck(step(7.3515625, '>=')))).counterexample.args[0].data],
      [7.3515625],
    );
  });
});
