import { defineStencil, field, type ShaderImplementation } from 'tensorcheck/stencil';

/** One red-black Gauss-Seidel sweep for Poisson's equation, in place. The halo of `u` holds the boundary values. */
export const redBlack = defineStencil({
  symbols: {
    u: field({
      boundary: [
        [1, 1],
        [1, 1],
      ],
    }),
    source: field(),
  },
  definition({ u, source }, s) {
    const relaxed = source.add(u.at(1, 0), u.at(-1, 0), u.at(0, 1), u.at(0, -1)).div(4);
    for (const colour of [0, 1]) {
      s.parallel(() => s.if(s.i.add(s.j).mod(2).eq(colour), () => u.set(relaxed)));
      s.sync();
    }
  },
});

const wgsl = /* wgsl */ `
  struct Sides { ni: u32, nj: u32 }
  @group(0) @binding(0) var<uniform> sides: Sides;
  @group(0) @binding(1) var<storage, read_write> u: array<f32>;
  @group(0) @binding(2) var<storage> source: array<f32>;

  // An invocation takes every second cell of a row, so none is idle for being of the other colour.
  fn relax(id: vec3u, colour: u32) {
    let i = id.y;
    let j = 2 * id.x + (i + colour) % 2;
    if (i >= sides.ni || j >= sides.nj) { return; }
    let row = sides.nj + 2;
    let at = (i + 1) * row + j + 1;
    u[at] = 0.25 * (u[at - row] + u[at + row] + u[at - 1] + u[at + 1] + source[i * sides.nj + j]);
  }

  @compute @workgroup_size(8, 8) fn red(@builtin(global_invocation_id) id: vec3u) { relax(id, 0); }
  @compute @workgroup_size(8, 8) fn black(@builtin(global_invocation_id) id: vec3u) { relax(id, 1); }`;

/** The same by hand: a dispatch for each colour, both on the one buffer. */
export const inPlaceRedBlack = {
  wgsl,
  passes: ['red', 'black'].map((entryPoint) => ({
    entryPoint,
    workgroups: ({ ni, nj }) => [Math.ceil(nj / 16), Math.ceil(ni / 8)],
  })),
} satisfies ShaderImplementation;
