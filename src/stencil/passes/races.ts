import { show } from '../../core/options.js';
import { type Assign, type FieldInfo, HORIZONTAL, K, type Program, type Sweep } from '../ir/ir.js';
import { type Site, StencilError } from '../ir/site.js';
import { assignsIn, flatten, isOffLevel, isOneLevel, isSideways, readsOf, writtenBy, writtenIn } from '../ir/walk.js';

export const nameOf = ({ name, temporary }: FieldInfo): string => (temporary ? name : show(name));

export function writtenAndNeededSideways(field: FieldInfo, site: Site): StencilError {
  return new StencilError(
    `The argument ${nameOf(field)} is written, and is also needed at an IJ offset, directly or through temporaries. ` +
      'Its halo would hold old values and its domain new ones. Write the result to another field.',
    site,
  );
}

function checkWrite(program: Program, { order, levels }: Sweep, statement: Assign): void {
  const { target, site } = statement;
  const field = program.fields[target.field]!;
  const refuse = (reason: string) => new StencilError(`Illegal write: ${nameOf(field)} ${reason}`, site);
  if (isSideways(target)) throw refuse('is written at an IJ offset. Write at offset zero, and shift the reads.');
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
  if (readsOf(statement).some((read) => read.field === target.field && isSideways(read))) {
    throw new StencilError(
      `A race: the statement reads its own target, ${nameOf(field)}, at an IJ offset. Write the result to another field.`,
      site,
    );
  }
}

function checkLevels({ fields }: Program, { order, levels, body }: Sweep): void {
  if (order !== 'parallel' || isOneLevel(levels)) return;
  const written = writtenIn(body);
  for (const statement of flatten(body)) {
    const read = readsOf(statement).find((each) => written.has(each.field) && isOffLevel(each));
    if (!read) continue;
    throw new StencilError(
      `A race: ${nameOf(fields[read.field]!)} is written and read at different K offsets in a parallel computation, ` +
        'which has no order in K. Use s.forward or s.backward, or read it in a later computation.',
      statement.site,
    );
  }
}

function checkControl({ fields }: Program, { body }: Sweep): void {
  for (const control of body.filter(({ kind }) => kind !== 'assign')) {
    const written = writtenIn([control]);
    for (const statement of flatten([control])) {
      const read = readsOf(statement).find((each) => written.has(each.field) && isSideways(each));
      if (!read) continue;
      throw new StencilError(
        `A race: ${nameOf(fields[read.field]!)} is written and read at an IJ offset inside one \`${control.kind}\`, ` +
          'which each point runs on its own. Move the write or the read out of it.',
        statement.site,
      );
    }
  }
}

/** Refuses illegal writes, and whatever would give different results in different orders of execution. */
export function checkRaces(program: Program): Program {
  for (const sweep of program.sweeps) {
    for (const statement of assignsIn(sweep.body)) checkWrite(program, sweep, statement);
    checkLevels(program, sweep);
    checkControl(program, sweep);
  }
  const written = writtenBy(program);
  const isOutput = (field: number) => written.has(field) && !program.fields[field]!.temporary;
  for (const statement of program.sweeps.flatMap(({ body }) => flatten(body))) {
    const read = readsOf(statement).find((each) => isOutput(each.field) && isSideways(each));
    if (read) throw writtenAndNeededSideways(program.fields[read.field]!, statement.site);
  }
  return program;
}
