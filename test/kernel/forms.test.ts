import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { assume, hostTensor } from 'tensorcheck';
import { rejection } from '../support.js';
import { bind, byN, main, mapping, testForms, vectorCheck, VECTORS } from './shaders.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const doubled = (...bindings) => bind(...bindings) + main('if (i < arrayLength(&x)) { y[i] = 2 * x[i]; }');
const roundEven = (x) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));

/** Each way to write a kernel: its options, then the text to replace and its replacement, which plant a fault. */
const FORMS = {
  'arrayLength for a size': [{ wgsl: doubled('in x: array<f32>', 'out y: array<f32>') }, 'i < array', 'i <= array'],
  'arrayLength through a pointer and a struct': [
    {
      wgsl:
        'struct Data { at: array<f32> }\n' +
        bind('in x: Data', 'out y: Data') +
        main('let p = &y.at; if (i < arrayLength(p)) { (*p)[i] = 2 * x.at[i]; }'),
    },
    'x.at[i]',
    'x.at[i + 1]',
  ],
  'a struct of sizes and parameters, with padding': [
    {
      wgsl:
        'struct P { n: i32, _pad: u32, shift: vec3f, scale: f32 }\n' +
        bind('uniform p: P', 'in x: array<f32>', 'out y: array<f32>') +
        main('if (i32(i) < p.n) { y[i] = p.scale * x[i] + p.shift[i % 3]; }'),
      parameters: {
        scale: fc.double({ min: -3, max: 3, noNaN: true }),
        shift: fc.array(fc.integer({ min: -5, max: 5 }), { minLength: 3, maxLength: 3 }),
      },
      reference: ([x], { scale, shift }) => Array.from(x.data, (value, i) => scale * value + shift[i % 3]),
    },
    'i % 3',
    'lane % 3',
  ],
  'sizes in read-only storage, in another group': [
    {
      wgsl:
        'struct P { n: u32 } @group(2) @binding(0) var<storage> p: P;\n' +
        bind('in x: array<f32>', 'out y: array<f32>') +
        main('if (i < p.n) { y[i] = 2 * x[i]; }'),
    },
    'i < p.n',
    'i <= p.n',
  ],
  'fixed-size arrays that imply the side': [
    { wgsl: bind('in x: array<f32, 128>', 'out y: array<f32, 128>') + main('y[i] = 2 * x[i];') },
    'x[i]',
    'x[lane]',
  ],
  'fixed-size arrays that bound the side': [
    {
      wgsl:
        bind('in x: array<f32, 100>', 'out y: array<f32, 100>', 'uniform n: u32') +
        main('if (i < n) { y[i] = 2 * x[i]; }'),
    },
    'x[i]',
    'x[lane]',
  ],
  'vec4 arrays over a flat side': [
    {
      wgsl:
        bind('in x: array<vec4f>', 'out y: array<vec4<f32>>', 'uniform n: u32') +
        main('if (i < n / 4) { y[i] = 2 * x[i]; }'),
      workgroups: ({ n }) => [Math.ceil(n / 256)],
    },
    'x[i]',
    'x[i].xywz',
  ],
  'vec4 arrays with a partial last vector': [
    {
      wgsl:
        bind('in x: array<vec4f>', 'out y: array<vec4f>', 'uniform n: u32') +
        main('if (i < (n + 3) / 4) { y[i] = 2 * x[i]; }'),
      multipleOf: 1,
    },
    'n + 3',
    'n',
  ],
  'vec3 arrays, which are padded': [
    {
      signature: '(n,3)->(n,3)',
      wgsl:
        bind('in x: array<vec3f>', 'out y: array<vec3f>', 'uniform n: u32') + main('if (i < n) { y[i] = 2 * x[i]; }'),
    },
    'x[i]',
    'x[i].zyx',
  ],
  'a scalar input and an integer sum that wraps': [
    {
      signature: '(),(n)->()',
      wgsl:
        bind('in least: i32', 'in x: array<i32>', 'out total: atomic<i32>', 'uniform n: u32') +
        main('if (i < n && x[i] >= least) { atomicAdd(&total, x[i]); }'),
      reference: ([least, x]) => sum(x.data.filter((value) => value >= least.data[0])),
    },
    '>=',
    '>',
  ],
  'a float sum by compare-exchange': [
    {
      signature: '(n)->()',
      wgsl:
        bind('in x: array<f32>', 'out total: atomic<u32>', 'uniform n: u32') +
        main(`while (i < n) {
          let old = atomicLoad(&total);
          if (atomicCompareExchangeWeak(&total, old, bitcast<u32>(bitcast<f32>(old) + x[i])).exchanged) { break; } }`),
      reference: ([x]) => [sum([...x.data])],
    },
    'x[i]',
    'x[lane]',
  ],
  'an initial value for atomicMin': [
    {
      signature: '(n)->(1)',
      wgsl:
        bind('in x: array<u32>', 'out y: array<atomic<u32>>', 'uniform n: u32') +
        main('if (i < n) { atomicMin(&y[0], x[i]); }'),
      outputs: [{ initial: 2 ** 32 - 1 }],
      reference: ([x]) => [x.data.reduce((a, b) => Math.min(a, b))],
    },
    'i < n',
    'i <= n',
  ],
  'an update in place': [
    {
      wgsl: bind('out x: array<f32>', 'uniform n: u32') + main('if (i < n) { x[i] *= 2; }'),
      outputs: [{ inPlace: 0 }],
    },
    'i < n',
    'true',
  ],
  'flags that become counts in place': [
    {
      wgsl: bind('out x: array<u32>', 'uniform n: u32') + main('if (i < n) { x[i] *= 1000; }'),
      dtype: 'bool',
      outputs: [{ inPlace: 0 }],
      reference: ([x]) => Array.from(x.data, (flag) => 1000 * flag),
    },
    '1000',
    '1001',
  ],
  'a grid-stride loop': [
    { wgsl: VECTORS + main('for (var j = i; j < n; j += 2048) { y[j] = 2 * x[j]; }'), workgroups: () => 32, runs: 100 },
    'j += 2048',
    'j += 4096',
  ],
  'a grid-stride loop whose one sweep is past the budget': [
    { wgsl: VECTORS + main('for (var j = i; j < n; j += 65536) { y[j] = 2 * x[j]; }'), workgroups: () => 1024 },
    'j += 65536',
    'j += n',
  ],
  'a load past the end that is discarded': [
    { wgsl: VECTORS + main('let v = x[i] + x[i + 70]; let w = select(v, x[i], i < n); if (i < n) { y[i] = 2 * w; }') },
    'select(v, x[i], i < n)',
    'x[i] + 0.001 * x[n]',
  ],
  'overrides, by constant and by dimension': [
    {
      wgsl:
        '@id(3) override SIZE = 64u; override n: u32;\n' +
        bind('in x: array<f32>', 'out y: array<f32>') +
        main('if (i < n) { y[i] = 2 * x[i]; }', 'SIZE'),
      constants: { SIZE: 16 },
      workgroups: ({ n, SIZE }) => [Math.ceil(n / SIZE)],
      runs: 15,
    },
    'x[i]',
    'x[lane]',
  ],
  'a derived side, for a sum in each block': [
    {
      signature: '(n)->(blocks)',
      wgsl:
        VECTORS +
        main('if (lane == 0) { var s = 0.0; for (var j = i; j < min(n, i + 64); j++) { s += x[j]; } y[i / 64] = s; }'),
      derived: { blocks: ({ n }) => Math.ceil(n / 64) },
      reference: ([x], { blocks }) =>
        Array.from({ length: blocks }, (_, i) => sum([...x.data.subarray(64 * i, 64 * i + 64)])),
    },
    'i + 64',
    'i + 63',
  ],
  'loop dimensions': [
    {
      signature: '()->()',
      maxDimsExtra: 3,
      wgsl: doubled('in x: array<f32>', 'out y: array<f32>'),
      workgroups: (_, { outputs: [shape] }) => byN({ n: shape.reduce((a, b) => a * b, 1) }),
    },
    'x[i]',
    'x[i % 4]',
  ],
  'empty tensors': [{ minSide: 0, maxSide: 3 }, null],
  'bindings that the entry point never uses, one hidden by a local': [
    {
      wgsl:
        bind('in spare: array<f32>', 'in x: array<f32>', 'out y: array<f32>', 'uniform n: u32', 'uniform other: f32') +
        main('let other = 2.0; if (i < n) { y[i] = other * x[i]; }'),
    },
    '2.0',
    '2.001',
  ],
  'an input that is never used': [
    {
      signature: '(n),(n)->(n)',
      wgsl: doubled('in spare: array<u32>', 'in x: array<f32>', 'out y: array<f32>'),
      reference: ([, x]) => x.data.map((value) => 2 * value),
    },
    '2 *',
    '3 *',
  ],
  'a chosen entry point': [
    {
      wgsl:
        VECTORS + '@compute @workgroup_size(1) fn other() { y[0] = 1; }\n' + main('if (i < n) { y[i] = 2 * x[i]; }'),
      entryPoint: 'main',
    },
    'i < n',
    'i + 1 < n',
  ],
  'passes that each have a constant of their own': [
    {
      wgsl:
        bind('out x: array<u32>', 'uniform n: u32', 'uniform reach: u32') +
        main('if (i < n && (i & reach) != 0) { x[i] += x[i / reach * reach - 1]; }'),
      outputs: [{ inPlace: 0 }],
      passes: ({ n }) =>
        Array.from({ length: Math.ceil(Math.log2(n)) }, (_, step) => ({
          workgroups: byN({ n }),
          constants: { reach: 2 ** step },
        })),
      reference([x]) {
        let total = 0n;
        return Array.from(x.data, (value) => (total += BigInt(value)));
      },
    },
    '- 1]',
    '- reach]',
  ],
  'a reference that sets cases aside': [
    { reference: async ([x], { n }) => (assume(n % 2), x.data.map((value) => 2 * value)) },
    null,
  ],
  'rounding, where ties go to even': [mapping('round(v)', roundEven), 'round(v)', 'floor(v + 0.5)'],
  'a floor of a rounded product': [
    mapping('floor(v * 100 + 1000)', (v) => Math.floor(v * 100 + 1000)),
    'floor',
    'round',
  ],
  'a sine, which may be loose': [
    mapping('3 * sin(v) + cos(2 * v)', (v) => 3 * Math.sin(v) + Math.cos(2 * v)),
    '3 *',
    '3.02 *',
  ],
  'a power': [mapping('pow(abs(v) + 1e-6, 3.5)', (v) => (Math.abs(v) + 1e-6) ** 3.5), '3.5', '3.501'],
  'GELU, where tanh cancels': [
    mapping(
      '0.5 * v * (1 + tanh(0.7978845608 * (v + 0.044715 * v * v * v)))',
      (v) => 0.5 * v * (1 + Math.tanh(0.7978845608 * (v + 0.044715 * v ** 3))),
    ),
    '0.044715',
    '0.044',
  ],
  'a logarithm, which drivers cut off at zero': [
    mapping('log(abs(v))', (v) => Math.log(Math.abs(v))),
    'abs(v)',
    'select(abs(v), 1, v == 0)',
  ],
  softplus: [mapping('log(1 + exp(v))', (v) => Math.log1p(Math.exp(v))), 'exp(v)', 'quantizeToF16(exp(v))'],
  'a quotient and a root that have no finite value': [
    mapping('sqrt(v) / v', (v) => Math.sqrt(v) / v),
    'sqrt(v)',
    'sqrt(abs(v))',
  ],
  'a constant that is multiplied in a thousand times': [
    {
      wgsl: VECTORS + main('if (i < n) { var v = x[i]; for (var k = 0; k < 1000; k++) { v *= 0.999; } y[i] = v; }'),
      maxSide: 70,
      reference: ([x]) => Array.from(x.data, (value) => value * 0.999 ** 1000),
    },
    'k < 1000',
    'k < 999',
  ],
  'such a constant in a uniform': [
    {
      wgsl:
        bind('in x: array<f32>', 'out y: array<f32>', 'uniform n: u32', 'uniform decay: f32') +
        main('if (i < n) { var v = x[i]; for (var k = 0; k < 1000; k++) { v *= decay; } y[i] = v; }'),
      maxSide: 70,
      constants: { decay: 0.999 },
      reference: ([x], { decay }) => Array.from(x.data, (value) => value * decay ** 1000),
    },
    'k < 1000',
    'k < 999',
  ],
  'equal steps, as many as a parameter says': [
    {
      wgsl:
        bind('in x: array<f32>', 'out y: array<f32>', 'uniform n: u32', 'uniform steps: u32') +
        main('if (i < n) { var v = x[i]; for (var k = 0u; k < steps; k++) { v += 0.001; } y[i] = v; }'),
      maxSide: 70,
      parameters: { steps: fc.integer({ min: 500, max: 1000 }) },
      reference: ([x], { steps }) => Array.from(x.data, (value) => value + steps / 1000),
    },
    'k = 0u',
    'k = 1u',
  ],
  'interpolation at a coordinate that comes from the index': [
    {
      wgsl:
        VECTORS +
        main(`let p = vec2<f32>(id.xy).x * f32(n - 1) / f32(n + 2);
          if (i < n) { y[i] = mix(x[u32(p)], x[min(u32(p) + 1, n - 1)], fract(p)); }`),
      reference: ([{ data }], { n }) =>
        Array.from(data, (_, i) => {
          const p = (i * (n - 1)) / (n + 2);
          return data[Math.floor(p)] * (1 - (p % 1)) + data[Math.ceil(p)] * (p % 1);
        }),
    },
    'fract(p)',
    'quantizeToF16(fract(p))',
  ],
  'a square that is lost beside a tie': [
    {
      signature: '(n),(n)->(n)',
      wgsl:
        bind('in x: array<f32>', 'in z: array<f32>', 'out y: array<u32>', 'uniform n: u32') +
        main('if (i < n) { y[i] = u32(x[i] * x[i] + z[i] * z[i] <= 4); }'),
      examples: [{ args: [hostTensor([2, 1]), hostTensor([1e-4, 1])] }],
      reference: ([x, z]) => Array.from(x.data, (value, i) => Number(value ** 2 + z.data[i] ** 2 <= 4)),
    },
    '<= 4',
    '< 4',
  ],
  'a small sum of many cosines': [
    {
      signature: '(n)->()',
      wgsl: VECTORS + main('var s = 0.0; for (var j = 0u; j < n; j++) { s += 1 - cos(x[j]); } y[0] = s;', 1),
      workgroups: () => [1],
      minSide: 200,
      examples: [{ args: [hostTensor(Array(300).fill(0.3))] }],
      reference: ([x]) => [sum(Array.from(x.data, (value) => 1 - Math.cos(value)))],
    },
    'j = 0u',
    'j = 1u',
  ],
  'sides past a number in the shader': [mapping('2 * v', (v) => 2 * v), 'x[i]', 'x[min(i, 5999)]'],
};

