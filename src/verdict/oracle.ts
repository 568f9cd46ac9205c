// An oracle knows the right result of one case. It is shown what a subject returned, and may ask for further runs.
import type { Rerun } from '../compare/float-runs.js';
import { type Machine, PLAIN_MACHINE, type Trait } from '../simulator/machines.js';
import { NotSimulated } from '../wgsl/source.js';
import type { Flaw } from './diagnostic.js';
import type { Conditions, Observation, Returned, Subject, UndefinedPart } from './subject.js';

type Eventually<T> = T | Promise<T>;

export interface Oracle<R> {
  /**
   * Whether something other than the shader shows that an undefined part is meant: a NaN from a built-in outside its
   * domain, or elements that are left unwritten. It is asked of nothing else.
   */
  accepts(part: UndefinedPart, returned: Returned<R>, inquiry: Inquiry<R>): Eventually<boolean>;
  /** Finds what is wrong whatever the values are, such as a changed input. */
  inspect?(returned: Returned<R>, inquiry: Inquiry<R>): Flaw | undefined;
  /** Finds what is wrong with the values. */
  judge(returned: Returned<R>, inquiry: Inquiry<R>): Eventually<Flaw | undefined>;
}

/** The machine as a subject's simulator has it, which may keep to one size of subgroup. */
export function machineFor({ session }: Subject<unknown>, machine: Machine): Machine {
  return { ...machine, subgroupSize: session.simulator?.subgroupSize ?? machine.subgroupSize };
}

/** One subject on one machine, and the other runs that judging it may need. */
export class Inquiry<R> {
  /** The traits of the machine that the observations so far have met. */
  readonly traits = new Set<Trait>();

  constructor(
    readonly subject: Subject<R>,
    /** For a driver, the one on which its rounding is measured. */
    readonly machine: Machine = PLAIN_MACHINE,
    /** Whether the case has a simulator, which goes before any driver. */
    readonly hasSimulator = false,
    readonly checkTime?: () => void,
  ) {}

  get isOnSimulator(): boolean {
    return !this.subject.drive;
  }

  private machineOf(subject: Subject<R>): Machine {
    if (subject === this.subject) return this.machine;
    // A driver is not on this machine, and what this one gets wrong must not pass for the driver's rounding.
    return subject.drive ? PLAIN_MACHINE : machineFor(subject, this.machine);
  }

  /** The ordinary run of this subject, or of another of the same case. */
  async observe(subject = this.subject): Promise<Observation<R>> {
    const observation = await (subject.drive?.(!this.hasSimulator) ??
      subject.simulate?.({ machine: this.machineOf(subject) }, this.checkTime));
    if (!observation) throw new TypeError('A subject must be able to run somewhere.');
    for (const trait of observation.simulation?.traits ?? []) this.traits.add(trait);
    return observation;
  }

  /** A further run on the simulator. Undefined if that cannot be made, or gives no result. */
  async simulate(changes: Partial<Conditions>, subject = this.subject) {
    try {
      const conditions = { machine: this.machineOf(subject), ...changes };
      const observation = await subject.simulate?.(conditions, this.checkTime);
      if (!observation || !('result' in observation.outcome)) return undefined;
      const { outcome, simulation } = observation;
      return simulation.isComplete && simulation.dispatches > 0 ? { ...outcome, simulation } : undefined;
    } catch (error) {
      if (error instanceof NotSimulated) return undefined;
      throw error;
    }
  }

  /** What the tolerance `'auto'` measures rounding with. Undefined for a subject that runs no WGSL. */
  rerun(subject: Subject<R> = this.subject): Rerun | undefined {
    if (!subject.simulate) return undefined;
    return async (floats) => {
      const run = await this.simulate({ floats }, subject);
      return run && { results: run.outputs(), simulation: run.simulation };
    };
  }
}
