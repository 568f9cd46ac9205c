// c = a × b. Each workgroup walks along n, one pair of tiles at a time.
const TILE = 8u;

struct Sizes { m: u32, n: u32, p: u32 }

@group(0) @binding(0) var<storage, read> a: array<f32>;
@group(0) @binding(1) var<storage, read> b: array<f32>;
@group(0) @binding(2) var<storage, read_write> c: array<f32>;
@group(0) @binding(3) var<uniform> size: Sizes;

var<workgroup> tileA: array<array<f32, TILE>, TILE>;
var<workgroup> tileB: array<array<f32, TILE>, TILE>;

@compute @workgroup_size(TILE, TILE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_id) local: vec3u) {
  let row = id.y;
  let column = id.x;
  var sum = 0.0;
  for (var start = 0u; start < size.n; start += TILE) {
    var left = 0.0;
    var right = 0.0;
    if (row < size.m && start + local.x < size.n) { left = a[row * size.n + start + local.x]; }
    if (column < size.p && start + local.y < size.n) { right = b[(start + local.y) * size.p + column]; }
    tileA[local.y][local.x] = left;
    tileB[local.y][local.x] = right;
    workgroupBarrier(); // The tiles are loaded.
    for (var k = 0u; k < TILE; k++) { sum += tileA[local.y][k] * tileB[k][local.x]; }
    workgroupBarrier(); // The tiles are used up.
  }
  if (row < size.m && column < size.p) { c[row * size.p + column] = sum; }
}
