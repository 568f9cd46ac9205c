// Questions about statements and sweeps that several passes and targets ask.
import { show } from '../../core/options.js';
import { type FieldInfo, HORIZONTAL, type Pair, type Triple } from './ir.js';
import type { Access, Assign, Bound, Extent, Node, Program, Read, Span, Statement, Sweep, Typed } from './ir.js';
import { itemAt } from '../../core/present.js';
import { nodesIn } from './nodes.js';

export const fieldOf = ({ fields }: Program, field: number): FieldInfo => itemAt(fields, field);

/** A field as a message names it. */
export const nameOf = ({ name, temporary }: Pick<FieldInfo, 'name' | 'temporary'>): string =>
  temporary ? name : show(name);

/** The statements and all those inside them, in the order written. */
export function flatten<N>(body: readonly Statement<N>[]): Statement<N>[] {
  return body.flatMap((each) => [each, ...(each.kind === 'assign' ? [] : flatten([...each.body, ...each.otherwise]))]);
}

export function statementsOf<N>({ sweeps }: { sweeps: readonly Sweep<N>[] }): Statement<N>[] {
  return sweeps.flatMap(({ body }) => flatten(body));
}

export function assignsIn<N>(body: readonly Statement<N>[]): Assign<N>[] {
  return flatten(body).filter((statement) => statement.kind === 'assign');
}

export function writtenIn(body: readonly Statement[]): Set<number> {
  return new Set(assignsIn(body).map(({ target }) => target.field));
}

export function writtenBy({ sweeps }: Program): Set<number> {
  return writtenIn(sweeps.flatMap(({ body }) => body));
}

/** The expressions of one statement, without those of the statements inside it. */
export function rootsOf<N>(statement: Statement<N>): N[] {
  if (statement.kind !== 'assign') return [statement.condition];
  const { level } = statement.target;
  return [...statement.values.map(({ value }) => value), ...(level ? [level] : [])];
}

/** What one statement reads, without the statements inside it. */
export function readsOf(statement: Statement): (Read & Typed)[] {
  return nodesIn(rootsOf(statement)).filter((node) => node.kind === 'read');
}

export function accessesOf(statement: Statement): Access[] {
  return statement.kind === 'assign' ? [...readsOf(statement), statement.target] : readsOf(statement);
}

export function nodesOf(program: Program): Node[] {
  return nodesIn(statementsOf(program).flatMap(rootsOf));
}

/** The same statement with each of its expressions, and those inside it, replaced. */
export function mapRoots(statement: Statement, replace: (root: Node) => Node): Statement {
  if (statement.kind === 'assign') {
    const { target, values } = statement;
    return {
      ...statement,
      target: { ...target, level: target.level && replace(target.level) },
      values: values.map(({ component, value }) => ({ component, value: replace(value) })),
    };
  }
  const block = (body: readonly Statement[]) => body.map((inner) => mapRoots(inner, replace));
  const { condition, body, otherwise } = statement;
  return { ...statement, condition: replace(condition), body: block(body), otherwise: block(otherwise) };
}

/** True if the cell may be in another column than the point. */
export const isSideways = ({ offset, position }: Access<unknown>): boolean =>
  offset[0] !== 0 || offset[1] !== 0 || position?.[0] !== undefined || position?.[1] !== undefined;

/** True if the cell may be on another level than the point. */
export const isOffLevel = ({ offset, level, position }: Access<unknown>): boolean =>
  offset[2] !== 0 || level !== undefined || position?.[2] !== undefined;

export const isOneLevel = ({ start, end }: Span): boolean =>
  start.fromEnd === end.fromEnd && end.offset - start.offset === 1;

export const indexAt = ({ fromEnd, offset }: Bound, side: number): number => (fromEnd ? side + offset : offset);

/** The levels of a sweep in a domain of so many, in the order that it visits them. */
export function levelsOf({ order, levels }: Pick<Sweep, 'order' | 'levels'>, count: number): number[] {
  const start = indexAt(levels.start, count);
  const end = indexAt(levels.end, count);
  return Array.from({ length: end - start }, (_, n) => (order === 'backward' ? end - 1 - n : start + n));
}

export function hull(a: Extent, b: Extent): Extent {
  const side = (axis: 0 | 1) => [Math.min(a[axis][0], b[axis][0]), Math.max(a[axis][1], b[axis][1])] as const;
  return [side(0), side(1)];
}

export const sameExtent = (a: Extent, b: Extent): boolean => a.join() === b.join();

/** Whether a statement runs at (i, j) of a domain with these sides. */
export function runsAt({ extent, regions }: Statement, point: Pair, sides: Triple): boolean {
  const within = ({ start, end }: Partial<Span>, axis: 0 | 1) =>
    (!start || point[axis] >= indexAt(start, sides[axis])) && (!end || point[axis] < indexAt(end, sides[axis]));
  return (
    HORIZONTAL.every((axis) => point[axis] >= extent[axis][0] && point[axis] < sides[axis] + extent[axis][1]) &&
    regions.every((region) => region.some((rectangle) => HORIZONTAL.every((axis) => within(rectangle[axis], axis))))
  );
}

/** True if only the reference can tell whether a call is sound: it has a `while`, or an index chosen at run time. */
export function needsVetting(program: Program): boolean {
  return (
    statementsOf(program).some((each) => each.kind === 'while' || accessesOf(each).some(({ level }) => level)) ||
    nodesOf(program).some((node) => node.kind === 'apply' && node.op === 'within')
  );
}
