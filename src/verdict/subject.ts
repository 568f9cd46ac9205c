// A subject is the code under test, with one case's inputs, on one backend. Running it gives an observation, which
// holds no verdict. work-subject.ts and device-subject.ts are the two kinds.
import type { Session } from '../backend/backend.js';
import type { FloatRun } from '../compare/float-runs.js';
import type { StandIn } from '../simulator/device/device-run.js';
import type { HazardKind, OpenValue } from '../simulator/findings.js';
import { areAlike, type Machine } from '../simulator/machines.js';
import type { Simulation } from '../simulator/simulation.js';
import type { Entries } from '../tensor/dtype.js';
import type { Shape } from '../tensor/shape.js';
import { NotSimulated } from '../wgsl/source.js';
import type { Diagnostic } from './diagnostic.js';

/** How the simulator is to run a case. */
export interface Conditions {
  readonly machine: Machine;
  /** Default: each operation is rounded to its type. Only then does it look for hazards. */
  readonly floats?: FloatRun;
  /** Only for code that reads its own buffers. */
  readonly standIn?: StandIn;
}

/** Some of a run's results that are undefined, all for one reason. */
export interface UndefinedPart {
  /** Where the value arose. Undefined if it is poison that nothing overwrote. */
  readonly hazard: OpenValue | undefined;
  /** Undefined where the test reads its own buffers. The figures below then count bytes, and not elements. */
  readonly output:
    | { readonly index: number; readonly name: string; readonly shape: Shape; readonly elements: readonly number[] }
    | undefined;
  readonly first: number;
  readonly count: number;
  /** Of the whole output, or of the whole read. */
  readonly size: number;
  /** Whether each value in it is NaN or an infinity. */
  readonly isNonFinite: boolean;
  /** True if the test read it before its first dispatch. */
  readonly isInitial?: boolean;
}

/** What a run that came to its end gave. */
export interface Returned<R> {
  readonly result: R;
  /** Its numbers, as flat data. */
  outputs(): readonly Entries[];
}

export const someValueIn = (outputs: readonly Entries[], test: (value: Entries[number]) => boolean) =>
  outputs.some((data) => Array.prototype.some.call(data, test));

export const hasNaN = (outputs: readonly Entries[]) => someValueIn(outputs, Number.isNaN);

/** What one run left. */
export interface Observation<R> {
  readonly outcome: Returned<R> | { readonly error: unknown };
  /** What was seen on the way, whatever the results. */
  readonly diagnostics: readonly Diagnostic[];
  readonly undefinedParts: readonly UndefinedPart[];
  /** Undefined for a real backend. It has the run's coverage, and the traits that the run met. */
  readonly simulation: Simulation | undefined;
}

export interface Simulated<R> extends Observation<R> {
  readonly simulation: Simulation;
}

export interface Subject<R> {
  readonly session: Session;
  /** The check's own, and its simulator's. */
  readonly allow: readonly HazardKind[];
  /**
   * Runs it on the simulator, once for each distinct set of conditions. A driver has it too, to measure rounding. It
   * may reject with `NotSimulated`.
   */
  simulate?(conditions: Conditions, checkTime?: () => void): Promise<Simulated<R>>;
  /** Runs it on a real backend, once. A simulator lacks it. `isAlone` says that no simulator has passed the case. */
  drive?(isAlone: boolean): Promise<Observation<R>>;
  /** Whether two results are the same to the bit, so that only one need be judged. */
  isSameResult?(one: R, other: R): boolean;
}

/** The simulated runs of one case. A run stands for all that would go the same way. */
export class RunCache<Run extends { readonly simulation: Simulation }> {
  private readonly runs: { readonly mode: string; readonly run: Run }[] = [];
  private refusal: NotSimulated | undefined;

  async get({ machine, floats, standIn }: Conditions, simulate: () => Run | Promise<Run>): Promise<Run> {
    const modeOf = (floats: FloatRun | undefined) => JSON.stringify([floats, standIn]);
    const mode = modeOf(floats);
    const known = this.runs.find(({ mode: its, run: { simulation } }) => {
      // A shader with no floats runs the same way however floats are computed.
      const isSameMode = its === mode || (its === modeOf(undefined) && !simulation.hasFloats);
      return isSameMode && areAlike(simulation.machine, machine, simulation.traits);
    });
    if (known) return known.run;
    if (this.refusal) throw this.refusal;
    try {
      const run = await simulate();
      this.runs.push({ mode, run });
      return run;
    } catch (error) {
      if (error instanceof NotSimulated && !floats) this.refusal = error;
      throw error;
    }
  }
}

export const findingsOf = ({ hazards, remarks }: Simulation): Diagnostic[] => [...hazards, ...remarks];
