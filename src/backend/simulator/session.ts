// A device that has no driver, open for one check. Each run is simulated on one machine, and fails on a hazard.
import type { CaseContext } from '../../core/minimize.js';
import { DeviceRun } from '../../simulator/device/device-run.js';
import { type Hazard, HazardFault, hazardKey, linesOf } from '../../simulator/findings.js';
import { type Machine, MACHINES, PLAIN_MACHINE, type Trait } from '../../simulator/machines.js';
import type { SimulationOptions } from '../../simulator/simulation.js';
import type { Backend, Body, SimulatedCases } from '../backend.js';
import type { Workshop } from '../webgpu/batch.js';
import { GpuSession } from '../webgpu/session.js';
import type { GpuTensor } from '../webgpu/tensor.js';
import type { SimulatorOptions } from './options.js';

export class SimulatorSession extends GpuSession {
  readonly simulated: SimulatedCases;

  constructor(
    backend: Backend<GpuTensor>,
    shop: Workshop,
    timeoutMs: number,
    readonly options: SimulatorOptions = {},
  ) {
    super(backend, shop, timeoutMs);
    this.simulated = { notes: new Set(), attempt: undefined };
  }

  private machineFor(turn = 0): Machine {
    const machine = this.simulated.attempt?.machine ?? MACHINES[turn % MACHINES.length] ?? PLAIN_MACHINE;
    return { ...machine, subgroupSize: this.options.subgroupSize ?? machine.subgroupSize };
  }

  override simulate<R>(options: SimulationOptions, body: Body<GpuTensor, R>) {
    return super.simulate({ machine: this.machineFor(), allow: this.options.allow, ...options }, body);
  }

  override async run<R>(body: Body<GpuTensor, R>, context?: CaseContext): Promise<R> {
    const run = new DeviceRun({ machine: this.machineFor(context?.turn), allow: this.options.allow });
    const outcome = this.runSimulated(run, body);
    // What the simulator saw explains whatever the body made of its results, so it comes first.
    await outcome.catch(() => {});
    this.judge(run);
    return outcome;
  }

  private judge({ simulation, failure, finiteHazards }: DeviceRun): void {
    const { attempt, notes } = this.simulated;
    const isFixed = (trait: Trait) => trait === 'subgroupSize' && this.options.subgroupSize !== undefined;
    for (const trait of simulation.traits) if (!isFixed(trait)) attempt?.traits.add(trait);
    for (const note of simulation.notes) notes.add(note);
    const gaveOnlyNaN = (hazard: Hazard) => hazard.outsideDomain && !finiteHazards.has(hazardKey(hazard));
    const certain = simulation.hazards.find((hazard) => !gaveOnlyNaN(hazard));
    if (certain) throw new HazardFault(certain);
    if (failure) throw failure;
    for (const hazard of simulation.hazards) {
      attempt?.nonFinite.push(hazard);
      notes.add(
        `A built-in outside its domain, at ${linesOf(hazard)}, gave NaN or an infinity, as was expected of it. Not every GPU will.`,
      );
    }
  }
}
