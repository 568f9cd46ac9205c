// Learns which of the open values that a dispatch met change what it writes, by running it again with others in their
// place. This costs nothing for the usual dispatch, which meets none, where tracking every value would slow them all.
import { NotSimulated } from '../wgsl/source.js';
import { Alternatives } from './alternatives.js';
import { linesOf } from './findings.js';
import { type Dispatch, Run } from './run/run.js';
import { ROUNDS, type Substitution, type Suspect } from './run/undefined-values.js';
import { type Extent, Snapshot } from './snapshot.js';

/** Each costs several runs. What still changes after so many is put down to the last. */
const MAX_CULPRITS = 4;

type Includes = Substitution['includes'];

class Inquiry {
  private readonly result: Snapshot;

  constructor(
    private readonly dispatch: Dispatch,
    private readonly first: Run,
    private readonly before: Snapshot,
  ) {
    this.result = new Snapshot(dispatch.bindings);
  }

  private rerun(substitution: Substitution, alternatives?: Alternatives): { run: Run; changes: Extent[] } {
    this.before.restore();
    const run = new Run(this.dispatch, { substitution, first: this.first });
    // A made-up loop count may be huge, where no value that a GPU could give is. Such a round shows nothing.
    run.steps.limitTo(4 * this.first.steps.total);
    const onWord = alternatives?.add.bind(alternatives);
    try {
      return { run, changes: run.execute().ended ? this.result.changes(onWord) : [] };
    } catch (error) {
      if (error instanceof NotSimulated) return { run, changes: [] };
      throw error;
    }
  }

  /** What changes in each round. */
  changesFrom(includes: Includes, alternatives: Alternatives): Extent[][] {
    return Array.from(
      { length: ROUNDS },
      (_, round) => this.rerun({ round, includes, limit: Infinity }, alternatives).changes,
    );
  }

  /** The first open value that makes a difference, in a round where some do. */
  culprit(round: number, includes: Includes): Suspect | undefined {
    let harmless = 0;
    let harmful = Infinity;
    let culprit: Suspect | undefined;
    while (harmful - harmless > 1) {
      const limit = harmful === Infinity ? 2 * harmless + 1 : (harmless + harmful) >> 1;
      const { run, changes } = this.rerun({ round, includes, limit });
      if (changes.length > 0) {
        harmful = limit;
        culprit = run.undefinedValues.last;
      } else harmless = limit;
    }
    return culprit;
  }

  finish(): void {
    this.result.restore();
  }
}

/**
 * Reports the races that matter, marks the bytes that depend on undefined values, and notes the rest. Leaves memory as
 * the first run did.
 */
export function judgeSuspects(dispatch: Dispatch, first: Run, before: Snapshot): void {
  const { simulation } = dispatch;
  const open = new Map(first.undefinedValues.found);
  const settled = new Set<number>();
  for (const [key, hazard] of open) {
    if (!simulation.allows(hazard.kind)) continue;
    simulation.report(hazard);
    settled.add(key);
    open.delete(key);
  }
  if (open.size === 0) return;

  const inquiry = new Inquiry(dispatch, first, before);
  const unsettled = (key: number) => !settled.has(key);
  const alternatives = new Alternatives();
  const culprits: (Suspect & { changes: Extent[] })[] = [];
  while (open.size > 0 && culprits.length < MAX_CULPRITS) {
    const rounds = inquiry.changesFrom(unsettled, alternatives);
    const round = rounds.findIndex((changes) => changes.length > 0);
    const culprit = round < 0 ? undefined : inquiry.culprit(round, unsettled);
    if (!culprit) {
      for (const hazard of open.values())
        simulation.notes.add(
          `${hazard.kind === 'race' ? 'A racy' : 'An undefined'} value at ${linesOf(hazard)} is discarded.`,
        );
      break;
    }
    // Later culprits take over the bytes that they change, so two values that matter only together are not lost.
    culprits.push({ ...culprit, changes: rounds.flat() });
    settled.add(culprit.key);
    open.delete(culprit.key);
  }
  inquiry.finish();

  for (const { hazard, changes } of culprits) {
    const origin = { kind: 'hazard', hazard, alternatives } as const;
    if (hazard.kind === 'race') simulation.report(hazard);
    else for (const { memory, offset, size } of changes) memory.markUndefined(offset, size, origin);
  }
}
