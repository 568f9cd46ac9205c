// Learns which of the open values that a dispatch met matter, by running it again with others in their place. One
// matters if it changes what the dispatch writes, or leads to another hazard. This costs nothing for the usual
// dispatch, which meets none, where tracking every value would slow them all.
import { NotSimulated } from '../wgsl/source.js';
import { Alternatives } from './alternatives.js';
import type { Hazard, OpenValue } from './findings.js';
import { type Dispatch, Run } from './run/run.js';
import { ROUNDS, type Substitution, type Suspect } from './run/undefined-values.js';
import { type Extent, Snapshot } from './snapshot.js';

/** Each costs several runs. What still changes after so many is put down to the last. */
const MAX_CULPRITS = 4;

/** A run with substitutes is cut short once it has taken this many times the steps of the first. */
const PATIENCE = 4;

/** Finding the very access that matters takes dozens of runs, which is too slow past so many steps. */
const MOST_STEPS_TO_NARROW = 2 ** 17;

type Includes = Substitution['includes'];

/** What came of one substitution. */
interface Effect {
  readonly substitution: Substitution;
  /** The last value that was replaced, if the substitution's limit was reached. */
  readonly last: Suspect | undefined;
  readonly changes: readonly Extent[];
  /** One that the first run did not have. It is a loop with no end if the run was cut short. */
  readonly hazard: Hazard | undefined;
}

const isCutShort = ({ hazard }: Effect) => hazard?.code === 'no-end';

/** Whether the run's own result shows a difference, which one that was cut short does not. */
const isHarmful = (effect: Effect) => effect.changes.length > 0 || (effect.hazard !== undefined && !isCutShort(effect));

class Inquiry {
  /** What the integers that were written could have been. */
  readonly alternatives = new Alternatives();
  private readonly result: Snapshot;

  constructor(
    private readonly dispatch: Dispatch,
    private readonly first: Run,
    private readonly before: Snapshot,
  ) {
    this.result = new Snapshot(dispatch.bindings);
  }

  private rerun(substitution: Substitution, { toTheEnd = false } = {}): Effect {
    const { dispatch, first, alternatives } = this;
    this.before.restore();
    const run = new Run(dispatch, { substitution, first });
    if (!toTheEnd) run.steps.limitTo(PATIENCE * first.steps.total);
    try {
      run.execute();
    } catch (error) {
      if (!(error instanceof NotSimulated)) throw error;
    }
    const isNew = ([key, { code }]: [string, Hazard]) =>
      !first.reporter.hazards.has(key) && !dispatch.simulation.tolerates(code);
    const onWord = substitution.limit === Infinity ? alternatives.add.bind(alternatives) : undefined;
    return {
      substitution,
      last: run.undefinedValues.last,
      changes: run.ended ? this.result.changes(onWord) : [],
      hazard: [...run.reporter.hazards].find(isNew)?.[1],
    };
  }

  /** Replaces all of some values, in each round. */
  effectsOf(includes: Includes): Effect[] {
    return Array.from({ length: ROUNDS }, (_, round) => this.rerun({ round, includes, limit: Infinity }));
  }

  /** Replaces as few values as still do harm, so that the last of them is the one to blame. */
  narrow(effect: Effect): Effect {
    let harmless = 0;
    let harmful = Infinity;
    while (harmful - harmless > 1) {
      const limit = harmful === Infinity ? 2 * harmless + 1 : (harmless + harmful) >> 1;
      const tried = this.rerun({ ...effect.substitution, limit });
      if (isHarmful(tried)) {
        harmful = limit;
        effect = tried;
      } else harmless = limit;
    }
    return effect;
  }

  /**
   * In a large case of a check, finds a racing read that matters by its site alone. Every access there is a true race,
   * and the case will be shrunk to one where the very access can be found.
   */
  racingSite(suspects: readonly Suspect[]): Effect | undefined {
    if (this.first.steps.total <= MOST_STEPS_TO_NARROW || this.dispatch.simulation.options.isOnlyInput)
      return undefined;
    for (const suspect of suspects.filter(({ hazard }) => hazard.code === 'race')) {
      const effect = this.rerun({ round: 0, includes: (key) => key === suspect.key, limit: Infinity });
      if (isHarmful(effect)) return { ...effect, last: suspect };
    }
    return undefined;
  }

