// The states that a half-written string can be in, and the characters that lead from one to the next.
import { memo } from '../../core/memo.js';
import { present } from '../../core/present.js';
import { OUTSIDE } from '../verify/backtrack.js';
import {
  ASTRAL,
  CharSet,
  codesOf,
  LEAD_SURROGATES,
  partition,
  TRAIL_SURROGATES,
  widthOf,
} from '../characters/char-set.js';
import { ALWAYS, type Condition, NEVER, threadsOf } from './conditions.js';
import { Palette } from '../characters/palette.js';
import { type Place, Reader } from './reader.js';
import type { Request } from '../request.js';
import { echoesOf, type Memory, type Thread } from './threads.js';
import { type Node, nodesOf } from '../tree/tree.js';
import { caseClosure, caseVariants } from '../characters/unicode.js';

/** All that bears on how a half-written string may go on. Equal states are one object. */
export interface State extends Pick<Thread, 'min' | 'max' | 'effort'> {
  /** The way that the string takes through the pattern. */
  readonly thread: Thread;
  /** What the assertions met so far ask of the rest. */
  readonly condition: Condition;
  readonly place: Place;
  mayEnd?: boolean;
  remembered?: CharSet;
  byNew?: Successors;
  byRemembered?: Successors;
}

export interface Successors {
  /** Each state that one more character leads to, and that character's width. */
  readonly edges: readonly (readonly [state: State, width: number])[];
  /** The work of finding them, as if nothing had been cached. */
  readonly cost: number;
  /** False if remembered characters may lead to further states. */
  readonly complete: boolean;
}

/** Where only so many characters can come next, each of them is tried. */
export const FEW = 4;

/** How many ways of meeting a lookahead are kept before `narrowed` drops some. */
const MAX_WAYS = 24;

const textOf = ({ closed, open }: Memory) => closed.join('') + open.join('');

/**
 * A pattern as a graph of states, built as far as it is walked. Whatever it caches, its answers and their order depend
 * on the pattern alone.
 */
export class Automaton {
  readonly reader: Reader;
  readonly start: State;
  /** The alphabet in classes that no set of the pattern splits, the plainest first. */
  readonly classes: readonly CharSet[];
  /** True if some strings have been left out, so that a search proves nothing by failing. */
  isNarrowed = false;
  private readonly states = new Map<string, State>();
  private readonly standIns = new Map<number, number>();
  private readonly foldsCaptures: boolean;
  /** True if two characters of one class can differ in effect, because an assertion compares text with a capture. */
  private readonly compares: boolean;
  private readonly alphabet: CharSet;
  readonly unicode: boolean;

  constructor(
    private readonly tree: Node,
    request: Pick<Request, 'alphabet' | 'unicode' | 'mixesCase'>,
  ) {
    const alphabet = request.alphabet.set;
    const { unicode } = request;
    this.alphabet = alphabet;
    this.unicode = unicode;
    const nodes = [...nodesOf(tree)];
    const sets = new Set(nodes.flatMap((node) => ('set' in node ? [node.set] : [])));
    this.foldsCaptures = nodes.some((node) => node.kind === 'reference' && node.ignoreCase);
    // A backreference may then turn a letter into its other case, which a set may tell from the first.
    const changesCase = this.foldsCaptures && request.mixesCase;
    for (const set of changesCase ? [...sets] : []) {
      sets.add(caseClosure(set, unicode)).add(caseClosure(alphabet.minus(set), unicode));
    }
    this.classes = partition(alphabet, [ASTRAL, LEAD_SURROGATES, TRAIL_SURROGATES, ...sets])
      .map((set) => ({ set, rank: Palette.rank(Palette.of(set).at(0)) }))
      .sort((a, b) => a.rank - b.rank)
      .map(({ set }) => set);
    this.compares = nodes.some((node) => node.kind === 'look' && node.reads) || changesCase;
    this.reader = new Reader(tree, alphabet, unicode);
    this.start = this.state(this.reader.threads.start(tree, 'finish'), ALWAYS, this.reader.origin);
  }

  /** A measure of the memory in use. */
  get size(): number {
    return this.states.size + this.standIns.size + this.reader.size;
  }

  state(thread: Thread, condition: Condition, place: Place): State {
    return memo(this.states, `${thread.id} ${condition.id} ${place.id}`, () => {
      const min = Math.max(thread.min, condition.min);
      const max = Math.min(thread.max, condition.max);
      const effort = thread.effort + condition.effort + (thread.agenda.facts.looksBack ? place.effort : 0);
      return { thread, condition, place, min, max, effort };
    });
  }

  mayEnd(state: State): boolean {
    const { reader } = this;
    const holds = (condition: Condition) => reader.derive(condition, reader.read(state.place, OUTSIDE)) === ALWAYS;
    return (state.mayEnd ??= holds(state.thread) && holds(state.condition));
  }

