import { assertClose, given } from 'tensorcheck';
import { compileStencil, stencilSuite } from 'tensorcheck/stencil';
import { horizontalDiffusion } from '../../kernels/stencils/horizontal-diffusion.js';
import { twoPassDiffusion } from '../../kernels/stencils/two-pass-diffusion.js';
import { between, fieldsOf, gridOf, periodic, ROUNDING, sumOf, wavenumbers, zeros } from './grids.js';

stencilSuite('HorizontalDiffusion3D', {
  ...horizontalDiffusion,
  dtypes: ['float32', 'float64'],
  domainRange: [
    [1, 20],
    [1, 20],
    [1, 4],
  ],
  implementations: { 'two passes': twoPassDiffusion },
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

describe('Horizontal diffusion', () => {
  const compiled = (limited: boolean) =>
    compileStencil(horizontalDiffusion, { dtypes: 'float64', globals: { limited } });
  const plain = compiled(false);
  const limited = compiled(true);
  const weight = between(0, 1 / 16);

  it(
    "damps a Fourier mode by the square of the Laplacian's symbol, without the limiter",
    given({ a: wavenumbers, b: wavenumbers, weight }, async ({ a, b, weight }) => {
      const mode = (i: number, j: number) => Math.cos(a * i + b * j);
      const { out } = await plain.run({ u: gridOf([4, 3, 1], mode, plain.halos.u), out: zeros([4, 3, 1]), weight });
      const gain = 1 - weight * (4 * Math.sin(a / 2) ** 2 + 4 * Math.sin(b / 2) ** 2) ** 2;
      await assertClose(
        out,
        gridOf([4, 3, 1], (i, j) => gain * mode(i, j)),
        ROUNDING,
      );
    }),
  );

  it(
    'conserves the sum on a periodic plane, with the limiter',
    given({ u: fieldsOf([6, 5, 1]), weight }, async ({ u, weight }) => {
      const { out } = await limited.run({ u: periodic(u, limited.halos.u), out: zeros(u.shape), weight });
      await assertClose(sumOf(out), sumOf(u), ROUNDING);
    }),
  );
});
