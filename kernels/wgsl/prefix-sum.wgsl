// An inclusive prefix sum in three passes: within each block, over the blocks' totals, and then the two together.
const BLOCK = 32u;

@group(0) @binding(0) var<storage, read> x: array<f32>;
@group(0) @binding(1) var<storage, read_write> sums: array<f32>;
@group(0) @binding(2) var<storage, read_write> totals: array<f32>;
@group(0) @binding(3) var<uniform> n: u32;

var<workgroup> partial: array<f32, BLOCK>;

fn scan(lane: u32, value: f32) -> f32 {
  partial[lane] = value;
  for (var reach = 1u; reach < BLOCK; reach *= 2u) {
    workgroupBarrier(); // The last step is written.
    var earlier = 0.0;
    if (lane >= reach) { earlier = partial[lane - reach]; }
    workgroupBarrier(); // The last step is read.
    partial[lane] += earlier;
  }
  return partial[lane];
}

@compute @workgroup_size(BLOCK)
fn scanBlocks(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  var value = 0.0;
  if (id.x < n) { value = x[id.x]; }
  let sum = scan(lane, value);
  if (id.x < n) { sums[id.x] = sum; }
  if (lane == BLOCK - 1u) { totals[id.x / BLOCK] = sum; }
}

@compute @workgroup_size(BLOCK)
fn scanTotals(@builtin(local_invocation_index) lane: u32) {
  let blocks = (n + BLOCK - 1u) / BLOCK;
  var carry = 0.0;
  for (var start = 0u; start < blocks; start += BLOCK) {
    var total = 0.0;
    if (start + lane < blocks) { total = totals[start + lane]; }
    let sum = scan(lane, total);
    if (start + lane < blocks) { totals[start + lane] = carry + sum; }
    workgroupBarrier();
    carry += partial[BLOCK - 1u];
    workgroupBarrier();
  }
}

@compute @workgroup_size(BLOCK)
fn addTotals(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= BLOCK && id.x < n) { sums[id.x] += totals[id.x / BLOCK - 1u]; }
}
