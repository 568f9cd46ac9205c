// What a capable person would write by hand for the diffusion with its limiter, and for the Thomas solver.
// Arrays are row-major with K last, and sizes are known only at run time, as they are for the generated code.

export type Sides = readonly [ni: number, nj: number, nk: number];

const limit = (flux: number, slope: number) => (flux * slope < 0 ? 0 : flux);

/** One pass, which computes each Laplacian five times. */
export function fusedDiffusion(
  u: Float32Array,
  out: Float32Array | Float64Array,
  weight: number,
  [ni, nj, nk]: Sides,
): void {
  const si = (nj + 4) * nk;
  const sj = nk;
  for (let i = 0; i < ni; i++)
    for (let j = 0; j < nj; j++) {
      let p = (i + 2) * si + (j + 2) * sj;
      let q = (i * nj + j) * nk;
      for (let k = 0; k < nk; k++, p++, q++) {
        const c = u[p]!;
        const e = u[p + si]!;
        const w = u[p - si]!;
        const n = u[p + sj]!;
        const s = u[p - sj]!;
        const ne = u[p + si + sj]!;
        const se = u[p + si - sj]!;
        const nw = u[p - si + sj]!;
        const sw = u[p - si - sj]!;
        const here = 4 * c - (e + w + n + s);
        const east = limit(4 * e - (u[p + 2 * si]! + c + ne + se) - here, e - c);
        const west = limit(here - (4 * w - (u[p - 2 * si]! + c + nw + sw)), c - w);
        const north = limit(4 * n - (u[p + 2 * sj]! + c + ne + nw) - here, n - c);
        const south = limit(here - (4 * s - (u[p - 2 * sj]! + c + se + sw)), c - s);
        out[q] = c + weight * (east - west + north - south);
      }
    }
}

/** Two passes, with the Laplacian in an array that the caller keeps. */
export function stagedDiffusion(
  u: Float32Array,
  out: Float32Array,
  lap: Float32Array,
  weight: number,
  [ni, nj, nk]: Sides,
): void {
  const si = (nj + 4) * nk;
  const sj = nk;
  for (let i = 1; i < ni + 3; i++)
    for (let p = i * si + sj, end = p + (nj + 2) * sj; p < end; p++) {
      lap[p] = 4 * u[p]! - (u[p + si]! + u[p - si]! + u[p + sj]! + u[p - sj]!);
    }
  for (let i = 0, q = 0; i < ni; i++)
    for (let p = (i + 2) * si + 2 * sj, end = p + nj * sj; p < end; p++, q++) {
      const c = u[p]!;
      const here = lap[p]!;
      const alongI = limit(lap[p + si]! - here, u[p + si]! - c) - limit(here - lap[p - si]!, c - u[p - si]!);
      const alongJ = limit(lap[p + sj]! - here, u[p + sj]! - c) - limit(here - lap[p - sj]!, c - u[p - sj]!);
      out[q] = c + weight * (alongI + alongJ);
    }
}

export function plainThomas(arrays: readonly Float32Array[], [ni, nj, nk]: Sides): void {
  const [lower, diagonal, upper, right, x] = arrays as [
    Float32Array,
    Float32Array,
    Float32Array,
    Float32Array,
    Float32Array,
  ];
  const gains = new Float32Array(nk);
  const rests = new Float32Array(nk);
  for (let column = 0; column < ni * nj * nk; column += nk) {
    let gain = 0;
    let rest = 0;
    for (let k = 0, p = column; k < nk; k++, p++) {
      const a = lower[p]!;
      const pivot = diagonal[p]! - a * gain;
      gains[k] = gain = upper[p]! / pivot;
      rests[k] = rest = (right[p]! - a * rest) / pivot;
    }
    x[column + nk - 1] = rest;
    for (let k = nk - 2; k >= 0; k--) x[column + k] = rest = rests[k]! - gains[k]! * rest;
  }
}

const PARAMS = /* wgsl */ `
struct Params { ni: i32, nj: i32, nk: i32, weight: f32 }
@group(0) @binding(0) var<uniform> params: Params;`;

export const DIFFUSION_WGSL = /* wgsl */ `${PARAMS}
@group(0) @binding(1) var<storage, read> u: array<f32>;
@group(0) @binding(2) var<storage, read_write> out: array<f32>;

fn limit(flux: f32, slope: f32) -> f32 { return select(flux, 0.0, flux * slope < 0.0); }

@compute @workgroup_size(16, 4)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = vec3i(id.zyx);
  let nj = params.nj;
  let nk = params.nk;
  if (at.x >= params.ni || at.y >= nj || at.z >= nk) { return; }
  let si = (nj + 4) * nk;
  let p = (at.x + 2) * si + (at.y + 2) * nk + at.z;
  let c = u[p];
  let e = u[p + si]; let w = u[p - si]; let n = u[p + nk]; let s = u[p - nk];
  let ne = u[p + si + nk]; let se = u[p + si - nk]; let nw = u[p - si + nk]; let sw = u[p - si - nk];
  let here = 4.0 * c - (e + w + n + s);
  let east = limit(4.0 * e - (u[p + 2 * si] + c + ne + se) - here, e - c);
  let west = limit(here - (4.0 * w - (u[p - 2 * si] + c + nw + sw)), c - w);
  let north = limit(4.0 * n - (u[p + 2 * nk] + c + ne + nw) - here, n - c);
  let south = limit(here - (4.0 * s - (u[p - 2 * nk] + c + se + sw)), c - s);
  out[(at.x * nj + at.y) * nk + at.z] = c + params.weight * (east - west + north - south);
}`;

export const THOMAS_WGSL = /* wgsl */ `${PARAMS}
@group(0) @binding(1) var<storage, read> lower: array<f32>;
@group(0) @binding(2) var<storage, read> diagonal: array<f32>;
@group(0) @binding(3) var<storage, read> upper: array<f32>;
@group(0) @binding(4) var<storage, read> right: array<f32>;
@group(0) @binding(5) var<storage, read_write> x: array<f32>;
@group(0) @binding(6) var<storage, read_write> gains: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (i32(id.x) >= params.ni * params.nj) { return; }
  let first = i32(id.x) * params.nk;
  let end = first + params.nk;
  var gain = 0.0;
  var rest = 0.0;
  for (var p = first; p < end; p++) {
    let a = lower[p];
    let pivot = diagonal[p] - a * gain;
    gain = upper[p] / pivot;
    rest = (right[p] - a * rest) / pivot;
    gains[p] = gain;
    x[p] = rest;
  }
  for (var p = end - 2; p >= first; p--) {
    rest = x[p] - gains[p] * rest;
    x[p] = rest;
  }
}`;

export function paramsFor(sides: Sides, weight = 0): Int32Array<ArrayBuffer> {
  const words = Int32Array.of(...sides, 0);
  new Float32Array(words.buffer)[3] = weight;
  return words;
}

export const diffusionGroups = ([ni, nj, nk]: Sides) => [Math.ceil(nk / 16), Math.ceil(nj / 4), ni] as const;
