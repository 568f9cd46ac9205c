// The one way in which users' WGSL is run, for kernels and for stencils. A case goes to the simulator first, which
// finds its hazards and sees that it ends, and then to the real driver if there is one.
import type { Backend } from '../backend/backend.js';
import type { GpuSession } from '../backend/webgpu/session.js';
import type { Sessions } from '../check/sessions.js';
import { CheckError, Fault } from '../core/errors.js';
import type { Listing } from '../report/page/listing.js';
import { type Hazard, HazardFault, type HazardKind } from '../simulator/findings.js';
import { type Machine, runOnMachines } from '../simulator/machines.js';
import { Program } from '../simulator/program.js';
import { Simulation } from '../simulator/simulation.js';
import { NotSimulated, type ShaderSource } from '../wgsl/source.js';
import { driverJob } from './drive.js';
import { runGuarded } from './guards.js';
import type { ShaderModule } from './module.js';
import { mergeNotes } from './notes.js';
import { Pace } from './pace.js';
import { Parties } from './parties.js';
import { type Pipeline, Pipelines } from './pipelines.js';
import { MAX_WORKGROUPS, simulate } from './simulate.js';
import { type Dispatch, dispatchesOf, type Resimulate, type Run, type SimulatedRun, type Work } from './work.js';

/**
 * Throws a `Fault` if a run's results are wrong. It must first give `raise` each hazard that has reached a result.
 * `resimulate` is undefined where the simulator cannot run the case.
 */
export type Judge = (run: Run, resimulate: Resimulate | undefined) => void | Promise<void>;

/** Throws a hazard that a run's results show, unless the check allows its kind. */
export function raise({ simulation }: Run, hazard: Hazard): void {
  simulation?.report(hazard);
  const [first] = simulation?.hazards ?? [];
  if (first) throw new HazardFault(first);
}

async function faultOf(judging: () => void | Promise<void>): Promise<Fault | undefined> {
  try {
    return void (await judging());
  } catch (error) {
    if (error instanceof Fault) return error;
    throw error;
  }
}

function withRemark(fault: Fault, remark: string | undefined): Fault {
  if (remark) fault.message += `\n${remark}`;
  return fault;
}

const sameResults = ({ results }: Work, a: Run, b: Run) =>
  results.every((store) => Buffer.compare(a.memoryOf(store).bytes, b.memoryOf(store).bytes) === 0);

/** WebGPU's default limit on the storage buffers of a shader. */
const DEFAULT_BINDINGS = 8;

type Compiled = ReadonlyMap<Dispatch, Pipeline>;

export class Launcher {
  private readonly pipelines: Pipelines;
  private readonly pace = new Pace();
  private readonly allow: readonly HazardKind[];
  /** That of the latest case, which after shrinking is the one that is reported. */
  private latest: Work | undefined;

  /** `where` names the user's call in errors. */
  constructor(
    private readonly where: string,
    private readonly parties: Parties,
    allow: readonly HazardKind[] = [],
  ) {
    this.pipelines = new Pipelines(where, parties);
    this.allow = [...allow, ...(parties.simulator?.options.allow ?? [])];
  }

  /** On the backend `on` and on the simulator. Undefined if neither is there. */
  static async open(where: string, sessions: Sessions, on: Backend, allow?: readonly HazardKind[]) {
    const parties = await Parties.open(where, sessions, on);
    return parties && new Launcher(where, parties, allow);
  }

  /** Only a driver gains from having several cases under way. */
  get concurrency(): number {
    return this.parties.driver ? this.pace.concurrency : 1;
  }

  /** The most workgroups that a dispatch may have on each axis. */
  get maxWorkgroups(): number {
    return this.parties.driver?.gpu.device.limits.maxComputeWorkgroupsPerDimension ?? MAX_WORKGROUPS;
  }

  /** The most storage buffers that a shader can count on. */
  get maxStorageBindings(): number {
    return Math.min(
      DEFAULT_BINDINGS,
      this.parties.driver?.gpu.device.limits.maxStorageBuffersPerShaderStage ?? Infinity,
    );
  }

  /** The size to which the check keeps subgroups, if it does. */
  get subgroupSize(): number | undefined {
    return this.parties.simulator?.options.subgroupSize;
  }

  /** Refuses a buffer that could not be bound, before it is allocated. */
  checkSize(bytes: number, what: string): void {
    (this.parties.driver ?? this.parties.simulator)?.gpu.checkSize(bytes, what);
  }

  /** Compiles a shader, once for each text. It rejects with the compiler's messages. */
  load(source: ShaderSource): Promise<ShaderModule> {
    return this.pipelines.module(source);
  }

  /** Makes a pipeline ahead of the cases, so that what is wrong with it shows at once. */
  async prepare(dispatch: Pick<Dispatch, 'entry' | 'constants'>): Promise<void> {
    await this.pipelines.pipeline(dispatch);
  }

  /** For a case to await before it builds its work, so that the driver has some cases while the host builds more. */
  async waitForRoom(): Promise<void> {
    await this.parties.driver?.queue.turn();
  }

  private async compile(work: Work): Promise<Compiled> {
    const compiled = new Map<Dispatch, Pipeline>();
    for (const dispatch of dispatchesOf(work)) {
      compiled.set(dispatch, await this.pipelines.pipeline(dispatch));
      for (const [{ name }, resource] of dispatch.bindings) {
        const filtered = resource.kind === 'texture' && dispatch.entry.usage?.sampled.has(name);
        const features = this.parties.simulator && this.parties.driver?.gpu.device.features;
        if (filtered && resource.format.name.endsWith('32float') && features?.has('float32-filterable') === false)
          this.parties.dropDriver(`the device cannot sample ${resource.format.name}.`);
      }
    }
    return compiled;
  }

