import * as fc from 'fast-check';
import { assertClose, cpu, given } from 'tensorcheck';
import { compileStencil, stencilSuite } from 'tensorcheck/stencil';
import { tfjs } from 'tensorcheck/tfjs';
import { webgpu } from 'tensorcheck/webgpu';
import { upwindAdvection } from '../../kernels/stencils/upwind-advection.js';
import { fieldsOf, gridOf, ROUNDING, zeros } from './grids.js';

stencilSuite('UpwindAdvection2D', {
  ...upwindAdvection,
  dtypes: ['float32', 'float64'],
  domainRange: [
    [1, 20],
    [1, 20],
  ],
  backends: [cpu(), webgpu(), tfjs('cpu'), tfjs('tensorflow')],
});

describe('Upwind advection', () => {
  const advection = compileStencil(upwindAdvection, { dtypes: 'float64' });
  const winds = fc.constantFrom<[number, number]>([1, 0], [-1, 0], [0, 1], [0, -1]);

  it(
    'shifts by exactly one cell at a Courant number of one',
    given({ q: fieldsOf([6, 7]), wind: winds }, async ({ q, wind: [di, dj] }) => {
      const domain = [4, 5];
      const { out } = await advection.run({
        q,
        cx: gridOf(domain, () => di),
        cy: gridOf(domain, () => dj),
        out: zeros(domain),
      });
      await assertClose(
        out,
        gridOf(domain, (i, j) => q.get(1 + i - di, 1 + j - dj)),
        ROUNDING,
      );
    }),
  );
});
