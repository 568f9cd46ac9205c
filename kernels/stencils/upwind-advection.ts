import { defineStencil, field } from 'tensorcheck/stencil';

/** First-order upwind advection of `q`. `cx` and `cy` are Courant numbers: the wind in cells for each step. */
export const upwindAdvection = defineStencil({
  symbols: {
    q: field({
      inRange: [-10, 10],
      boundary: [
        [1, 1],
        [1, 1],
      ],
    }),
    cx: field({ inRange: [-0.5, 0.5] }),
    cy: field({ inRange: [-0.5, 0.5] }),
    out: field({ inRange: [-10, 10] }),
  },
  definition({ q, cx, cy, out }, s) {
    s.parallel(() => {
      out.set(q);
      for (const [wind, i, j] of [
        [cx, 1, 0],
        [cy, 0, 1],
      ] as const) {
        s.if(
          wind.gt(0),
          () => out.set(out.sub(wind.mul(q.sub(q.at(-i, -j))))),
          () => out.set(out.sub(wind.mul(q.at(i, j).sub(q)))),
        );
      }
    });
  },
});
