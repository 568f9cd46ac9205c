import assert from 'node:assert/strict';
import { given, type HostTensor } from 'tensorcheck';
import { compileStencil, stencilSuite } from 'tensorcheck/stencil';
import { inPlaceRedBlack, redBlack } from '../../kernels/stencils/red-black.js';
import { fieldsOf, gridOf, sumOf } from './grids.js';

stencilSuite('RedBlack2D', {
  ...redBlack,
  dtypes: ['float32', 'float64'],
  domainRange: [
    [1, 20],
    [1, 20],
  ],
  implementations: { inPlace: inPlaceRedBlack },
});

describe('A Gauss-Seidel sweep', () => {
  const sweep = compileStencil(redBlack, { dtypes: 'float64' });

  it(
    "never raises Dirichlet's energy, whose minimum is the solution",
    given({ u: fieldsOf([7, 6]), source: fieldsOf([5, 4]) }, async ({ u, source }) => {
      const energy = (x: HostTensor) =>
        sumOf(gridOf([6, 6], (i, j) => (x.get(i + 1, j) - x.get(i, j)) ** 2 / 2)) +
        sumOf(gridOf([7, 5], (i, j) => (x.get(i, j + 1) - x.get(i, j)) ** 2 / 2)) -
        sumOf(gridOf([5, 4], (i, j) => source.get(i, j) * x.get(i + 1, j + 1)));
      const after = await sweep.run({ u, source });
      assert.ok(energy(after.u) <= energy(u) + 1e-9);
    }),
  );
});
