import { assertClose, given } from 'tensorcheck';
import { compileStencil, stencilSuite } from 'tensorcheck/stencil';
import { prolongation, restriction } from '../../kernels/stencils/multigrid.js';
import { dot, fieldsOf, ROUNDING } from './grids.js';

stencilSuite('Restriction2D', {
  ...restriction,
  dtypes: ['float32', 'float64'],
  domainRange: [
    [1, 10],
    [1, 10],
  ],
});

stencilSuite('Prolongation2D', {
  ...prolongation,
  dtypes: ['float32'],
  domainRange: [
    [1, 20],
    [1, 20],
  ],
});

describe('Full weighting', () => {
  const down = compileStencil(restriction, { dtypes: 'float64' });
  const up = compileStencil(prolongation, { dtypes: 'float64' });

  it(
    'is a quarter of the transpose of bilinear interpolation',
    given({ fine: fieldsOf([6, 4]), coarse: fieldsOf([3, 2]) }, async (grids) => {
      const restricted = await down.run(grids);
      const interpolated = await up.run(grids);
      await assertClose(4 * dot(restricted.coarse, grids.coarse), dot(grids.fine, interpolated.fine), ROUNDING);
    }),
  );
});
