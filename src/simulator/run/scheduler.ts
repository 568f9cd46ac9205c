// Decides which invocation runs when. The choices depend on the machine and the dispatch alone, so a run can be repeated.
import { present } from '../../core/present.js';
import { Random } from '../../core/random.js';
import type { Compiled } from '../compile/compile.js';
import { WAITS_FOR } from '../compile/unit.js';
import type { Machine } from '../machines.js';
import type { Atomics } from './atomics.js';
import { coordinatesOf, type Grid } from './grid.js';
import type { Invocation, Workgroup } from './invocation.js';
import { type Steps, STEPS_TO_SWITCH } from './steps.js';
import type { Subgroups } from './subgroups.js';

/** A workgroup's invocations and memory. When one workgroup ends, the next takes its slot. */
export interface Slot {
  readonly group: Workgroup;
  /** The members of each subgroup, by lane. */
  readonly subgroups: readonly (readonly Invocation[])[];
  clearMemory(): void;
}

export interface Schedule {
  readonly compiled: Compiled;
  readonly machine: Machine;
  readonly grid: Grid;
  readonly steps: Steps;
  readonly atomics: Atomics;
  readonly subgroups: Subgroups;
  readonly subgroupSize: number;
  newSlot(): Slot;
}

/** How many workgroups run at once on a machine that interleaves, unless they wait for others. */
const INTERLEAVED_GROUPS = 4;
const MAX_RUNNING_INVOCATIONS = 2 ** 17;

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/** Gives, for each turn, which of so many things has it. */
export function orderOf({ order }: Machine, count: number): (turn: number) => number {
  if (order !== 'shuffled') return (turn) => (order === 'forward' ? turn : count - 1 - turn);
  // A stride near the golden section keeps neighbours far apart, and needs no table.
  let stride = Math.max(1, Math.round(count * 0.618));
  while (gcd(stride, count) !== 1) stride++;
  return (turn) => (turn * stride + (count >> 1)) % count;
}

interface Running extends Slot {
  /** For each subgroup, its lanes that are not waiting. Empty if the shader has no subgroup operation. */
  readonly runnable: number[];
}

export class Scheduler {
  private readonly groupAt: (turn: number) => number;
  private readonly random: Random | undefined;
  private readonly slots = new Map<Workgroup, Running>();
  private readonly free: Running[] = [];
  private ready: Invocation[] = [];
  private next = 0;
  private started = 0;
  private stepsAtLastEnd = 0;

  constructor(private readonly schedule: Schedule) {
    const { machine, grid } = schedule;
    this.groupAt = orderOf(machine, grid.groupCount);
    if (machine.order === 'shuffled' && machine.interleaved) this.random = new Random(grid.groupCount);
  }

  run(): void {
    const { compiled, grid, steps } = this.schedule;
    if (grid.groupCount * grid.groupSize * STEPS_TO_SWITCH > steps.limits.dispatch) throw steps.tooMany();
    try {
      if (!compiled.suspends) this.runEachToItsEnd();
      else if (compiled.unit.traits.has('interleaved') || compiled.unit.hasSubgroupOperations) this.runInTurns();
      else this.runFromBarrierToBarrier();
    } finally {
      compiled.bind();
    }
    steps.stopIfEndless();
  }

  private prepareNext(slot: Slot): void {
    const { grid, steps } = this.schedule;
    const { group } = slot;
    steps.checkTime();
    group.index = this.groupAt(this.started++);
    [group.x, group.y, group.z] = coordinatesOf(group.index, grid.counts);
    group.live = group.members.length;
    group.steps = 0;
    slot.clearMemory();
    const phase = grid.newPhase(group.index);
    for (const self of group.members) {
      self.fuel = steps.limits.invocation;
      self.workgroupClock = self.storageClock = self.handleClock = phase | self.index;
    }
  }

  private runEachToItsEnd(): void {
    const { compiled, grid, steps } = this.schedule;
    const slot = this.schedule.newSlot();
    compiled.bind(slot.group.members[0]);
    while (this.started < grid.groupCount) {
      this.prepareNext(slot);
      for (const self of slot.group.members) {
        compiled.main(self);
        steps.total += steps.limits.invocation - self.fuel + STEPS_TO_SWITCH;
        if (steps.total > steps.limits.dispatch) throw steps.tooMany();
      }
    }
  }

  /** With no atomic or subgroup operation, every invocation of a workgroup waits at the same places. That needs no queue. */
  private runFromBarrierToBarrier(): void {
    const { compiled, grid, steps } = this.schedule;
    const slot = this.schedule.newSlot();
    const { group } = slot;
    compiled.bind(group.members[0]);
    while (this.started < grid.groupCount) {
      this.prepareNext(slot);
      for (let isFirst = true, waitsFor = 0; waitsFor >= 0; isFirst = false) {
        for (const self of group.members) {
          if (isFirst) self.coroutine = compiled.main(self);
          waitsFor = this.resume(self);
        }
        if (waitsFor >= 0) this.startPhase(group, waitsFor);
      }
      this.stepsAtLastEnd = steps.total;
    }
  }

