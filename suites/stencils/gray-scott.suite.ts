import * as fc from 'fast-check';
import { assertClose, given, type HostTensor } from 'tensorcheck';
import { compileStencil, stencilSuite } from 'tensorcheck/stencil';
import { grayScott, wrappingGrayScott } from '../../kernels/stencils/gray-scott.js';
import { between, fieldsOf, gridOf, ROUNDING, sumOf, zeros } from './grids.js';

stencilSuite('GrayScott2D', {
  ...grayScott,
  dtypes: ['float32', 'float64'],
  domainRange: [
    [1, 20],
    [1, 20],
  ],
  implementations: { wrapping: wrappingGrayScott },
});

describe('The Gray-Scott reaction', () => {
  const step = compileStencil(grayScott, { dtypes: 'float64' });
  const shape = [5, 4];
  const species = { u: fieldsOf(shape, 0, 1), v: fieldsOf(shape, 0, 1) };
  const empty = { nextU: zeros(shape), nextV: zeros(shape) };

  it(
    'conserves the total mass when nothing is fed or removed',
    given(species, async ({ u, v }) => {
      const { nextU, nextV } = await step.run({ u, v, ...empty, feed: 0, kill: 0 });
      await assertClose(sumOf(nextU) + sumOf(nextV), sumOf(u) + sumOf(v), ROUNDING);
    }),
  );

  it(
    'has no seam: moving the inputs around the torus moves the result',
    given(
      { ...species, down: fc.nat(4), right: fc.nat(3), feed: between(0, 0.1) },
      async ({ u, v, down, right, feed }) => {
        const moved = (x: HostTensor) => gridOf(shape, (i, j) => x.get((i + down) % 5, (j + right) % 4));
        const plain = await step.run({ u, v, ...empty, feed, kill: 0.06 });
        const { nextU, nextV } = await step.run({ u: moved(u), v: moved(v), ...empty, feed, kill: 0.06 });
        await assertClose([nextU, nextV], [moved(plain.nextU), moved(plain.nextV)], 'exact');
      },
    ),
  );
});
