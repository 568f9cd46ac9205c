import { defineStencil, field, parameter } from 'tensorcheck/stencil';

/** One explicit step of the heat equation. `r` is the diffusion number, up to its limit of stability. */
export const heat2D = defineStencil({
  symbols: {
    u: field({
      inRange: [-10, 10],
      boundary: [
        [1, 1],
        [1, 1],
      ],
    }),
    out: field({ inRange: [-10, 10] }),
    r: parameter({ inRange: [0, 1 / 4] }),
  },
  definition({ u, out, r }, s) {
    s.parallel(() => {
      const around = u.at(1, 0).add(u.at(-1, 0), u.at(0, 1), u.at(0, -1));
      out.set(u.add(r.mul(around.sub(u.mul(4)))));
    });
  },
});

/** The same in three dimensions, with a vertical diffusion number of its own. */
export const heat3D = defineStencil({
  symbols: {
    u: field({
      inRange: [-10, 10],
      boundary: [
        [1, 1],
        [1, 1],
        [1, 1],
      ],
    }),
    out: field({ inRange: [-10, 10] }),
    horizontal: parameter({ inRange: [0, 1 / 6] }),
    vertical: parameter({ inRange: [0, 1 / 6] }),
  },
  definition({ u, out, horizontal, vertical }, s) {
    const curvature = (i: number, j: number, k: number) =>
      u
        .at(i, j, k)
        .add(u.at(-i, -j, -k))
        .sub(u.mul(2));
    s.parallel(() => {
      out.set(u.add(horizontal.mul(curvature(1, 0, 0).add(curvature(0, 1, 0))), vertical.mul(curvature(0, 0, 1))));
    });
  },
});
