import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { hostTensor } from 'tensorcheck';
import { rejection } from '../support.js';
import { bind, byN, main, testForms, testRefusals, vectorCheck } from './shaders.js';

const FEW = { runs: 12 };
const DOUBLE = main('if (i < n) { y[i] = 2 * x[i]; }');
const OUTPUT_FIRST = bind('out y: array<f32>', 'out x: array<f32>', 'uniform n: u32') + DOUBLE;
const SHARED = bind('out all: array<f32>', 'uniform n: u32', 'uniform start: u32');

describe("kernelCheck's bindings by name", () => {
  testForms(
    {
      'an output that is bound first, in another group': [
        { wgsl: OUTPUT_FIRST.replace('group(0) @binding(1)', 'group(2) @binding(0)'), bindings: ['x', 'y'] },
        '2 *',
        '3 *',
      ],
      'one name for an input and its output': [
        {
          wgsl: bind('out x: array<f32>', 'uniform n: u32') + main('if (i < n) { x[i] *= 2; }'),
          bindings: ['x', 'x'],
        },
        'x[i]',
        'x[lane]',
      ],
      'tensors one after another in a buffer': [
        {
          signature: '(n),(n)->(n,2)',
          wgsl: SHARED + main('if (i < n) { all[2 * (n + i)] = all[i]; all[2 * (n + i) + 1] = all[n + i]; }'),
          bindings: ['all', 'all', 'all'],
          reference: ([a, b]) => Array.from(a.data, (value, i) => [value, b.data[i]]),
        },
        '= all[i];',
        '= all[i]; all[i] = 9;',
        /^Input changed/,
      ],
      'tensors at offsets': [
        {
          wgsl: SHARED + main('if (i < n) { all[2 * start + n + i] = 2 * all[start + i]; }'),
          parameters: { start: fc.nat(5) },
          bindings: [
            { name: 'all', offset: ({ start }) => start },
            { name: 'all', offset: ({ start, n }) => 2 * start + n },
          ],
        },
        '; }',
        '; } if (i == 0 && start > 0) { all[0] = 1; }',
        /^Stray write: the kernel wrote to byte \d of all/,
      ],
      'an input in a uniform': [
        {
          signature: '(n),(4)->(n)',
          wgsl:
            bind('uniform w: vec4f', 'in x: array<f32>', 'out y: array<f32>', 'uniform n: u32') +
            main('if (i < n) { y[i] = w[i % 4] * x[i]; }'),
          bindings: ['x', 'w', 'y'],
          reference: ([x, w]) => Array.from(x.data, (value, i) => value * w.data[i % 4]),
        },
        'i % 4',
        'i % 3',
      ],
    },
    FEW,
  );

  testRefusals({
    'an output that is bound first, with the list to give': [{ wgsl: OUTPUT_FIRST }, /bindings: \[ 'x', 'y' \]/],
    'a name that the shader lacks, with those that it has': [{ bindings: ['x', 'z'] }, /'z'.* It has x, y, n\./],
    'a list in the wrong order': [{ bindings: ['y', 'x'] }, /x is an output, so it must be read_write/],
    'a list in the wrong order where all are writable': [
      { wgsl: OUTPUT_FIRST, bindings: ['y', 'x'] },
      /never writes x.*writes y/,
    ],
    'a buffer that is left out': [
      {
        wgsl: bind('in x: array<f32>', 'in z: array<f32>', 'out y: array<f32>') + main('y[i] = x[i] + z[i];'),
        bindings: ['x', 'y'],
      },
      /'z' is no input or output, and has no size/,
    ],
    'tensors that overlap': [
      { wgsl: SHARED + main('all[i] = 0;'), bindings: ['all', { name: 'all', offset: 0 }] },
      /two tensors overlap in all/,
    ],
  });
});

const BODY = 'struct Body { at: vec3f, id: u32, _pad: f32, speed: vec2f }\n';
const MOVED = {
  wgsl:
    BODY +
    bind('in x: array<Body>', 'out y: array<Body>', 'uniform n: u32') +
    main('if (i < n) { y[i] = Body(x[i].at.zyx, x[i].id + 1, 0, 2 * x[i].speed); }'),
  reference: ([{ at, id, speed }], { n }) =>
    Array.from({ length: n }, (_, i) => ({
      at: [2, 1, 0].map((axis) => at.get(i, axis)),
      id: id.get(i) + 1,
      speed: [2 * speed.get(i, 0), 2 * speed.get(i, 1)],
    })),
};
const VEC3 = bind('in x: array<vec3f>', 'out y: array<vec3f>', 'uniform n: u32') + DOUBLE;

