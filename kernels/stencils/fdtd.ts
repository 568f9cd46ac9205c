import { defineStencil, field, parameter } from 'tensorcheck/stencil';

const component = () => field({ inRange: [-1, 1], edges: 'periodic' });

/**
 * One step of Yee's scheme for Maxwell's equations on a periodic plane, in place. `hx` lies half a cell along J from
 * `ez`, and `hy` half a cell along I. `courant` goes up to its limit of stability.
 */
export const fdtd = defineStencil({
  axes: 'IJ',
  symbols: { ez: component(), hx: component(), hy: component(), courant: parameter({ inRange: [0, 0.7] }) },
  definition({ ez, hx, hy, courant }, s) {
    s.parallel(() => {
      hx.set(hx.sub(courant.mul(ez.at(0, 1).sub(ez))));
      hy.set(hy.add(courant.mul(ez.at(1, 0).sub(ez))));
    });
    s.sync();
    s.parallel(() => ez.set(ez.add(courant.mul(hy.sub(hy.at(-1, 0), hx).add(hx.at(0, -1))))));
  },
});
