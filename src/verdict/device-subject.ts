// The subject for a user's own code, which is given tensors on a backend and does its own dispatches.
import type { Body, Session } from '../backend/backend.js';
import { CheckError } from '../core/errors.js';
import { DeviceRun } from '../simulator/device/device-run.js';
import type { HazardKind } from '../simulator/findings.js';
import { PLAIN_MACHINE } from '../simulator/machines.js';
import type { Entries } from '../tensor/dtype.js';
import { toleratedBy } from './policy.js';
import { findingsOf, type Observation, RunCache, type Simulated, type Subject, type UndefinedPart } from './subject.js';

export interface DeviceCode<T, R> {
  readonly body: Body<T, R>;
  /** The numbers in a result. */
  outputsOf(result: R): readonly Entries[];
}

/** What a run on a simulated device has shown, apart from its result. */
export function seenIn({ simulation, undefinedReads }: DeviceRun): Omit<Simulated<never>, 'outcome'> {
  const undefinedParts = undefinedReads.map(
    ({ origin, offset, size, readSize, isNonFinite, isInitial }): UndefinedPart => ({
      hazard: origin.kind === 'hazard' ? origin.hazard : undefined,
      output: undefined,
      first: offset,
      count: size,
      size: readSize,
      isNonFinite,
      isInitial,
    }),
  );
  return { diagnostics: findingsOf(simulation), undefinedParts, simulation };
}

/** Nothing can run after such an error, so it is no observation. */
const isFatal = (error: unknown) => error instanceof CheckError && error.fatal;

export function deviceSubject<T, R>(
  session: Session<T>,
  { body, outputsOf }: DeviceCode<T, R>,
  allowedByCheck: readonly HazardKind[] = [],
): Subject<R> {
  const allow = [...allowedByCheck, ...(session.simulator?.allow ?? [])];
  const outcomeOf = (running: Promise<R>): Promise<Observation<R>['outcome']> =>
    running.then(
      (result) => ({ result, outputs: () => outputsOf(result) }),
      (error: unknown) => (isFatal(error) ? Promise.reject(error) : { error }),
    );

  const runs = new RunCache<Simulated<R>>();
  const { mirrored } = session;
  const simulate: Subject<R>['simulate'] =
    mirrored &&
    ((conditions, checkTime) =>
      runs.get(conditions, async () => {
        const run = new DeviceRun({ ...conditions, tolerated: toleratedBy(allow), checkTime }, conditions.standIn);
        const outcome = await outcomeOf(mirrored.simulate(run, body));
        if (isFatal(run.failure)) throw run.failure;
        // Why the simulator stopped explains whatever the body made of its results.
        return { ...seenIn(run), outcome: run.failure ? { error: run.failure } : outcome };
      }));
  if (session.simulator) return { session, allow, simulate };

  /** A driver keeps no marks. If it gives back what looks like poison, the simulator can tell whether that is. */
  const drive = async (isAlone: boolean): Promise<Observation<R>> => {
    let sawPoison = false;
    const running =
      isAlone && mirrored ? mirrored.runWatchingPoison(body, () => (sawPoison = true)) : session.run(body);
    const outcome = await outcomeOf(running);
    const simulated = sawPoison ? await simulate?.({ machine: PLAIN_MACHINE }) : undefined;
    const isSound = simulated?.simulation.isComplete && 'result' in simulated.outcome;
    const undefinedParts = isSound ? simulated.undefinedParts.filter(({ hazard }) => !hazard) : [];
    return { outcome, diagnostics: [], undefinedParts, simulation: undefined };
  };
  let driven: Promise<Observation<R>> | undefined;
  return { session, allow, simulate, drive: (isAlone) => (driven ??= drive(isAlone)) };
}