  /** What one suspect does to a loop that it made longer. A loop that is only long is given the steps that it needs. */
  effectOnLoop(round: number, suspect: Suspect): Effect | undefined {
    const substitution = { round, includes: (key: number) => key === suspect.key, limit: Infinity };
    const whole = this.rerun(substitution, { toTheEnd: true });
    return whole.hazard || whole.changes.length > 0 ? { ...whole, last: suspect } : undefined;
  }

  finish(): void {
    this.result.restore();
  }
}

/** The first of some open values that matters, with all that they change together. */
function findCulprit(inquiry: Inquiry, open: ReadonlyMap<number, Suspect>, includes: Includes): Effect | undefined {
  const race = inquiry.racingSite([...open.values()]);
  if (race) return race;
  const effects = inquiry.effectsOf(includes);
  const changes = effects.flatMap((effect) => effect.changes);
  const harmful = effects.find(isHarmful);
  if (harmful) return { ...inquiry.narrow(harmful), changes };
  // A made-up loop count may be huge where no value that a GPU could give is, unless that could be any bits.
  const unbounded = [...open.values()].filter(({ anyBits }) => anyBits);
  for (const { substitution } of effects.filter(isCutShort)) {
    for (const suspect of unbounded) {
      const effect = inquiry.effectOnLoop(substitution.round, suspect);
      if (effect) return effect;
    }
  }
  return undefined;
}

type Culprit = Effect & { readonly last: Suspect };

const isReportedAtOnce = ({ hazard, last }: Culprit) => hazard !== undefined || last.hazard.code === 'race';

const leadingTo = (hazard: OpenValue, leadsTo: Hazard | undefined) =>
  leadsTo && hazard.code !== 'race' ? ({ ...hazard, data: { ...hazard.data, leadsTo } } as OpenValue) : hazard;

/**
 * Reports the races that matter and the values that lead to other hazards, marks the bytes that depend on undefined
 * values, and remarks on the rest. Leaves memory as the first run did.
 */
export function judgeSuspects(dispatch: Dispatch, first: Run, before: Snapshot): void {
  const { simulation } = dispatch;
  const open = new Map(first.undefinedValues.found);
  const settled = new Set<number>();
  const settle = (key: number) => {
    settled.add(key);
    open.delete(key);
  };
  for (const { key, hazard } of open.values()) {
    if (!simulation.tolerates(hazard.code)) continue;
    simulation.report(hazard);
    settle(key);
  }
  if (open.size === 0) return;

  const inquiry = new Inquiry(dispatch, first, before);
  const culprits: Culprit[] = [];
  while (open.size > 0 && culprits.length < MAX_CULPRITS) {
    const effect = findCulprit(inquiry, open, (key) => !settled.has(key));
    if (!effect?.last) {
      for (const { hazard } of open.values())
        simulation.remarks.push({ code: 'discarded', spans: hazard.spans, data: { isRacy: hazard.code === 'race' } });
      break;
    }
    // Later culprits take over the bytes that they change, so two values that matter only together are not lost.
    const culprit = { ...effect, last: effect.last };
    culprits.push(culprit);
    settle(culprit.last.key);
    // A check stops at its first failure. A program goes on, and is told of each.
    if (isReportedAtOnce(culprit) && !simulation.options.isOnlyInput) break;
  }
  inquiry.finish();

  for (const culprit of culprits) {
    const { last, changes, hazard } = culprit;
    const origin = { kind: 'hazard', hazard: last.hazard, alternatives: inquiry.alternatives } as const;
    if (isReportedAtOnce(culprit)) simulation.report(leadingTo(last.hazard, hazard));
    else for (const { memory, offset, size } of changes) memory.markUndefined(offset, size, origin);
  }
}
