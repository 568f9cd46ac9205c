// What a capable person would write by hand for FDTD and Gray-Scott on a periodic plane. Arrays are row-major, and
// sizes are known only at run time, as they are for the generated code.
import type { ShaderImplementation } from '../src/stencil/index.js';

type Plane = readonly [ni: number, nj: number];

export function plainFdtd(arrays: Float32Array[], courant: number, [ni, nj]: Plane): void {
  const [ez, hx, hy] = arrays as [Float32Array, Float32Array, Float32Array];
  for (let i = 0; i < ni; i++) {
    const row = i * nj;
    const below = (i + 1 === ni ? 0 : i + 1) * nj;
    for (let j = 0; j < nj; j++) {
      const here = ez[row + j]!;
      hx[row + j]! -= courant * (ez[row + (j + 1 === nj ? 0 : j + 1)]! - here);
      hy[row + j]! += courant * (ez[below + j]! - here);
    }
  }
  for (let i = 0; i < ni; i++) {
    const row = i * nj;
    const above = (i === 0 ? ni - 1 : i - 1) * nj;
    for (let j = 0; j < nj; j++) {
      ez[row + j]! += courant * (hy[row + j]! - hy[above + j]! - hx[row + j]! + hx[row + (j === 0 ? nj - 1 : j - 1)]!);
    }
  }
}

export function plainGrayScott(arrays: Float32Array[], feed: number, kill: number, [ni, nj]: Plane): void {
  const [u, v, nextU, nextV] = arrays as [Float32Array, Float32Array, Float32Array, Float32Array];
  for (let i = 0; i < ni; i++) {
    const row = i * nj;
    const above = (i === 0 ? ni - 1 : i - 1) * nj;
    const below = (i + 1 === ni ? 0 : i + 1) * nj;
    for (let j = 0; j < nj; j++) {
      const left = row + (j === 0 ? nj - 1 : j - 1);
      const right = row + (j + 1 === nj ? 0 : j + 1);
      const a = u[row + j]!;
      const b = v[row + j]!;
      const reaction = a * b * b;
      nextU[row + j] =
        a + 0.2 * (u[above + j]! + u[below + j]! + u[left]! + u[right]! - 4 * a) + feed * (1 - a) - reaction;
      nextV[row + j] =
        b + 0.1 * (v[above + j]! + v[below + j]! + v[left]! + v[right]! - 4 * b) + reaction - (feed + kill) * b;
    }
  }
}

export const FDTD_SHADER: ShaderImplementation = {
  wgsl: /* wgsl */ `
    struct Settings { ni: u32, nj: u32, courant: f32 }
    @group(0) @binding(0) var<uniform> settings: Settings;
    @group(0) @binding(1) var<storage, read_write> ez: array<f32>;
    @group(0) @binding(2) var<storage, read_write> hx: array<f32>;
    @group(0) @binding(3) var<storage, read_write> hy: array<f32>;

    @compute @workgroup_size(16, 4) fn magnetic(@builtin(global_invocation_id) id: vec3u) {
      let ni = settings.ni;
      let nj = settings.nj;
      if (id.y >= ni || id.x >= nj) { return; }
      let at = id.y * nj + id.x;
      let here = ez[at];
      hx[at] -= settings.courant * (ez[id.y * nj + select(id.x + 1, 0, id.x + 1 == nj)] - here);
      hy[at] += settings.courant * (ez[select(id.y + 1, 0, id.y + 1 == ni) * nj + id.x] - here);
    }

    @compute @workgroup_size(16, 4) fn electric(@builtin(global_invocation_id) id: vec3u) {
      let ni = settings.ni;
      let nj = settings.nj;
      if (id.y >= ni || id.x >= nj) { return; }
      let at = id.y * nj + id.x;
      let above = select(id.y - 1, ni - 1, id.y == 0) * nj + id.x;
      let left = id.y * nj + select(id.x - 1, nj - 1, id.x == 0);
      ez[at] += settings.courant * (hy[at] - hy[above] - hx[at] + hx[left]);
    }`,
  passes: ['magnetic', 'electric'].map((entryPoint) => ({
    entryPoint,
    workgroups: ({ ni, nj }) => [Math.ceil(nj / 16), Math.ceil(ni / 4)],
  })),
};
