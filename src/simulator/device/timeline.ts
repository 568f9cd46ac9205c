// Carries out a device's commands in the order of its queue: on the simulator during a run, and else, on a real
// device, only so far as to keep track of which bytes are known.
import type { SimulationOptions } from '../simulation.js';
import type { Command, Region } from './command.js';
import type { Contents, Epoch } from './contents.js';
import { DeviceRun } from './device-run.js';

/** What a device with no driver does with work that comes outside any run, as in a program. */
export interface Standing {
  readonly options: SimulationOptions;
  /** Called after each step of the queue, with what that step showed. */
  report(run: DeviceRun): void;
  /** Is told of all dispatches, those in runs too. */
  count?(dispatches: number): void;
}

/** Beside a real driver, no copy is kept of a larger resource. */
const MAX_KEPT_BYTES = 16 * 2 ** 20;

const forget = ({ contents, offset, size }: Region) => contents.forget(offset, size);

export class Timeline {
  /** The run that new commands belong to. */
  current: DeviceRun | undefined;
  /** Why work outside any run was not done. The next read tells its caller. */
  private unheard: Error | undefined;
  private last: Promise<void> | undefined;
  /** Beside a real driver: what the current run has computed, and the driver will have computed a little differently. */
  private readonly simulated: Region[] = [];
  private readonly holdsSimulated = new Set<Contents | undefined>();

  constructor(
    private readonly epoch: Epoch,
    /** Undefined beside a real driver. */
    readonly standing: Standing | undefined,
  ) {}

  /** Whether the bytes that the host reads are the simulator's. */
  get isExecuting(): boolean {
    return this.current !== undefined || this.standing !== undefined;
  }

  /** Resolves when all commands so far are done. */
  async settled(): Promise<void> {
    await this.last;
  }

  /** Does `step` after all earlier ones, and at once if there are none. If `accepted` gives false, it is left out. */
  private inOrder(step: () => void, accepted?: Promise<boolean>): void {
    if (!this.last && !accepted) return step();
    const last = Promise.all([accepted ?? true, this.last]).then(([isAccepted]) => {
      if (this.last === last) this.last = undefined;
      if (isAccepted) step();
    });
    this.last = last;
  }

  /** Lets `step` add to the current run, or else to one of its own, which is reported. */
  private inRun(current: DeviceRun | undefined, step: (run: DeviceRun) => void): void {
    const run = current ?? new DeviceRun(this.standing?.options ?? {});
    const before = run.simulation.dispatches;
    try {
      step(run);
    } catch (error) {
      run.fail(error);
    }
    if (run.simulation.dispatches > before) this.standing?.count?.(run.simulation.dispatches - before);
    if (current) return;
    this.unheard ??= run.failure;
    this.standing?.report(run);
  }

  submit(commands: readonly Command[], accepted?: Promise<boolean>): void {
    if (!this.standing) return commands.forEach((command) => this.followDriver(command));
    const { current } = this;
    const step = () => commands.forEach((command) => this.inRun(current, (run) => execute(command, run)));
    this.inOrder(step, accepted);
  }

  /** Frees a resource once the work that was submitted before its end is done. */
  release(contents: Contents): void {
    this.inOrder(() => contents.forget());
  }

  /** The bytes that a mapping shows. */
  read(contents: Contents, offset: number, size: number, into: Uint8Array): void {
    this.inRun(this.current, (run) => {
      into.set(contents.memory.bytes.subarray(offset, offset + size));
      run.observe(contents.memory, offset, size);
    });
  }

  /** Says that the simulator was asked for something that it cannot do. */
  refuse(error: Error): void {
    this.inRun(this.current, (run) => run.fail(error));
    this.unheard = undefined;
  }

  /** Throws if the bytes mean nothing, so that no caller goes on with them. */
  assertSound(): void {
    const failure = this.current?.failure ?? this.unheard;
    this.unheard = undefined;
    if (failure) throw failure;
    if (this.current?.isStopped) throw new Error('A shader did not end, so there is nothing to read.');
  }

  private followDriver(command: Command): void {
    const run = this.current;
    try {
      if (run && !run.isStopped) return this.executeBesideDriver(command, run);
      if (command.kind === 'work') return this.forgetAll(command.targets());
      const { source, target } = command;
      if (source?.isUnknown || Math.max(source?.size ?? 0, target.contents.size) > MAX_KEPT_BYTES) forget(target);
      else {
        command.apply();
        if (this.holdsSimulated.has(source)) this.addSimulated(target);
      }
    } catch (error) {
      run?.fail(error);
      this.forgetAll(command.kind === 'work' ? command.targets() : [{ contents: command.target.contents }]);
    }
  }

  private executeBesideDriver(command: Command, run: DeviceRun): void {
    execute(command, run);
    if (command.kind === 'transfer') {
      if (this.holdsSimulated.has(command.source)) this.addSimulated(command.target);
      return;
    }
    const targets = command.targets();
    if (targets !== 'anything') targets.forEach((target) => this.addSimulated(target));
  }

  private addSimulated(region: Region): void {
    this.simulated.push(region);
    this.holdsSimulated.add(region.contents);
  }

  private forgetAll(regions: readonly Region[] | 'anything'): void {
    if (regions === 'anything') this.epoch.count++;
    else regions.forEach(forget);
  }

  /** Ends the current run, once its work is done. */
  async finish(): Promise<void> {
    this.current = undefined;
    this.forgetAll(this.simulated.splice(0));
    this.holdsSimulated.clear();
    await this.settled();
  }
}

function execute(command: Command, run: DeviceRun): void {
  if (command.kind === 'transfer') command.apply();
  else if (!run.isStopped) command.execute(run);
}
