// Refuses a stencil whose results could depend on a cell of a temporary that nothing wrote. It rehearses the program on
// small domains, keeping for each cell only the conditions that it was written under.
import { combinations } from '../dtype-groups.js';
import { evaluator } from '../evaluate.js';
import { indexUnder } from '../ir/grid.js';
import { type Access, AXES, HORIZONTAL, K, type Pair, type Program, type Read, type Statement } from '../ir/ir.js';
import { type Triple, triple } from '../ir/ir.js';
import { itemAt } from '../../core/present.js';
import { type Site, StencilError } from '../ir/site.js';
import {
  accessesOf,
  fieldOf,
  isOffLevel,
  isSideways,
  levelsOf,
  nameOf,
  readsOf,
  runsAt,
  statementsOf,
} from '../ir/walk.js';
import { covered, type Fact, type Guarded, withFacts } from './facts.js';

/** A read of a cell that may not have been written. It is an error once it can reach an argument or a condition. */
interface Gap {
  readonly reason: string;
  readonly site: Site;
}

/** A value that was computed from a gap, and was stored under some conditions. */
interface Tainted {
  readonly gap: Gap;
  readonly facts: readonly Fact[];
  /** The conditions of the writes that came after it. */
  readonly overwrites: (readonly Fact[])[];
}

class Rehearsal {
  private readonly writes = new Map<string, (readonly Fact[])[]>();
  private readonly tainted = new Map<string, Tainted[]>();
  /** The columns, and the planes, in which some cell has been written. */
  private readonly touched = new Set<string>();

  constructor(
    private readonly program: Program,
    private readonly domain: Triple,
    /** For I and J, whether the points differ. On an axis without regions they do not, and one stands for all. */
    private readonly planar: readonly boolean[],
    private readonly parameters: readonly number[],
  ) {}

  /** Undefined for a read past edges that are a number. */
  private cellOf({ field, offset, level }: Access, component: number, point: Triple) {
    const { axes, edges } = fieldOf(this.program, field);
    const index = triple((axis) => {
      if (!axes[axis] || (axis !== K && !this.planar[axis])) return 0;
      const edge = edges[axis];
      const plain = point[axis] + offset[axis];
      if (typeof edge !== 'number') return edge ? indexUnder(edge, plain, this.domain[axis]) : plain;
      return level || (plain >= 0 && plain < this.domain[axis]) ? plain : NaN;
    });
    if (index.includes(NaN)) return undefined;
    const column = `${field} ${component} ${index[0]} ${index[1]}`;
    // A variable offset may land anywhere in the column.
    return {
      index,
      column,
      plane: `${field} ${component} on ${index[K]}`,
      cell: `${column} ${level ? '?' : index[K]}`,
    };
  }

  private gapIn(read: Read, point: Triple, { statement, facts }: Guarded): Gap | undefined {
    const found = this.cellOf(read, read.component, point);
    if (!found) return undefined;
    const { index, column, plane, cell } = found;
    const known = isSideways(read) || isOffLevel(read) ? facts.filter(({ uniform }) => uniform) : facts;
    const cells = [...this.tainted.keys()].filter((key) =>
      read.level ? key.startsWith(`${column} `) : [cell, `${column} ?`].includes(key),
    );
    const inherited = cells
      .flatMap((key) => this.tainted.get(key) ?? [])
      .find((value) => !covered(value.overwrites, [...known, ...value.facts]));
    if (inherited) return inherited.gap;
    const earlier = this.writes.get(cell) ?? [];
    if ((read.level ? this.touched.has(column) : this.writes.has(`${column} ?`)) || covered(earlier, known))
      return undefined;

    // If the level has been written elsewhere, the gap is in the plane.
    const axes = this.touched.has(plane) ? HORIZONTAL.filter((axis) => this.planar[axis]) : ([K] as const);
    const places = axes
      .filter((axis) => this.program.axes[axis])
      .map((axis) => `${['I index', 'J index', 'level'][axis]} ${index[axis]} of ${this.domain[axis]}`);
    const place = places.length > 0 ? ` (${places.join(', ')})` : '';
    const how = earlier.length > 0 ? 'it is written only under a condition' : `it was never written${place}`;
    return {
      reason: `The statement reads ${nameOf(fieldOf(this.program, read.field))} where ${how}.`,
      site: statement.site,
    };
  }

