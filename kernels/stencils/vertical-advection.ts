import { defineStencil, type Expr, field } from 'tensorcheck/stencil';
import { solveColumns } from './thomas.js';

/**
 * Implicit vertical advection of `q` in flux form, centred in space and by Crank and Nicolson's rule in time. `w` is
 * the Courant number on the face below each level. Nothing crosses the two ends of a column.
 */
export const verticalAdvection = defineStencil({
  symbols: {
    q: field({ inRange: [-10, 10] }),
    w: field({ inRange: [-0.8, 0.8] }),
    out: field({ inRange: [-10, 10] }),
  },
  definition({ q, w, out }, s) {
    const below = w.div(4);
    const above = w.at(0, 0, 1).div(4);
    const inflow = below.mul(q.at(0, 0, -1).add(q));
    const outflow = above.mul(q.add(q.at(0, 0, 1)));
    const onePlus = (term: Expr) => term.add(1);
    const lower = below.neg();
    const upper = above;
    solveColumns(
      s,
      out,
      { diagonal: onePlus(above), upper, right: q.sub(outflow) },
      { lower, diagonal: onePlus(above.sub(below)), upper, right: q.add(inflow).sub(outflow) },
      { lower, diagonal: onePlus(lower), right: q.add(inflow) },
    );
  },
});
