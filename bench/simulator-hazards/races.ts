// Kernels whose invocations share memory, and the races that a small slip puts in them.
import { copy, kernel, race, SAYS, type Subject, sum } from './subject.js';

const TILE = 'var<workgroup> t: array<u32, SIZE>;';
const swapPairs = (x: number[]) => x.map((_, i) => x[i ^ 1] ?? 0);
const blockSums = (size: number) => (x: number[]) =>
  x.map((_, i) => sum(x.slice(i - (i % size), i - (i % size) + size)));

export const RACES: readonly Subject[] = [
  {
    name: 'an exchange through workgroup memory',
    options: kernel({
      declarations: TILE,
      body: `
        if i < n { t[local] = x[i]; }
        workgroupBarrier();
        if i < n { y[i] = t[local ^ 1]; }`,
      expected: swapPairs,
    }),
    mistakes: [
      race('a storage barrier for workgroup memory', 'workgroupBarrier', 'storageBarrier', 't[local ^ 1]'),
      race('a texture barrier for workgroup memory', 'workgroupBarrier', 'textureBarrier', 't[local ^ 1]'),
      race('no barrier between neighbours', 'workgroupBarrier();', '', 't[local] = x[i]'),
      race('two invocations with one slot', 't[local] = x[i]', 't[local / 2] = x[i] + 7 * local'),
    ],
  },
  {
    name: 'an exchange through a buffer, within each workgroup',
    options: kernel({
      body: `
        if i < n { y[i] = x[i]; }
        storageBarrier(); // Written.
        var other = 0u;
        if (i ^ 1) < n { other = y[i ^ 1]; }
        storageBarrier(); // Read.
        if i < n { y[i] = other; }`,
      expected: swapPairs,
    }),
    mistakes: [
      race('a workgroup barrier for a buffer', 'storageBarrier(); // Written.', 'workgroupBarrier();', 'other = y'),
      race('a write before the others have read', 'storageBarrier(); // Read.', '', 'y[i] = other'),
    ],
  },
  {
    name: 'an odd-even sort, with a dispatch for each phase',
    options: {
      signature: '(n)->(n)',
      wgsl: `
        struct Settings { n: u32, first: u32, phases: u32 }
        @group(0) @binding(0) var<storage, read_write> data: array<u32>;
        @group(0) @binding(1) var<uniform> settings: Settings;
        @compute @workgroup_size(4) fn main(@builtin(global_invocation_id) id: vec3u) {
          for (var phase = settings.first; phase < settings.first + settings.phases; phase++) {
            let a = 2 * id.x + phase % 2;
            if a + 1 < settings.n && data[a] > data[a + 1] {
              let greater = data[a]; data[a] = data[a + 1]; data[a + 1] = greater;
            }
            storageBarrier();
          }
        }`,
      outputs: [{ inPlace: 0 }],
      maxSide: 24,
      passes: ({ n = 1 }) =>
        Array.from({ length: n }, (_, first) => ({ workgroups: [Math.ceil(n / 8)], constants: { first, phases: 1 } })),
      reference: ([x]) => Array.from(x?.data ?? [], Number).sort((a, b) => a - b),
    },
    mistakes: [
      {
        name: 'a storage barrier to order workgroups',
        options: { passes: ({ n = 1 }) => [{ workgroups: [Math.ceil(n / 8)], constants: { first: 0, phases: n } }] },
        says: SAYS.race,
        quotes: 'data[a + 1]',
      },
    ],
  },
  {
    name: 'a tree reduction',
    options: kernel({
      declarations: TILE,
      body: `
        if i < n { t[local] = x[i]; }
        for (var half = SIZE / 2; half > 0; half /= 2) {
          workgroupBarrier(); // The last step is done.
          if local < half { t[local] += t[local + half]; }
        }
        let total = workgroupUniformLoad(&t[0]);
        if i < n { y[i] = total; }`,
      expected: blockSums(16),
    }),
    mistakes: [
      race(
        'a tail that counts on lockstep',
        'workgroupBarrier();',
        'if half > 2 { workgroupBarrier(); }',
        't[local] +=',
      ),
      race(
        'a barrier only before the loop',
        'workgroupBarrier();',
        'if half == 8 { workgroupBarrier(); }',
        't[local] +=',
      ),
      race('a plain read of the total', 'workgroupUniformLoad(&t[0])', 't[0]', 'let total'),
      race('idle invocations that add too', 'local < half', 'local + half < SIZE'),
    ],
  },
  {
    name: 'a scan in place, through functions and pointers',
    options: kernel({
      declarations: `${TILE}
        fn wait() { workgroupBarrier(); }
        fn add(to: ptr<workgroup, u32>, value: u32) { *to += value; }`,
      body: `
        if i < n { t[local] = x[i]; }
        for (var step = 1u; step < SIZE; step *= 2) {
          wait(); // Written.
          var left = 0u;
          if local >= step { left = t[local - step]; }
          wait(); // Read.
          add(&t[local], left);
        }
        if i < n { y[i] = t[local]; }`,
      expected: (x) => x.map((_, i) => sum(x.slice(i - (i % 16), i + 1))),
    }),
    mistakes: [
      race('a write through a pointer while others read', 'wait(); // Read.', '', '*to += value'),
      race('a read before the last round has written', 'wait(); // Written.', 'if step == 1 { wait(); }', 'left = t['),
    ],
  },
  {
    name: 'a total by one invocation',
    options: kernel({
      signature: '(n)->()',
      output: 'u32',
      body: `
        var total = 0u;
        for (var k = 0u; k < n; k++) { total += x[k]; }
        if i == 0 { y = total; }`,
      outputs: [{ initial: 0 }],
      expected: (x) => [sum(x)],
    }),
    mistakes: [
      race('a plain += from every invocation', 'if i == 0 { y = total; }', 'if i < n { y += x[i]; }'),
      race(
        'a plain += from each workgroup',
        'if i == 0 { y = total; }',
        'if local == 0 { y += select(1, total, i == 0); }',
      ),
    ],
  },
  {
    name: 'a counter that one invocation clears',
    options: kernel({
      declarations: 'var<workgroup> start: u32; var<workgroup> total: atomic<u32>;',
      body: `
        if local == 0 { start = x[i]; }
        workgroupBarrier(); // The start is set.
        if i < n { atomicAdd(&total, x[i] - start); }
        workgroupBarrier(); // All are added.
        if i < n { y[i] = atomicLoad(&total) + start * min(SIZE, n - group * SIZE); }`,
      expected: blockSums(16),
    }),
    mistakes: [
      race('a broadcast with no barrier', 'workgroupBarrier(); // The start is set.', '', 'start = x[i]'),
      race('a broadcast from every invocation', 'if local == 0 { start', 'if i < n { start'),
    ],
  },
  {
    name: 'members of one struct, and halves of one word, for different invocations',
    options: kernel({
      declarations: `struct Pair { a: u32, b: u32 }
        var<workgroup> pairs: array<Pair, SIZE / 2>;
        var<workgroup> halves: array<f16, SIZE>;
        var<workgroup> vectors: array<vec2u, SIZE / 2>;
        var<workgroup> columns: array<mat2x2f, SIZE / 2>;`,
      body: `
        let value = x[min(i, n - 1)];
        if local % 2 == 0 { pairs[local / 2].a = value; } else { pairs[local / 2].b = value; }
        halves[local] = f16(local);
        columns[local / 2][local % 2] = vec2f(f32(local));
        workgroupBarrier();
        let pair = pairs[local / 2];
        if local % 2 == 0 { vectors[local / 2] = vec2(pair.a, pair.b); }
        workgroupBarrier();
        if i < n { y[i] = vectors[local / 2][local % 2] + u32(halves[local]) - u32(columns[local / 2][local % 2].y); }`,
      expected: copy,
    }),
    mistakes: [
      race(
        'components of one vector for different invocations',
        'if local % 2 == 0 { vectors[local / 2] = vec2(pair.a, pair.b); }',
        'vectors[local / 2][local % 2] = value;',
      ),
      race(
        'a whole struct written back',
        'pairs[local / 2].b = value',
        'pairs[local / 2] = Pair(pairs[local / 2].a, value)',
      ),
      race('one f16 for two invocations', 'halves[local] = f16', 'halves[local & 14] = f16'),
    ],
  },
  {
    name: 'bytes packed by atomics',
    options: kernel({
      declarations: 'var<workgroup> packed: array<atomic<u32>, SIZE / 4>; var<workgroup> plain: array<u32, SIZE / 4>;',
      body: `
        let shift = 8 * (local % 4);
        if i < n { atomicOr(&packed[local / 4], (x[i] & 255) << shift); }
        workgroupBarrier();
        if i < n { y[i] = ((atomicLoad(&packed[local / 4]) | plain[local / 4]) >> shift) & 255; }`,
      expected: (x) => x.map((value) => value & 255),
    }),
    mistakes: [race('bytes packed by a plain |=', 'atomicOr(&packed[local / 4], ', 'plain[local / 4] |= (')],
  },
  {
    name: 'a reversal in place',
    options: {
      signature: '(n)->(n)',
      wgsl: `
        @group(0) @binding(0) var<storage, read_write> data: array<f32>;
        @group(0) @binding(1) var<uniform> n: u32;
        @compute @workgroup_size(8) fn main(@builtin(global_invocation_id) id: vec3u) {
          if id.x >= n / 2 { return; }
          let mine = data[id.x];
          data[id.x] = data[n - 1 - id.x];
          data[n - 1 - id.x] = mine;
        }`,
      outputs: [{ inPlace: 0 }],
      maxSide: 40,
      workgroups: ({ n = 1 }) => [Math.ceil(n / 8)],
      reference: ([x]) => Array.from(x?.data ?? [], Number).reverse(),
    },
    mistakes: [race('both ends that swap', 'id.x >= n / 2', 'id.x >= n', 'data[n - 1 - id.x]')],
  },
  {
    name: 'a sum of subgroups through workgroup memory',
    options: kernel({
      size: 128,
      declarations: TILE,
      body: `
        let part = subgroupAdd(select(0, x[min(i, n - 1)], i < n));
        if subgroupElect() { t[local] = part; }
        workgroupBarrier();
        var total = 0u;
        for (var k = 0u; k < SIZE; k++) { total += t[k]; }
        if i < n { y[i] = total; }`,
      maxSide: 200,
      expected: blockSums(128),
    }),
    mistakes: [
      race('a subgroup operation in place of a barrier', 'workgroupBarrier();', '_ = subgroupAll(true);', 't[k]'),
      race('slots for subgroups of 32', 't[local] = part', 't[local / 32] = part'),
    ],
  },
  {
    name: 'a tile that is read and written behind jumps, calls and conditions',
    options: kernel({
      declarations: `${TILE}
        fn wait() -> bool { workgroupBarrier(); return true; }
        fn waitUnless(early: bool) { if early { return; } workgroupBarrier(); }`,
      body: `
        var value = x[min(i, n - 1)];
        for (var round = 0; round < 2; round++) {
          t[local] = value;
          waitUnless(false);
          value = t[local ^ 1];
          switch n { case 0 {} default { /* In a case. */ workgroupBarrier(); } }
        }
        loop { t[local] = value; /* In a loop. */ _ = n > 0 && wait(); break; }
        if i < n { y[i] = t[local ^ 1]; }`,
      expected: (x) => x.map((value, i) => x[i ^ 1] ?? value),
    }),
    mistakes: [
      race('a return that skips a barrier', 'waitUnless(false)', 'waitUnless(true)', 'value = t['),
      race('a break that skips a barrier', '/* In a case. */', 'if n > 0 { break; }', 'value = t['),
      race('a continue that skips a barrier', '/* In a case. */', 'if round == 0 { continue; }', 'value = t['),
      race('a break out of a loop, past its barrier', '/* In a loop. */', 'if n > 0 { break; }', 'y[i] = t['),
      race('a barrier on the right of &&', 'n > 0 && wait()', 'n == 0 && wait()', 'y[i] = t['),
    ],
  },
  {
    name: 'a second pass that adds the totals of blocks',
    options: kernel({
      signature: '(n)->()',
      output: 'u32',
      declarations: `@group(0) @binding(3) var<storage, read_write> totals: array<u32>;
        @group(0) @binding(4) var<storage, read_write> done: atomic<u32>;
        fn finish() { var total = 0u; for (var k = 0u; k * SIZE < n; k++) { total += totals[k]; } y = total; }
        @compute @workgroup_size(1) fn second() { finish(); }`,
      body: `
        if local != 0 { return; }
        var total = 0u;
        for (var k = i; k < min(n, i + SIZE); k++) { total += x[k]; }
        totals[group] = total;
        let isLast = (atomicAdd(&done, 1) + 1) * SIZE >= n;`,
      scratch: { totals: ({ n = 1 }) => Math.ceil(n / 16), done: () => 1 },
      passes: ({ n = 1 }) => [
        { entryPoint: 'main', workgroups: [Math.ceil(n / 16)] },
        { entryPoint: 'second', workgroups: [1] },
      ],
      expected: (x) => [sum(x)],
    }),
    mistakes: [
      {
        ...race(
          'a last workgroup that reads what the others wrote',
          '>= n;',
          '>= n; if isLast { finish(); }',
          'totals[k]',
        ),
        options: { passes: ({ n = 1 }) => [{ entryPoint: 'main', workgroups: [Math.ceil(n / 16)] }] },
      },
    ],
  },
];