  private step(guarded: Guarded, reads: readonly Read[], point: Triple): void {
    const { statement, facts } = guarded;
    const gap = reads.map((read) => this.gapIn(read, point, guarded)).find(Boolean);
    if (statement.kind !== 'assign' || !fieldOf(this.program, statement.target.field).temporary) {
      if (gap) throw new StencilError(`${gap.reason} Give it an initial value, or write it there first.`, gap.site);
      return;
    }
    for (const { component } of statement.values) {
      const found = this.cellOf(statement.target, component, point);
      if (!found) continue;
      const { cell, column, plane } = found;
      this.writes.set(cell, [...(this.writes.get(cell) ?? []), facts]);
      this.touched.add(column).add(plane);
      const tainted = this.tainted.get(cell) ?? [];
      if (!statement.target.level) for (const value of tainted) value.overwrites.push(facts);
      if (gap) this.tainted.set(cell, [...tainted, { gap, facts, overwrites: [] }]);
    }
  }

  private pointsOf(statement: Statement): Pair[] {
    const indices = (axis: 0 | 1) => {
      const [low, high] = statement.extent[axis];
      return Array.from({ length: this.planar[axis] ? this.domain[axis] + high - low : 1 }, (_, n) => low + n);
    };
    const plane = indices(0).flatMap((i) => indices(1).map((j) => [i, j] as const));
    return plane.filter((point) => runsAt(statement, point, this.domain));
  }

  run(): void {
    const { program, domain, parameters } = this;
    for (const sweep of program.sweeps) {
      const steps = withFacts(sweep.body).map((guarded) => {
        const reads = readsOf(guarded.statement).filter(({ field }) => fieldOf(program, field).temporary);
        return { guarded, reads, points: this.pointsOf(guarded.statement) };
      });
      for (const k of levelsOf(sweep, domain[K])) {
        const valueOf = evaluator((leaf) =>
          leaf.kind === 'parameter' ? itemAt(parameters, leaf.index) : leaf.kind === 'side' ? domain[leaf.axis] : k,
        );
        for (const { guarded, reads, points } of steps) {
          if (guarded.interval && !valueOf(guarded.interval.condition)) continue;
          for (const [i, j] of points) this.step(guarded, reads, [i, j, k]);
        }
      }
    }
  }
}

/** How many combinations of the parameters that bound intervals are rehearsed. */
const MAX_COMBINATIONS = 81;

/** The ends of each such parameter's range, and the value next to the least. */
function parameterSamples({ parameters }: Program): number[][] {
  const samples = parameters.map(({ range }) => {
    if (!range) return [0];
    const least = Math.ceil(range[0]);
    const most = Math.floor(range[1]);
    return [...new Set([least, Math.min(least + 1, most), most])];
  });
  return combinations(samples).slice(0, MAX_COMBINATIONS);
}

export function checkWrittenFirst(program: Program): Program {
  if (!program.fields.some(({ temporary }) => temporary)) return program;
  const statements = statementsOf(program);
  const rectangles = statements.flatMap(({ regions }) => regions.flat());
  const boundsOn = (axis: 0 | 1) =>
    rectangles.flatMap((sides) => [sides[axis].start ?? [], sides[axis].end ?? []].flat());
  const planar = HORIZONTAL.map((axis) => boundsOn(axis).length > 0);
  const accesses = statements.flatMap(accessesOf);
  const farthest = (offsets: number[]) => offsets.reduce((most, offset) => Math.max(most, Math.abs(offset)), 0);
  const [ni = 1, nj = 1, nk = 1] = AXES.map((axis) => {
    const bounds =
      axis === K
        ? []
        : [...boundsOn(axis).map(({ offset }) => offset), ...statements.flatMap(({ extent }) => extent[axis])];
    return program.minDomain[axis] + 2 * (farthest(bounds) + farthest(accesses.map(({ offset }) => offset[axis]))) + 2;
  });
  const { minDomain } = program;
  const roomy: Triple = [ni, nj, program.axes[K] ? nk : 1];
  const domains: Triple[] = program.axes[K] ? [roomy, [ni, nj, minDomain[K]]] : [roomy];
  // In a small domain, edges fold a read onto cells that it never meets in a large one.
  if (program.fields.some(({ temporary, edges }) => temporary && edges.some((edge) => typeof edge === 'string'))) {
    const growth = Math.max(...AXES.map((axis) => roomy[axis] - minDomain[axis]));
    for (let more = 0; more < growth; more++)
      domains.push(triple((axis) => Math.min(roomy[axis], minDomain[axis] + more)));
  }
  for (const parameters of parameterSamples(program)) {
    for (const domain of domains) new Rehearsal(program, domain, planar, parameters).run();
  }
  return program;
}
