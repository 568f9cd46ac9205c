// Kernels that need more than plain buffers and one workgroup: subgroups, f16, textures, and atomics across workgroups.
// Where the adapter lacks a feature, the simulator runs the kernel alone.
import type { KernelCheckOptions } from 'tensorcheck/webgpu';

const shader = (name: string) => new URL(`${name}.wgsl`, import.meta.url);

export const rmsNorm: KernelCheckOptions<'(m,n)->(m,n)'> = {
  signature: '(m,n)->(m,n)',
  wgsl: shader('subgroup-rms-norm'),
  workgroups: ({ m }) => [m],
  reference([{ data: x }], { m, n }) {
    const scaled = Float64Array.from(x);
    for (let start = 0; start < m * n; start += n) {
      const row = scaled.subarray(start, start + n);
      const meanSquare = row.reduce((total, value) => total + value * value, 0) / n;
      row.set(row.map((value) => value / Math.sqrt(meanSquare + 1e-5)));
    }
    return scaled;
  },
};

export const halfMatvec: KernelCheckOptions<'(m,n),(n)->(m)', 'float16'> = {
  signature: '(m,n),(n)->(m)',
  wgsl: shader('half-matvec'),
  workgroups: ({ m }) => [m],
  // An f16 ends at 65,504, which a long row of larger products would pass.
  elements: { min: -2, max: 2 },
  reference: ([{ data: weights }, { data: x }], { m, n }) =>
    Array.from({ length: m }, (_, row) => x.reduce((sum, value, i) => sum + (weights[row * n + i] ?? 0) * value, 0)),
};

export const textureBlur: KernelCheckOptions<'(h,w,4)->(h,w,4)'> = {
  signature: '(h,w,4)->(h,w,4)',
  wgsl: shader('texture-blur'),
  workgroups: ({ h, w }) => [Math.ceil(w / 8), Math.ceil(h / 8)],
  reference([{ data: image }], { h, w }) {
    const clamp = (at: number, side: number) => Math.min(Math.max(at, 0), side - 1);
    return Float64Array.from(image, (_, at) => {
      const pixel = Math.floor(at / 4);
      let sum = 0;
      for (let down = -1; down <= 1; down++) {
        for (let right = -1; right <= 1; right++) {
          const neighbour = clamp(Math.floor(pixel / w) + down, h) * w + clamp((pixel % w) + right, w);
          sum += (2 - Math.abs(down)) * (2 - Math.abs(right)) * (image[4 * neighbour + (at % 4)] ?? 0);
        }
      }
      return sum / 16;
    });
  },
};

export const lookBackScan: KernelCheckOptions<'(n)->(n)', 'uint32'> = {
  signature: '(n)->(n)',
  wgsl: shader('look-back-scan'),
  workgroups: ({ n }) => [Math.ceil(n / 32)],
  scratch: { states: ({ n }) => Math.ceil(n / 32), tickets: () => 1 },
  reference([values]) {
    let count = 0;
    return values.data.map((value) => (count += value % 2));
  },
  tolerance: 'exact',
};
