// Where a sweep meets a check: a failure becomes an error for the runner, and notes are kept for the summary. Every
// check that may run on the simulator decides its cases here.
import type { Body, Session } from '../backend/backend.js';
import type { Rerun } from '../compare/float-runs.js';
import { isDiscard } from '../core/assume.js';
import { CheckError, Stopped } from '../core/errors.js';
import type { CaseContext } from '../core/minimize.js';
import { errorFor, withExplanations } from '../report/faults.js';
import { asSentence, describeNotes } from '../report/notes.js';
import { PLAIN_MACHINE } from '../simulator/machines.js';
import type { Entries } from '../tensor/dtype.js';
import { deviceSubject } from '../verdict/device-subject.js';
import { diagnose } from '../verdict/diagnose.js';
import type { Explanation, Flaw, Note } from '../verdict/diagnostic.js';
import { Inquiry, machineFor } from '../verdict/oracle.js';
import type { Observation, Returned } from '../verdict/subject.js';
import { type Case, type Failed, hasFailed, type Pursued, Sweep } from '../verdict/sweep.js';

export interface CheckedCase<R> extends Case<R> {
  /** True if only the harness's own code runs the shaders, so that the simulator's verdict cannot vary. */
  readonly isRepeatable?: boolean;
  /** Adds what only this kind of check knows about a failure. It may throw a `CheckError` in its place. */
  advise?(
    failure: Flaw,
    observation: Observation<R>,
  ): { readonly failure: Flaw; readonly hints: readonly Explanation[] };
}

/** How the failure behind each error came about. */
const pursuits = new WeakMap<object, Pursued>();

/** Of the reasons for not simulating a case, which may quote its sizes, one for each line is kept. */
function keyOf({ code, spans, data }: Note): string {
  const lines = spans.map(({ source, span }) => source.nameOf(span));
  return JSON.stringify([code, lines, code === 'not-simulated' ? null : data]);
}

function errorOf<R>(test: CheckedCase<R>, failed: Failed<R>, explanations: readonly Explanation[]) {
  const { failure, hints } = test.advise?.(failed.failure, failed.observation) ?? {
    failure: failed.failure,
    hints: [],
  };
  return errorFor(failure, [...explanations, ...hints]);
}

async function diagnosed<R>(test: CheckedCase<R>, sweep: Sweep<R>, found: Failed<R>): Promise<unknown> {
  const { failed, explanations } = await diagnose(sweep, found).catch((error: unknown) => {
    // The case has failed, whatever becomes of the further runs.
    if (!(error instanceof CheckError) && !isDiscard(error)) throw error;
    return { failed: found, explanations: error instanceof Stopped ? [{ code: 'out-of-time' } as const] : [] };
  });
  const { failure } = failed;
  return failure.code === 'thrown'
    ? withExplanations(failure.data.error, explanations)
    : errorOf(test, failed, explanations);
}

/** For one run of a check. */
export class Verdicts {
  private readonly notes = new Map<string, Note>();
  /** The simulators that have passed a case. */
  private readonly proven = new Set<Session>();

  note(...notes: readonly Note[]): void {
    for (const note of notes) {
      const key = keyOf(note);
      if (!this.notes.has(key)) this.notes.set(key, note);
    }
  }

  /** Throws if the case fails. Otherwise it gives what its first subject returned, which is a simulator if one ran. */
  async decide<R>(
    test: CheckedCase<R>,
    { turn, pursued, checkTime }: CaseContext,
  ): Promise<Observation<R> & Returned<R>> {
    const sweep = new Sweep(test);
    sweep.checkTime = checkTime;
    const ruling = await sweep.run({ turn, pursued: pursuits.get(Object(pursued) as object) });
    const { inquiry, observation, isOfValues } = ruling;
    if (!hasFailed(ruling)) {
      this.note(...sweep.notes);
      for (const { session } of sweep.subjects) this.proven.add(session);
      return { ...observation, ...(observation.outcome as Returned<R>) };
    }
    const { machine, isOnSimulator } = inquiry;
    // An error from code that runs no WGSL has nothing to be diagnosed.
    if (ruling.failure.code === 'thrown' && !inquiry.subject.simulate) throw ruling.failure.data.error;
    const error = errorOf(test, ruling, []);
    pursuits.set(error, { machine, isOnSimulator, isOfValues });
    throw Object.defineProperties(error, {
      isRepeatable: { value: test.isRepeatable && isOnSimulator },
      diagnose: {
        value(checkTime: () => void) {
          sweep.checkTime = checkTime;
          return diagnosed(test, sweep, ruling);
        },
      },
    });
  }

  /** Why a simulator ran no case, if that is so because it could not. */
  reasonIdle(session: Session): string | undefined {
    const note = [...this.notes.values()].find((each) => each.code === 'not-simulated');
    return note && session.simulator && !this.proven.has(session) ? asSentence(note.data.reason) : undefined;
  }

  describeNotes(): string[] {
    return describeNotes(this.notes.values());
  }

  /**
   * A session whose `run` fails on a hazard, for a caller that judges the values itself, and runs each case many times.
   * It keeps to the plain simulated GPU, and leaves a NaN to the caller.
   */
  guard<T>(session: Session<T>): Session<T> {
    if (!session.simulator) return session;
    const run = async <R>(body: Body<T, R>): Promise<R> => {
      const subjects = [deviceSubject(session, { body, outputsOf: () => [] })];
      const oracleFor = () => ({
        accepts: ({ isNonFinite }: { isNonFinite: boolean }) => isNonFinite,
        judge: () => undefined,
      });
      const sweep = new Sweep({ subjects, oracleFor });
      const { failure, observation } = await sweep.run({ turn: 0 });
      if (failure) throw failure.code === 'thrown' ? failure.data.error : errorFor(failure);
      this.note(...sweep.notes);
      return (observation.outcome as Returned<R>).result;
    };
    const { backend, device, kind, usage, mirrored, simulator } = session;
    return { backend, device, kind, usage, mirrored, simulator, run, close: () => session.close() };
  }
}

/**
 * A way to run a case's WGSL again on the simulator, for the tolerance `'auto'`. Undefined for a backend that runs none.
 *
 * @param body Gives each result as flat data.
 */
export function rerunOn<T>(session: Session<T>, body: Body<T, readonly Entries[]>): Rerun | undefined {
  const subject = deviceSubject(session, { body, outputsOf: (data) => data });
  return new Inquiry(subject, machineFor(subject, PLAIN_MACHINE)).rerun();
}
