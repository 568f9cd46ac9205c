import { defineStencil, field } from 'tensorcheck/stencil';

/** Full weighting onto a periodic grid that is half as fine. The domain is the coarse grid. */
export const restriction = defineStencil({
  axes: 'IJ',
  symbols: { fine: field({ scale: 2, edges: 'periodic' }), coarse: field() },
  definition({ fine, coarse }, s) {
    const row = (i: number) => fine.at(i, -1).add(fine.at(i, 0).mul(2), fine.at(i, 1));
    s.parallel(() => coarse.set(row(-1).add(row(0).mul(2), row(1)).div(16)));
  },
});

/** Bilinear interpolation the other way. The domain is the fine grid, so a point on a coarse cell reads it four times. */
export const prolongation = defineStencil({
  axes: 'IJ',
  symbols: { coarse: field({ scale: 1 / 2, edges: 'periodic' }), fine: field() },
  definition({ coarse, fine }, s) {
    s.parallel(() => fine.set(coarse.add(coarse.at(1, 0), coarse.at(0, 1), coarse.at(1, 1)).div(4)));
  },
});
