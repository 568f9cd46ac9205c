import { stencilSuite } from 'tensorcheck/stencil';
import { horizontalDiffusion } from '../../kernels/stencils/horizontal-diffusion.js';

stencilSuite('HorizontalDiffusion3D', {
  ...horizontalDiffusion,
  dtypes: ['float32', 'float64'],
  domainRange: [
    [1, 20],
    [1, 20],
    [1, 4],
  ],
  validation({ u, out, weight, limited }, { domain: [ni, nj, nk] }) {
    const laplacian = (i: number, j: number, k: number) =>
      u.get(i + 1, j, k) + u.get(i - 1, j, k) + u.get(i, j + 1, k) + u.get(i, j - 1, k) - 4 * u.get(i, j, k);
    for (let i = 0; i < ni; i++)
      for (let j = 0; j < nj; j++)
        for (let k = 0; k < nk; k++) {
          const inflowFrom = (a: number, b: number) => {
            const inflow = laplacian(i, j, k) - laplacian(a, b, k);
            return limited && inflow * (u.get(a, b, k) - u.get(i, j, k)) < 0 ? 0 : inflow;
          };
          const inflow = inflowFrom(i + 1, j) + inflowFrom(i - 1, j) + inflowFrom(i, j + 1) + inflowFrom(i, j - 1);
          out.set(i, j, k, u.get(i, j, k) + weight * inflow);
        }
  },
});
