// Compares WGSL, generated or hand-written, with the reference: on the simulator, and on a driver where there is one.
import { Launches } from '../../check/launches.js';
import type { Sessions } from '../../check/sessions.js';
import type { CaseContext } from '../../core/minimize.js';
import { itemAt } from '../../core/present.js';
import type { Run } from '../../launch/work.js';
import { FLOAT32 } from '../../tensor/float-format.js';
import type { Oracle } from '../../verdict/oracle.js';
import type { Call } from '../call.js';
import type { Program } from '../ir/ir.js';
import type { AllBounds, Bounds } from '../reference/bounds.js';
import { Reference } from '../reference/reference.js';
import { fieldsAfter, outputsOf, type WorkMaker } from '../targets/wgsl/memory.js';
import type { Subject } from './subjects.js';
import { expectations, judge } from './verdict.js';

/** Whether the definition itself may have left a function's domain on the way to a cell, so that WGSL may too. */
function isOpen(bounds: Bounds | undefined, cell: number): boolean {
  return !(
    bounds?.metUnbounded === false &&
    Math.abs(bounds.ends[2 * cell]!) <= FLOAT32.max &&
    Math.abs(bounds.ends[2 * cell + 1]!) <= FLOAT32.max
  );
}

/** A subject whose engine has `compile`, open for one check. */
export class LaunchedSubject {
  private readonly compiled = new Map<Program, WorkMaker>();

  private constructor(
    private readonly subject: Subject,
    readonly launches: Launches,
  ) {}

  /** Compiles the given programs. Undefined if there is nowhere to run them. */
  static async open(where: string, sessions: Sessions, subject: Subject, programs: readonly Program[]) {
    const launches = await Launches.open(where, sessions, subject.backend, subject.engine.allow);
    if (!launches) return undefined;
    const launched = new LaunchedSubject(subject, launches);
    for (const program of programs) launched.compiled.set(program, await launched.compile(program));
    return launched;
  }

  private compile(program: Program): Promise<WorkMaker> {
    const { name, engine } = this.subject;
    if (!engine.compile) throw new TypeError(`${name} is not written in WGSL.`);
    return engine.compile(program, this.launches.launcher);
  }

  /** With `checksFormula`, a run in float64 is also held to bounds that allow nothing for a loose `sin`. */
  async check(
    program: Program,
    call: Call,
    bounds: AllBounds,
    checksFormula: boolean,
    context: CaseContext,
  ): Promise<void> {
    const { name } = this.subject;
    const made = await (this.compiled.get(program) ?? (await this.compile(program)))(call);
    const outputs = outputsOf(program, call, made);
    const judgeFormula = (wide: Run) => {
      const exact = expectations(program, call, 'auto', { builtins: 'exact' });
      const failure = judge({ name, isFloat64Run: true }, program, call, fieldsAfter(wide, call, made), exact);
      Reference.of(program).recycle(exact);
      return failure;
    };
    let formula: Promise<ReturnType<typeof judge>> | undefined;
    const oracle: Oracle<Run> = {
      accepts: ({ hazard, output }) =>
        hazard !== undefined &&
        output?.elements.every((cell) => isOpen(bounds[itemAt(outputs, output.index).field], cell)) === true,
      judge({ result }, inquiry) {
        const failure = judge({ name }, program, call, fieldsAfter(result, call, made), bounds);
        if (failure || !checksFormula || !inquiry.isOnSimulator) return failure;
        return (formula ??= inquiry
          .simulate({ floats: { kind: 'wide' } })
          .then((wide) => wide && judgeFormula(wide.result)));
      },
    };
    await this.launches.decide({ work: made.work, outputs, oracle }, context);
  }
}
