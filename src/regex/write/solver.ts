// Finds out whether a tree has any strings, and sets up the writer and its guide to make them.
import type { Source } from '../../core/source.js';
import { Automaton } from '../solve/automaton.js';
import { Guide } from './guide.js';
import type { Lengths, Request } from '../request.js';
import { Search } from '../solve/search.js';
import { LENGTH_LIMIT } from '../limits.js';
import { type Node } from '../tree/tree.js';
import { Writer } from './writer.js';

/** The work that may go into finding a first string, or proving that there is none. It takes about a second. */
const FIRST_BUDGET = 1_000_000;

/** The work that may go into one choice, on top of twice what the first string took. */
const CHOICE_BUDGET = 20_000;

/** How often the search is asked for a string shorter than the last that it found. */
const SHORTENINGS = 8;

/** An automaton that has grown past this size is dropped, and built again as needed. */
const MAX_SIZE = 300_000;

/** A string may be up to so much longer than the first one found. This value stands for no bound. */
const ANY_ROOM = 32;

interface Solution {
  readonly automaton: Automaton;
  /** The search for a first string. Every later one starts from its findings. */
  readonly first: Search;
  readonly length: number | undefined;
  readonly size: number;
}

/** Writes strings that a tree matches from start to end. */
export class Solver {
  /** Whether there are any. `unknown`: the search gave up. */
  readonly status: 'some' | 'none' | 'unknown' | 'too long';
  private readonly writer: Writer;
  private solution?: Solution;

  constructor(
    private readonly tree: Node,
    private readonly request: Request,
    private readonly lengths: Lengths = request.lengths,
    /** The share of the usual work that may go into finding a first string. */
    private readonly patience = 1,
  ) {
    this.writer = new Writer(tree, request, lengths.min);
    const needsGuide = !tree.plain || lengths.min > tree.min || lengths.max < tree.max;
    if (needsGuide && tree.min <= LENGTH_LIMIT) this.solution = this.solve();
    const length = this.solution ? (this.solution.length ?? Infinity) : tree.min;
    if (length < Infinity) this.status = length > LENGTH_LIMIT ? 'too long' : 'some';
    else
      this.status =
        this.solution?.first.gaveUp || this.solution?.automaton.isNarrowed || !request.exact ? 'unknown' : 'none';
  }

  /** True if even the first string took more work than one choice may. */
  get isLaborious(): boolean {
    return (this.solution?.first.spent ?? 0) > CHOICE_BUDGET;
  }

  private solve(): Solution {
    const { tree, request, lengths } = this;
    const automaton = new Automaton(tree, request);
    const first = new Search(automaton, this.patience * FIRST_BUDGET + 100 * Math.max(tree.min, lengths.min));
    let length = first.finish(automaton.start, lengths.min, lengths.max);
    // The first string is short, but shrinking should be able to reach the shortest.
    first.budget = CHOICE_BUDGET;
    for (let tries = 0; length !== undefined && tries < SHORTENINGS; tries++) {
      const shorter = first.finish(automaton.start, lengths.min, length - 1);
      if (shorter === undefined) break;
      length = shorter;
    }
    return { automaton, first, length, size: automaton.size };
  }

  private guide(source: Source): Guide | undefined {
    if (!this.solution) return undefined;
    if (this.solution.automaton.size > this.solution.size + MAX_SIZE) this.solution = this.solve();
    const { automaton, first, length = Infinity } = this.solution;
    // By lowering this, the shrinker has assertions met within fewer characters, which no edit of one part could do.
    const room = source.integer(0, ANY_ROOM, { sample: (random) => (random.chance(0.05) ? 0 : ANY_ROOM) });
    const max = room === ANY_ROOM ? this.lengths.max : Math.min(this.lengths.max, length + room);
    return new Guide(automaton, new Search(automaton, CHOICE_BUDGET + 2 * first.spent, first), {
      min: this.lengths.min,
      max,
    });
  }

  /** Discards the case if a search gives up and leaves no way on. */
  readonly write = (source: Source): string => this.writer.write(source, this.guide(source));
}
