import { defineStencil, type Expr, field, parameter } from 'tensorcheck/stencil';

/** The nine velocities of the D2Q9 lattice: rest, the four axes and the four diagonals. */
// prettier-ignore
export const VELOCITIES = [[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1], [1, 1], [-1, 1], [-1, -1], [1, -1]] as const;

const weightOf = (i: number, j: number) => 4 / 9 / 4 ** (i * i + j * j);

/** One step of the lattice Boltzmann method on a periodic plane: streaming, then a BGK collision at the rate `omega`. */
export const latticeBoltzmann = defineStencil({
  axes: 'IJ',
  symbols: {
    f: field({ inRange: [0.02, 0.5], dataDims: [9], edges: 'periodic' }),
    next: field({ inRange: [0.02, 0.5], dataDims: [9] }),
    omega: parameter({ inRange: [0.1, 1.9] }),
  },
  definition({ f, next, omega }, s) {
    const arriving = VELOCITIES.map(([i, j], q): Expr => f.at(-i, -j).index(q));
    const sum = (terms: Expr[]) => terms.reduce((total, term) => total.add(term));
    const going = (axis: 0 | 1, sign: number) => sum(arriving.filter((_, q) => VELOCITIES[q]?.[axis] === sign));
    s.parallel(() => {
      const density = s.temporary(sum(arriving), { name: 'density' });
      const ux = s.temporary(going(0, 1).sub(going(0, -1)).div(density), { name: 'ux' });
      const uy = s.temporary(going(1, 1).sub(going(1, -1)).div(density), { name: 'uy' });
      const base = s.constant(1).sub(ux.mul(ux).add(uy.mul(uy)).mul(1.5));
      const equilibrium = VELOCITIES.map(([i, j]) => {
        const along = [...(i ? [i > 0 ? ux : ux.neg()] : []), ...(j ? [j > 0 ? uy : uy.neg()] : [])];
        const factor = along.length > 0 ? base.add(sum(along).mul(sum(along).mul(4.5).add(3))) : base;
        return density.mul(weightOf(i, j), factor);
      });
      next.set(s.constant(equilibrium).sub(arriving).mul(omega).add(arriving));
    });
  },
});
