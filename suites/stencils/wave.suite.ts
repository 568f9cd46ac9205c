import { assertClose, given } from 'tensorcheck';
import { compileStencil, stencilSuite } from 'tensorcheck/stencil';
import { wave } from '../../kernels/stencils/wave.js';
import { fieldsOf, gridOf, ROUNDING } from './grids.js';

stencilSuite('Wave2D', {
  ...wave,
  dtypes: ['float32', 'float64'],
  domainRange: [
    [1, 20],
    [1, 20],
  ],
});

describe('The wave equation', () => {
  const leapfrog = compileStencil(wave, { dtypes: 'float64' });

  it(
    "carries any plane wave exactly one cell at a Courant number of one, as in d'Alembert's solution",
    given({ profile: fieldsOf([10]) }, async ({ profile }) => {
      const domain = [8, 3];
      const after = (steps: number) => (i: number) => profile.get(i + 1 - steps);
      const u = gridOf(domain, after(0), leapfrog.halos.u);
      const { other } = await leapfrog.run({ u, other: gridOf(domain, after(-1)), courant: gridOf(domain, () => 1) });
      await assertClose(other, gridOf(domain, after(1)), ROUNDING);
    }),
  );
});
