// Each workgroup turns one tile over in its own memory, so that both its reads and its writes run along rows.
const TILE = 8u;

struct Sizes { m: u32, n: u32 }

@group(0) @binding(0) var<storage, read> x: array<f32>;
@group(0) @binding(1) var<storage, read_write> turned: array<f32>;
@group(0) @binding(2) var<uniform> size: Sizes;

var<workgroup> tile: array<array<f32, TILE + 1u>, TILE>;

@compute @workgroup_size(TILE, TILE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) local: vec3u) {
  let source = group.xy * TILE + local.xy;
  if (source.y < size.m && source.x < size.n) { tile[local.y][local.x] = x[source.y * size.n + source.x]; }
  workgroupBarrier();
  let goal = group.yx * TILE + local.xy;
  if (goal.y < size.n && goal.x < size.m) { turned[goal.y * size.m + goal.x] = tile[local.x][local.y]; }
}
