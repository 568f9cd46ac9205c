// Right kernels that come close to a hazard, so that most earn a note.
import { copy, kernel, type Subject, sum } from './subject.js';

const right = (name: string, note: RegExp | undefined, options: Subject['options']): Subject => ({ name, note, options, mistakes: [] }); // prettier-ignore

export const HARMLESS: readonly Subject[] = [
  right(
    'a racy read that is discarded',
    /A racy value at line .* is discarded/,
    kernel({
      declarations: 'var<workgroup> t: array<u32, SIZE>;',
      body: `
        if i < n { t[local] = x[i]; }
        for (var step = 1u; step < SIZE; step *= 2) {
          workgroupBarrier();
          let pair = t[local] + t[(local + step) % SIZE];
          if local % (2 * step) == 0 { t[local] = pair; }
        }
        workgroupBarrier();
        if i < n { y[i] = t[0]; }`,
      expected: (x) => x.map((_, i) => sum(x.slice(i - (i % 16), i - (i % 16) + 16))),
    }),
  ),
  right(
    'a flag that many invocations set to one value',
    /same value|one value/,
    kernel({
      signature: '(n)->()',
      output: 'u32',
      body: 'if i < n && x[i] % 2 == 0 { y = 1; }',
      outputs: [{ initial: 0 }],
      expected: (x) => [Number(x.some((value) => value % 2 === 0))],
    }),
  ),
  right(
    'a last element that all the spare invocations write again',
    /same value|one value/,
    kernel({ body: 'let at = min(i, n - 1); y[at] = x[at];', expected: copy }),
  ),
  right(
    'a halo that two invocations load',
    /same value|one value/,
    kernel({
      declarations: 'var<workgroup> t: array<u32, SIZE + 1>;',
      body: `
        t[local] = x[min(i, n - 1)];
        t[local + 1] = x[min(i + 1, n - 1)];
        workgroupBarrier();
        if i < n { y[i] = t[local + 1] - t[local]; }`,
      expected: (x) => x.map((value, i) => (x[i + 1] ?? value) - value),
    }),
  ),
  right(
    'a sigmoid whose exponential overflows',
    /A result is infinite at line/,
    kernel({
      type: 'f32',
      body: 'if i < n { y[i] = 1 / (1 + exp(-x[i])); }',
      elements: { min: -200, max: 200 },
      expected: (x) => x.map((v) => 1 / (1 + Math.exp(-v))),
    }),
  ),
  right(
    'a square root that is NaN where the reference is',
    /NaN|finite/,
    kernel({ type: 'f32', body: 'if i < n { y[i] = sqrt(x[i]); }', expected: (x) => x.map(Math.sqrt) }),
  ),
  right(
    'more workgroup memory than a device has by default',
    /default limit/,
    kernel({
      declarations: 'var<workgroup> t: array<u32, 5000>;',
      body: 'if i < n { t[4999 - local] = x[i]; y[i] = t[4999 - local]; }',
      expected: copy,
    }),
  ),
  right(
    'a logarithm that is discarded where it is undefined',
    /An undefined value at line \d+ is discarded/,
    kernel({
      type: 'f32',
      body: 'if i < n { y[i] = select(x[i], log(x[i]), x[i] > 2); }',
      expected: (x) => x.map((v) => (v > 2 ? Math.log(v) : v)),
    }),
  ),
  right(
    'an integer past the end, times zero',
    undefined,
    kernel({
      body: 'if i < n { y[i] = x[i + 1] * u32(i + 1 < n); }',
      expected: (x) => x.map((_, i) => x[i + 1] ?? 0),
    }),
  ),
  right(
    'garbage in scratch memory that no later pass reads',
    undefined,
    kernel({
      declarations: `@group(0) @binding(3) var<storage, read_write> padded: array<u32>;
        @compute @workgroup_size(1) fn second() { for (var k = 0u; k < n; k++) { y[k] = padded[k]; } }`,
      body: 'padded[i] = x[i];',
      scratch: { padded: ({ n = 1 }) => 16 * Math.ceil(n / 16) },
      passes: ({ n = 1 }) => [
        { entryPoint: 'main', workgroups: [Math.ceil(n / 16)] },
        { entryPoint: 'second', workgroups: [1] },
      ],
      expected: copy,
    }),
  ),
  right(
    'a compaction whose order differs from machine to machine',
    undefined,
    kernel({
      declarations: 'var<workgroup> kept: array<u32, SIZE>; var<workgroup> count: atomic<u32>;',
      body: `
        if i < n && x[i] % 2 == 1 { kept[atomicAdd(&count, 1)] = x[i]; }
        let found = workgroupUniformLoad(&count);
        var total = 0u;
        for (var k = 0u; k < found; k++) { total += kept[k]; }
        if i < n { y[i] = total; }`,
      expected: (x) =>
        x.map((_, i) => sum(x.slice(i - (i % 16), i - (i % 16) + 16).filter((value) => value % 2 === 1))),
    }),
  ),
  right(
    'a sum of floats by compare-exchange',
    undefined,
    kernel({
      signature: '(n)->()',
      type: 'f32',
      output: 'atomic<u32>',
      body: `
        if i >= n { return; }
        var old = atomicLoad(&y);
        loop {
          let swap = atomicCompareExchangeWeak(&y, old, bitcast<u32>(bitcast<f32>(old) + x[i]));
          if swap.exchanged { break; }
          old = swap.old_value;
        }`,
      expected: (x) => [sum(x)],
    }),
  ),
  right(
    'two tiles that take turns, with one barrier a round',
    undefined,
    kernel({
      declarations: 'var<workgroup> t: array<array<u32, SIZE>, 2>;',
      body: `
        var value = x[min(i, n - 1)];
        for (var round = 0u; round < SIZE; round++) {
          t[round % 2][local] = value;
          workgroupBarrier();
          value = t[round % 2][(local + 1) % SIZE];
        }
        if i < n { y[i] = value; }`,
      expected: copy,
    }),
  ),
  right(
    'a whole struct that is read while its other member is written',
    undefined,
    kernel({
      declarations: 'struct Particle { mass: u32, force: u32 } var<workgroup> all: array<Particle, SIZE>;',
      body: `
        if i < n { all[local].mass = x[i]; }
        workgroupBarrier();
        let other = all[local ^ 1];
        all[local].force = other.mass;
        if i < n { y[i] = all[local].force; }`,
      expected: (x) => x.map((_, i) => x[i ^ 1] ?? 0),
    }),
  ),
  right(
    'one component of a vector that only its owner touches',
    undefined,
    kernel({
      declarations: 'var<workgroup> all: array<vec2u, SIZE>;',
      body: `
        if i < n { all[local] = vec2(x[i], 0); }
        workgroupBarrier();
        let other = all[local ^ 1].x;
        workgroupBarrier();
        all[local].y = other;
        if i < n { y[i] = all[local].y; }`,
      expected: (x) => x.map((_, i) => x[i ^ 1] ?? 0),
    }),
  ),
];
