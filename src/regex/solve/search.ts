// Searches the automaton for a way to finish a string, within a budget of work.
import { memo } from '../../core/memo.js';
import type { Automaton, State, Successors } from './automaton.js';
import { ALWAYS } from './conditions.js';
import { Heap } from './heap.js';

/** Lengths of the ways to finish that have been found from one state. */
interface Finishes {
  shortest: number;
  longest: number;
  readonly all: Set<number>;
}

/** For a state and a least length, the greatest length up to which it has been tried. */
type Tried = Map<State, Map<number, number>>;

interface Visit {
  readonly state: State;
  /** The length written since the search began. */
  readonly depth: number;
  /** A guess at how far the end is. */
  readonly distance: number;
  /** How many steps on the way here brought the end no nearer. */
  readonly stalls: number;
  readonly parent?: Visit;
  /** How often its successors have been looked at. */
  visits: number;
}

const covers = (tried: Tried, state: State, min: number, max: number) => (tried.get(state)?.get(min) ?? -1) >= max;

const note = (tried: Tried, state: State, min: number, max: number) =>
  memo(tried, state, () => new Map()).set(min, max);

/** Each search that gives up halves the budget of the next, down to this. */
const LEAST_BUDGET = 200;

/** After so many budgets' worth of work, a string keeps close to a way of finishing that is already known. */
const BUDGETS_IN_ALL = 4;

/**
 * Answers whether a string can be finished from a state. A search may give up, and what it has learnt then bears on
 * its answers; so each string gets a search of its own, and no string depends on those made before it.
 */
export class Search {
  /** The work done so far. */
  spent = 0;
  /** True if some "no" was not proved. */
  gaveUp = false;
  private readonly allowance: number;
  private readonly finishes = new Map<State, Finishes>();
  private readonly failures: Tried = new Map();

  constructor(
    private readonly automaton: Automaton,
    /** The most work for one question. */
    public budget: number,
    /** A search that is over, and whose findings this one starts from. */
    private readonly base?: Search,
  ) {
    this.allowance = BUDGETS_IN_ALL * budget;
  }

  /** The length of some short way to finish that adds from `min` to `max` code units, if one is found. */
  finish(state: State, least: number, max: number): number | undefined {
    const min = Math.max(0, least);
    if (this.ruledOut(state, min, max)) return undefined;
    const known = this.known(state, min, max);
    if (known !== undefined) return known;
    // A state that leads nowhere is found out sooner without counting.
    if (min > 0 && this.finish(state, 0, max) === undefined) return undefined;
    return this.known(state, min, max) ?? this.explore(state, min, max);
  }

  private ruledOut(state: State, min: number, max: number): boolean {
    if (state.min === Infinity || Math.max(min, state.min) > Math.min(max, state.max)) return true;
    return covers(this.failures, state, min, max) || (min > 0 && covers(this.failures, state, 0, max));
  }

  private known(state: State, min: number, max: number): number | undefined {
    const { agenda, idle } = state.thread;
    if (state.condition === ALWAYS && agenda.facts.plain && !idle) {
      const [from, to] = agenda.facts.gapless;
      const length = state.min >= min ? state.min : min <= to ? Math.max(min, from) : undefined;
      if (length !== undefined && length <= max && length < Infinity) return length;
    }
    if (min === 0 && state.min === 0 && this.automaton.mayEnd(state)) return 0;
    return this.recalled(state, min, max) ?? this.base?.recalled(state, min, max);
  }

  private recalled(state: State, min: number, max: number): number | undefined {
    const found = this.finishes.get(state);
    if (!found) return undefined;
    const fits = (length: number) => min <= length && length <= max && found.all.has(length);
    return [found.shortest, min, max, found.longest].find(fits);
  }

  /** A best-first search. It heads for the end while that draws nearer, and spreads out when it does not. */
  private explore(start: State, min: number, max: number): number | undefined {
    const tried: Tried = new Map();
    const queue = new Heap<Visit>();
    const enqueue = (visit: Visit) => queue.push(visit, 2 * Math.floor(visit.distance) + visit.stalls);
    const distanceOf = (state: State, missing: number) => state.effort + Math.max(0, missing - state.min);
    const limit = this.spent + (this.spent < this.allowance ? this.budget : LEAST_BUDGET);
    note(tried, start, min, max);
    const root: Visit = { state: start, depth: 0, distance: distanceOf(start, min), stalls: 0, visits: 0 };
    let gaveUp = false;
    enqueue(root);

    for (let parent = queue.pop(); parent; parent = queue.pop()) {
      if (this.spent > limit && parent.depth > 0) {
        // The first step is always tried in full, since a known way to finish may go on from there.
        gaveUp = true;
        if (root.visits > 1 || this.automaton.byNew(start).complete) break;
        parent = root;
      }
      const { edges, cost } = this.open(parent, enqueue);
      this.spent += cost;
      for (const [state, width] of edges.toReversed()) {
        const depth = parent.depth + width;
        const missing = Math.max(0, min - depth);
        const room = max - depth;
        if (this.ruledOut(state, missing, room) || covers(tried, state, missing, room)) continue;
        const rest = this.known(state, missing, room);
        if (rest !== undefined) return this.succeed(parent, depth + rest);
        note(tried, state, missing, room);
        const distance = distanceOf(state, missing);
        enqueue({
          state,
          depth,
          distance,
          stalls: parent.stalls + (distance < parent.distance ? 0 : 1),
          parent,
          visits: 0,
        });
      }
    }
    if (gaveUp) return this.giveUp();
    for (const [state, windows] of tried) for (const [from, to] of windows) note(this.failures, state, from, to);
    return undefined;
  }

  /** Characters that have been captured are many and seldom needed, so they wait for a second visit. */
  private open(visit: Visit, enqueue: (visit: Visit) => void): Successors {
    if (visit.visits++ > 0) return this.automaton.byRemembered(visit.state);
    const successors = this.automaton.byNew(visit.state);
    if (!successors.complete) enqueue(visit);
    return successors;
  }

  private succeed(last: Visit, total: number): number {
    for (let visit: Visit | undefined = last; visit; visit = visit.parent) {
      const length = total - visit.depth;
      const found = memo(this.finishes, visit.state, () => ({ shortest: length, longest: length, all: new Set() }));
      found.shortest = Math.min(found.shortest, length);
      found.longest = Math.max(found.longest, length);
      found.all.add(length);
    }
    return total;
  }

  private giveUp(): undefined {
    this.gaveUp = true;
    this.budget = Math.max(LEAST_BUDGET, this.budget / 2);
    return undefined;
  }
}