  private resimulator(work: Work, compiled: Compiled, usual: Machine): Resimulate {
    const programOf = (dispatch: Dispatch) => {
      const program = compiled.get(dispatch)?.program;
      if (program instanceof Program) return program;
      throw program ?? new NotSimulated('There is no simulator.');
    };
    return ({ machine = usual, floats }) =>
      simulate(work, programOf, new Simulation({ machine, floats, allow: this.allow }));
  }

  /** Throws the first fault that some machine shows. Otherwise it gives the last run. */
  private async checkOnMachines(work: Work, compiled: Compiled, turn: number | undefined, judge: Judge) {
    const { simulator, notes } = this.parties;
    let last: SimulatedRun | undefined;
    const tryOn = async (machine: Machine) => {
      const resimulate = this.resimulator(work, compiled, machine);
      let simulation: Simulation | undefined;
      const failure = await faultOf(() => {
        const run = (last = resimulate({}));
        simulation = run.simulation;
        if (simulator) simulator.usage.dispatches += simulation.dispatches;
        if (simulation.hazards[0]) throw new HazardFault(simulation.hazards[0]);
        return judge(run, resimulate);
      });
      for (const note of failure ? [] : (simulation?.notes ?? [])) notes.add(note);
      return { failure, traits: simulation?.traits ?? new Set<never>(), subgroupLines: simulation?.subgroupLines };
    };
    const { subgroupSize } = this;
    const found = await runOnMachines(tryOn, turn, subgroupSize);
    if (!found) return last;
    // Shrinking runs every machine and keeps to one kind of fault, so the first fault must be found in the same way.
    const { failure, remark } =
      (turn === undefined ? found : await runOnMachines(tryOn, undefined, subgroupSize)) ?? found;
    throw withRemark(failure, remark);
  }

  private drive({ gpu, queue }: GpuSession, work: Work, compiled: Compiled): Promise<Run> {
    // With guard cells, the dispatches are copies of those that were compiled.
    const pipelineOf = (dispatch: Dispatch) => {
      for (const [{ entry, constants }, { onDriver }] of compiled)
        if (onDriver && entry === dispatch.entry && constants === dispatch.constants) return onDriver;
      throw new RangeError(`${dispatch.entry.name} was not compiled for the driver.`);
    };
    return queue.run(driverJob(gpu, work, (dispatch) => compiled.get(dispatch)?.onDriver ?? pipelineOf(dispatch)));
  }

  /** Undefined if the case is left to the driver. */
  private async checkOnSimulator(work: Work, compiled: Compiled, turn: number | undefined, judge: Judge) {
    try {
      return this.parties.simulator && (await this.checkOnMachines(work, compiled, turn, judge));
    } catch (error) {
      if (!(error instanceof NotSimulated) || !this.parties.driver) throw error;
      this.parties.noteUnsimulated(error.message);
      return undefined;
    }
  }

  /**
   * Runs one case everywhere, and throws the first fault. With no `turn`, it runs on every machine that can matter.
   * It gives one of the runs, the simulator's if there was one.
   */
  async check(work: Work, turn: number | undefined, judge: Judge): Promise<Run> {
    const compiled = await this.compile(work);
    const { driver, notes } = this.parties;
    this.latest = work;
    const simulated = await this.checkOnSimulator(work, compiled, turn, judge);
    if (!driver) return simulated ?? this.nowhere();
    const drive = (each: Work) => this.drive(driver, each, compiled);
    const run = await (simulated ? drive(work) : runGuarded(work, drive));
    this.pace.count();
    if (!simulated) {
      await judge(run, undefined);
      return run;
    }
    const resimulate = this.resimulator(work, compiled, simulated.simulation.machine);
    const fault = sameResults(work, run, simulated) ? undefined : await faultOf(() => judge(run, resimulate));
    if (!fault) return simulated;
    // The driver may only be the first to show what another machine would.
    if (turn !== undefined) await this.checkOnMachines(work, compiled, undefined, judge);
    const allowedSome = [...notes].some((note) => note.endsWith('was allowed.'));
    const suspicion = allowedSome ? 'A hazard that this check allows may be the cause.' : 'The driver may be at fault.';
    throw withRemark(fault, `Only ${driver.device} gives this: the simulator passes the case. ${suspicion}`);
  }

  private nowhere(): never {
    throw new CheckError(`${this.where}: there is nowhere to run the shader.`);
  }

  /** Runs some work once, on the driver if there is one, and judges nothing but the simulator's hazards. */
  async run(work: Work): Promise<Run> {
    const compiled = await this.compile(work);
    const { driver } = this.parties;
    const run = await (driver ? this.drive(driver, work, compiled) : this.checkOnMachines(work, compiled, 0, () => {}));
    return run ?? this.nowhere();
  }

  /** For the closing table, once every case has passed. */
  notes(): string[] {
    return mergeNotes(this.parties.notes);
  }

  /** The same, of the lines that no case reached. */
  coverageNotes(): string[] {
    return this.pipelines.coverage().notes();
  }

  /** For the page about a failure: the shaders of the latest case. */
  listings(): Listing[] {
    const coverage = this.pipelines.coverage();
    const sources = new Set((this.latest ? dispatchesOf(this.latest) : []).map(({ entry }) => entry.module.source));
    return [...sources].map((source) => ({ source, unreached: coverage.unreachedIn(source) }));
  }
}
