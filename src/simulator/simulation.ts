import type { FloatRun, Loss } from '../compare/float-runs.js';
import { FLOAT32, type FloatFormat } from '../tensor/float-format.js';
import { type Hazard, hazardKey, type HazardKind, linesOf } from './findings.js';
import { type Machine, PLAIN_MACHINE, type Trait } from './machines.js';
import type { Memory } from './memory.js';

export interface SimulationOptions {
  /** Default: `PLAIN_MACHINE`. */
  readonly machine?: Machine;
  /** Makes it a wide or shaken run, which looks for no hazard. Default: each operation is rounded to its type. */
  readonly floats?: FloatRun;
  /** Kinds of hazard that are only notes. Default: none. */
  readonly allow?: readonly HazardKind[];
}

/** One run of some dispatches, such as one case on one machine: how to run them, and what they showed. */
export class Simulation {
  readonly machine: Machine;
  readonly floats: FloatRun | undefined;
  /** Each distinct one, in the order found. */
  readonly hazards: Hazard[] = [];
  /** Sentences for the closing table. They name lines but no indices, so those of many cases merge. */
  readonly notes = new Set<string>();
  /** The traits of the machine that may have made a difference. */
  readonly traits = new Set<Trait>();
  /** The subgroup operations of the shaders that ran, each with its line quoted. */
  readonly subgroupLines = new Set<string>();
  /** After a shaken run with `trace`: the operation that lost the most digits. */
  worstLoss: Loss | undefined;
  /** After a wide or shaken run: the coarsest type that a shader rounds to. */
  precision: FloatFormat = FLOAT32;
  /** The same: whether one calls a built-in such as `sin`. */
  callsCoarseBuiltin = false;
  dispatches = 0;
  /** False once a dispatch has been stopped as endless. Memory then holds no result. */
  isComplete = true;
  private readonly allow: readonly string[];
  private readonly reported = new Set<string>();

  constructor({ machine = PLAIN_MACHINE, floats, allow = [] }: SimulationOptions = {}) {
    this.machine = machine;
    this.floats = floats;
    this.allow = allow;
  }

  allows(kind: Hazard['kind']): boolean {
    return this.allow.includes(kind);
  }

  report(hazard: Hazard): void {
    const key = hazardKey(hazard);
    if (this.reported.has(key)) return;
    this.reported.add(key);
    if (this.allows(hazard.kind))
      this.notes.add(`A hazard of kind '${hazard.kind}' at ${linesOf(hazard)} was allowed.`);
    else this.hazards.push(hazard);
  }

  /**
   * Says that some bytes are a result, as when the host reads them. An undefined value is a hazard only from then on,
   * since one that stays in scratch memory harms nothing. Poison that was never replaced is the caller's to report.
   */
  observe(memory: Memory, offset: number, size: number): void {
    const origins = new Set(memory.undefinedIn(offset, size).map(({ origin }) => origin));
    for (const origin of origins) if (origin.kind === 'hazard') this.report(origin.hazard);
  }
}
