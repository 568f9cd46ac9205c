// Recurrences in which intervals grow though the true error does not. Each takes `off`, a factor on one coefficient.
import { solveColumns } from '../kernels/stencils/thomas.js';
import {
  compileStencil,
  defineStencil,
  type Expr,
  field,
  parameter,
  type Stencil,
  type StencilSuiteOptions,
} from '../src/stencil/index.js';

const over = (stencil: Stencil, ...domainRange: [number, number][]): StencilSuiteOptions => ({
  ...stencil,
  dtypes: 'float32',
  domainRange,
});

export function heatSteps(steps: number, off = 1): StencilSuiteOptions {
  const stencil = defineStencil({
    symbols: { u: field({ boundary: [[steps, steps]] }), out: field() },
    definition({ u, out }, s) {
      let v: Expr = u;
      for (let n = 0; n < steps; n++)
        v = s.temporary(
          v.add(
            v
              .at(-1)
              .add(v.at(1))
              .sub(v.mul(2))
              .mul(0.4 * off),
          ),
        );
      s.parallel(() => out.set(v));
    },
  });
  return over(stencil, [1, 12]);
}

/** Implicit diffusion with up to a thousand times the explicit limit on its step, so the system is barely dominant. */
export function stiffSolver(levels: number, off = 1): StencilSuiteOptions {
  const stencil = defineStencil({
    symbols: { rate: field({ inRange: [100, 500] }), right: field(), x: field() },
    definition({ rate, right, x }, s) {
      const row = { lower: rate.neg(), diagonal: rate.mul(2).add(1), upper: rate.neg(), right: right.mul(0.7 * off) };
      solveColumns(s, x, row, row, row);
    },
  });
  return over(stencil, [1, 1], [1, 2], [levels, levels]);
}

/** The semi-implicit solve for vertical velocity of a dynamical core such as FV3's. Sound waves make it stiff. */
export function verticalSolver(levels: number, off = 1): StencilSuiteOptions {
  const stencil = defineStencil({
    axes: 'K',
    symbols: {
      mass: field({ inRange: [50, 500] }),
      depth: field({ inRange: [-500, -50], boundary: [[0, 1]] }),
      pressure: field({ inRange: [2e4, 1e5] }),
      push: field({ inRange: [-50, 50], boundary: [[0, 1]] }),
      w: field({ inRange: [-5, 5] }),
      dt: parameter({ inRange: [1, 10] }),
    },
    definition({ mass, depth, pressure, push, w, dt }, s) {
      const below = s.temporary(dt.mul(dt, 2.8 * off, pressure).div(depth.add(depth.at(1))), { name: 'coupling' });
      const above = below.at(-1);
      const forced = mass.mul(w).add(dt.mul(push.at(1).sub(push)));
      const pivot = s.temporary({ name: 'pivot' });
      const gain = s.temporary({ name: 'gain' });
      s.forward(() => {
        s.interval(0, 1, () => {
          pivot.set(mass.sub(below));
          w.set(forced.div(pivot));
        });
        s.interval(1, null, () => {
          gain.set(above.div(pivot.at(-1)));
          pivot.set(mass.sub(above.add(below, above.mul(gain))));
          w.set(forced.sub(above.mul(w.at(-1))).div(pivot));
        });
      });
      s.backward(() => s.interval(0, -1, () => w.set(w.sub(gain.at(1).mul(w.at(1))))));
    },
  });
  return over(stencil, [levels, levels]);
}

export const RECURRENCES = {
  '10 heat steps': (off?: number) => heatSteps(10, off),
  '100 heat steps': (off?: number) => heatSteps(100, off),
  'stiff solver, 80 levels': (off?: number) => stiffSolver(80, off),
  'vertical solver, 21 levels': (off?: number) => verticalSolver(21, off),
  'vertical solver, 80 levels': (off?: number) => verticalSolver(80, off),
};

/** Options for a suite whose only implementation is the generated JavaScript with that coefficient off by 1e-3. */
export function withWrongCoefficient(recurrence: (off?: number) => StencilSuiteOptions): StencilSuiteOptions {
  const wrong = compileStencil(recurrence(1.001)).source('javascript');
  return {
    ...recurrence(),
    backends: [],
    implementations: { wrong: { generated: 'javascript', edit: () => wrong } },
    shrinkTimeMs: 0,
  };
}
