// A suite's generation test: the declared halos are the inferred ones, and the code compiles.
import { readEnvironment } from '../../check/environment.js';
import { Sessions } from '../../check/sessions.js';
import { CheckError } from '../../core/errors.js';
import { show } from '../../core/options.js';
import { itemAt } from '../../core/present.js';
import { checkWritesSomething, writesArgument } from '../build.js';
import { argumentsOf, checkSide, present } from '../call.js';
import { AXES, type Axis, K, type Pair, type Program } from '../ir/ir.js';
import { accessesOf, statementsOf, writtenBy } from '../ir/walk.js';
import { obstacleTo } from '../targets/index.js';
import { LaunchedSubject } from './launched.js';
import type { Subject } from './subjects.js';
import type { Variant } from './variants.js';

const accessesTo = (program: Program, field: number) =>
  statementsOf(program).flatMap((statement) => accessesOf(statement).filter((access) => access.field === field));

const uses = (program: Program, field: number) => accessesTo(program, field).length > 0;

/** One end of a field's halo on one axis. */
interface Width {
  readonly field: number;
  readonly axis: Axis;
  readonly end: 0 | 1;
  readonly inferred: number;
  readonly declared: number;
}

function haloErrors(variant: Variant, program: Program, isWrong: (width: Width) => boolean) {
  return argumentsOf(program).flatMap((info, field) => {
    const declared = variant.declaredHalo(info.name);
    const wrong = AXES.filter((axis) =>
      ([0, 1] as const).some((end) =>
        isWrong({ field, axis, end, inferred: info.halo[axis][end], declared: declared[axis][end] }),
      ),
    );
    const details = wrong.map(
      (axis) => `on ${'IJK'[axis]} it is ${show(info.halo[axis])}, declared ${show(declared[axis])}`,
    );
    const varies = wrong.includes(K) && accessesTo(program, field).some(({ level }) => level);
    const remedy =
      `Mend the definition, or declare boundary: ${JSON.stringify(present(info.axes, info.halo))}.` +
      (varies ? ' A variable K offset adds no halo: keep it inside the domain with s.interval.' : '');
    return wrong.length > 0 ? [{ name: show(info.name), details: `${details.join('; ')}. ${remedy}` }] : [];
  });
}

/** Refuses a variant whose cases could not be run: its domains are all too small, or a declared halo is. */
export function checkRunnable(variant: Variant, domainRange: readonly Pair[]): void {
  if (!variant.programs.some(writesArgument))
    checkWritesSomething(variant.siblings.flatMap(({ programs }) => programs));
  for (const program of variant.programs) {
    present(program.axes, AXES).forEach((axis, n) =>
      checkSide(program, axis, itemAt(domainRange, n)[1], 'the largest in domainRange'),
    );
    const [small] = haloErrors(variant, program, ({ inferred, declared }) => inferred > declared);
    if (small)
      throw new CheckError(`${program.name}: field ${small.name} is too small for its inferred halo: ${small.details}`);
  }
}

/**
 * True if a field has a width only so as to have the shape of one that needs it. That is so where one names the other
 * in `sameShapeAs`, and where an output declares the very halo of another field.
 */
function isForShape(variant: Variant, program: Program, { field, axis, end, inferred, declared }: Width): boolean {
  const fields = argumentsOf(program);
  const { name } = itemAt(fields, field);
  const modelOf = (each: string) => {
    const symbol = variant.stencil.symbols[each];
    return (symbol?.kind === 'field' && symbol.sameShapeAs) || each;
  };
  const isAlike = (other: string) =>
    modelOf(other) === modelOf(name) ||
    (writtenBy(program).has(field) && variant.declaredHalo(other).join() === variant.declaredHalo(name).join());
  const isNeeded = fields.some((other) => isAlike(other.name) && other.halo[axis][end] === declared);
  return inferred < declared && (isNeeded || modelOf(name) !== name);
}

/** An optional field keeps its declared halo in the variants whose globals leave it unused. */
export function checkHalos(variant: Variant): void {
  for (const program of variant.programs) {
    const isSwitchedOff = (field: number) =>
      !uses(program, field) && variant.siblings.some(({ programs }) => programs.some((other) => uses(other, field)));
    const errors = haloErrors(
      variant,
      program,
      (width) =>
        width.inferred !== width.declared && !isSwitchedOff(width.field) && !isForShape(variant, program, width),
    );
    const lines = errors.map(
      ({ name, details }) => `the inferred halo of field ${name} is not the declared one: ${details}`,
    );
    if (lines.length > 0) throw new CheckError(`${program.name}: ${lines.join('\nAlso, ')}`);
  }
}

export function obstacleFor({ engine, backend }: Subject, { programs }: Variant): string | undefined {
  const isGenerated = 'serves' in engine;
  if (isGenerated && !programs.some(writesArgument)) return 'with these globals the stencil writes nothing';
  return programs.map((program) => obstacleTo(engine, backend.name, program)).find(Boolean);
}

/** Compiles a variant on a subject's backend. Gives the reason if that cannot be tried. */
export async function tryCompiling(
  subject: Subject,
  variant: Variant,
  timeoutMs = 60_000,
): Promise<string | undefined> {
  const obstacle = obstacleFor(subject, variant);
  if (obstacle) return obstacle;
  const sessions = new Sessions(readEnvironment(), { deviceMs: timeoutMs, caseMs: timeoutMs });
  try {
    if (subject.engine.compile) {
      const launched = await LaunchedSubject.open(subject.name, sessions, subject, variant.programs);
      await launched?.launches.launcher.compilePrepared();
      return launched ? undefined : sessions.skipped[0]?.reason;
    }
    const session = await sessions.open(subject.backend);
    if (!session) return itemAt(sessions.skipped, 0).reason;
    for (const program of variant.programs) await subject.engine.load(program, session);
    return undefined;
  } finally {
    await sessions.close();
  }
}
