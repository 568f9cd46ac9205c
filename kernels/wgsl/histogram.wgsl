// Counts values by their remainders. Each workgroup counts in its own memory, and then adds that to the result.
const LANES = 64u;
const MAX_BINS = 128u;

struct Sizes { n: u32, bins: u32 }

@group(0) @binding(0) var<storage, read> values: array<u32>;
@group(0) @binding(1) var<storage, read_write> counts: array<atomic<u32>>;
@group(0) @binding(2) var<uniform> size: Sizes;

var<workgroup> own: array<atomic<u32>, MAX_BINS>;

@compute @workgroup_size(LANES)
fn main(
  @builtin(global_invocation_id) id: vec3u,
  @builtin(local_invocation_index) lane: u32,
  @builtin(num_workgroups) groups: vec3u,
) {
  for (var i = id.x; i < size.n; i += groups.x * LANES) { atomicAdd(&own[values[i] % size.bins], 1u); }
  workgroupBarrier();
  for (var bin = lane; bin < size.bins; bin += LANES) { atomicAdd(&counts[bin], atomicLoad(&own[bin])); }
}
