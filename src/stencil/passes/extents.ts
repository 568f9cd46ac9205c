import { DOMAIN, HORIZONTAL, K, triple } from '../ir/ir.js';
import type { Extent, Pair, Program, Read, Rectangle, Span, Statement, Sweep } from '../ir/ir.js';
import { StencilError } from '../ir/site.js';
import { assignsIn, flatten, hull, isOffLevel, readsOf, sameExtent, writtenBy } from '../ir/walk.js';
import { nameOf, writtenAndNeededSideways } from './races.js';

interface Need {
  readonly read: Read;
  readonly extent: Extent;
  readonly statement: Statement;
}

type Needs = Map<number, Extent>;

/** Returns true if it was not all there already. */
function grow(needs: Needs, { read, extent }: Need): boolean {
  const before = needs.get(read.field);
  needs.set(read.field, hull(before ?? extent, extent));
  return !before || !sameExtent(before, needs.get(read.field)!);
}

/**
 * What a read at `offset` needs on one axis, from a statement over `extent` that is cut to all of `sides`.
 * A region at one edge needs no halo at the other, as long as the domain has `minSide` cells.
 */
function reach([first, last]: Pair, sides: readonly Partial<Span>[], offset: number) {
  const offsets = (key: keyof Span, fromEnd: boolean) =>
    sides.flatMap((side) => (side[key]?.fromEnd === fromEnd ? [side[key].offset] : []));
  const [low, high] = [Math.max(first, ...offsets('start', false)), Math.min(last, ...offsets('end', true))];
  const [lateStart, earlyEnd] = [Math.max(...offsets('start', true)), Math.min(...offsets('end', false))];
  if (lateStart >= high || earlyEnd <= low) return undefined;
  const [sparesLow, sparesHigh] = [lateStart > -Infinity && low + offset < 0, earlyEnd < Infinity && high + offset > 0];
  return {
    needed: [sparesLow ? 0 : low + offset, sparesHigh ? 0 : high + offset] as const,
    minSide: Math.max(sparesLow ? -lateStart - offset : 1, sparesHigh ? earlyEnd + offset : 1),
  };
}

/** Walks the statements backward, and gives each the hull of what is needed from its target. */
class Walk {
  needs: Needs = new Map();
  readonly log: Need[] = [];
  readonly minSides: [number, number] = [1, 1];

  constructor(private readonly program: Program) {}

  private noteReads(statement: Statement): void {
    const overlaps = statement.regions.reduce<Rectangle[][]>(
      (partial, region) => partial.flatMap((rectangles) => region.map((rectangle) => [...rectangles, rectangle])),
      [[]],
    );
    for (const read of readsOf(statement)) {
      const { axes } = this.program.fields[read.field]!;
      for (const rectangles of overlaps) {
        const sidesOn = (axis: 0 | 1) => rectangles.map((rectangle) => rectangle[axis]);
        const [i, j] = HORIZONTAL.map((axis) => reach(statement.extent[axis], sidesOn(axis), read.offset[axis]));
        if (!i || !j) continue;
        const extent = [axes[0] ? i.needed : DOMAIN[0], axes[1] ? j.needed : DOMAIN[1]] as const;
        for (const axis of HORIZONTAL) {
          if (axes[axis]) this.minSides[axis] = Math.max(this.minSides[axis], [i, j][axis]!.minSide);
        }
        this.log.push({ read, extent, statement });
        grow(this.needs, this.log.at(-1)!);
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
      const { read, statement } = grown[0]!;
      throw new StencilError(
        `Each level needs ${nameOf(this.program.fields[read.field]!)} over a wider plane than the next, so no halo is wide enough. ` +
          'A sweep cannot feed a field back to itself at an IJ offset.',
        statement.site,
      );
    }
  }

  /** Gives nothing for a statement whose result nobody needs. */
  private place(statement: Statement): Statement | undefined {
    let placed: Statement;
    if (statement.kind === 'assign') {
      const { field } = statement.target;
      const extent = this.program.fields[field]!.temporary ? this.needs.get(field) : DOMAIN;
      if (!extent) return undefined;
      placed = { ...statement, extent };
    } else {
      const [otherwise, body] = [this.block(statement.otherwise), this.block(statement.body)];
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
    const shifted = new Set(assignsIn(sweep.body).flatMap(({ target }) => (isOffLevel(target) ? [target.field] : [])));
    const isCarried = (read: Read) =>
      sweep.order !== 'parallel' &&
      (isOffLevel(read) || shifted.has(read.field) || !this.program.fields[read.field]!.axes[K]);
    return { ...sweep, body: this.loop(sweep.body, isCarried, () => this.block(sweep.body)) };
  }
}

/** Gives each statement its extent and each field its horizontal halo, and drops the statements that nothing needs. */
export function inferExtents(program: Program): Program {
  const walk = new Walk(program);
  const sweeps = program.sweeps.toReversed().map((sweep) => walk.sweep(sweep));
  const written = writtenBy(program);
  for (const { read, extent, statement } of walk.log) {
    const field = program.fields[read.field]!;
    if (!field.temporary && written.has(read.field) && !sameExtent(hull(extent, DOMAIN), DOMAIN)) {
      throw writtenAndNeededSideways(field, statement.site);
    }
  }
  const fields = program.fields.map((field, index) => {
    const extent = hull(walk.needs.get(index) ?? DOMAIN, DOMAIN);
    return {
      ...field,
      halo: triple((axis): Pair => (axis === K ? field.halo[K] : [0 - extent[axis][0], extent[axis][1]])),
    };
  });
  return {
    ...program,
    fields,
    sweeps: sweeps.reverse().filter(({ body }) => body.length > 0),
    minDomain: [...walk.minSides, program.minDomain[K]],
  };
}
