import assert from 'node:assert/strict';
import { Image } from '../../src/kernel/image.js';
import { floatSourcesIn, scaleSources } from '../../src/kernel/wgsl/float-sources.js';
import { LoopBounds } from '../../src/kernel/wgsl/loop-bounds.js';
import { reflect } from '../../src/kernel/wgsl/reflect.js';
import { storageLayout } from '../../src/kernel/wgsl/storage-layout.js';
import { fieldsOf, packUniform } from '../../src/kernel/wgsl/uniforms.js';
import { bind, main } from './shaders.js';

const usedBy = async (code) => (await reflect(code)).entryPoints.get('main').resources.map(({ name }) => name);

describe('reflection on WGSL', () => {
  it("packs a uniform by WGSL's rules of alignment", async () => {
    const { resources } = await reflect(`enable f16;
      ${bind('uniform p: Outer')}
      struct Outer { a: u32, v: vec3f, m: mat2x3<f32>, @align(32) inner: Inner, @size(8) h: f16, last: i32, }
      struct Inner { list: array<vec4i, COUNT,> }
      const COUNT = 4 / 2;`);
    const fields = fieldsOf('p', resources[0].type);
    assert.deepEqual(Object.fromEntries(fields.map(({ path, lanes }) => [path, lanes.map(({ offset }) => offset)])), {
      'p.a': [0],
      'p.v': [16, 20, 24],
      'p.m': [32, 36, 40, 48, 52, 56],
      'p.inner.list': [64, 68, 72, 76, 80, 84, 88, 92],
      'p.h': [96],
      'p.last': [104],
    });
    const view = packUniform(resources[0].type.size, fields, {
      a: 2 ** 32 - 1,
      v: Float32Array.of(1, 2, 3),
      h: 1,
      last: -2,
    });
    assert.deepEqual(
      [
        view.byteLength,
        view.getUint32(0, true),
        view.getFloat32(24, true),
        view.getUint16(96, true),
        view.getInt32(104, true),
      ],
      [128, 2 ** 32 - 1, 3, 0x3c00, -2],
    );
  });

  it('finds the cells of a storage binding between its padding', async () => {
    const { resources } = await reflect(`enable f16; alias Half = vec3<f16>; struct Body { mass: f32, at: vec2f }
      ${bind('in a: array<Half>', 'in b: array<Body, 5>', 'out c: array<array<atomic<i32>, 2>, 3>')}`);
    assert.deepEqual(resources.map(storageLayout), [
      { dtype: 'float16', atomic: false, lanes: [0, 1, 2], stride: 4, count: undefined, nesting: [0, 3] },
      { dtype: 'float32', atomic: false, lanes: [0, 2, 3], stride: 4, count: 5, nesting: [5] },
      { dtype: 'int32', atomic: true, lanes: [0, 1], stride: 2, count: 3, nesting: [3, 2] },
    ]);
  });

  it('lays float16 out in half words, with its padding and its guard', async () => {
    const [resource] = (await reflect(`enable f16; ${bind('out a: array<vec3h>')}`)).resources;
    const image = new Image({ name: 'a', layout: storageLayout(resource), guarded: true }, 6);
    const bits = image.paint(Float32Array.of(1, -2, 0.5, 0, 65504, 1), 7, 9);
    assert.deepEqual([...bits.subarray(0, 9)], [0x3c00, 0xc000, 0x3800, 0, 0, 0x7bff, 0x3c00, 0, 9]);
    assert.deepEqual([...image.dataOf(bits)], [1, -2, 0.5, 0, 65504, 1]);
    assert.deepEqual(image.brokenGuards(bits, bits.with(13, 0)), [3]);
  });

  it('works out a workgroup size from constants and overrides', async () => {
    const { entryPoints } = await reflect(`override A = 4u; const B = 6; ${main('', 'A * 2, B / 2,')}`);
    assert.deepEqual(entryPoints.get('main').workgroupSize, [8, 3]);
  });

  it('tells a use of a binding from a local, a member or a parameter of its name', async () => {
    const bindings = bind(...['a', 'b', 'c', 'd'].map((name) => `out ${name}: u32`));
    assert.deepEqual(await usedBy(bindings + main('{ let a = 1u; b = a; } for (var c = 0; c < 2; c++) { } d = c;')), [
      'b',
      'c',
      'd',
    ]);
    assert.deepEqual(
      await usedBy(
        bindings +
          main('let a = a + 1; var<function> b = S(1).c; _ = f(b);') +
          'struct S { c: u32 } fn f(d: u32) -> u32 { return d; }',
      ),
      ['a'],
    );
    assert.deepEqual(
      await usedBy(bindings + main('if (i > a) { b >>= 1; } switch (i) { default: { _ = &c; } } // d')),
      ['a', 'b', 'c'],
    );
  });

  it('knows which arrays may be measured', async () => {
    const bindings = bind(...['a', 'b', 'c'].map((name) => `out ${name}: array<u32>`));
    const { resources } = await reflect(bindings + main('let p = &(a); let q = &b[0]; c[i & c[0]] = arrayLength(p);'));
    assert.deepEqual(
      resources.map(({ measured }) => measured),
      [true, false, false],
    );
  });
});

describe("a shader's own floats", () => {
  const scaled = (code) => {
    const sources = floatSourcesIn(code);
    return scaleSources(code, sources, Array(sources.length).fill(2)).replaceAll('2.000000000000', 'K');
  };

  it('are its conversions and the literals that float32 cannot hold', () => {
    assert.equal(scaled('f32(i) * .1f - 1e-3 + 3.3E+2'), '(K * f32(i)) * (K * .1f) - (K * 1e-3) + 3.3E+2');
    assert.equal(scaled('vec2< f32 >(f32(a[(0)]), 0.3).x'), '(K * vec2< f32 >((K * f32(a[(0)])), (K * 0.3))).x');
  });

  it('are not types, names, comments, exact literals or stand-ins for infinity', () => {
    const code = 'fn myf32(a1e1: vec3f) -> f32 { /* 0.1 */ return bitcast<f32>(0x1e1) + 0x1.1p1 + 0.5 - 3.4e38; }';
    assert.equal(scaled(code), code);
  });
});

describe("the bounds of a shader's loops", () => {
  const greatest = (text) => new LoopBounds(text, ['n']).greatest({ n: 900, steps: 70, dt: 0.5 });

  it('are numbers, constants and named values in a condition', () => {
    assert.equal(greatest('for (var i = 5000; i < 30u; i += 800) {}'), 30);
    assert.equal(greatest('const N: u32 = 40u; while i < N { x *= 5000; }'), 40);
    assert.equal(greatest('let count = u.steps; for (; i < count && t < u.dt;) {}'), 70);
  });

  it('are not the sides of tensors', () => {
    assert.equal(greatest('let count = u.n; for (; i < count || i < n;) { x += steps * 5000; }'), 0);
  });
});
