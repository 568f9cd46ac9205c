import { assertClose, given } from 'tensorcheck';
import { compileStencil, stencilSuite } from 'tensorcheck/stencil';
import { sobel } from '../../kernels/stencils/sobel.js';
import { tiledSobel } from '../../kernels/stencils/tiled.js';
import { between, gridOf, ROUNDING, zeros } from './grids.js';

stencilSuite('Sobel2D', {
  ...sobel,
  dtypes: ['float32', 'float64'],
  domainRange: [
    [1, 20],
    [1, 20],
  ],
  implementations: { tiled: tiledSobel },
});

describe('The Sobel filter', () => {
  const filter = compileStencil(sobel, { dtypes: 'float64' });

  it(
    'gives eight times the slope of a ramp, whichever way it faces',
    given({ slope: between(0, 5), angle: between(0, 2 * Math.PI) }, async ({ slope, angle }) => {
      const ramp = (i: number, j: number) => slope * (i * Math.cos(angle) + j * Math.sin(angle));
      const { edges } = await filter.run({ image: gridOf([3, 4], ramp, filter.halos.image), edges: zeros([3, 4]) });
      await assertClose(
        edges,
        gridOf([3, 4], () => 8 * slope),
        ROUNDING,
      );
    }),
  );
});
