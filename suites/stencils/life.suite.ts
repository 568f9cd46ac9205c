import * as fc from 'fast-check';
import { assertClose, given } from 'tensorcheck';
import { compileStencil, stencilSuite } from 'tensorcheck/stencil';
import { life } from '../../kernels/stencils/life.js';
import { gridOf, periodic } from './grids.js';

stencilSuite('Life2D', {
  ...life,
  dtypes: ['int32'],
  domainRange: [
    [1, 20],
    [1, 20],
  ],
});

describe('Life', () => {
  const game = compileStencil(life, { dtypes: 'int32' });
  const side = 8;
  const glider = ['.#.', '..#', '###'];
  const gliderAt = (top: number, left: number) => {
    const isAlive = (i: number, j: number) => glider[(i - top + side) % side]?.[(j - left + side) % side] === '#';
    return gridOf([side, side], (i, j) => Number(isAlive(i, j)), [], 'int32');
  };

  it(
    'moves a glider one cell along the diagonal in four generations',
    given({ top: fc.nat(side - 1), left: fc.nat(side - 1) }, async ({ top, left }) => {
      let board = gliderAt(top, left);
      for (let generation = 0; generation < 4; generation++) {
        board = (await game.run({ alive: periodic(board, game.halos.alive), next: board })).next;
      }
      await assertClose(board, gliderAt(top + 1, left + 1), 'exact');
    }),
  );
});
