import type { ShaderImplementation } from 'tensorcheck/stencil';

const TILE = 8;

/** Loads a tile of a field and one ring of cells around it into `tile`, in all of a workgroup's invocations at once. */
const loadTile = (name: string) => /* wgsl */ `
const TILE = ${TILE};
const WIDE = TILE + 2;
var<workgroup> tile: array<array<f32, WIDE>, WIDE>;

fn load_tile(group: vec3u, lane: u32) {
  for (var n = i32(lane); n < WIDE * WIDE; n += TILE * TILE) {
    let i = i32(group.y) * TILE + n / WIDE - 1;
    let j = i32(group.x) * TILE + n % WIDE - 1;
    if (i <= p.ni && j <= p.nj) { tile[n / WIDE][n % WIDE] = ${name}[p.${name}_origin + i * p.${name}_si + j]; }
  }
  workgroupBarrier();
}`;

const MAIN = /* wgsl */ `
@compute @workgroup_size(TILE, TILE)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(global_invocation_id) id: vec3u,
  @builtin(local_invocation_id) local: vec3u,
  @builtin(local_invocation_index) lane: u32,
) {
  load_tile(group, lane);
  if (i32(id.y) < p.ni && i32(id.x) < p.nj) { compute(i32(id.y), i32(id.x), local.y + 1, local.x + 1); }
}`;

const tiles = ({ ni, nj }: { ni: number; nj: number }) => [Math.ceil(nj / TILE), Math.ceil(ni / TILE)];

/** `heat2D` by hand, from workgroup memory. */
export const tiledHeat: ShaderImplementation = {
  workgroups: tiles,
  wgsl: /* wgsl */ `
struct Params { ni: i32, nj: i32, u_origin: i32, u_si: i32, out_origin: i32, out_si: i32, r: f32 }
@group(0) @binding(0) var<uniform> p: Params;
@group(0) @binding(1) var<storage, read> u: array<f32>;
@group(0) @binding(2) var<storage, read_write> out: array<f32>;
${loadTile('u')}

fn compute(i: i32, j: i32, y: u32, x: u32) {
  let around = (tile[y - 1][x] + tile[y + 1][x]) + (tile[y][x - 1] + tile[y][x + 1]);
  out[p.out_origin + i * p.out_si + j] = fma(p.r, around - 4.0 * tile[y][x], tile[y][x]);
}
${MAIN}`,
};

/** `sobel` by hand, from workgroup memory. */
export const tiledSobel: ShaderImplementation = {
  workgroups: tiles,
  wgsl: /* wgsl */ `
struct Params { ni: i32, nj: i32, image_origin: i32, image_si: i32, edges_origin: i32, edges_si: i32 }
@group(0) @binding(0) var<uniform> p: Params;
@group(0) @binding(1) var<storage, read> image: array<f32>;
@group(0) @binding(2) var<storage, read_write> edges: array<f32>;
${loadTile('image')}

fn row(y: u32, x: u32) -> vec3f { return vec3f(tile[y][x - 1], tile[y][x], tile[y][x + 1]); }

fn compute(i: i32, j: i32, y: u32, x: u32) {
  let smoothed = row(y - 1, x) + 2.0 * row(y, x) + row(y + 1, x);
  let gradient = vec2f(dot(row(y + 1, x) - row(y - 1, x), vec3f(1, 2, 1)), smoothed.z - smoothed.x);
  edges[p.edges_origin + i * p.edges_si + j] = sqrt(dot(gradient, gradient));
}
${MAIN}`,
};
