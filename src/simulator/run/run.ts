// One execution of one dispatch. Generated code reaches everything that it calls through the fields of `Run`.
import { memo } from '../../core/memo.js';
import { itemAt } from '../../core/present.js';
import { FLOAT16, FLOAT32 } from '../../tensor/float-format.js';
import type { Variable } from '../../wgsl/ir.js';
import { byteSizeOf, cellSizeOf, pathTo } from '../../wgsl/layout.js';
import type { Binding } from '../bindings.js';
import type { Compiled } from '../compile/compile.js';
import type { Coverage } from '../coverage.js';
import type { Machine } from '../machines.js';
import { Memory } from '../memory.js';
import type { Simulation } from '../simulation.js';
import { Atomics } from './atomics.js';
import { Bounds } from './bounds.js';
import { Floats } from './floats.js';
import { coordinatesOf, Grid } from './grid.js';
import { Invocation, Workgroup } from './invocation.js';
import { Losses, parametersOf } from './losses.js';
import { RaceLog, type RacyWrites } from './race-log.js';
import { Races } from './races.js';
import { Region } from './region.js';
import { Reporter } from './reporter.js';
import { orderOf, type Schedule, Scheduler, type Slot } from './scheduler.js';
import { Scratch } from './scratch.js';
import type { Services } from './services.js';
import { NoEnd, Steps } from './steps.js';
import { Subgroups } from './subgroups.js';
import { texelName, TextureRegion } from './texture-region.js';
import { type Substitution, UndefinedValues } from './undefined-values.js';

export interface Dispatch {
  readonly compiled: Compiled;
  readonly workgroups: readonly [x: number, y: number, z: number];
  /** For each variable that the host gives. */
  readonly bindings: ReadonlyMap<Variable, Binding>;
  readonly simulation: Simulation;
}

/** What makes a run a later one: the values to replace, and the run that found the races. */
export interface Replay {
  readonly substitution: Substitution;
  readonly first: Run;
}

const NOTHING = new Float64Array(0);

export class Run implements Services, Schedule {
  readonly compiled: Compiled;
  readonly machine: Machine;
  /** The machine's traits that generated code reads, on an object whose shape never varies. */
  readonly fused: boolean;
  readonly reciprocal: boolean;
  readonly subgroupSize: number;
  readonly grid: Grid;
  readonly reporter: Reporter;
  readonly undefinedValues: UndefinedValues;
  readonly bounds: Bounds;
  readonly floats: Floats;
  readonly steps: Steps;
  readonly atomics: Atomics;
  readonly subgroups: Subgroups;
  readonly losses: Losses | undefined;
  /** This run's values for `Unit.inexactConstants`. */
  readonly constants: Float64Array;
  /** The counters of `Coverage`. A later run is on made-up values, so it gets counters of its own. */
  readonly reached: Uint8Array;
  readonly racyWrites: Map<Variable, RacyWrites>;
  sawSubnormal: boolean;
  /** False if it was stopped as endless. */
  ended = false;
  private readonly simulation: Simulation;
  private readonly scratch = new Scratch();
  private readonly hostRegions = new Map<Variable, object>();

  constructor(
    { compiled, workgroups, bindings, simulation }: Dispatch,
    private readonly replay?: Replay,
  ) {
    const { unit } = compiled;
    this.compiled = compiled;
    this.simulation = simulation;
    this.machine = simulation.machine;
    this.fused = this.machine.fused;
    this.reciprocal = this.machine.reciprocal;
    this.subgroupSize = unit.entry.subgroupSize ?? this.machine.subgroupSize;
    this.grid = new Grid(workgroups, unit.entry.workgroupSize, replay?.first.grid);
    this.reporter = new Reporter(unit, this.grid);
    this.undefinedValues = new UndefinedValues(this.reporter, replay?.substitution);
    this.bounds = new Bounds(this.reporter, this.undefinedValues);
    this.floats = new Floats(simulation.floats, simulation.dispatches << 24, simulation.precision);
    this.steps = new Steps(this.reporter, simulation.options.checkTime);
    this.atomics = new Atomics(this, this.machine);
    this.subgroups = new Subgroups(this, this.subgroupSize);
    this.constants = Float64Array.from(unit.inexactConstants, (constant, i) => this.floats.constant(constant, i));
    this.losses =
      unit.variant === 'traced' ? new Losses(this.constants, parametersOf(unit.entry, bindings)) : undefined;
    this.reached = memo(replay ? new Map<Coverage, Uint8Array>() : simulation.reached, unit.coverage, () =>
      unit.coverage.newCounters(),
    );
    this.racyWrites = replay?.first.racyWrites ?? new Map<Variable, RacyWrites>();
    this.sawSubnormal = unit.hasSubnormalConstant;
    for (const [variable, binding] of bindings) this.hostRegions.set(variable, this.regionOf(variable, binding));
  }

