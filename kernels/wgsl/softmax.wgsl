// The softmax of each row, with a workgroup for each.
const LANES = 32u;

@group(0) @binding(0) var<storage, read> x: array<f32>;
@group(0) @binding(1) var<storage, read_write> shares: array<f32>;
@group(0) @binding(2) var<uniform> n: u32;

var<workgroup> peaks: array<f32, LANES>;
var<workgroup> sums: array<f32, LANES>;

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let row = group.x * n;
  var peak = x[row];
  for (var i = lane; i < n; i += LANES) { peak = max(peak, x[row + i]); }
  peaks[lane] = peak;
  workgroupBarrier(); // Every peak is in.
  for (var other = 0u; other < LANES; other++) { peak = max(peak, peaks[other]); }

  var sum = 0.0;
  for (var i = lane; i < n; i += LANES) { sum += exp(x[row + i] - peak); }
  sums[lane] = sum;
  workgroupBarrier(); // Every sum is in.
  var total = 0.0;
  for (var other = 0u; other < LANES; other++) { total += sums[other]; }

  for (var i = lane; i < n; i += LANES) { shares[row + i] = exp(x[row + i] - peak) / total; }
}
