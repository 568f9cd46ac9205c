// Divides each row by its root mean square, with a workgroup for each. Each subgroup adds up its own lanes, so
// workgroup memory holds only one sum for each subgroup. It is right for any size of subgroup.
enable subgroups;

const SIZE = 64u;
const SMALLEST_SUBGROUP = 4u;

@group(0) @binding(0) var<storage, read> x: array<f32>;
@group(0) @binding(1) var<storage, read_write> scaled: array<f32>;
@group(0) @binding(2) var<uniform> n: u32;

var<workgroup> sums: array<f32, SIZE / SMALLEST_SUBGROUP>;

@compute @workgroup_size(SIZE)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(local_invocation_index) local: u32,
  @builtin(subgroup_id) subgroup: u32,
  @builtin(num_subgroups) subgroups: u32,
) {
  let row = group.x * n;
  var squares = 0.0;
  for (var i = local; i < n; i += SIZE) { squares += x[row + i] * x[row + i]; }
  let sum = subgroupAdd(squares);
  if (subgroupElect()) { sums[subgroup] = sum; }
  workgroupBarrier(); // Every subgroup's sum is in.

  var total = 0.0;
  for (var other = 0u; other < subgroups; other++) { total += sums[other]; }
  let scale = inverseSqrt(total / f32(n) + 1e-5);
  for (var i = local; i < n; i += SIZE) { scaled[row + i] = x[row + i] * scale; }
}
