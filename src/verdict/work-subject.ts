// The subject for WGSL that we launch ourselves, as for `kernelCheck` and stencils.
import { LRUCache } from 'lru-cache';
import { memo } from '../core/memo.js';
import { itemAt } from '../core/present.js';
import { runGuarded } from '../launch/guards.js';
import type { Launcher } from '../launch/launcher.js';
import type { Cells } from '../launch/layout/cells.js';
import { bytesIn, digestOf } from '../launch/work-digest.js';
import type { Run, Store, Work } from '../launch/work.js';
import type { HazardKind } from '../simulator/findings.js';
import type { Memory, Origin } from '../simulator/memory.js';
import { Simulation } from '../simulator/simulation.js';
import type { Shape } from '../tensor/shape.js';
import { diagnostic } from './diagnostic.js';
import { toleratedBy } from './policy.js';
import { findingsOf, type Observation, RunCache, type Subject, type UndefinedPart } from './subject.js';

/** A tensor among the results of some work. */
export interface WorkOutput {
  readonly name: string;
  readonly shape: Shape;
  readonly store: Store;
  readonly cells: Cells;
}

/** A simulated run, in a form that serves any work with the same contents. */
interface KeptRun {
  readonly simulation: Simulation;
  /** One for each of `Work.results`. */
  readonly memories: readonly Memory[];
}

const MAX_KEPT = { cases: 1024, bytes: 2 ** 28 };

/** A failing case is run about this many times, and each run keeps its results. */
const RUNS_OF_A_CASE = 8;

function undefinedPartsOf(run: Run, { name, shape, store, cells }: WorkOutput, index: number): UndefinedPart[] {
  const memory = run.memoryOf(store);
  if (!memory.marks?.some(Boolean)) return [];
  const byOrigin = new Map<Origin, number[]>();
  for (let element = 0; element < cells.size; element++) {
    const origin = memory.originAt(cells.placeOf(element));
    if (origin) memo(byOrigin, origin, () => []).push(element);
  }
  const data = byOrigin.size > 0 ? cells.read(memory.bytes) : [];
  return [...byOrigin].map(([origin, elements]) => ({
    hazard: origin.kind === 'hazard' ? origin.hazard : undefined,
    output: { index, name, shape, elements },
    first: itemAt(elements, 0),
    count: elements.length,
    size: cells.size,
    isNonFinite: !elements.some((element) => Number.isFinite(data[element])),
  }));
}

/** Makes the subjects of one check's cases. */
export class WorkSubjects {
  private readonly allow: readonly HazardKind[];
  /** Shrinking comes to the same work by several ways, and tries its last case again. */
  private readonly kept = new LRUCache<string, RunCache<KeptRun>>({ max: MAX_KEPT.cases, maxSize: MAX_KEPT.bytes });

  constructor(
    private readonly launcher: Launcher,
    allow: readonly HazardKind[] = [],
  ) {
    this.allow = [...allow, ...(launcher.simulator?.simulator?.allow ?? [])];
  }

  /**
   * The simulator and the driver, as far as they are there.
   *
   * @param isFresh True for a newly generated case, which is not worth looking up. `keep` is for when it has failed.
   */
  of(work: Work, outputs: readonly WorkOutput[], isFresh: boolean): { subjects: Subject<Run>[]; keep(): void } {
    const { launcher, allow, kept } = this;
    let digest = isFresh ? undefined : digestOf(work);
    const runs = (digest && kept.get(digest)) || new RunCache<KeptRun>();
    const keep = () => void kept.set((digest ??= digestOf(work)), runs, { size: RUNS_OF_A_CASE * bytesIn(work) + 1 });
    if (!isFresh) keep();

    const outcomeOf = (result: Run) => ({
      result,
      outputs: () => outputs.map(({ store, cells }) => cells.read(result.memoryOf(store).bytes)),
    });
    const simulate: Subject<Run>['simulate'] = async (conditions, checkTime) => {
      const { simulation, memories } = await runs.get(conditions, async () => {
        const simulation = new Simulation({ ...conditions, tolerated: toleratedBy(allow), checkTime });
        const run = await launcher.simulate(work, simulation);
        return { simulation, memories: work.results.map((store) => run.memoryOf(store)) };
      });
      const run = { memoryOf: (store: Store) => itemAt(memories, work.results.indexOf(store)) };
      const undefinedParts = conditions.floats ? [] : outputs.flatMap((output, i) => undefinedPartsOf(run, output, i));
      return { outcome: outcomeOf(run), diagnostics: findingsOf(simulation), undefinedParts, simulation };
    };
    let driven: Promise<Observation<Run>> | undefined;
    const drive = async (isAlone: boolean): Promise<Observation<Run>> => {
      const launch = (each: Work) => launcher.drive(each);
      const { run, overrun } = isAlone
        ? await runGuarded(work, launch)
        : { run: await launch(work), overrun: undefined };
      const diagnostics = overrun ? [diagnostic('write-past-end', overrun)] : [];
      return { outcome: outcomeOf(run), diagnostics, undefinedParts: [], simulation: undefined };
    };
    const isSameResult = (one: Run, other: Run) =>
      work.results.every((store) => Buffer.compare(one.memoryOf(store).bytes, other.memoryOf(store).bytes) === 0);

    const { simulator, driver } = launcher;
    const subjects: Subject<Run>[] = [];
    if (simulator) subjects.push({ session: simulator, allow, simulate, isSameResult });
    if (driver)
      subjects.push({
        session: driver,
        allow,
        simulate,
        isSameResult,
        drive: (isAlone) => (driven ??= drive(isAlone)),
      });
    return { subjects, keep };
  }
}