  /** Runs an invocation until it waits, and gives what for. That is -1 if it has ended. */
  private resume(self: Invocation): number {
    const { steps } = this.schedule;
    const { group, fuel } = self;
    const waitsFor = self.coroutine!.next().value ?? -1;
    const spent = fuel - self.fuel + STEPS_TO_SWITCH;
    steps.total += spent;
    group.steps += spent;
    if (group.steps > steps.limits.workgroup || steps.total > steps.limits.dispatch) this.overrun(self);
    return waitsFor;
  }

  /** Starts up to so many more workgroups. False if there was none to start, or no room. */
  private admit(count: number): boolean {
    const { compiled, grid, atomics } = this.schedule;
    const before = this.started;
    const hasRoom = () => this.free.length > 0 || this.slots.size * grid.groupSize < MAX_RUNNING_INVOCATIONS;
    while (this.started < Math.min(before + count, grid.groupCount) && hasRoom()) {
      const slot = this.free.pop() ?? { ...this.schedule.newSlot(), runnable: [] };
      this.slots.set(slot.group, slot);
      this.prepareNext(slot);
      slot.subgroups.forEach((lanes, i) => (slot.runnable[i] = lanes.length));
      for (const self of slot.group.members) {
        self.coroutine = compiled.main(self);
        self.repeats = 0;
        this.ready.push(self);
      }
    }
    atomics.noteProgress();
    return this.started > before;
  }

  private take(): Invocation | undefined {
    if (this.next > 1024 && 2 * this.next > this.ready.length) {
      this.ready = this.ready.slice(this.next);
      this.next = 0;
    }
    const { ready, next, random } = this;
    if (next === ready.length) return undefined;
    this.next++;
    if (!random) return ready[next];
    const place = next + (random.word() % (ready.length - next));
    const chosen = ready[place];
    ready[place] = ready[next]!;
    return chosen;
  }

  private runInTurns(): void {
    const { compiled, machine, atomics } = this.schedule;
    this.admit(machine.interleaved && compiled.unit.hasStorageAtomics ? INTERLEAVED_GROUPS : 1);
    let bound: Workgroup | undefined;
    for (let self = this.take(); self; self = this.take()) {
      const { group } = self;
      if (group !== bound) compiled.bind(self);
      bound = group;
      atomics.turn = 0;
      const waitsFor = this.resume(self);
      if (waitsFor === 0) this.ready.push(self);
      else if (compiled.unit.hasSubgroupOperations) this.stopLane(self);
      if (waitsFor < 0) this.end(self);
      else if (waitsFor > 0 && waitsFor !== WAITS_FOR.subgroup && ++group.atBarrier === group.live)
        this.passBarrier(group, waitsFor);
      if (atomics.isStuck) this.admit(this.slots.size);
    }
  }

  private overrun(self: Invocation): void {
    const { compiled, steps } = this.schedule;
    const isEndless = self.group.steps > steps.limits.workgroup || 2 * this.stepsAtLastEnd < steps.limits.dispatch;
    if (!isEndless) throw steps.tooMany();
    // It may be waiting for a workgroup that has not started, in a way that did not look like waiting.
    if (compiled.unit.hasStorageAtomics && self.fuel > 0 && this.admit(Infinity)) {
      for (const group of this.slots.keys()) group.steps = 0;
    } else self.fuel = Math.min(self.fuel, 0);
  }

  private stopLane(self: Invocation): void {
    const slot = present(this.slots.get(self.group));
    const subgroup = Math.floor(self.index / this.schedule.subgroupSize);
    if (--slot.runnable[subgroup]! > 0) return;
    const resumed = this.schedule.subgroups.resolve(slot.subgroups[subgroup]!);
    slot.runnable[subgroup] = resumed.length;
    this.ready.push(...(this.schedule.machine.order === 'forward' ? resumed : resumed.reverse()));
  }

  private end(self: Invocation): void {
    const { group } = self;
    this.schedule.atomics.noteProgress();
    if (--group.live > 0) return;
    this.stepsAtLastEnd = this.schedule.steps.total;
    this.free.push(present(this.slots.get(group)));
    this.admit(1);
  }

  /** Dawn has proved that all of a workgroup reach each barrier. */
  private passBarrier(group: Workgroup, space: number): void {
    const slot = present(this.slots.get(group));
    group.atBarrier = 0;
    slot.subgroups.forEach((lanes, i) => (slot.runnable[i] = lanes.length));
    this.startPhase(group, space);
    for (const self of group.members) this.ready.push(self);
  }

  /** A barrier orders only the address space that it names. */
  private startPhase(group: Workgroup, space: number): void {
    const phase = this.schedule.grid.newPhase(group.index);
    for (const self of group.members) {
      if (space === WAITS_FOR.workgroup) self.workgroupClock = phase | self.index;
      else if (space === WAITS_FOR.storage) self.storageClock = phase | self.index;
      else self.handleClock = phase | self.index;
    }
  }
}
