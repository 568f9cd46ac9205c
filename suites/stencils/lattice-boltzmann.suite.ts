import { assertClose, given, type HostTensor } from 'tensorcheck';
import { compileStencil, stencilSuite } from 'tensorcheck/stencil';
import { latticeBoltzmann, VELOCITIES } from '../../kernels/stencils/lattice-boltzmann.js';
import { between, fieldsOf, gridOf, ROUNDING, sumOf } from './grids.js';

stencilSuite('LatticeBoltzmann2D', {
  ...latticeBoltzmann,
  dtypes: ['float32', 'float64'],
  domainRange: [
    [1, 10],
    [1, 10],
  ],
});

describe('A lattice Boltzmann step', () => {
  const step = compileStencil(latticeBoltzmann, { dtypes: 'float64' });
  const shape = [4, 3, 9];

  it(
    'conserves mass and momentum',
    given({ f: fieldsOf(shape, 0.02, 0.5), omega: between(0.1, 1.9) }, async ({ f, omega }) => {
      const momentum = (x: HostTensor, axis: 0 | 1) =>
        sumOf(gridOf(shape, (i, j, q) => x.get(i, j, q) * (VELOCITIES[q]?.[axis] ?? NaN)));
      const totals = (x: HostTensor) => [sumOf(x), momentum(x, 0), momentum(x, 1)];
      const { next } = await step.run({ f, next: f, omega });
      await assertClose(totals(next), totals(f), ROUNDING);
    }),
  );
});
