// Finds the part of the IJ plane over which each statement must run, and from that each field's horizontal halo.
import { cellsRead, isScaled } from '../ir/grid.js';
import { DOMAIN, HORIZONTAL, K, triple } from '../ir/ir.js';
import type { Extent, Grid, Pair, Program, Read, Rectangle, Span, Statement, Sweep } from '../ir/ir.js';
import { itemAt } from '../../core/present.js';
import { StencilError } from '../ir/site.js';
import { assignsIn, fieldOf, flatten, hull, isOffLevel, nameOf, readsOf, sameExtent, writtenBy } from '../ir/walk.js';
import { Stages, writtenAndNeededSideways } from './races.js';

interface Need {
  readonly read: Read;
  readonly extent: Extent;
  readonly statement: Statement;
  readonly stage: number;
  /** True if it needs a cell outside the domain, or would but for the field's edges. */
  readonly isOutside: boolean;
}

type Needs = Map<number, Extent>;

/** Returns true if it was not all there already. */
function grow(needs: Needs, { read, extent }: Need): boolean {
  const before = needs.get(read.field);
  const after = hull(before ?? extent, extent);
  needs.set(read.field, after);
  return !before || !sameExtent(before, after);
}

/**
 * What a read at `offset` needs on one axis, from a statement over `extent` that is cut to all of `sides`.
 * A region at one edge needs no halo at the other, as long as the domain has `minSide` cells.
 */
function reach([first, last]: Pair, sides: readonly Partial<Span>[], offset: number) {
  const offsets = (key: keyof Span, fromEnd: boolean) =>
    sides.flatMap((side) => (side[key]?.fromEnd === fromEnd ? [side[key].offset] : []));
  const low = Math.max(first, ...offsets('start', false));
  const high = Math.min(last, ...offsets('end', true));
  const lateStart = Math.max(...offsets('start', true));
  const earlyEnd = Math.min(...offsets('end', false));
  if (lateStart >= high || earlyEnd <= low) return undefined;
  const sparesLow = lateStart > -Infinity && low + offset < 0;
  const sparesHigh = earlyEnd < Infinity && high + offset > 0;
  return {
    needed: [sparesLow ? 0 : low + offset, sparesHigh ? 0 : high + offset] as const,
    minSide: Math.max(sparesLow ? -lateStart - offset : 1, sparesHigh ? earlyEnd + offset : 1),
  };
}

/** The same for a field with any grid. `needed` counts that field's cells. */
function reachOn(grid: Grid, axis: 0 | 1, extent: Pair, sides: readonly Partial<Span>[], offset: number) {
  const points = reach(extent, sides, 0);
  if (!points) return undefined;
  if (!grid.axes[axis]) return { needed: DOMAIN[axis], minSide: 1, isOutside: false };
  const isRegular = grid.edges[axis] === undefined && !isScaled(grid.scale[axis]);
  const { needed, minSide } = (isRegular && reach(extent, sides, offset)) || {
    needed: cellsRead(grid.scale[axis], points.needed, offset),
    minSide: 1,
  };
  const isOutside = needed[0] < 0 || needed[1] > 0;
  return grid.edges[axis] === undefined ? { needed, minSide, isOutside } : { needed: DOMAIN[axis], minSide, isOutside };
}

/** Walks the statements backward, and gives each the hull of what is needed from its target. */
class Walk {
  needs: Needs = new Map();
  readonly log: Need[] = [];
  readonly minSides: [number, number] = [1, 1];
  private stage = 0;

  constructor(private readonly program: Program) {}

  private noteReads(statement: Statement): void {
    const overlaps = statement.regions.reduce<Rectangle[][]>(
      (partial, region) => partial.flatMap((rectangles) => region.map((rectangle) => [...rectangles, rectangle])),
      [[]],
    );
    for (const read of readsOf(statement)) {
      const grid = fieldOf(this.program, read.field);
      for (const rectangles of overlaps) {
        const [i, j] = HORIZONTAL.map((axis) => {
          const sides = rectangles.map((rectangle) => rectangle[axis]);
          return reachOn(grid, axis, statement.extent[axis], sides, read.offset[axis]);
        });
        if (!i || !j) continue;
        this.minSides[0] = Math.max(this.minSides[0], i.minSide);
        this.minSides[1] = Math.max(this.minSides[1], j.minSide);
        const extent: Extent = [i.needed, j.needed];
        const need = { read, extent, statement, stage: this.stage, isOutside: i.isOutside || j.isOutside };
        this.log.push(need);
        grow(this.needs, need);
      }
    }
  }

