import { assertClose, given } from 'tensorcheck';
import { compileStencil, stencilSuite } from 'tensorcheck/stencil';
import { verticalAdvection } from '../../kernels/stencils/vertical-advection.js';
import { fieldsOf, ROUNDING, sumOf, zeros } from './grids.js';

stencilSuite('VerticalAdvection3D', {
  ...verticalAdvection,
  dtypes: ['float32', 'float64'],
  domainRange: [
    [1, 6],
    [1, 6],
    [3, 80],
  ],
});

describe('Implicit vertical advection', () => {
  const advection = compileStencil(verticalAdvection, { dtypes: 'float64' });

  it(
    "conserves a column's sum",
    given({ q: fieldsOf([1, 1, 30]), w: fieldsOf([1, 1, 30], -0.8, 0.8) }, async ({ q, w }) => {
      const { out } = await advection.run({ q, w, out: zeros(q.shape) });
      await assertClose(sumOf(out), sumOf(q), ROUNDING);
    }),
  );
});
