import { defineStencil, field } from 'tensorcheck/stencil';

/** A leapfrog step of the wave equation, in place: `other` holds the step before, and takes the step after. */
export const wave = defineStencil({
  symbols: {
    u: field({
      inRange: [-10, 10],
      boundary: [
        [1, 1],
        [1, 1],
      ],
    }),
    other: field({ inRange: [-10, 10] }),
    courant: field({ inRange: [0, 0.7] }),
  },
  definition({ u, other, courant }, s) {
    s.parallel(() => {
      const laplacian = u.at(1, 0).add(u.at(-1, 0), u.at(0, 1), u.at(0, -1)).sub(u.mul(4));
      other.set(u.mul(2).sub(other).add(courant.pow(2).mul(laplacian)));
    });
  },
});
