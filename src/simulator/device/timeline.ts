// Carries out a device's commands in the order of its queue: on the simulator during a run, and else, on a real
// device, only so far as to keep track of which bytes are known.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { SimulationOptions } from '../simulation.js';
import type { Command, Transfer } from './command.js';
import type { Contents, Epoch, Region } from './contents.js';
import { DeviceRun } from './device-run.js';
import type { Refusal } from './error-scopes.js';

/** What a device with no driver does with work that comes outside any run, as in a program. */
export interface Standing {
  readonly options: SimulationOptions;
  /** Called after each step of the queue, with what that step showed. */
  report(run: DeviceRun): void;
  readonly accounts?: Accounts;
}

/** Hears what becomes of each dispatch. One that is submitted, and then neither run nor refused, was abandoned. */
export interface Accounts {
  submitted(dispatches: number): void;
  /** `empty` is how many had no workgroup to run. */
  ran(simulated: number, empty: number): void;
  /** A write is refused with no dispatch in it. */
  refused(dispatches: number, refusal: Refusal): void;
}

const isDispatch = (command: Command) => command.kind === 'work' && command.isDispatch === true;

/** Beside a real driver, no copy is kept of a larger resource. */
const MAX_KEPT_BYTES = 16 * 2 ** 20;

function execute(command: Command, run: DeviceRun): void {
  if (command.kind === 'transfer') command.apply();
  else if (!run.isStopped) command.execute(run);
}

export class Timeline {
  /** Tests may run at once on one device, so a call belongs to the run whose body made it. */
  private readonly caller = new AsyncLocalStorage<DeviceRun>();
  private readonly active = new Set<DeviceRun>();
  /** Why work outside any run was not done. The next read tells its caller. */
  private unheard: Error | undefined;
  /** They are shown what the host reads from a real driver. */
  readonly readers = new Set<(bytes: Uint8Array) => void>();

  constructor(
    private readonly epoch: Epoch,
    /** Undefined beside a real driver. */
    readonly standing: Standing | undefined,
  ) {}

  /** The run that a call made now belongs to. */
  get current(): DeviceRun | undefined {
    if (this.active.size === 0) return undefined;
    const run = this.caller.getStore();
    if (run && this.active.has(run)) return run;
    // A library may queue work from a loop of its own. With no driver, a hazard in it must still fail some case.
    return this.standing && [...this.active].at(-1);
  }

  /** Whether the bytes that the host reads are the simulator's. */
  get isExecuting(): boolean {
    return this.standing !== undefined || this.current !== undefined;
  }

  /** Executes all that `body` gives the device, and adds what that shows to `run`. */
  async during<R>(run: DeviceRun, body: () => R | Promise<R>): Promise<R> {
    run.isBesideDriver = !this.standing;
    this.active.add(run);
    try {
      return await this.caller.run(run, body);
    } finally {
      this.active.delete(run);
      // Before Node 24 the storage slows every promise in the process.
      if (this.active.size === 0) this.caller.disable();
      this.forget(run.computed);
    }
  }

  /** Lets `step` add to a run, or if there is none to one of its own, which is reported. */
  private inRun(given: DeviceRun | undefined, step: (run: DeviceRun) => void): void {
    const run = given ?? new DeviceRun(this.standing?.options ?? {});
    try {
      step(run);
    } catch (error) {
      run.fail(error);
    }
    if (given) return;
    this.unheard ??= run.failure;
    this.standing?.report(run);
  }

  submit(commands: readonly Command[]): void {
    const { current, standing } = this;
    if (!standing) return commands.forEach((command) => this.followDriver(command, current));
    // A check answers for its own runs, some of which it means to cut short.
    if (!current) standing.accounts?.submitted(commands.filter(isDispatch).length);
    for (const command of commands) {
      this.inRun(current, (run) => {
        const before = run.simulation.dispatches;
        execute(command, run);
        if (!isDispatch(command)) return;
        const simulated = run.simulation.dispatches - before;
        if (current) standing.accounts?.submitted(1);
        standing.accounts?.ran(simulated, 1 - simulated);
      });
    }
  }

  /** Accounts for commands that the device will not run. */
  drop(commands: readonly Command[], refusal: Refusal | undefined): void {
    const accounts = this.standing?.accounts;
    const dispatches = commands.filter(isDispatch).length;
    accounts?.submitted(dispatches);
    if (refusal) accounts?.refused(dispatches, refusal);
  }

  /** Puts the simulator's bytes in a range that the host has mapped, if it is to see those. */
  read(contents: Contents, offset: number, into: Uint8Array): void {
    if (!this.isExecuting) {
      const missed = [...this.active].filter((run) => run.hasComputed(contents));
      for (const run of missed) run.fail(new Error('A result was read by code that the run did not call.'));
      return this.readers.forEach((reader) => reader(into));
    }
    this.inRun(this.current, (run) => run.read(contents.memory, offset, into));
  }

  /** Says that the simulator was asked for something that it cannot do. */
  refuse(error: Error): void {
    this.inRun(this.current, (run) => run.fail(error));
    this.unheard = undefined;
  }

  /** Throws if the bytes mean nothing, so that no caller goes on with them. */
  assertSound(): void {
    const failure = this.current ? this.current.failure : this.unheard;
    this.unheard = undefined;
    if (failure) throw failure;
    if (this.current?.isStopped) throw new Error('A shader did not end, so there is nothing to read.');
  }

  private followDriver(command: Command, run: DeviceRun | undefined): void {
    const targets = () => (command.kind === 'work' ? command.targets() : [command.target]);
    const isCheap = ({ source, target }: Transfer) =>
      !source?.isUnknown && Math.max(source?.size ?? 0, target.contents.size) <= MAX_KEPT_BYTES;
    try {
      if (run && !run.isStopped) execute(command, run);
      else if (command.kind === 'transfer' && isCheap(command)) command.apply();
      else return this.forget(targets());
    } catch (error) {
      run?.fail(error);
      return this.forget(command.kind === 'work' ? targets() : [{ contents: command.target.contents }]);
    }
    const written = targets();
    for (const each of this.active) {
      const isComputed = command.kind === 'work' ? each === run : each.hasComputed(command.source);
      if (isComputed && written !== 'anything') each.addComputed(written);
    }
  }

  private forget(regions: readonly Region[] | 'anything'): void {
    if (regions === 'anything') this.epoch.count++;
    else for (const { contents, offset, size } of regions) contents.forget(offset, size);
  }
}
