import { assertClose, given } from 'tensorcheck';
import { compileStencil, stencilSuite } from 'tensorcheck/stencil';
import { burgers } from '../../kernels/stencils/burgers.js';
import { between, gridOf, ROUNDING, sumOf, zeros } from './grids.js';

stencilSuite('Burgers1D', { ...burgers, dtypes: ['float32', 'float64'], domainRange: [[1, 200]] });

describe("Burgers' equation", () => {
  const step = compileStencil(burgers, { dtypes: 'float64' });
  const inputs = { left: between(-2, 2), right: between(-2, 2), ratio: between(0, 0.25), viscosity: between(0, 1) };

  it(
    'moves a front at the speed of Rankine and Hugoniot',
    given(inputs, async ({ left, right, ratio, viscosity }) => {
      const front = (i: number) => (i < 4 ? left : right);
      const { out } = await step.run({ u: gridOf([8], front, step.halos.u), out: zeros([8]), ratio, viscosity });
      const speed = (left + right) / 2;
      await assertClose(sumOf(out) - sumOf(gridOf([8], front)), ratio * speed * (left - right), ROUNDING);
    }),
  );
});
