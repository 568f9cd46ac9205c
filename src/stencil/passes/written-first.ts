import { type Access, HORIZONTAL, K, type Node, type Program, type Statement, type Triple, triple } from '../ir/ir.js';
import { StencilError } from '../ir/site.js';
import { accessesOf, isOffLevel, isSideways, levelsOf, readsOf, runsAt, statementsOf } from '../ir/walk.js';
import { nameOf } from './races.js';

/** A condition that is known to hold, or not to. A uniform one is the same at all points. */
interface Fact {
  readonly about: unknown;
  readonly holds: boolean;
  readonly uniform: boolean;
}

const OPPOSITES: Partial<Record<string, string>> = { le: 'gt', ge: 'lt', ne: 'eq' };

function factOf(condition: Node, holds: boolean): Fact {
  const uniform = condition.fields.size === 0;
  if (condition.kind !== 'apply') return { about: condition, holds, uniform };
  if (condition.op === 'not') return factOf(condition.args[0]!, !holds);
  const opposite = OPPOSITES[condition.op];
  const about = `${opposite ?? condition.op} ${condition.args.map(({ id }) => id).join()}`;
  return { about, holds: opposite ? !holds : holds, uniform };
}

/** Each statement, with what is known where it runs. */
function withFacts(
  body: readonly Statement[],
  facts: readonly Fact[],
): { statement: Statement; facts: readonly Fact[] }[] {
  return body.flatMap((statement) => {
    if (statement.kind === 'assign') return [{ statement, facts }];
    const { condition } = statement;
    const branch = (inner: readonly Statement[], holds: boolean) => {
      if (condition.kind === 'constant' && Boolean(condition.value) === holds) return withFacts(inner, facts);
      const fact = statement.kind === 'if' ? factOf(condition, holds) : { about: statement, holds, uniform: false };
      return withFacts(inner, [...facts, fact]);
    };
    return [{ statement, facts }, ...branch(statement.body, true), ...branch(statement.otherwise, false)];
  });
}

/** Whether one of the writes has happened, however the conditions that are not known turn out. */
function covered(writes: readonly (readonly Fact[])[], known: readonly Fact[]): boolean {
  const lookUp = ({ about }: Fact) => known.find((fact) => fact.about === about)?.holds;
  const possible = writes.filter((facts) => facts.every((fact) => lookUp(fact) !== !fact.holds));
  const doubts = possible.map((facts) => facts.find((fact) => lookUp(fact) === undefined));
  if (doubts.length === 0 || doubts.includes(undefined)) return doubts.length > 0;
  return [false, true].every((holds) => covered(possible, [...known, { ...doubts[0]!, holds }]));
}

/** Runs the program on a small domain, keeping for each cell of a temporary only the conditions that it was written under. */
function rehearse(program: Program, domain: Triple, planar: readonly boolean[]): void {
  const { fields } = program;
  const writes = new Map<string, (readonly Fact[])[]>();
  const cellOf = ({ field, offset, level }: Access, component: number, point: Triple) => {
    const { axes } = fields[field]!;
    const at = triple((axis) => (axes[axis] && (axis === K || planar[axis]) ? point[axis] + offset[axis] : 0));
    // A variable offset may land anywhere in the column.
    const column = `${field} ${component} ${at[0]} ${at[1]}`;
    return { column, cell: level ? `${column} ?` : `${column} ${at[K]}` };
  };
  const pointsOf = (statement: Statement) => {
    const indices = (axis: 0 | 1) => {
      const [low, high] = statement.extent[axis];
      return Array.from({ length: planar[axis] ? domain[axis] + high - low : 1 }, (_, n) => low + n);
    };
    const plane = indices(0).flatMap((i) => indices(1).map((j) => [i, j] as const));
    return plane.filter((point) => runsAt(statement, point, domain));
  };

  for (const sweep of program.sweeps) {
    const steps = withFacts(sweep.body, []).map(({ statement, facts }) => {
      const reads = readsOf(statement).filter(({ field }) => fields[field]!.temporary);
      return { statement, facts, reads, points: pointsOf(statement) };
    });
    for (const k of levelsOf(sweep, domain[K])) {
      for (const { statement, facts, reads, points } of steps) {
        for (const [i, j] of points) {
          for (const read of reads) {
            const { column, cell } = cellOf(read, read.component, [i, j, k]);
            const known = isSideways(read) || isOffLevel(read) ? facts.filter(({ uniform }) => uniform) : facts;
            const earlier = writes.get(cell) ?? [];
            if (writes.has(read.level ? column : `${column} ?`) || covered(earlier, known)) continue;
            const place = program.axes[K] ? ` (level ${k + read.offset[K]} of ${domain[K]})` : '';
            const how = earlier.length > 0 ? 'it is written only under a condition' : `it was never written${place}`;
            throw new StencilError(
              `The statement reads ${nameOf(fields[read.field]!)} where ${how}. Give it an initial value, or write it there first.`,
              statement.site,
            );
          }
          if (statement.kind !== 'assign' || !fields[statement.target.field]!.temporary) continue;
          for (const { component } of statement.values) {
            const { column, cell } = cellOf(statement.target, component, [i, j, k]);
            writes.set(cell, [...(writes.get(cell) ?? []), facts]).set(column, []);
          }
        }
      }
    }
  }
}

/** Refuses a read of a temporary where it was never written. */
export function checkWrittenFirst(program: Program): Program {
  const statements = statementsOf(program);
  const rectangles = statements.flatMap(({ regions }) => regions.flat());
  const boundsOn = (axis: 0 | 1) =>
    rectangles.flatMap((sides) => [sides[axis].start ?? [], sides[axis].end ?? []].flat());
  // Without regions an axis needs no rehearsal, since the extents cover it.
  const planar = HORIZONTAL.map((axis) => boundsOn(axis).length > 0);
  const accesses = statements.flatMap(accessesOf);
  const farthest = (offsets: number[]) => offsets.reduce((most, offset) => Math.max(most, Math.abs(offset)), 0);
  const roomy = triple((axis) => {
    const bounds =
      axis === K
        ? []
        : [...boundsOn(axis).map(({ offset }) => offset), ...statements.flatMap(({ extent }) => extent[axis])];
    return program.minDomain[axis] + 2 * (farthest(bounds) + farthest(accesses.map(({ offset }) => offset[axis]))) + 2;
  });
  rehearse(program, [roomy[0], roomy[1], program.axes[K] ? roomy[K] : 1], planar);
  if (program.axes[K]) rehearse(program, [roomy[0], roomy[1], program.minDomain[K]], planar);
  return program;
}
