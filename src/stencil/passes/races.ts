// Refuses illegal writes, and whatever would give different results in different orders of execution.
import { isScaled } from '../ir/grid.js';
import {
  type Assign,
  type FieldInfo,
  HORIZONTAL,
  K,
  type Program,
  type Read,
  type Statement,
  type Sweep,
} from '../ir/ir.js';
import { type Site, StencilError } from '../ir/site.js';
import { assignsIn, fieldOf, flatten, isOffLevel, isOneLevel, isSideways, nameOf, readsOf } from '../ir/walk.js';
import { type Branch, keepsClearOfItself } from './in-place.js';

export function writtenAndNeededSideways(field: FieldInfo, site: Site): StencilError {
  return new StencilError(
    `The argument ${nameOf(field)} is written, and is also needed at an IJ offset, directly or through temporaries. ` +
      'Its halo would hold old values and its domain new ones. Put the write and the read in different computations ' +
      'with s.sync() between them, or write the result to another field.',
    site,
  );
}

/** Knows which statements write each field, between one `s.sync()` and the next. */
export class Stages {
  private readonly assigns: Assign[][] = [];
  /** By site, which stays the same when a pass copies a statement. */
  private readonly branches = new Map<Site, readonly Branch[]>();

  constructor(private readonly program: Program) {
    for (const { stage, body } of program.sweeps) {
      (this.assigns[stage] ??= []).push(...assignsIn(body));
      this.noteBranches(body, []);
    }
  }

  private noteBranches(body: readonly Statement[], around: readonly Branch[]): void {
    for (const statement of body) {
      if (statement.kind === 'assign') {
        this.branches.set(statement.site, around);
        continue;
      }
      this.noteBranches(statement.body, [...around, { control: statement, holds: true }]);
      this.noteBranches(statement.otherwise, [...around, { control: statement, holds: false }]);
    }
  }

  /** True for a read of the statement's own target, at a cell that the statement never writes. */
  isSafeInPlace(reader: Statement, read: Read): boolean {
    const info = fieldOf(this.program, read.field);
    if (reader.kind !== 'assign' || reader.target.field !== read.field || info.temporary) return false;
    return keepsClearOfItself(reader, this.branches.get(reader.site) ?? [], read, info);
  }

  /** True if one of `writers` may write the cell that a read at an offset sees. */
  meets(writers: readonly Assign[], reader: Statement, read: Read): boolean {
    const isHarmless = ({ site }: Assign) => site === reader.site && this.isSafeInPlace(reader, read);
    return writers.some((writer) => writer.target.field === read.field && !isHarmless(writer));
  }

  /** True if the read is of an argument that is written in the same stage. */
  clashes(stage: number, reader: Statement, read: Read): boolean {
    if (fieldOf(this.program, read.field).temporary) return false;
    const writers = this.assigns[stage] ?? [];
    // The copies into a field's several edges take turns, and need no stage each.
    const isEdgeCopy = reader.regions.length > 0 && this.isSafeInPlace(reader, read);
    return this.meets(isEdgeCopy ? writers.filter(({ regions }) => regions.length === 0) : writers, reader, read);
  }
}

function checkWrite(program: Program, stages: Stages, { order, levels }: Sweep, statement: Assign): void {
  const { target, site } = statement;
  const field = fieldOf(program, target.field);
  const refuse = (reason: string) => new StencilError(`Illegal write: ${nameOf(field)} ${reason}`, site);
  if (isSideways(target)) throw refuse('is written at an IJ offset. Write at offset zero, and shift the reads.');
  if (field.scale.some(isScaled)) {
    throw refuse(
      'has a scale, so its cells are not the points of the domain. Make it the domain, and scale the others.',
    );
  }
  const lacking = HORIZONTAL.find((axis) => program.axes[axis] && !field.axes[axis]);
  if (lacking !== undefined) {
    throw refuse(`lacks the horizontal axis ${'IJ'[lacking]}, so many points would write one cell. Give it that axis.`);
  }
  if (order === 'parallel' && isOffLevel(target)) {
    throw refuse('is written at a K offset in a parallel computation. Use s.forward or s.backward.');
  }
  if (order === 'parallel' && !field.axes[K] && !isOneLevel(levels)) {
    throw refuse(
      'lacks the axis K, so parallel levels would race for one cell. Use s.forward or an interval of one level.',
    );
  }
  if (readsOf(statement).some((read) => isSideways(read) && stages.meets([statement], statement, read))) {
    throw new StencilError(
      `A race: the statement reads its own target, ${nameOf(field)}, at an IJ offset. Write the result to another field, ` +
        'or to a temporary that you copy back after s.sync().',
      site,
    );
  }
}

/** The first read among some statements that `isApart` from its point, and of a cell that one of them may write. */
function findRace(stages: Stages, body: readonly Statement[], isApart: (read: Read) => boolean) {
  const writers = assignsIn(body);
  for (const statement of flatten(body)) {
    const read = readsOf(statement).find((each) => isApart(each) && stages.meets(writers, statement, each));
    if (read) return { field: read.field, site: statement.site };
  }
  return undefined;
}

function checkLevels(program: Program, stages: Stages, { order, levels, body }: Sweep): void {
  const race = order === 'parallel' && !isOneLevel(levels) && findRace(stages, body, isOffLevel);
  if (!race) return;
  throw new StencilError(
    `A race: ${nameOf(fieldOf(program, race.field))} is written and read at different K offsets in a parallel computation, ` +
      'which has no order in K. Use s.forward or s.backward, or read it in a later computation.',
    race.site,
  );
}

/** Refuses a field that is written and read at an IJ offset inside one `if` or `while`. */
export function checkControls(program: Program): Program {
  const stages = new Stages(program);
  for (const control of program.sweeps.flatMap(({ body }) => body).filter(({ kind }) => kind !== 'assign')) {
    const race = findRace(stages, [control], isSideways);
    if (!race) continue;
    throw new StencilError(
      `A race: ${nameOf(fieldOf(program, race.field))} is written and read at an IJ offset inside one \`${control.kind}\`, ` +
        'which each point runs on its own. Move the write or the read out of it.',
      race.site,
    );
  }
  return program;
}

export function checkRaces(program: Program): Program {
  const stages = new Stages(program);
  for (const sweep of program.sweeps) {
    for (const statement of assignsIn(sweep.body)) checkWrite(program, stages, sweep, statement);
    checkLevels(program, stages, sweep);
  }
  checkControls(program);
  for (const { stage, body } of program.sweeps) {
    for (const statement of flatten(body)) {
      const read = readsOf(statement).find((each) => isSideways(each) && stages.clashes(stage, statement, each));
      if (read) throw writtenAndNeededSideways(fieldOf(program, read.field), statement.site);
    }
  }
  return program;
}