  execute(): this {
    try {
      new Scheduler(this).run();
      this.ended = true;
    } catch (error) {
      if (!(error instanceof NoEnd)) throw error;
    }
    return this;
  }

  private racesOn(variable: Variable, bytes: number, cellSize: number, nameAt: (offset: number) => string) {
    const { unit } = this.compiled;
    if (!unit.checks || !unit.written.has(variable)) return undefined;
    const writes = this.racyWrites.get(variable) ?? new Map<number, []>();
    this.racyWrites.set(variable, writes);
    const log = new RaceLog(
      variable,
      this.simulation,
      this.reporter,
      this.undefinedValues,
      writes,
      this.replay !== undefined,
      nameAt,
    );
    const allocate = (words: number) => this.scratch.take(words);
    return new Races(this.grid, log, Math.log2(cellSize), bytes, unit.read.has(variable), allocate);
  }

  private regionOf(variable: Variable, binding: Binding): object {
    if (binding.kind === 'sampler') return binding;
    if (binding.kind === 'texture') {
      const nameAt = (offset: number) => texelName(variable, binding, offset);
      const races = this.racesOn(variable, binding.memory.size, binding.texelBytes, nameAt);
      return new TextureRegion(this, variable, binding, races);
    }
    const nameAt = (offset: number) => variable.name + pathTo(variable.type, offset);
    return new Region(this, variable, binding, this.racesOn(variable, binding.size, cellSizeOf(variable.type), nameAt));
  }

  newSlot(): Slot {
    const { unit, suspends } = this.compiled;
    const { groupSize, size } = this.grid;
    const shared: Memory[] = [];
    // `map` gives arrays of two inner kinds, and the second would make the engine compile the shader anew.
    const regions = Array.from(unit.regions, (variable) => {
      const given = this.hostRegions.get(variable);
      if (given) return given;
      const memory = new Memory(Math.ceil(byteSizeOf(variable.type) / 4) * 4);
      shared.push(memory);
      return this.regionOf(variable, { kind: 'buffer', memory, offset: 0, size: memory.size });
    });

    const group = new Workgroup();
    const arrayOf = (length: number) => (length > 0 ? new Float64Array(length) : NOTHING);
    // Invocations that run one after another can share a frame.
    const sharedFrame = suspends ? undefined : arrayOf(unit.frameSize);
    const byIndex = Array.from({ length: groupSize }, (_, index) => {
      const frame = sharedFrame ?? arrayOf(unit.frameSize);
      const mailbox = arrayOf(unit.hasSubgroupOperations ? 4 : 0);
      return new Invocation(this, regions, group, index, ...coordinatesOf(index, size), frame, mailbox);
    });
    const indexAt = orderOf(this.machine, groupSize);
    group.members.push(...byIndex.map((_, turn) => itemAt(byIndex, indexAt(turn))));
    const lanes = this.subgroupSize;
    const count = unit.hasSubgroupOperations ? Math.ceil(groupSize / lanes) : 0;
    const subgroups = Array.from({ length: count }, (_, i) => byIndex.slice(i * lanes, (i + 1) * lanes));
    return { group, subgroups, clearMemory: () => shared.forEach((memory) => memory.clear(0, memory.size)) };
  }

  /** Called for a result that is subnormal or infinite. */
  sawUnusual(size: number, site: number, x: number, y = 0): void {
    if (size < 1) this.sawSubnormal = true;
    else if (Number.isFinite(x) && Number.isFinite(y)) this.reporter.remark('overflow', site, {});
  }

  /** WGSL lets `tanh` be a quotient of exponentials, and some drivers do give NaN where those overflow. */
  sawTanh(x: number, isHalf: boolean, site: number): void {
    if (!(Math.abs(x) <= Math.log((isHalf ? FLOAT16 : FLOAT32).max))) this.reporter.remark('large-tanh', site, {});
  }
}
