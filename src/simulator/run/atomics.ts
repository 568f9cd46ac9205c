// Atomic built-ins. They cannot race, but they are where invocations take turns, and where one may wait for another.
import { mix32 } from '../../core/random.js';
import type { Machine } from '../machines.js';
import type { Invocation } from './invocation.js';
import type { Region } from './region.js';
import type { Services } from './services.js';

type Update = (old: number, value: number) => number;

const load: Update = (old) => old;
/** Unlike an exchange, it makes no use of the old value. */
const store: Update = (_, value) => value;

const FOR_EITHER_SIGN: Record<string, Update> = {
  atomicLoad: load,
  atomicStore: store,
  atomicExchange: (_, value) => value,
  atomicAdd: (old, value) => (old + value) | 0,
  atomicSub: (old, value) => (old - value) | 0,
  atomicAnd: (old, value) => old & value,
  atomicOr: (old, value) => old | value,
  atomicXor: (old, value) => old ^ value,
};

export const ATOMIC_UPDATES: Record<'i32' | 'u32', Record<string, Update>> = {
  i32: { ...FOR_EITHER_SIGN, atomicMin: Math.min, atomicMax: Math.max },
  u32: {
    ...FOR_EITHER_SIGN,
    atomicMin: (old, value) => (value >>> 0 < old >>> 0 ? value : old),
    atomicMax: (old, value) => (value >>> 0 > old >>> 0 ? value : old),
  },
};

/** An invocation that has seen the same value at one place so often in a row is waiting for it to change. */
const SPINS = 8;

/** A round of waiting counts as this many steps, so that a deadlock is called endless within seconds. */
const STEPS_TO_SPIN = 64;

/** Even on a machine that does not interleave, an invocation lets others run after so many atomics. */
const LONGEST_TURN = 4096;

export class Atomics {
  /** The outcome of the last compare-exchange. */
  exchanged = false;
  /** Atomics in the running invocation's turn. One that changes nothing counts for many, since it may be a wait. */
  turn = 0;
  /** Since anything last got done: the storage atomics, and the invocations that made them. */
  private idle = 0;
  private idlers = 0;
  private epoch = 0;
  private exchanges = 0;
  /** For each cell that an invocation is waiting on, its workgroup and site. */
  private readonly waits = new Map<number, { group: number; site: number }>();

  constructor(
    private readonly services: Services,
    private readonly machine: Machine,
  ) {}

  shouldPause(): boolean {
    return this.machine.interleaved || this.turn >= LONGEST_TURN;
  }

  /** Whether the running workgroups seem to wait for one that has not started. */
  get isStuck(): boolean {
    return this.idle > 2 * SPINS * (this.idlers + 1);
  }

  noteProgress(): void {
    this.idle = this.idlers = 0;
    this.epoch++;
  }

  /** Gives the old value. */
  update(region: Region, offset: number, shift: number, site: number, self: Invocation, update: Update, value: number) {
    if (offset < 0 && update !== load) this.services.bounds.write(offset, site, self, region);
    if (offset < 0) return region.load(offset, shift, 'i32', site, self);
    const cell = (offset + shift) >> 2;
    const { i32, marks } = region;
    const isMarked = marks !== undefined && marks[2 * cell] !== 0;
    const old = isMarked && update !== store ? region.load(offset, shift, 'i32', site, self) : i32[cell]!;
    if (update !== load) {
      i32[cell] = update(old, value);
      if (isMarked) marks[2 * cell] = marks[2 * cell + 1] = 0;
    }
    const changed = update !== load && i32[cell] !== old;
    const key = cell + region.variable.span.start * 2 ** 30;
    this.countRepeats(key, changed, old, self);
    if (region.variable.space === 'storage') this.watchForWaits(key, changed, site, self);
    return old;
  }

  // prettier-ignore
  compareExchange(region: Region, offset: number, shift: number, site: number, self: Invocation, expected: number, value: number) {
    // One in four fails, which finds a missing retry soon and slows a right loop little.
    const failsAnyway = this.machine.spuriousFailures && (mix32(this.exchanges++) & 3) === 0;
    this.exchanged = !failsAnyway && offset >= 0 && region.i32[(offset + shift) >> 2] === expected;
    const old = this.update(region, offset, shift, site, self, this.exchanged || offset < 0 ? store : load, value);
    // A loop around one that is out of bounds has been reported, and must still end.
    this.exchanged ||= offset < 0;
    return offset < 0 ? expected : old;
  }

  private countRepeats(key: number, changed: boolean, value: number, self: Invocation): void {
    const isRepeat = !changed && self.lastAtomic === key && self.lastAtomicValue === value;
    self.repeats = isRepeat ? self.repeats + 1 : 0;
    self.lastAtomic = key;
    self.lastAtomicValue = value;
    this.turn += changed ? 1 : LONGEST_TURN / (2 * SPINS);
    if (self.repeats < SPINS) return;
    this.turn = LONGEST_TURN;
    self.fuel -= STEPS_TO_SPIN;
  }

  private watchForWaits(key: number, changed: boolean, site: number, self: Invocation): void {
    if (changed) {
      this.noteProgress();
      const wait = this.waits.size > 0 ? this.waits.get(key) : undefined;
      if (wait && wait.group !== self.group.index) this.services.reporter.remark('workgroup-wait', wait.site, {});
      return;
    }
    this.idle++;
    if (self.idleEpoch !== this.epoch) this.idlers++;
    self.idleEpoch = this.epoch;
    if (self.repeats === SPINS) this.waits.set(key, { group: self.group.index, site });
  }
}