describe("kernelCheck's structs", () => {
  testForms(
    {
      'members of mixed types, by name': [MOVED, 'id + 1', 'id', /y\.id differs/],
      'an update of one member in place': [
        {
          wgsl: BODY + bind('out x: array<Body>', 'uniform n: u32') + main('if (i < n) { x[i].id *= 2; }'),
          outputs: [{ inPlace: 0 }],
          elements: { id: { max: 9 }, at: { min: 1, max: 2 } },
          reference: ([{ id, at }]) => (
            assert.ok(id.data[0] <= 9 && at.data[0] >= 1),
            { id: id.data.map((k) => 2 * k) }
          ),
        },
        '*= 2;',
        '*= 2; x[i].at.y = 0;',
        /x\.at differs/,
      ],
      'one member for a tensor': [
        {
          signature: '(n,2)->(n,2)',
          wgsl:
            BODY +
            bind('out b: array<Body>', 'out y: array<vec2f>') +
            main('if (i < arrayLength(&b)) { y[i] = 2 * b[i].speed; }'),
          bindings: ['b.speed', 'y'],
        },
        'speed;',
        'speed.yx;',
      ],
      'members of one type by name, when dtype asks for that': [
        {
          wgsl:
            'struct P { a: f32, b: f32 }\n' +
            bind('in x: array<P>', 'out y: array<P>', 'uniform n: u32') +
            main('if (i < n) { y[i] = P(x[i].b, x[i].a); }'),
          dtype: { a: 'float32', b: 'float32' },
          reference: ([{ a, b }]) => ({ a: b, b: a }),
        },
        'x[i].b',
        'x[i].a',
      ],
      'headers, filled by name in the input and checked in the output': [
        {
          wgsl:
            'struct List { n: u32, items: array<f32> }\n' +
            bind('in x: List', 'out y: List') +
            main('if (i == 0) { y.n = x.n; } if (i < x.n) { y.items[i] = 2 * x.items[i]; }'),
          reference: ([x], { n }) => ({ n, items: x.data.map((value) => 2 * value) }),
        },
        'y.n = x.n',
        'y.n = x.n - 1',
        /y\.n differs/,
      ],
      'quantised blocks': [
        {
          signature: '(n)->(n,8)',
          wgsl:
            'enable f16; struct Block { scale: f16, codes: array<u32, 2> }\n' +
            bind('in x: array<Block>', 'out y: array<vec4f>', 'uniform n: u32') +
            main('if (i < 2 * n) { y[i] = f32(x[i / 2].scale) * vec4f(unpack4xI8(x[i / 2].codes[i % 2])); }'),
          dtype: { codes: 'int8' },
          workgroups: ({ n }) => byN({ n: 2 * n }),
          reference: ([{ scale, codes }]) => Array.from(codes.data, (code, i) => code * scale.data[i >> 3]),
        },
        'unpack4xI8',
        'unpack4xU8',
      ],
      'halves that are packed in words': [
        {
          wgsl:
            bind('in x: array<u32>', 'out y: array<u32>', 'uniform n: u32') +
            main('if (i < n / 2) { y[i] = pack2x16float(2 * unpack2x16float(x[i])); }'),
          dtype: 'float16',
          outputs: [{ dtype: 'float16' }],
        },
        'x[i]))',
        'x[i]).yx)',
      ],
    },
    FEW,
  );

  it('takes a shrunk struct back as an example', async () => {
    const faulty = { ...MOVED, wgsl: MOVED.wgsl.replace('zyx', 'xyz') };
    const { counterexample } = await rejection(vectorCheck(faulty));
    assert.deepEqual(counterexample.args[0].at.shape, [1, 3]);
    assert.match(
      (await rejection(vectorCheck({ ...faulty, examples: [counterexample] }))).message,
      /^Explicit example/,
    );
  });

  testRefusals({
    'a signature that counts padding, with the one to give': [
      { signature: '(n,4)->(n,4)', wgsl: VEC3 },
      /holds 3 numbers, and room for 1 more.* should say \(n,3\), and not \(n,4\)/,
    ],
    'a reference that takes a struct for a tensor': [
      { wgsl: MOVED.wgsl },
      /Input 0 is a struct.* record of at, id, speed/,
    ],
    'a reference that misspells a member': [
      { ...MOVED, reference: ([x]) => ({ ...x, sped: 1 }) },
      /record of at, id, speed/,
    ],
    'a reference that leaves out a member': [
      { ...MOVED, reference: ([{ at, id }]) => ({ at, id }) },
      /undefined for y\.speed/,
    ],
    'a member that is not there': [
      { ...MOVED, bindings: ['x.to', 'y'] },
      /'x\.to', which is no member\. There are x\.at/,
    ],
    'a member that is read and not given': [
      {
        wgsl: BODY + bind('in x: array<Body>', 'out y: array<f32>') + main('y[i] = x[i].at.x + x[i].speed.x;'),
        bindings: ['x.at', 'y'],
      },
      /reads x\.speed, which has no source/,
    ],
    'an example that lacks a member': [
      { ...MOVED, examples: [{ args: [{ id: hostTensor([1], [1], 'uint32') }] }] },
      /gives undefined for x\.at/,
    ],
  });
});

