import type { KernelCheckOptions } from 'tensorcheck/webgpu';

export const elementwise: KernelCheckOptions<'(n),(n)->(n)'> = {
  signature: '(n),(n)->(n)',
  wgsl: /* wgsl */ `
    @group(0) @binding(0) var<storage, read> x: array<f32>;
    @group(0) @binding(1) var<storage, read> y: array<f32>;
    @group(0) @binding(2) var<storage, read_write> out: array<f32>;
    @group(0) @binding(3) var<uniform> n: u32;
    @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
      if (id.x < n) { out[id.x] = x[id.x] * y[id.x] + x[id.x]; }
    }`,
  workgroups: ({ n }) => [Math.ceil(n / 64)],
  reference([{ data: x }, { data: y }], { n }) {
    const out = new Float64Array(n);
    for (let i = 0; i < n; i++) out[i] = x[i]! * y[i]! + x[i]!;
    return out;
  },
};
