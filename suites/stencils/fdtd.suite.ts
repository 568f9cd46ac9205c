import { assertClose, given, type HostTensor } from 'tensorcheck';
import { compileStencil, stencilSuite } from 'tensorcheck/stencil';
import { fdtd } from '../../kernels/stencils/fdtd.js';
import { between, dot, fieldsOf, gridOf, ROUNDING } from './grids.js';

stencilSuite('Fdtd2D', {
  ...fdtd,
  dtypes: ['float32', 'float64'],
  domainRange: [
    [1, 20],
    [1, 20],
  ],
});

describe("Yee's scheme", () => {
  const step = compileStencil(fdtd, { dtypes: 'float64' });
  const shape = [5, 4];
  const inputs = { ez: fieldsOf(shape), hx: fieldsOf(shape), hy: fieldsOf(shape), courant: between(0, 0.7) };
  type State = Record<'ez' | 'hx' | 'hy', HostTensor>;

  it(
    'keeps the divergence of the magnetic field',
    given(inputs, async (before) => {
      const divergence = ({ hx, hy }: State) =>
        gridOf(shape, (i, j) => hx.get((i + 1) % 5, j) - hx.get(i, j) + hy.get(i, (j + 1) % 4) - hy.get(i, j));
      await assertClose(divergence(await step.run(before)), divergence(before), ROUNDING);
    }),
  );

  it(
    'conserves the energy, with the magnetic field taken half a step before and after',
    given(inputs, async (first) => {
      const { courant } = first;
      const second = await step.run(first);
      const third = await step.run({ ...second, courant });
      const energy = (now: State, next: State) => dot(now.ez, now.ez) + dot(now.hx, next.hx) + dot(now.hy, next.hy);
      await assertClose(energy(second, third), energy(first, second), { atol: 1e-9 });
    }),
  );
});
