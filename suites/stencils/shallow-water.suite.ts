import { assertClose, given } from 'tensorcheck';
import { compileStencil, stencilSuite } from 'tensorcheck/stencil';
import { shallowWater } from '../../kernels/stencils/shallow-water.js';
import { between, fieldsOf, gridOf, periodic, ROUNDING, sumOf, zeros } from './grids.js';

stencilSuite('ShallowWater2D', {
  ...shallowWater,
  dtypes: ['float32', 'float64'],
  domainRange: [
    [1, 20],
    [1, 20],
  ],
});

describe('Linear shallow water', () => {
  const model = compileStencil(shallowWater, { dtypes: 'float64' });
  const { halos } = model;
  const domain = [5, 6];
  const outputs = { nextH: zeros(domain), nextU: zeros(domain), nextV: zeros(domain) };
  const constants = { depth: between(0.1, 0.7), gravity: between(0.1, 0.7), coriolis: between(0.01, 0.1) };

  it(
    'conserves mass on a periodic plane',
    given(
      { h: fieldsOf(domain), u: fieldsOf(domain), v: fieldsOf(domain), ...constants },
      async ({ h, u, v, ...rest }) => {
        const state = { h: periodic(h, halos.h), u: periodic(u, halos.u), v: periodic(v, halos.v) };
        const { nextH } = await model.run({ ...state, ...outputs, ...rest });
        await assertClose(sumOf(nextH), sumOf(h), ROUNDING);
      },
    ),
  );

  it(
    'keeps a flow in geostrophic balance steady',
    given({ east: between(-2, 2), north: between(-2, 2), ...constants }, async ({ east, north, ...rest }) => {
      const height = (i: number, j: number) => (rest.coriolis / rest.gravity) * (north * i - east * j);
      const state = (halo?: typeof halos) => ({
        h: gridOf(domain, height, halo?.h),
        u: gridOf(domain, () => east, halo?.u),
        v: gridOf(domain, () => north, halo?.v),
      });
      const { nextH, nextU, nextV } = await model.run({ ...state(halos), ...outputs, ...rest });
      await assertClose({ h: nextH, u: nextU, v: nextV }, state(), ROUNDING);
    }),
  );
});
