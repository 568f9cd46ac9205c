import { defineStencil, type Expr, field, globalName, parameter } from 'tensorcheck/stencil';

/** Minus the five-point Laplacian. */
const curvature = (u: Expr) => u.mul(4).sub(u.at(1, 0, 0), u.at(-1, 0, 0), u.at(0, 1, 0), u.at(0, -1, 0));

/**
 * Fourth-order horizontal diffusion, which weather models use to damp the shortest waves. The limiter drops each flux
 * that would run up the gradient.
 */
export const horizontalDiffusion = defineStencil({
  symbols: {
    u: field({
      inRange: [-10, 10],
      boundary: [
        [2, 2],
        [2, 2],
        [0, 0],
      ],
    }),
    out: field({ inRange: [-10, 10] }),
    weight: parameter({ inRange: [0, 1 / 16] }),
    limited: globalName({ oneOf: [true, false] }),
  },
  definition({ u, out, weight, limited }, s) {
    s.parallel(() => {
      const laplacian = s.temporary(curvature(u));
      const fluxToward = (di: number, dj: number) => {
        const flux = laplacian.at(di, dj, 0).sub(laplacian);
        return s.temporary(
          limited
            ? flux
                .mul(u.at(di, dj, 0).sub(u))
                .lt(0)
                .select(0, flux)
            : flux,
        );
      };
      const east = fluxToward(1, 0);
      const north = fluxToward(0, 1);
      out.set(
        u.add(
          weight.mul(
            east
              .sub(east.at(-1, 0, 0))
              .add(north)
              .sub(north.at(0, -1, 0)),
          ),
        ),
      );
    });
  },
});
