// Kernels near values that WGSL leaves undefined: built-ins at the edge of their domains, lanes that are not active,
// and memory that nothing has written.
import { copy, kernel, mistakeThat, type Subject, sum, undefinedValue } from './subject.js';

/** `y = formula(v)`, where leaving out a part of the formula takes a built-in outside its domain. */
function domain(name: string, formula: string, wrong: string, expected: (v: number) => number): Subject {
  return {
    name: `a formula that avoids ${name}`,
    options: kernel({
      type: 'f32',
      body: `if i >= n { return; }
        let v = x[i];
        y[i] = ${formula};`,
      expected: (x) => x.map(expected),
    }),
    mistakes: [undefinedValue(name, formula, wrong)],
  };
}

const clamp = (v: number, low: number, high: number) => Math.min(Math.max(v, low), high);
const unwritten = mistakeThat(/nothing had written|undefined value/i);

export const VALUES: readonly Subject[] = [
  domain('pow of a negative base', 'pow(abs(v - 0.5), 2.0)', 'pow(v - 0.5, 2.0)', (v) => (v - 0.5) ** 2),
  domain('sqrt of a negative number', 'sqrt(max(v, 0))', 'max(sqrt(v), 0)', (v) => Math.sqrt(Math.max(v, 0))),
  domain('log of a negative number', 'log(max(v, 1))', 'max(log(v), 0)', (v) => Math.log(Math.max(v, 1))),
  domain('acos past 1', 'acos(clamp(floor(v), -1, 1))', 'acos(max(floor(v), -1))', (v) =>
    Math.acos(clamp(Math.floor(v), -1, 1)),
  ),
  domain('clamp with its bounds crossed', 'min(max(1, v), 2)', 'clamp(1, v, 2)', (v) => clamp(1, v, 2)),
  domain(
    'normalize of zero',
    'select(0, normalize(vec2(floor(v), 0)).x, floor(v) != 0)',
    'normalize(vec2(floor(v), 0)).x',
    (v) => Math.sign(Math.floor(v)),
  ),
  domain('smoothstep with equal edges', 'step(floor(v), 0.5)', 'smoothstep(floor(v), floor(v), 0.5)', (v) =>
    Number(v < 1),
  ),
  domain('atan2 at the origin', 'atan2(0, max(v, 1))', 'atan2(0, max(v, 0))', () => 0),
  {
    name: 'a total that starts from zero',
    options: kernel({
      body: `if i >= n { return; }
        y[i] = 0;
        for (var k = 0u; k <= i; k++) { y[i] += x[k]; }`,
      expected: (x) => x.map((_, i) => sum(x.slice(0, i + 1))),
    }),
    mistakes: [unwritten('a sum onto an output that nothing cleared', 'y[i] = 0;', '', 'y[i] += x[k]')],
  },
  {
    name: 'scratch memory that is written before it is read',
    options: kernel({
      declarations: `@group(0) @binding(3) var<storage, read_write> odd: array<u32>;
        @compute @workgroup_size(1) fn second() {
          for (var k = 0u; k < n; k++) { y[k] = (x[k] & ~1u) + odd[k]; }
        }`,
      body: 'if i < n { odd[i] = x[i] & 1; }',
      scratch: { odd: ({ n = 1 }) => n },
      passes: ({ n = 1 }) => [
        { entryPoint: 'main', workgroups: [Math.ceil(n / 16)] },
        { entryPoint: 'second', workgroups: [1] },
      ],
      expected: copy,
    }),
    mistakes: [
      unwritten('scratch memory that is taken to be zero', 'if i < n {', 'if i < n && x[i] % 2 == 1 {', '+ odd[k]'),
    ],
  },
  {
    name: 'a shuffle between neighbours',
    options: kernel({
      body: `
        let mine = select(0, x[min(i, n - 1)], i < n);
        let other = subgroupShuffleXor(mine, 1);
        if i < n { y[i] = other; }`,
      expected: (x) => x.map((_, i) => x[i ^ 1] ?? 0),
    }),
    mistakes: [
      undefinedValue(
        'a shuffle from a lane that has left',
        'let other',
        'if i >= n { return; }\nlet other',
        'ShuffleXor',
      ),
      undefinedValue(
        'a shuffle from past the subgroup',
        'subgroupShuffleXor(mine, 1)',
        'subgroupShuffle(mine, local ^ 1)',
      ),
    ],
  },
  {
    name: 'a scan by shuffles, which discards what lies below lane 0',
    options: kernel({
      body: `
        var total = select(0, x[min(i, n - 1)], i < n);
        for (var step = 1u; step < 4; step *= 2) {
          let below = subgroupShuffleUp(total, step);
          if lane % 4 >= step { total += below; }
        }
        if i < n { y[i] = total; }`,
      expected: (x) => x.map((_, i) => sum(x.slice(i - (i % 4), i + 1))),
    }),
    mistakes: [
      undefinedValue(
        'a shuffle from below lane 0',
        'lane % 4 >= step',
        'lane % 4 >= step || lane == 0',
        'subgroupShuffleUp',
      ),
    ],
  },
  {
    name: 'a swap within quads',
    options: kernel({
      body: `
        var other = select(0, x[min(i, n - 1)], i < n);
        other = quadSwapX(other);
        if i < n { y[i] = other; }`,
      expected: (x) => x.map((_, i) => x[i ^ 1] ?? 0),
    }),
    mistakes: [
      undefinedValue(
        'a quad with a lane that is not active',
        'other = quadSwapX(other);',
        'if i < n { other = quadSwapX(other); }',
      ),
    ],
  },
];
