import { defineStencil, field, parameter } from 'tensorcheck/stencil';

/**
 * A forward-backward step of the linear shallow-water equations on a C-grid: `h` is at a cell's centre, `u` on its
 * west face and `v` on its south face. The three parameters are already multiplied by the step in time over that in space.
 */
export const shallowWater = defineStencil({
  symbols: {
    h: field({
      inRange: [-1, 1],
      boundary: [
        [1, 0],
        [1, 0],
      ],
    }),
    u: field({
      inRange: [-2, 2],
      boundary: [
        [1, 1],
        [1, 0],
      ],
    }),
    v: field({
      inRange: [-2, 2],
      boundary: [
        [1, 0],
        [1, 1],
      ],
    }),
    nextH: field({ inRange: [-1, 1] }),
    nextU: field({ inRange: [-2, 2] }),
    nextV: field({ inRange: [-2, 2] }),
    depth: parameter({ inRange: [0.1, 0.7] }),
    gravity: parameter({ inRange: [0.1, 0.7] }),
    coriolis: parameter({ inRange: [-0.1, 0.1] }),
  },
  definition({ h, u, v, nextH, nextU, nextV, depth, gravity, coriolis }, s) {
    s.parallel(() => {
      const height = s.temporary(h.sub(depth.mul(u.at(1, 0).sub(u).add(v.at(0, 1)).sub(v))));
      const vAtU = v.add(v.at(-1, 0), v.at(0, 1), v.at(-1, 1)).div(4);
      const uAtV = u.add(u.at(1, 0), u.at(0, -1), u.at(1, -1)).div(4);
      nextH.set(height);
      nextU.set(u.sub(gravity.mul(height.sub(height.at(-1, 0)))).add(coriolis.mul(vAtU)));
      nextV.set(v.sub(gravity.mul(height.sub(height.at(0, -1))), coriolis.mul(uAtV)));
    });
  },
});
