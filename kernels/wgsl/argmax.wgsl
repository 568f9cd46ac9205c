// A reduction in one workgroup: the greatest value, and the first place where it stands.
override LANES = 32u;

@group(0) @binding(0) var<storage, read> x: array<f32>;
@group(0) @binding(1) var<storage, read_write> greatest: f32;
@group(0) @binding(2) var<storage, read_write> place: u32;
@group(0) @binding(3) var<uniform> n: u32;

struct Best { value: f32, at: u32 }

var<workgroup> bests: array<Best, LANES>;

fn better(a: Best, b: Best) -> Best {
  if (b.value > a.value || (b.value == a.value && b.at < a.at)) { return b; }
  return a;
}

@compute @workgroup_size(LANES)
fn main(@builtin(local_invocation_index) lane: u32) {
  var best = Best(x[0], 0u);
  for (var i = lane; i < n; i += LANES) { best = better(best, Best(x[i], i)); }
  bests[lane] = best;
  for (var half = LANES / 2u; half > 0u; half /= 2u) {
    workgroupBarrier();
    if (lane < half) { bests[lane] = better(bests[lane], bests[lane + half]); }
  }
  if (lane == 0u) {
    greatest = bests[0].value;
    place = bests[0].at;
  }
}
