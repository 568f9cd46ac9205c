import { type Bound, K, type Span, type Sweep, type Term } from '../ir/ir.js';
import { StencilError } from '../ir/site.js';
import { isBefore } from '../language/offsets.js';
import type { Computation, Recording } from '../language/recording.js';

const ONLY_LEVEL: Span = { start: { fromEnd: false, offset: 0 }, end: { fromEnd: false, offset: 1 } };

const showInterval = ({ start, end }: Span) =>
  `interval(${start.offset}, ${end.fromEnd && end.offset === 0 ? null : end.offset})`;

function checkOrder({ order, intervals }: Computation): void {
  for (const [n, { levels, site }] of intervals.entries()) {
    for (const { levels: earlier } of intervals.slice(0, n)) {
      const [below, above] = [!isBefore(levels.start, earlier.end), !isBefore(earlier.start, levels.end)];
      const [these, those] = [showInterval(levels), showInterval(earlier)];
      if (!below && !above) {
        throw new StencilError(
          `${these} overlaps ${those}. A computation's intervals must be disjoint, and a statement outside them takes all levels.`,
          site,
        );
      }
      if ((order === 'forward' && above) || (order === 'backward' && below)) {
        throw new StencilError(`s.${order} reaches ${these} before ${those}. List them in execution order.`, site);
      }
    }
  }
}

/** The fewest levels with which each interval holds one, and no two overlap. */
function fewestLevels({ intervals }: Computation): number {
  const bounds: Bound[] = intervals.flatMap(({ levels }) => [levels.start, levels.end]);
  const reach = (fromEnd: boolean) =>
    Math.max(0, ...bounds.filter((bound) => bound.fromEnd === fromEnd).map(({ offset }) => Math.abs(offset)));
  const bridged = intervals.some(({ levels }) => levels.start.fromEnd !== levels.end.fromEnd);
  return reach(false) + reach(true) + Number(bridged);
}

/** Checks the intervals, and turns each into a sweep. */
export function sweepsOf({ computations, axes }: Recording): { sweeps: Sweep<Term>[]; minLevels: number } {
  computations.forEach(checkOrder);
  return {
    sweeps: computations.flatMap(({ order, intervals }) =>
      intervals.map(({ levels, body }) =>
        axes[K] ? { order, levels, body } : { order: 'parallel', levels: ONLY_LEVEL, body },
      ),
    ),
    minLevels: Math.max(1, ...computations.map(fewestLevels)),
  };
}
