import type { ShaderImplementation } from 'tensorcheck/stencil';

const cover = (ni: number, nj: number, nk: number) => [Math.ceil(nk / 4), Math.ceil(nj / 4), Math.ceil(ni / 4)];

/** `horizontalDiffusion` by hand in two passes. It asks for no origins, so its arrays are just the domain and the halo. */
export const twoPassDiffusion: ShaderImplementation<{ readonly limited: boolean }> = {
  scratch: { curvature: ({ ni, nj, nk }) => (ni + 2) * (nj + 2) * nk },
  passes: [
    { entryPoint: 'curve', workgroups: ({ ni, nj, nk }) => cover(ni + 2, nj + 2, nk) },
    { entryPoint: 'diffuse', workgroups: ({ ni, nj, nk }) => cover(ni, nj, nk) },
  ],
  wgsl: ({ limited }) => /* wgsl */ `
struct Params { domain: vec3i, weight: f32 }
@group(0) @binding(0) var<uniform> p: Params;
@group(0) @binding(1) var<storage, read> u: array<f32>;
@group(0) @binding(2) var<storage, read_write> curvature: array<f32>;
@group(0) @binding(3) var<storage, read_write> out: array<f32>;

const I = vec3i(1, 0, 0);
const J = vec3i(0, 1, 0);

fn position(at: vec3i, halo: i32) -> i32 {
  return ((at.x + halo) * (p.domain.y + 2 * halo) + at.y + halo) * p.domain.z + at.z;
}
fn u_at(at: vec3i) -> f32 { return u[position(at, 2)]; }

@compute @workgroup_size(4, 4, 4)
fn curve(@builtin(global_invocation_id) id: vec3u) {
  let at = vec3i(id.zyx) - I - J;
  if (any(at >= p.domain + I + J)) { return; }
  curvature[position(at, 1)] = 4.0 * u_at(at) - (u_at(at + I) + u_at(at - I) + u_at(at + J) + u_at(at - J));
}

fn flux(at: vec3i, step: vec3i) -> f32 {
  let raw = curvature[position(at + step, 1)] - curvature[position(at, 1)];
  return select(raw, 0.0, ${limited} && raw * (u_at(at + step) - u_at(at)) < 0.0);
}

@compute @workgroup_size(4, 4, 4)
fn diffuse(@builtin(global_invocation_id) id: vec3u) {
  let at = vec3i(id.zyx);
  if (any(at >= p.domain)) { return; }
  out[position(at, 0)] = u_at(at) + p.weight * (flux(at, I) - flux(at - I, I) + flux(at, J) - flux(at - J, J));
}`,
};
