// The one shrinker. It edits the record of a failing case and runs the generator again, so every candidate is valid
// by construction. It never runs the test: it yields each candidate and is told whether that one failed too.
import { type Anchor, compareRecords, type Edits, flatten, isSpan, store } from './choice.js';
import type { RecordNode, Span, Steps, Stored } from './choice.js';
import { fingerprint, recordKey } from './digest.js';
import { searchScattered, simplifyChoices } from './passes/choices.js';
import { dropCounted, dropIndexed } from './passes/counts.js';
import { lowerEquals, mergeItems, shiftAll, shiftPairs } from './passes/linked-numbers.js';
import { dropPairs, joinLists, trimInStep, trimLists } from './passes/lists.js';
import { hasHalved, numbersOf } from './passes/placed-numbers.js';
import { collapseSpans, sortChildren, swapSubtrees, switchBranches } from './passes/trees.js';
import type { EditResult, Pass, Workbench } from './passes/workbench.js';
import { type Buildable, type Case, Source } from './source.js';

/** Run in every round. Those that remove things come first, so that no calls go on values that will be dropped. */
const MAIN_PASSES: readonly Pass[] = [trimLists, collapseSpans, mergeItems, simplifyChoices];

/** Run when a round has removed nothing and halved no number, so that numbers which hold each other up do not creep. */
const LINKED_PASSES: readonly Pass[] = [
  dropCounted,
  trimInStep,
  joinLists,
  lowerEquals,
  shiftAll,
  shiftPairs,
  sortChildren,
];

/** Run only once the others can do no more, and only until one of them gains. */
const LAST_PASSES: readonly Pass[] = [switchBranches, dropIndexed, dropPairs, swapSubtrees, searchScattered];

class OutOfTime extends Error {}

const isLate = (node: RecordNode): node is Span => isSpan(node) && node.planned !== undefined;

export class Shrinker<T> implements Workbench {
  nodes: readonly RecordNode[];
  readonly settled = new Set<bigint>();
  private readonly tried = new Set<number>();
  /** False if the failure was lost when fast-check's values were unsealed. They then shrink by their own rules. */
  private unsealing = true;

  constructor(
    private readonly generator: Buildable<T>,
    /** The simplest failing record so far. */
    public record: Span,
    /** Checked between candidates, of which many never reach the test. */
    private readonly outOfTime: () => boolean = () => false,
  ) {
    this.nodes = flatten(record);
  }

  *candidates(): Generator<Case<T>, void, boolean> {
    try {
      yield* this.shrink() as Generator<Case<T>, void, boolean>;
    } catch (error) {
      if (!(error instanceof OutOfTime)) throw error;
    }
  }

  private *shrink(): Steps {
    yield* this.unseal();
    for (let before: readonly RecordNode[] | undefined; before !== this.nodes;) {
      before = this.nodes;
      const numbers = numbersOf(this);
      for (const pass of MAIN_PASSES) yield* pass(this);
      if (this.nodes.length < before.length || numbers.some((number) => hasHalved(this, number))) continue;
      for (const pass of LINKED_PASSES) yield* pass(this);
      for (const { value } of numbersOf(this)) this.settled.add(value);
      for (const pass of LAST_PASSES) if (before === this.nodes) yield* pass(this);
    }
  }

  /** Trades the record for one that shows the parts of fast-check's values, if that gives the same failing case. */
  private *unseal(): Steps {
    const stored = store(this.record);
    const candidate = this.replay(stored, 'start');
    // Late choices are not in a replayed record until the test has run on it.
    if (candidate && recordKey(store(candidate.record)) === recordKey(stored) && !this.nodes.some(isLate)) return;
    this.unsealing = false;
    const sealed = this.replay(stored, 'start');
    if (!candidate || !sealed || fingerprint(candidate.value) !== fingerprint(sealed.value)) return;
    if (!(yield candidate)) return;
    this.unsealing = true;
    this.keep(candidate.record);
  }

  *attempt(edits: Edits): Steps<boolean> {
    return (yield* this.tryEdits(edits)) === 'kept';
  }

  *tryEdits(edits: Edits): Steps<EditResult> {
    const stored = store(this.record, edits);
    const result = yield* this.consider(stored, 'start');
    if (result === 'kept' || !this.nodes.some((node) => !isSpan(node) && node.kind.anchored)) return result;
    // If the edit made something smaller, the part that matters may lie at its far end.
    return yield* this.consider(stored, 'end');
  }

  preview(edits: Edits): Span | undefined {
    return this.replay(store(this.record, edits), 'start')?.record;
  }

  checkTime(): void {
    if (this.outOfTime()) throw new OutOfTime();
  }

  private replay(stored: readonly Stored[], anchor: Anchor): Case<T> | undefined {
    this.checkTime();
    try {
      return this.unsealing
        ? Source.unseal(this.generator, stored, anchor)
        : Source.replay(this.generator, stored, anchor);
    } catch {
      // Discarded, or a generator of the user's threw: either way, not the failure that is being shrunk.
      return undefined;
    }
  }

  private *consider(stored: readonly Stored[], anchor: Anchor): Steps<EditResult> {
    const candidate = this.replay(stored, anchor);
    if (!candidate) return 'invalid';
    const isSimpler = () => compareRecords(flatten(candidate.record), this.nodes) < 0;
    if (!isSimpler()) return 'rejected';
    const key = recordKey(store(candidate.record));
    if (this.tried.has(key)) return 'rejected';
    this.tried.add(key);
    // Asked again, because the test may have added choices of its own.
    if (!(yield candidate) || !isSimpler()) return 'rejected';
    this.keep(candidate.record);
    return 'kept';
  }

  private keep(record: Span): void {
    this.record = record;
    this.nodes = flatten(record);
    // The test has run, so what it did not draw is of no use.
    for (const span of this.nodes.filter(isLate)) span.planned = [];
  }
}
