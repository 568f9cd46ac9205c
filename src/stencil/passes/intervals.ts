// Checks the intervals of each computation, and finds how many levels they need.
import { type Bound, DOMAIN, K, type Span, type Statement, type Sweep, type Term } from '../ir/ir.js';
import { StencilError } from '../ir/site.js';
import { isBefore } from '../language/offsets.js';
import type { Computation, Interval, Recording } from '../language/recording.js';

const ONLY_LEVEL: Span = { start: { fromEnd: false, offset: 0 }, end: { fromEnd: false, offset: 1 } };

const showInterval = ({ start, end }: Span) =>
  `interval(${start.offset}, ${end.fromEnd && end.offset === 0 ? null : end.offset})`;

function checkOrder({ order, intervals: all }: Computation): void {
  const intervals = all.filter(({ condition }) => !condition);
  for (const [n, { levels, site }] of intervals.entries()) {
    for (const { levels: earlier } of intervals.slice(0, n)) {
      const below = !isBefore(levels.start, earlier.end);
      const above = !isBefore(earlier.start, levels.end);
      const these = showInterval(levels);
      const those = showInterval(earlier);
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
function fewestLevels(intervals: readonly Interval[]): number {
  const bounds: Bound[] = intervals.flatMap(({ levels }) => [levels.start, levels.end]);
  const reach = (fromEnd: boolean) =>
    Math.max(0, ...bounds.filter((bound) => bound.fromEnd === fromEnd).map(({ offset }) => Math.abs(offset)));
  const bridged = intervals.some(({ levels }) => levels.start.fromEnd !== levels.end.fromEnd);
  return reach(false) + reach(true) + Number(bridged);
}

/** Each statement gets an `if` of its own, so that it still finishes its plane before the next begins. */
function statementsIn({ condition, body, site }: Interval): Statement<Term>[] {
  if (!condition) return body;
  const guard = { kind: 'if', isInterval: true, condition, site, regions: [], extent: DOMAIN, otherwise: [] } as const;
  return body.map((statement) => ({ ...guard, body: [statement] }));
}

/** Checks the intervals, and turns each into a sweep. */
export function sweepsOf({ computations, axes, minLevels }: Recording): { sweeps: Sweep<Term>[]; minLevels: number } {
  computations.forEach(checkOrder);
  // An interval with run-time bounds may hold any of its levels, so it is not kept apart from the others.
  const groups = computations.flatMap(({ intervals }) => [
    intervals.filter(({ condition }) => !condition),
    ...intervals.filter(({ condition }) => condition).map((interval) => [interval]),
  ]);
  return {
    sweeps: computations.flatMap(({ order, stage, intervals }) =>
      intervals.map((interval) => ({
        order: axes[K] ? order : 'parallel',
        levels: axes[K] ? interval.levels : ONLY_LEVEL,
        stage,
        body: statementsIn(interval),
      })),
    ),
    minLevels: Math.max(minLevels, ...groups.map(fewestLevels)),
  };
}
