import { assertClose, given } from 'tensorcheck';
import { compileStencil, stencilSuite } from 'tensorcheck/stencil';
import { thomas } from '../../kernels/stencils/thomas.js';
import { fieldsOf, gridOf, ROUNDING, zeros } from './grids.js';

stencilSuite('Thomas3D', {
  ...thomas,
  dtypes: ['float32', 'float64'],
  domainRange: [
    [1, 6],
    [1, 6],
    [3, 80],
  ],
});

describe('The Thomas solver', () => {
  const solver = compileStencil(thomas, { dtypes: 'float64' });
  const levels = 80;
  const shape = [2, 1, levels];
  const system = {
    lower: fieldsOf(shape, -1, 1),
    diagonal: fieldsOf(shape, 2.5, 5),
    upper: fieldsOf(shape, -1, 1),
    right: fieldsOf(shape),
  };

  it(
    'leaves no residual at 80 levels',
    given(system, async ({ lower, diagonal, upper, right }) => {
      const { x } = await solver.run({ lower, diagonal, upper, right, x: zeros(shape) });
      const product = (i: number, j: number, k: number) =>
        diagonal.get(i, j, k) * x.get(i, j, k) +
        (k > 0 ? lower.get(i, j, k) * x.get(i, j, k - 1) : 0) +
        (k < levels - 1 ? upper.get(i, j, k) * x.get(i, j, k + 1) : 0);
      await assertClose(gridOf(shape, product), right, ROUNDING);
    }),
  );
});