const LIFE = `${bind('in size: vec2u', 'in x: array<u32>', 'out y: array<u32>')}
  @compute @workgroup_size(8, 8) fn main(@builtin(global_invocation_id) id: vec3u) {
    if (any(id.xy >= size)) { return; }
    var around = 0u;
    for (var k = 0u; k < 9; k++) {
      let at = (id.xy + vec2(k % 3, k / 3) + size - 1u) % size;
      around += x[at.y * size.x + at.x];
    }
    let own = x[id.y * size.x + id.x];
    y[id.y * size.x + id.x] = u32(around == 3 || (around == 4 && own == 1));
  }`;

const life = {
  signature: '(h,w)->(h,w)',
  wgsl: LIFE,
  derived: { size: ({ w, h }) => [w, h] },
  elements: { max: 1 },
  workgroups: ({ w, h }) => [Math.ceil(w / 8), Math.ceil(h / 8)],
  reference: ([x], { h, w }) =>
    x.data.map((own, i) => {
      const near = [0, 1, 2, 3, 4, 5, 6, 7, 8].map((k) =>
        x.get((Math.floor(i / w) + Math.floor(k / 3) + h - 1) % h, ((i % w) + (k % 3) + w - 1) % w),
      );
      const around = near.reduce((a, b) => a + b);
      return Number(around === 3 || (around === 4 && own === 1));
    }),
  maxSide: 12,
};

describe("kernelCheck's uniforms", () => {
  testForms(
    {
      'members that are never read, with no value': [
        {
          wgsl:
            'struct P { a: u32, n: u32, b: mat2x2f }\n' +
            bind('in x: array<f32>', 'out y: array<f32>', 'uniform p: P') +
            main('let all = p; if (i < all.n) { y[i] = 2 * x[i]; }'),
        },
        null,
      ],
      'a matrix, and one member of two uniforms': [
        {
          wgsl:
            'struct P { k: f32 }\n' +
            bind(
              'in x: array<f32>',
              'out y: array<f32>',
              'uniform n: u32',
              'uniform a: P',
              'uniform b: P',
              'uniform m: mat2x3f',
            ) +
            main('if (i < n) { y[i] = (a.k - b.k) * m[1][0] * x[i]; }'),
          constants: {
            'a.k': 5,
            k: 4,
            m: [
              [7, 8, 9],
              [2, 3, 4],
            ],
          },
        },
        'a.k - b.k',
        'b.k - a.k',
      ],
      'a size in an immediate': [
        {
          wgsl:
            'requires immediate_address_space; var<immediate> n: u32;\n' +
            bind('in x: array<f32>', 'out y: array<f32>') +
            DOUBLE,
        },
        'i < n',
        'i <= n',
      ],
      'sizes in an open array': [
        {
          wgsl:
            bind('in x: array<f32>', 'out y: array<f32>', 'out sizes: array<u32>') +
            DOUBLE.replace('< n', '< sizes[2]'),
          derived: { sizes: ({ n }) => [1, 1, n] },
        },
        'sizes[2]',
        'sizes[1]',
      ],
      'a Game of Life with its sizes in a storage vector': [life, null],
    },
    FEW,
  );

  it('fails a wrap that only works at a power of two, at a side that is none', async () => {
    const wgsl = LIFE.replace('+ size - 1u', '- 1u');
    await vectorCheck({ ...life, ...FEW, wgsl, minSide: 8, maxSide: 8 })();
    const { dims } = (await rejection(vectorCheck({ ...life, wgsl }))).counterexample;
    assert.ok(Object.values(dims).some((side) => !Number.isInteger(Math.log2(side))));
  });
});
