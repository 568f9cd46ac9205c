// A matrix times a vector, both stored as f16, with a workgroup for each row. The sum is kept in f32, since an f16 sum
// stops growing once it is 2048 times its next term.
enable f16;

const SIZE = 32u;

@group(0) @binding(0) var<storage, read> weights: array<f16>;
@group(0) @binding(1) var<storage, read> x: array<f16>;
@group(0) @binding(2) var<storage, read_write> product: array<f16>;
@group(0) @binding(3) var<uniform> n: u32;

var<workgroup> sums: array<f32, SIZE>;

@compute @workgroup_size(SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
  var sum = 0.0;
  for (var i = local; i < n; i += SIZE) { sum += f32(weights[group.x * n + i]) * f32(x[i]); }
  sums[local] = sum;
  for (var half = SIZE / 2u; half > 0u; half /= 2u) {
    workgroupBarrier();
    if (local < half) { sums[local] += sums[local + half]; }
  }
  if (local == 0u) { product[group.x] = f16(sums[0]); }
}
