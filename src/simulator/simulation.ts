import type { FloatRun, Loss } from '../compare/float-runs.js';
import { FLOAT32, type FloatFormat } from '../tensor/float-format.js';
import type { Place } from '../wgsl/source.js';
import type { Coverage } from './coverage.js';
import { type Hazard, type HazardCode, hazardKey, type Remark } from './findings.js';
import { type Machine, PLAIN_MACHINE, type Trait } from './machines.js';
import type { Memory } from './memory.js';

export interface SimulationOptions {
  /** Default: `PLAIN_MACHINE`. */
  readonly machine?: Machine;
  /** Makes it a wide or shaken run, which looks for no hazard. Default: each operation is rounded to its type. */
  readonly floats?: FloatRun;
  /** Hazards that the caller will not fail. They are reported with no inquiry into whether they matter. Default: none. */
  readonly tolerated?: readonly HazardCode[];
  /** True if no other inputs will be tried, so that a racing store counts though it leaves the value as it was. */
  readonly isOnlyInput?: boolean;
  /** Called before each workgroup. It ends the dispatch by throwing. */
  readonly checkTime?: () => void;
}

/** A call of a subgroup built-in. */
export interface SubgroupCall extends Place {
  readonly builtin: string;
}

/** One run of some dispatches, such as one case on one machine: how to run them, and what they showed. */
export class Simulation {
  readonly machine: Machine;
  readonly floats: FloatRun | undefined;
  /** Each distinct one, in the order found. An undefined value that only marks some bytes is not among them. */
  readonly hazards: Hazard[] = [];
  readonly remarks: Remark[] = [];
  /** The traits of the machine that may have made a difference. */
  readonly traits = new Set<Trait>();
  /** Those of the shaders that ran. */
  readonly subgroupCalls = new Set<SubgroupCall>();
  /** For each entry point that ran, which of its counters were reached. */
  readonly reached = new Map<Coverage, Uint8Array>();
  /** After a shaken run with `trace`: the operation that lost the most digits. */
  worstLoss: Loss | undefined;
  /** After a wide or shaken run: the coarsest type that a shader rounds to. */
  precision: FloatFormat = FLOAT32;
  /** The same: whether one calls a built-in such as `sin`. */
  callsCoarseBuiltin = false;
  /** Whether any shader that ran has a float in it. */
  hasFloats = false;
  dispatches = 0;
  steps = 0;
  /** False once a dispatch has been stopped as endless. Memory then holds no result. */
  isComplete = true;
  private readonly reported = new Set<string>();

  constructor(readonly options: SimulationOptions = {}) {
    this.machine = options.machine ?? PLAIN_MACHINE;
    this.floats = options.floats;
  }

  tolerates(code: HazardCode): boolean {
    return this.options.tolerated?.includes(code) ?? false;
  }

  report(hazard: Hazard): void {
    const key = hazardKey(hazard);
    if (!this.reported.has(key)) this.hazards.push(hazard);
    this.reported.add(key);
  }

  /** Says that some bytes are a result. An undefined value is a hazard only from then on. */
  observe(memory: Memory, offset: number, size: number): void {
    for (const { origin } of memory.undefinedIn(offset, size)) if (origin.kind === 'hazard') this.report(origin.hazard);
  }

  /** The counts of an indirect dispatch. It is a hazard if they are undefined. */
  readCounts(memory: Memory, offset: number, buffer: string): [x: number, y: number, z: number] {
    this.observe(memory, offset, 12);
    if (memory.undefinedIn(offset, 12).some(({ origin }) => origin.kind === 'poison')) {
      this.report({ code: 'unwritten-counts', spans: [], data: { buffer } });
      return [0, 0, 0];
    }
    const [x = 0, y = 0, z = 0] = new Uint32Array(memory.bytes.buffer, offset, 3);
    if (Math.max(x, y, z) <= MAX_WORKGROUPS) return [x, y, z];
    this.remarks.push({ code: 'too-many-workgroups', spans: [], data: {} });
    return [0, 0, 0];
  }
}

/** WebGPU's `maxComputeWorkgroupsPerDimension`. It skips an indirect dispatch that asks for more. */
export const MAX_WORKGROUPS = 65_535;
