import { bind, byN, main, testForms, testRefusals, VECTORS } from './shaders.js';

const INCREMENT =
  bind('in x: array<u32>', 'out y: array<u32>', 'uniform n: u32') + main('if (i < n) { y[i] = x[i] + 1; }');
const plus =
  (k) =>
  ([x]) =>
    Array.from(x.data, (value) => value + k);

const SCAN = `${bind('out items: array<u32>', 'out totals: array<u32>', 'uniform count: u32')}
  @compute @workgroup_size(1) fn scan(@builtin(global_invocation_id) id: vec3u) {
    var sum = 0u;
    for (var i = 8 * id.x; i < min(count, 8 * id.x + 8); i++) { sum += items[i]; items[i] = sum; }
    totals[id.x] = sum;
  }
  @compute @workgroup_size(8) fn carry(@builtin(global_invocation_id) id: vec3u) {
    if (id.x >= 8 && id.x < count) { items[id.x] += totals[id.x / 8 - 1]; }
  }`;

function scanPasses(items, count) {
  const workgroups = Math.ceil(count / 8);
  const pass = { workgroups, bindings: { items, totals: `${items}+` }, constants: { count } };
  const rest = workgroups > 1 ? [...scanPasses(`${items}+`, workgroups), { ...pass, entryPoint: 'carry' }] : [];
  return [{ ...pass, entryPoint: 'scan' }, ...rest];
}

const COUNTING = `${bind('out counts: vec3u', 'uniform n: u32')}
  @compute @workgroup_size(1) fn main() { counts = vec3u((n + 63) / 64, 1, 1); }`;

describe("kernelCheck's passes", () => {
  testForms(
    {
      'ping-pong between the input and the output': [
        {
          wgsl: INCREMENT,
          passes: (v) => [{}, { x: 'y', y: 'x' }, {}].map((bindings) => ({ workgroups: byN(v), bindings })),
          reference: plus(3),
        },
        'x[i]',
        'x[lane]',
      ],
      'a recursive scan, with scratch for each level': [
        {
          wgsl: SCAN,
          bindings: ['x', 'x'],
          scratch: ({ n }) =>
            Object.fromEntries([1, 2, 3, 4, 5].map((level) => ['x' + '+'.repeat(level), Math.ceil(n / 8 ** level)])),
          passes: ({ n }) => scanPasses('x', n),
          reference([x]) {
            let sum = 0;
            return Array.from(x.data, (value) => (sum += value));
          },
        },
        '/ 8 - 1',
        '/ 8',
      ],
      'a copy and a clear between passes': [
        {
          wgsl: INCREMENT.replace('y[i] =', 'y[i] +='),
          passes: (v) => [
            { clear: 'y' },
            { workgroups: byN(v) },
            { copy: 'y', to: 'x' },
            { clear: 'y' },
            { workgroups: byN(v) },
          ],
          reference: plus(2),
        },
        '+ 1',
        '+ 2',
      ],
      'an output that starts as a copy of an input': [
        {
          wgsl: VECTORS + main('if (i < n && x[i] < 0) { y[i] = -x[i]; }'),
          outputs: [{ copyOf: 0 }],
          reference: ([x]) => x.data.map(Math.abs),
        },
        '< 0',
        '< -1',
      ],
      'an indirect dispatch, after a pass with a shader of its own': [
        {
          wgsl: INCREMENT,
          passes: () => [{ wgsl: COUNTING, workgroups: 1 }, { indirect: 'counts' }],
          reference: plus(1),
        },
        'i < n',
        'true',
      ],
      'a list of passes, with functions for their shaders and counts, and a number for scratch': [
        {
          wgsl: INCREMENT,
          bindings: ['x', 'y'],
          scratch: { counts: 4 },
          passes: [
            {
              wgsl: ({ n }) =>
                bind('out counts: array<u32>') + main(`counts[i] = select(1u, ${byN({ n })}u, i == 1);`, 4),
              workgroups: () => 1,
            },
            { indirect: { name: 'counts', offset: 1 } },
          ],
          maxSide: 130,
          reference: plus(1),
        },
        'i < n',
        'true',
      ],
      'a count of workgroups that is no function': [
        { wgsl: INCREMENT, workgroups: 2, maxSide: 128, reference: plus(1) },
        'i < n',
        'i < min(n, 64)',
      ],
      'scratch that only copies touch': [
        {
          wgsl: INCREMENT,
          scratch: { spare: ({ n }) => n },
          passes: [{ workgroups: byN }, { copy: 'y', to: 'spare' }, { clear: 'y' }, { copy: 'spare', to: 'y' }],
          reference: plus(1),
        },
        '+ 1',
        '+ 2',
      ],
      'no shader but those of the passes': [
        {
          wgsl: undefined,
          bindings: ['x', 'y'],
          scratch: { between: ({ n }) => n },
          passes: (v) => [
            { wgsl: INCREMENT, workgroups: byN(v), bindings: { y: 'between' } },
            { wgsl: INCREMENT.replace('+ 1', '+ 5'), workgroups: byN(v), bindings: { x: 'between' } },
          ],
          reference: plus(6),
        },
        null,
      ],
    },
    { runs: 12 },
  );

  const passes = (...steps) => ({ wgsl: INCREMENT, passes: () => steps, reference: plus(1) });
  testRefusals({
    'a variable that the shader lacks': [
      passes({ workgroups: 1, bindings: { z: 'x' } }),
      /'z', which its shader lacks\. It has x, y, n/,
    ],
    'a buffer with no size': [passes({ workgroups: 1, bindings: { y: 'spare' } }), /'spare' is no input or output/],
    'one buffer for reading and for writing': [
      passes({ workgroups: 1, bindings: { x: 'y' } }),
      /gives y for both y and x/,
    ],
    'a copy with no target': [passes({ copy: 'x' }), /to must name a buffer/],
    'a copy onto itself': [passes({ copy: 'x', to: 'x' }), /x cannot be copied to x/],
    'counts both direct and indirect': [passes({ workgroups: 1, indirect: 'x' }), /with no workgroups beside it/],
  });
});