describe('the forms of kernel that kernelCheck takes', () => {
  testForms(FORMS);

  it('gathers sides around the multiples of what a workgroup covers, from 1, within the budget', async () => {
    const seen = [];
    const wgsl = VECTORS + main('for (var j = 3 * i; j < min(n, 3 * i + 3); j++) { y[j] = 2 * x[j]; }');
    const workgroups = ({ n }) => [Math.ceil(n / 192)];
    await vectorCheck({
      wgsl,
      workgroups,
      runs: 300,
      budget: 4000,
      reference: ([x], { n }) => (seen.push(n), x.data.map((v) => 2 * v)),
    })();
    for (const side of [1, 2, 65, 191, 192, 193, 385]) assert.ok(seen.includes(side), `no side ${side}`);
    assert.equal(Math.min(...seen), 1);
    assert.ok(Math.max(...seen) <= 1000);
  });

  it('runs examples first, with the sides that their shapes show', async () => {
    const wgsl = VECTORS + main('if (i < n) { y[i] = select(2 * x[i], 0, x[i] == 1234); }');
    const error = await rejection(vectorCheck({ wgsl, examples: [{ args: [hostTensor([1, 1234, 3])] }] }));
    assert.match(error.message, /Explicit example 1 failed/);
    assert.deepEqual(error.counterexample.dims, { n: 3 });
  });
});
