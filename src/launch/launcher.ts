// Runs work on the simulator and on a real driver. It compiles each shader and each pipeline once, and judges nothing.
import { LRUCache } from 'lru-cache';
import { Unavailable } from '../backend/backend.js';
import { SIMULATOR } from '../backend/webgpu/drivers.js';
import { DeviceError, Gpu, InvalidPipeline } from '../backend/webgpu/gpu.js';
import type { GpuSession } from '../backend/webgpu/session.js';
import { CheckError } from '../core/errors.js';
import { memo } from '../core/memo.js';
import { present } from '../core/present.js';
import { exceeded, needsOf, SIMULATOR_LIMITS } from '../simulator/limits.js';
import { Program } from '../simulator/program.js';
import { MAX_WORKGROUPS, type Simulation } from '../simulator/simulation.js';
import { NotSimulated, type ShaderSource } from '../wgsl/source.js';
import { compileErrors, refusalOf } from './compile.js';
import { Coverage } from './coverage.js';
import { driverJob } from './drive.js';
import { orRefusal, ShaderModule } from './module.js';
import { Pace } from './pace.js';
import { simulate } from './simulate.js';
import { type Dispatch, dispatchesOf, type Run, type Work } from './work.js';

/** At least one of the two is there. */
export interface Devices {
  readonly simulator?: GpuSession;
  readonly driver?: GpuSession;
  /** How long the driver may take to compile one pipeline. Default: no limit. */
  readonly compileMs?: number;
  /** Hears that the driver's adapter cannot run a shader, so that the simulator goes on alone. */
  onDrop?(driver: GpuSession, reason: string): void;
}

/** An entry point with values for its overrides. */
type Pipeline = Pick<Dispatch, 'entry' | 'constants'>;

/** WebGPU's default limit on the storage buffers of a shader. */
const DEFAULT_BINDINGS = 8;

/** A shader with sizes baked in, or with an override for a side, is new in nearly every case. */
const MAX_KEPT = 128;

const keyOf = ({ entry, constants }: Pipeline) => `${entry.id} ${JSON.stringify(constants)}`;

/** Dawn's first line gives the cause, and the rest what it was doing. */
const firstLine = (text: string) => text.split('\n', 1).join().replace(/\.?$/, '.');

export class Launcher {
  readonly simulator: GpuSession | undefined;
  /** Undefined too once it has been dropped. */
  driver: GpuSession | undefined;
  /** What the simulator has reached so far. */
  readonly coverage = new Coverage();
  private readonly modules = new LRUCache<string, Promise<ShaderModule>>({ max: MAX_KEPT });
  private readonly programs = new LRUCache<string, Promise<Program | NotSimulated>>({ max: MAX_KEPT });
  private readonly prepared: Pipeline[] = [];
  private readonly pace = new Pace();
  private dropReason = '';

  /** `where` names the user's call in errors. */
  constructor(
    private readonly where: string,
    private readonly devices: Devices,
  ) {
    this.simulator = devices.simulator;
    this.driver = devices.driver;
  }

  /** Only a driver gains from having several cases under way. */
  get concurrency(): number {
    return this.driver ? this.pace.concurrency : 1;
  }

  /** The most workgroups that a dispatch may have on each axis. */
  get maxWorkgroups(): number {
    return this.driver?.gpu.device.limits.maxComputeWorkgroupsPerDimension ?? MAX_WORKGROUPS;
  }

  /** The most storage buffers that a shader can count on. */
  get maxStorageBindings(): number {
    return Math.min(DEFAULT_BINDINGS, this.driver?.gpu.device.limits.maxStorageBuffersPerShaderStage ?? Infinity);
  }

  /** Refuses a buffer that could not be bound, before it is allocated. */
  checkSize(bytes: number, what: string): void {
    (this.driver ?? this.simulator)?.gpu.checkSize(bytes, what);
  }

  /** Gives the error for the work that the driver cannot do. */
  private dropDriver(reason: string): Unavailable {
    const { driver } = this;
    if (driver && this.simulator) {
      this.driver = undefined;
      this.dropReason = reason;
      this.devices.onDrop?.(driver, reason);
    }
    return new Unavailable(reason);
  }

  /** Rejects with the compiler's messages, or with `Unavailable` if all that is there lacks a feature. */
  load(source: ShaderSource): Promise<ShaderModule> {
    return memo(this.modules, source.code, async () => {
      const { driver, simulator } = this;
      const onDriver = driver && (await compileErrors(driver.gpu, source));
      if (driver && !onDriver) return new ShaderModule(source);
      // The simulated device has every feature, so what it takes is valid WGSL.
      const errors = await compileErrors(simulator?.gpu ?? (await Gpu.shared(SIMULATOR)), source);
      if (errors) throw new CheckError(`${this.where}: the shader does not compile.\n${errors}`);
      const lack = onDriver && this.dropDriver(`the adapter lacks what the shader needs: ${firstLine(onDriver)}`);
      if (lack && !simulator) throw lack;
      return new ShaderModule(source);
    });
  }

