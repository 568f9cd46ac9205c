import { defineStencil, field, parameter } from 'tensorcheck/stencil';

/** The viscous Burgers equation in one dimension, with Godunov's flux. `ratio` is the step in time over that in space. */
export const burgers = defineStencil({
  symbols: {
    u: field({ inRange: [-2, 2], boundary: [[1, 1]] }),
    out: field({ inRange: [-2, 2] }),
    ratio: parameter({ inRange: [0, 0.25] }),
    viscosity: parameter({ inRange: [0, 1] }),
  },
  definition({ u, out, ratio, viscosity }, s) {
    s.parallel(() => {
      const rightward = u.max(0);
      const leftward = u.at(1).min(0);
      const carried = rightward.mul(rightward).max(leftward.mul(leftward)).div(2);
      const flux = s.temporary(carried.sub(viscosity.mul(u.at(1).sub(u))));
      out.set(u.sub(ratio.mul(flux.sub(flux.at(-1)))));
    });
  },
});
