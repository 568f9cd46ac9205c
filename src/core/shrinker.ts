import { type Anchor, compareRecords, type Edits, flatten, isSpan, store } from './choice.js';
import type { Leaf, Span, Steps, Stored } from './choice.js';
import { COSTLY_PASSES, PASSES, type Workbench } from './shrink-passes.js';
import { type Buildable, type Case, Source } from './source.js';

/**
 * The one shrinker. It edits the record of a failing case and runs the generator again, so every candidate is valid
 * by construction. It never runs the test: it yields each candidate and is told whether that one failed too.
 */
export class Shrinker<T> implements Workbench {
  nodes: readonly (Span | Leaf)[];
  private readonly tried = new Set<string>();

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
      for (let before: Span | undefined; before !== this.record;) {
        before = this.record;
        for (const pass of PASSES) yield* pass(this) as Generator<Case<T>, void, boolean>;
        for (const pass of COSTLY_PASSES) {
          if (before === this.record) yield* pass(this) as Generator<Case<T>, void, boolean>;
        }
      }
    } catch (error) {
      if (!(error instanceof OutOfTime)) throw error;
    }
  }

  *attempt(edits: Edits): Steps<boolean> {
    const stored = store(this.record, edits);
    if (yield* this.consider(stored, 'start')) return true;
    // If the edit made something smaller, the part that matters may lie at its far end.
    return this.nodes.some((node) => !isSpan(node) && node.kind.anchored) && (yield* this.consider(stored, 'end'));
  }

  childrenAfter(edits: Edits, at: number): number | undefined {
    const candidate = this.replay(store(this.record, edits), 'start');
    const node = candidate && flatten(candidate.record)[at];
    return node && isSpan(node) ? node.children.length : undefined;
  }

  private replay(stored: readonly Stored[], anchor: Anchor): Case<T> | undefined {
    if (this.outOfTime()) throw new OutOfTime();
    try {
      return Source.replay(this.generator, stored, anchor);
    } catch {
      // Discarded, or a generator of the user's threw: either way, not the failure that is being shrunk.
      return undefined;
    }
  }

  private *consider(stored: readonly Stored[], anchor: Anchor): Steps<boolean> {
    const candidate = this.replay(stored, anchor);
    if (!candidate) return false;
    const nodes = flatten(candidate.record);
    if (compareRecords(nodes, this.nodes) >= 0) return false;
    const key = JSON.stringify(store(candidate.record));
    if (this.tried.has(key)) return false;
    this.tried.add(key);
    if (!(yield candidate)) return false;
    [this.record, this.nodes] = [candidate.record, nodes];
    return true;
  }
}

class OutOfTime extends Error {}
