// Kernels that index memory of every kind, and the slips that take an index out of bounds.
import { copy, kernel, strayWrite, type Subject, sum, undefinedValue } from './subject.js';

/** A value that goes through one element of a variable, whose four indices are all used. */
function through(name: string, declaration: string, element = 'v[#]', type = 'u32'): Subject {
  const isLocal = !declaration.startsWith('var<');
  const at = (index: string) => element.replace('#', index);
  return {
    name: `an index into ${name}`,
    options: kernel({
      type,
      size: 4,
      declarations: isLocal ? '' : declaration,
      body: `${isLocal ? declaration : ''}
        if i >= n { return; }
        ${at('local')} = x[i];
        y[i] = ${at('i % 4')};`,
      expected: copy,
    }),
    mistakes: [
      strayWrite(`a write past ${name}`, `${at('local')} = x[i];`, `${at('local')} = x[i]; ${at('local + 4')} = x[i];`),
      undefinedValue(`a read past ${name}`, at('i % 4'), at('i')),
    ],
  };
}

export const BOUNDS: readonly Subject[] = [
  {
    name: 'the upper half of a tile',
    options: kernel({
      type: 'f32',
      size: 4,
      declarations: 'var<workgroup> t: array<f32, 8>;',
      body: `
        if i >= n { return; }
        t[local + 4u] = x[i]; y[i] = t[local + 4u];`,
      expected: copy,
    }),
    mistakes: [strayWrite('a tile that is too short', 'array<f32, 8>', 'array<f32, 4>', 't[local + 4u] = x[i]')],
  },
  {
    name: 'a guarded copy',
    options: kernel({ body: 'if i < n { y[i] = x[i]; }', expected: copy }),
    mistakes: [
      strayWrite('no guard on a buffer', 'if i < n { y[i] = x[i]; }', 'y[i] = x[min(i, n - 1)];'),
      strayWrite('one past the length', 'i < n { y[i] = x[i]', 'i <= arrayLength(&y) { y[i] = x[min(i, n - 1)]'),
      strayWrite('a negative index', 'y[i] = x[i]; }', 'y[i] = x[i]; } if i == 0 { y[i32(i) - 1] = 0; }'),
      strayWrite('an index whose offset wraps around', 'y[i] = x[i]', 'y[i + 0x40000000] = x[i]'),
    ],
  },
  through('a private array', 'var<private> v: array<u32, 4>;'),
  through("a function's array", 'var v: array<u32, 4>;'),
  through('a vector', 'var v: vec4u;'),
  through('the columns of a matrix', 'var v: mat4x2f;', 'v[#].y', 'f32'),
  through('a column of a matrix', 'var v: mat2x4f;', 'v[0][#]', 'f32'),
  through('a row of a tile', 'var<workgroup> v: array<array<u32, 4>, 9>;', 'v[0][#]'),
  through("a struct's array", 'var<workgroup> v: S; struct S { a: array<u32, 4>, after: array<u32, 64> }', 'v.a[#]'),
  {
    name: 'bins that are counted by atomics',
    options: kernel({
      signature: '(n)->(8)',
      output: 'array<atomic<u32>>',
      body: 'if i < n { atomicAdd(&y[x[i] % 8], 1); }',
      expected: (x) => Array.from({ length: 8 }, (_, bin) => x.filter((value) => value % 8 === bin).length),
    }),
    mistakes: [
      strayWrite('an atomic past the last bin', 'x[i] % 8], 1);', 'x[i] % 8], 1); atomicAdd(&y[x[i] % 9], 0);'),
    ],
  },
  {
    name: 'a pointer that is made out of bounds, and used only within them',
    options: kernel({
      declarations:
        'fn put(to: ptr<storage, u32, read_write>, value: u32, wanted: bool) { if wanted { *to = value; } }',
      body: 'put(&y[i], x[min(i, n - 1)], i < n);',
      expected: copy,
    }),
    mistakes: [strayWrite('a write through a pointer out of bounds', ', i < n)', ', i <= n)', '*to = value')],
  },
  {
    name: 'a read past the end that is discarded',
    options: kernel({
      type: 'f32',
      body: 'if i < n { y[i] = x[i] + select(0.0, x[i + 1], i + 1 < n); }',
      expected: (x) => x.map((value, i) => value + (x[i + 1] ?? 0)),
    }),
    note: /An undefined value at line \d+ is discarded/,
    mistakes: [
      undefinedValue('a read that counts on zeroes past the end', 'select(0.0, x[i + 1], i + 1 < n)', 'x[i + 1]'),
      undefinedValue(
        'a read past the end, times zero',
        'select(0.0, x[i + 1], i + 1 < n)',
        'x[i + 1] * f32(i + 1 < n)',
      ),
    ],
  },
  {
    name: 'a halo that is clamped by hand',
    options: kernel({
      body: 'if i < n { y[i] = max(x[i], x[min(i + 1, n - 1)]); }',
      expected: (x) => x.map((value, i) => Math.max(value, x[i + 1] ?? 0)),
    }),
    mistakes: [
      undefinedValue('a read that counts on clamping', 'x[min(i + 1, n - 1)]', 'x[i + 1]'),
      undefinedValue(
        'a read past the end that picks a branch',
        'n - 1)]);',
        'n - 1)]); if x[i + 1] > y[i] { y[i] = 0; }',
      ),
    ],
  },
  {
    name: 'a tile that holds garbage where nothing looks',
    options: kernel({
      declarations: 'var<workgroup> t: array<u32, SIZE>;',
      body: `
        t[local] = x[i];
        workgroupBarrier();
        var total = 0u;
        for (var k = 0u; k < min(SIZE, n - group * SIZE); k++) { total += t[k]; }
        if i < n { y[i] = total; }`,
      expected: (x) => x.map((_, i) => sum(x.slice(i - (i % 16), i - (i % 16) + 16))),
    }),
    mistakes: [
      undefinedValue('garbage that goes through a tile', 'min(SIZE, n - group * SIZE)', 'SIZE', 't[local] = x[i]'),
    ],
  },
  {
    name: 'a table of constants',
    options: kernel({
      declarations: 'const TABLE = array(3u, 5u, 7u, 7u);',
      body: 'if i < n { y[i] = TABLE[min(x[i] % 5, 3)]; }',
      expected: (x) => x.map((value) => [3, 5][value % 5] ?? 7),
    }),
    mistakes: [undefinedValue('a read past a constant', 'min(x[i] % 5, 3)', 'x[i] % 5')],
  },
];
