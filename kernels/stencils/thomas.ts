import { type Builder, defineStencil, type Expr, type Field, field } from 'tensorcheck/stencil';

/** A row of a tridiagonal system: lower × x[k-1] + diagonal × x[k] + upper × x[k+1] = right. */
export interface Row {
  readonly lower: Expr;
  readonly diagonal: Expr;
  readonly upper: Expr;
  readonly right: Expr;
}

/** Solves each column into `x` by elimination without pivots. The first row has no `lower`, and the last no `upper`. */
export function solveColumns(
  s: Builder,
  x: Field,
  first: Omit<Row, 'lower'>,
  middle: Row,
  last: Omit<Row, 'upper'>,
): void {
  const gain = s.temporary();
  const rest = s.temporary();
  const pivot = ({ lower, diagonal }: Omit<Row, 'upper'>) => diagonal.sub(lower.mul(gain.at(0, 0, -1)));
  const reduced = ({ lower, right }: Omit<Row, 'upper'>) => right.sub(lower.mul(rest.at(0, 0, -1)));
  s.forward(() => {
    s.interval(0, 1, () => {
      gain.set(first.upper.div(first.diagonal));
      rest.set(first.right.div(first.diagonal));
    });
    s.interval(1, -1, () => {
      gain.set(middle.upper.div(pivot(middle)));
      rest.set(reduced(middle).div(pivot(middle)));
    });
    s.interval(-1, null, () => x.set(reduced(last).div(pivot(last))));
  });
  s.backward(() => s.interval(0, -1, () => x.set(rest.sub(gain.mul(x.at(0, 0, 1))))));
}

/** The Thomas solver. The ranges make every system diagonally dominant, which it needs to be stable. */
export const thomas = defineStencil({
  symbols: {
    lower: field({ inRange: [-1, 1] }),
    diagonal: field({ inRange: [2.5, 5] }),
    upper: field({ inRange: [-1, 1] }),
    right: field({ inRange: [-10, 10] }),
    x: field({ inRange: [-10, 10] }),
  },
  definition({ x, ...row }, s) {
    solveColumns(s, x, row, row, row);
  },
});
