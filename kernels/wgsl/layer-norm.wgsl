// Layer normalisation of each row, with a workgroup for each.
const LANES = 32u;

struct Settings { n: u32, epsilon: f32 }

@group(0) @binding(0) var<storage, read> x: array<f32>;
@group(0) @binding(1) var<storage, read> gain: array<f32>;
@group(0) @binding(2) var<storage, read> bias: array<f32>;
@group(0) @binding(3) var<storage, read_write> y: array<f32>;
@group(0) @binding(4) var<uniform> settings: Settings;

var<workgroup> parts: array<f32, LANES>;
var<workgroup> whole: f32;

fn sumOfLanes(lane: u32, part: f32) -> f32 {
  parts[lane] = part;
  workgroupBarrier(); // Every part is in.
  if (lane == 0u) {
    whole = 0.0;
    for (var other = 0u; other < LANES; other++) { whole += parts[other]; }
  }
  workgroupBarrier(); // The whole is ready.
  return whole;
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let n = settings.n;
  let row = group.x * n;
  var sum = 0.0;
  for (var i = lane; i < n; i += LANES) { sum += x[row + i]; }
  let mean = sumOfLanes(lane, sum) / f32(n);

  var squares = 0.0;
  for (var i = lane; i < n; i += LANES) { squares += (x[row + i] - mean) * (x[row + i] - mean); }
  let scale = inverseSqrt(sumOfLanes(lane, squares) / f32(n) + settings.epsilon);

  for (var i = lane; i < n; i += LANES) { y[row + i] = (x[row + i] - mean) * scale * gain[i] + bias[i]; }
}
