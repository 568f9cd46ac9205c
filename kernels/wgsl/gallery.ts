import { readFileSync } from 'node:fs';
import * as fc from 'fast-check';
import type { KernelCheckOptions } from 'tensorcheck/webgpu';

const shader = (name: string) => readFileSync(new URL(`${name}.wgsl`, import.meta.url), 'utf8');

/** Calls `compute` on each row of a matrix, and joins the results. */
function byRow(x: Float32Array, n: number, compute: (row: Float64Array) => Float64Array): Float64Array {
  const out = Float64Array.from(x);
  for (let start = 0; start < out.length; start += n) out.set(compute(out.subarray(start, start + n)), start);
  return out;
}

const sum = (values: Float64Array) => values.reduce((total, value) => total + value, 0);

export const matmul: KernelCheckOptions<'(m,n),(n,p)->(m,p)'> = {
  signature: '(m,n),(n,p)->(m,p)',
  wgsl: shader('matmul'),
  workgroups: ({ m, p }) => [Math.ceil(p / 8), Math.ceil(m / 8)],
  reference([{ data: a }, { data: b }], { m, n, p }) {
    const c = new Float64Array(m * p);
    for (let i = 0; i < m; i++)
      for (let k = 0; k < n; k++) for (let j = 0; j < p; j++) c[i * p + j]! += a[i * n + k]! * b[k * p + j]!;
    return c;
  },
};

export const argmax: KernelCheckOptions<'(n)->(),()'> = {
  signature: '(n)->(),()',
  wgsl: shader('argmax'),
  workgroups: () => [1],
  reference([{ data: x }]) {
    const greatest = x.reduce((a, b) => Math.max(a, b));
    return [[greatest], [x.indexOf(greatest)]];
  },
  tolerance: 'exact',
};

export const prefixSum: KernelCheckOptions<'(n)->(n)'> = {
  signature: '(n)->(n)',
  wgsl: shader('prefix-sum'),
  scratch: { totals: ({ n }) => Math.ceil(n / 32) },
  passes: ({ n }) => [
    { entryPoint: 'scanBlocks', workgroups: [Math.ceil(n / 32)] },
    { entryPoint: 'scanTotals', workgroups: [1] },
    { entryPoint: 'addTotals', workgroups: [Math.ceil(n / 32)] },
  ],
  reference([x]) {
    let total = 0;
    return Float64Array.from(x.data, (value) => (total += value));
  },
};

export const transpose: KernelCheckOptions<'(m,n)->(n,m)'> = {
  signature: '(m,n)->(n,m)',
  wgsl: shader('transpose'),
  workgroups: ({ m, n }) => [Math.ceil(n / 8), Math.ceil(m / 8)],
  reference: ([{ data: x }], { m, n }) => x.map((_, i) => x[(i % m) * n + Math.floor(i / m)]!),
  tolerance: 'exact',
};

export const softmax: KernelCheckOptions<'(m,n)->(m,n)'> = {
  signature: '(m,n)->(m,n)',
  wgsl: shader('softmax'),
  workgroups: ({ m }) => [m],
  // A softmax must cope with logits whose exponentials float32 cannot hold.
  elements: { min: -200, max: 200 },
  reference: ([x], { n }) =>
    byRow(x.data, n, (row) => {
      const powers = row.map(Math.exp);
      const total = sum(powers);
      return powers.map((power) => power / total);
    }),
};

const epsilon = fc.constantFrom(1e-5, 1e-3);

export const layerNorm: KernelCheckOptions<'(m,n),(n),(n)->(m,n)', 'float32', { epsilon: typeof epsilon }> = {
  signature: '(m,n),(n),(n)->(m,n)',
  wgsl: shader('layer-norm'),
  parameters: { epsilon },
  workgroups: ({ m }) => [m],
  reference: ([x, { data: gain }, { data: bias }], { n, epsilon }) =>
    byRow(x.data, n, (row) => {
      const mean = sum(row) / n;
      const deviation = Math.sqrt(sum(row.map((value) => (value - mean) ** 2)) / n + epsilon);
      return row.map((value, i) => ((value - mean) / deviation) * gain[i]! + bias[i]!);
    }),
};

export const convolution: KernelCheckOptions<'(h,w),(rows,columns)->(h,w)'> = {
  signature: '(h,w),(rows,columns)->(h,w)',
  wgsl: shader('convolution'),
  workgroups: ({ h, w }) => [Math.ceil(w / 8), Math.ceil(h / 8)],
  reference([{ data: image }, { data: weights }], { h, w, rows, columns }) {
    const filtered = new Float64Array(h * w);
    for (const [at, weight] of weights.entries()) {
      const [down, right] = [Math.floor(at / columns) - (rows >> 1), (at % columns) - (columns >> 1)];
      for (let y = Math.max(0, -down); y < Math.min(h, h - down); y++)
        for (let x = Math.max(0, -right); x < Math.min(w, w - right); x++)
          filtered[y * w + x]! += weight * image[(y + down) * w + x + right]!;
    }
    return filtered;
  },
};

export const histogram: KernelCheckOptions<'(n)->(bins)', 'uint32'> = {
  signature: '(n)->(bins)',
  wgsl: shader('histogram'),
  // The shader's MAX_BINS.
  maxSide: { bins: 128 },
  workgroups: ({ n }) => [Math.min(4, Math.ceil(n / 64))],
  reference([values], { bins }) {
    const counts = new Uint32Array(bins);
    for (const value of values.data) counts[value % bins]!++;
    return counts;
  },
  tolerance: 'exact',
};
