// The state of workgroups and invocations while they run. Generated code reads these fields by name.

export class Workgroup {
  x = 0;
  y = 0;
  z = 0;
  index = 0;
  /** In the order in which they start. */
  readonly members: Invocation[] = [];
  /** Members that have not returned, and those of them that wait at a barrier. */
  live = 0;
  atBarrier = 0;
  steps = 0;
}

export class Invocation {
  /** Loop rounds left before it counts as endless. */
  fuel = 0;
  /** Who it is, and how many barriers for that address space it has passed. See `Grid.newPhase`. */
  workgroupClock = 0;
  storageClock = 0;
  handleClock = 0;
  coroutine: Generator<number, void> | undefined;

  /** See `Context.pathEnd`. */
  readonly path: number[] = [];
  /** The subgroup operation at which it waits, or -1. */
  subgroupSite = -1;
  pathLength = 0;
  /** That operation's second argument: a lane, a distance or a mask. */
  laneArgument = 0;

  /** What its last atomic that changed nothing saw, and how often in a row. */
  lastAtomic = -1;
  lastAtomicValue = 0;
  repeats = 0;
  idleEpoch = -1;

  constructor(
    /** The `Run`, and the memory of each variable. Only generated code uses them. */
    readonly run: object,
    readonly regions: readonly object[],
    readonly group: Workgroup,
    /** Its `local_invocation_index` and `local_invocation_id`. */
    readonly index: number,
    readonly x: number,
    readonly y: number,
    readonly z: number,
    /** Its private variables and arrays. */
    readonly frame: Float64Array,
    /** A subgroup operation's value on the way in, and its result on the way out. */
    readonly mailbox: Float64Array,
  ) {}

  /** Says which subgroup operation it is about to wait at. */
  join(site: number, pathLength: number, laneArgument: number): void {
    this.subgroupSite = site;
    this.pathLength = pathLength;
    this.laneArgument = laneArgument;
  }
}
