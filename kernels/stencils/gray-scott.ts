import { defineStencil, type Field, field, parameter, type ShaderImplementation } from 'tensorcheck/stencil';

const concentration = () => field({ inRange: [0, 1], edges: 'periodic' });

const laplacian = (x: Field) => x.at(1, 0).add(x.at(-1, 0), x.at(0, 1), x.at(0, -1)).sub(x.mul(4));

/** One step of the Gray-Scott reaction, u + 2v → 3v, with diffusion on a periodic plane. */
export const grayScott = defineStencil({
  axes: 'IJ',
  symbols: {
    u: concentration(),
    v: concentration(),
    nextU: concentration(),
    nextV: concentration(),
    feed: parameter({ inRange: [0, 0.1] }),
    kill: parameter({ inRange: [0, 0.07] }),
  },
  definition({ u, v, nextU, nextV, feed, kill }, s) {
    const reaction = u.mul(v, v);
    s.parallel(() => {
      nextU.set(u.add(laplacian(u).mul(0.2), feed.mul(s.constant(1).sub(u))).sub(reaction));
      nextV.set(v.add(laplacian(v).mul(0.1), reaction).sub(feed.add(kill).mul(v)));
    });
  },
});

/** The same by hand. */
export const wrappingGrayScott = {
  wgsl: /* wgsl */ `
    struct Settings { ni: u32, nj: u32, feed: f32, kill: f32 }
    @group(0) @binding(0) var<uniform> settings: Settings;
    @group(0) @binding(1) var<storage> u: array<f32>;
    @group(0) @binding(2) var<storage> v: array<f32>;
    @group(0) @binding(3) var<storage, read_write> nextU: array<f32>;
    @group(0) @binding(4) var<storage, read_write> nextV: array<f32>;

    @compute @workgroup_size(16, 4) fn main(@builtin(global_invocation_id) id: vec3u) {
      let ni = settings.ni;
      let nj = settings.nj;
      let i = id.y;
      let j = id.x;
      if (i >= ni || j >= nj) { return; }
      let at = i * nj + j;
      let up = select(i - 1, ni - 1, i == 0) * nj + j;
      let down = select(i + 1, 0, i + 1 == ni) * nj + j;
      let left = i * nj + select(j - 1, nj - 1, j == 0);
      let right = i * nj + select(j + 1, 0, j + 1 == nj);
      let a = u[at];
      let b = v[at];
      let reaction = a * b * b;
      nextU[at] = a + 0.2 * (u[up] + u[down] + u[left] + u[right] - 4 * a) + settings.feed * (1 - a) - reaction;
      nextV[at] = b + 0.1 * (v[up] + v[down] + v[left] + v[right] - 4 * b) + reaction - (settings.feed + settings.kill) * b;
    }`,
  workgroups: ({ ni, nj }) => [Math.ceil(nj / 16), Math.ceil(ni / 4)],
} satisfies ShaderImplementation;