  /** Repeats the walk of a loop until what one round reads from the round before is all computed. */
  private loop<T>(body: readonly Statement[], isCarried: (read: Read) => boolean, walk: () => T): T {
    const atExit = new Map(this.needs);
    for (let rounds = flatten(body).length + 2; ; rounds--) {
      const logged = this.log.length;
      this.needs = new Map(atExit);
      const result = walk();
      const grown = this.log.slice(logged).filter((need) => isCarried(need.read) && grow(atExit, need));
      if (grown.length === 0) return result;
      if (rounds > 0) continue;
      const { read, statement } = itemAt(grown, 0);
      throw new StencilError(
        `Each level needs ${nameOf(fieldOf(this.program, read.field))} over a wider plane than the next, so no halo is wide enough. ` +
          'A sweep cannot feed a field back to itself at an IJ offset, unless that is a temporary with edges.',
        statement.site,
      );
    }
  }

  /** Gives nothing for a statement whose result nobody needs. */
  private place(statement: Statement): Statement | undefined {
    let placed: Statement;
    if (statement.kind === 'assign') {
      const { field } = statement.target;
      const extent = fieldOf(this.program, field).temporary ? this.needs.get(field) : DOMAIN;
      if (!extent) return undefined;
      placed = { ...statement, extent };
    } else {
      const otherwise = this.block(statement.otherwise);
      const body = this.block(statement.body);
      const [first, ...rest] = [...body, ...otherwise].map(({ extent }) => extent);
      // A loop stays even so, since it may never end.
      if (!first && statement.kind === 'if') return undefined;
      placed = { ...statement, body, otherwise, extent: rest.reduce(hull, first ?? DOMAIN) };
    }
    this.noteReads(placed);
    return placed;
  }

  private block(body: readonly Statement[]): Statement[] {
    const place = (statement: Statement) =>
      statement.kind === 'while'
        ? this.loop(
            [statement],
            () => true,
            () => this.place(statement),
          )
        : this.place(statement);
    return body
      .toReversed()
      .flatMap((statement) => place(statement) ?? [])
      .reverse();
  }

  sweep(sweep: Sweep): Sweep {
    this.stage = sweep.stage;
    const shifted = new Set(assignsIn(sweep.body).flatMap(({ target }) => (isOffLevel(target) ? [target.field] : [])));
    const isCarried = (read: Read) =>
      sweep.order !== 'parallel' &&
      (isOffLevel(read) || shifted.has(read.field) || !fieldOf(this.program, read.field).axes[K]);
    return { ...sweep, body: this.loop(sweep.body, isCarried, () => this.block(sweep.body)) };
  }
}

/** Gives each statement its extent and each field its horizontal halo, and drops the statements that nothing needs. */
export function inferExtents(program: Program): Program {
  const walk = new Walk(program);
  const sweeps = program.sweeps.toReversed().map((sweep) => walk.sweep(sweep));
  const stages = new Stages(program);
  for (const { read, statement, stage, isOutside } of walk.log) {
    if (isOutside && stages.clashes(stage, statement, read)) {
      throw writtenAndNeededSideways(fieldOf(program, read.field), statement.site);
    }
  }
  const written = writtenBy(program);
  const fields = program.fields.map((field, index) => {
    const needed = walk.needs.get(index) ?? DOMAIN;
    const widths = (extent: Extent) =>
      triple((axis): Pair => (axis === K ? field.halo[K] : [0 - extent[axis][0], extent[axis][1]]));
    const halo = widths(hull(needed, DOMAIN));
    return { ...field, halo, reach: written.has(index) ? halo : widths(needed) };
  });
  return {
    ...program,
    fields,
    sweeps: sweeps.reverse().filter(({ body }) => body.length > 0),
    minDomain: [...walk.minSides, program.minDomain[K]],
  };
}
