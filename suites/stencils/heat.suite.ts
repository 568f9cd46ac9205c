import { assertClose, given } from 'tensorcheck';
import { compileStencil, stencilSuite } from 'tensorcheck/stencil';
import { heat2D, heat3D } from '../../kernels/stencils/heat.js';
import { tiledHeat } from '../../kernels/stencils/tiled.js';
import { between, fieldsOf, gridOf, periodic, ROUNDING, sumOf, wavenumbers, zeros } from './grids.js';

stencilSuite('Heat2D', {
  ...heat2D,
  dtypes: ['float32', 'float64'],
  domainRange: [
    [1, 20],
    [1, 20],
  ],
  implementations: { tiled: tiledHeat },
  validation({ u, out, r }, { domain: [ni, nj] }) {
    for (let i = 0; i < ni; i++)
      for (let j = 0; j < nj; j++) {
        const around = u.get(i + 1, j) + u.get(i - 1, j) + u.get(i, j + 1) + u.get(i, j - 1);
        out.set(i, j, (1 - 4 * r) * u.get(i, j) + r * around);
      }
  },
});

stencilSuite('Heat3D', {
  ...heat3D,
  dtypes: ['float32', 'float64'],
  domainRange: [
    [1, 10],
    [1, 10],
    [1, 20],
  ],
});

describe('The heat equation', () => {
  const plane = compileStencil(heat2D, { dtypes: 'float64' });
  const space = compileStencil(heat3D, { dtypes: 'float64' });

  it(
    "damps a Fourier mode by von Neumann's factor in 2D",
    given({ a: wavenumbers, b: wavenumbers, r: between(0, 0.25) }, async ({ a, b, r }) => {
      const mode = (i: number, j: number) => Math.cos(a * i + b * j);
      const { out } = await plane.run({ u: gridOf([5, 4], mode, plane.halos.u), out: zeros([5, 4]), r });
      const gain = 1 - 4 * r * (Math.sin(a / 2) ** 2 + Math.sin(b / 2) ** 2);
      await assertClose(
        out,
        gridOf([5, 4], (i, j) => gain * mode(i, j)),
        ROUNDING,
      );
    }),
  );

  it(
    'conserves heat in a periodic box in 3D',
    given(
      { u: fieldsOf([3, 4, 5]), horizontal: between(0, 1 / 6), vertical: between(0, 1 / 6) },
      async ({ u, ...rates }) => {
        const { out } = await space.run({ u: periodic(u, space.halos.u), out: zeros(u.shape), ...rates });
        await assertClose(sumOf(out), sumOf(u), ROUNDING);
      },
    ),
  );
});