  private refused({ entry }: Pipeline, cause: DeviceError): CheckError {
    return new CheckError(`${this.where}: the device refused the entry point ${entry.name}. ${cause.message}`, {
      cause,
    });
  }

  /** The simulated device validates it. That is quick, where a driver's compiler may take minutes. */
  private programOf(pipeline: Pipeline, { gpu }: GpuSession): Promise<Program | NotSimulated> {
    return memo(this.programs, keyOf(pipeline), async () => {
      const { entry, constants } = pipeline;
      const made = await refusalOf(gpu.pipeline(entry.module.source.code, entry.name, constants));
      if (!(made instanceof DeviceError)) return orRefusal(() => new Program(entry.withConstants(constants)));
      const program = orRefusal(() => new Program(entry.withConstants(constants)));
      // The driver may have limits that the simulated device lacks.
      if (program instanceof NotSimulated && this.driver) return program;
      // No adapter is known to offer a larger workgroup, but some have more memory and more bindings.
      const limits = program instanceof Program ? exceeded(needsOf(program.entry), SIMULATOR_LIMITS) : [];
      if (limits.length > 0 && !limits.includes('maxComputeInvocationsPerWorkgroup')) return program;
      throw this.refused(pipeline, made);
    });
  }

  private async onDriver(pipeline: Pipeline): Promise<GPUComputePipeline> {
    const { entry, constants } = pipeline;
    if (!this.driver) throw new Unavailable(this.dropReason);
    const { code } = entry.module.source;
    const made = await refusalOf(this.driver.gpu.pipeline(code, entry.name, constants, this.devices.compileMs));
    if (!(made instanceof DeviceError)) return made;
    // What the simulated device has found valid is past this adapter's limits.
    const isValid = this.simulator && (await this.programOf(pipeline, this.simulator)) instanceof Program;
    if (!isValid || !(made instanceof InvalidPipeline)) throw this.refused(pipeline, made);
    throw this.dropDriver(`the adapter cannot run ${entry.name}: ${firstLine(made.message)}`);
  }

  /** Validates a pipeline ahead of the cases, so that what is wrong with it shows at once. */
  async prepare(pipeline: Pipeline): Promise<void> {
    this.prepared.push(pipeline);
    await (this.simulator ? this.programOf(pipeline, this.simulator) : this.onDriver(pipeline));
  }

  /** Has the driver compile what was prepared. Otherwise it does so only once the simulator has passed a case. */
  async compilePrepared(): Promise<void> {
    try {
      for (const pipeline of this.prepared) await this.onDriver(pipeline);
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
    }
  }

  /** For a case to await before it builds its work, so that the driver has some cases while the host builds more. */
  async waitForRoom(): Promise<void> {
    await this.driver?.queue.turn();
  }

  async simulate(work: Work, simulation: Simulation): Promise<Run> {
    const { simulator } = this;
    if (!simulator) throw new NotSimulated('There is no simulator.');
    const programs = new Map<Dispatch, Program>();
    for (const dispatch of dispatchesOf(work)) {
      const program = await this.programOf(dispatch, simulator);
      if (program instanceof NotSimulated) throw program;
      programs.set(dispatch, program);
    }
    const run = simulate(work, (dispatch) => present(programs.get(dispatch)), simulation);
    if (!simulation.floats) simulator.usage.dispatches += simulation.dispatches;
    this.coverage.add(simulation);
    return run;
  }

  private checkFiltering({ entry, bindings }: Dispatch): void {
    if (!this.simulator || this.driver?.gpu.device.features.has('float32-filterable')) return;
    for (const [{ name }, resource] of bindings) {
      if (resource.kind === 'texture' && entry.usage?.sampled.has(name) && resource.format.name.endsWith('32float'))
        throw this.dropDriver(`the device cannot sample ${resource.format.name}.`);
    }
  }

  /** Rejects with `Unavailable` if the adapter cannot run it. */
  async drive(work: Work): Promise<Run> {
    const { driver } = this;
    if (!driver) throw new Unavailable(this.dropReason);
    const pipelines = new Map<Dispatch, GPUComputePipeline>();
    for (const dispatch of dispatchesOf(work)) {
      this.checkFiltering(dispatch);
      pipelines.set(dispatch, await this.onDriver(dispatch));
    }
    const run = await driver.queue.run(driverJob(driver.gpu, work, (dispatch) => present(pipelines.get(dispatch))));
    this.pace.count();
    return run;
  }
}
