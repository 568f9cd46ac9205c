// Compares WGSL, generated or hand-written, with the reference: on the simulator, and on a driver where there is one.
import type { Sessions } from '../../check/sessions.js';
import { Launcher } from '../../launch/launcher.js';
import type { Listing } from '../../report/page/listing.js';
import { FLOAT32 } from '../../tensor/float-format.js';
import type { Call } from '../call.js';
import type { Stored } from '../ir/dtypes.js';
import type { Program } from '../ir/ir.js';
import type { Bounds } from '../reference/bounds.js';
import { fieldsAfter, raiseHazards, type Rerun, type WorkMaker } from '../targets/wgsl/memory.js';
import type { Subject } from './subjects.js';

/** What one run of a call gave. */
export interface Outcome {
  readonly party: 'simulator' | 'driver';
  /** Every argument field. */
  readonly results: readonly Stored[];
  /** Undefined where the simulator cannot run the call. */
  readonly rerun: Rerun | undefined;
}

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
    private readonly launcher: Launcher,
  ) {}

  /** Compiles the given programs. Undefined if there is nowhere to run them. */
  static async open(where: string, sessions: Sessions, subject: Subject, programs: readonly Program[]) {
    const launcher = await Launcher.open(where, sessions, subject.backend, subject.engine.allow);
    if (!launcher) return undefined;
    const launched = new LaunchedSubject(subject, launcher);
    for (const program of programs) launched.compiled.set(program, await launched.compile(program));
    return launched;
  }

  get concurrency(): number {
    return this.launcher.concurrency;
  }

  private compile(program: Program): Promise<WorkMaker> {
    const { name, engine } = this.subject;
    if (!engine.compile) throw new TypeError(`${name} is not written in WGSL.`);
    return engine.compile(program, this.launcher);
  }

  /** `judge` throws a `Fault` if the results are wrong. It is called for each run that may differ from the others. */
  async check(
    program: Program,
    call: Call,
    turn: number | undefined,
    bounds: readonly (Bounds | undefined)[],
    judge: (outcome: Outcome) => void,
  ): Promise<void> {
    const made = await (this.compiled.get(program) ?? (await this.compile(program)))(call);
    await this.launcher.check(made.work, turn, (run, resimulate) => {
      raiseHazards(run, call, made, (field, cell) => isOpen(bounds[field], cell));
      const rerun: Rerun | undefined =
        resimulate &&
        ((floats) => {
          const again = resimulate({ floats });
          return { outputs: fieldsAfter(again, call, made), simulation: again.simulation };
        });
      judge({ party: run.simulation ? 'simulator' : 'driver', results: fieldsAfter(run, call, made), rerun });
    });
  }

  /** The lines that no case reached are named only of a shader that the user can read and change. */
  notes(): string[] {
    return [...this.launcher.notes(), ...(this.subject.engine.isHandWritten ? this.launcher.coverageNotes() : [])];
  }

  listings(): Listing[] {
    return this.launcher.listings();
  }
}
