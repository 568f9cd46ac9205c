import { defineStencil, field } from 'tensorcheck/stencil';

/** One generation of Conway's Life, on integers. */
export const life = defineStencil({
  symbols: {
    alive: field({
      inRange: [0, 1],
      boundary: [
        [1, 1],
        [1, 1],
      ],
    }),
    next: field({ inRange: [0, 1] }),
  },
  definition({ alive, next }, s) {
    s.parallel(() => {
      const row = s.temporary(alive.at(0, -1).add(alive, alive.at(0, 1)));
      const neighbours = row.at(-1, 0).add(row, row.at(1, 0)).sub(alive);
      next.set(neighbours.eq(3).or(neighbours.eq(2).and(alive.eq(1))));
    });
  },
});