  /** The states that a character leads to. */
  advance({ thread, condition, place }: State, code: number): State[] {
    const { reader } = this;
    if (this.unicode && TRAIL_SURROGATES.has(code) && LEAD_SURROGATES.has(place.previous)) return [];
    const reading = reader.read(place, this.standIn(code));
    const { moves } = reader.outcome(thread, reading);
    const remainder = moves.length > 0 ? this.narrowed(reader.derive(condition, reading)) : NEVER;
    if (remainder === NEVER) return [];
    const after = reader.after(reading);
    return moves.map(([next, demand]) => this.state(next, reader.conditions.both(remainder, demand), after));
  }

  /**
   * A lookahead such as `(?=(?:.*(.)(?!.*\1)){6})` can be met in a number of ways that grows without bound. One is
   * enough, so only the first is kept at each distance from the goal. First means by content, never by age.
   */
  private narrowed(condition: Condition): Condition {
    const { conditions } = this.reader;
    if (!this.compares || condition.size <= MAX_WAYS) return condition;
    if (condition.kind === 'and') return conditions.and(condition.parts.map((part) => this.narrowed(part)));
    if (condition.kind !== 'or' || condition.parts.length <= MAX_WAYS) return condition;
    this.isNarrowed = true;
    const keyOf = (way: Condition) =>
      threadsOf(way)
        .map(({ memory }) => textOf(memory))
        .sort()
        .join();
    const ways = condition.parts.map((way) => ({ way, key: keyOf(way) }));
    const firstKeys = new Map<number, string>();
    for (const { way, key } of ways) if (key <= (firstKeys.get(way.effort) ?? key)) firstKeys.set(way.effort, key);
    return conditions.or(ways.filter(({ way, key }) => key === firstKeys.get(way.effort)).map(({ way }) => way));
  }

  /** As a rule, one character stands for its whole class, in captures too. */
  private standIn(code: number): number {
    if (this.compares) return code;
    return memo(this.standIns, code, () => Palette.of(present(this.classes.find((set) => set.has(code)))).at(0));
  }

  /** The characters that a backreference could tell from the others of their class. */
  remembered(state: State): CharSet {
    return (state.remembered ??= this.compares ? this.recall(state) : CharSet.EMPTY);
  }

  private recall({ thread, condition, place }: State): CharSet {
    const threads = [thread, ...threadsOf(condition)];
    const text = place.recent + threads.map(({ memory }) => textOf(memory)).join('');
    const codes = [...new Set(codesOf(text, this.unicode))];
    const sets = codes.map((code) => (this.foldsCaptures ? caseVariants(code, this.unicode) : CharSet.range(code)));
    return CharSet.union([...sets, ...new Set(threads.flatMap(echoesOf))]);
  }

  /** A member of a class that the state does not remember: the first such from an index on. */
  newMember(state: State, set: CharSet, from = 0): number | undefined {
    const palette = Palette.of(set);
    const remembered = this.remembered(state);
    for (let i = 0; i < palette.size; i++) {
      const code = palette.at((from + i) % palette.size);
      if (!remembered.has(code)) return code;
    }
    return undefined;
  }

  /** The states after one character of each class. `byRemembered` has the rest: any other character acts as one of these. */
  byNew(state: State): Successors {
    if (state.byNew) return state.byNew;
    const { step } = state.thread.agenda;
    const next = step.kind === 'chars' ? step.set : this.alphabet;
    const isAll = next.size <= FEW;
    const codes = isAll ? [...next] : this.classes.flatMap((set) => this.newMember(state, set) ?? []);
    const complete = isAll || this.remembered(state).size === 0;
    return (state.byNew = { ...this.successors(state, codes), complete });
  }

  byRemembered(state: State): Successors {
    return (state.byRemembered ??= this.successors(state, [...this.remembered(state)]));
  }

  private successors(state: State, codes: readonly number[]): Successors {
    const edges: [State, number][] = [];
    const afterNarrow = new Set<State>();
    const afterAstral = new Set<State>();
    for (const code of codes.filter((one) => this.alphabet.has(one))) {
      const width = widthOf(code);
      const known = width === 1 ? afterNarrow : afterAstral;
      for (const next of this.advance(state, code)) if (known.size < known.add(next).size) edges.push([next, width]);
    }
    const threads = state.place.trails.reduce((sum, trail) => sum + trail.size, 1 + state.condition.size);
    const cost = codes.length * threads + edges.length;
    if (!this.tree.reads) return { edges, cost, complete: true };
    // Threads with captures are seldom met twice, and take longer to make the more they hold.
    const held = [state.thread, ...threadsOf(state.condition)].map(({ memory }) => textOf(memory).length);
    const lookedBack = 4 * state.place.recent.length;
    return { edges, cost: 20 + cost * (4 + (held.reduce((a, b) => Math.max(a, b)) + lookedBack) / 2), complete: true };
  }
}
