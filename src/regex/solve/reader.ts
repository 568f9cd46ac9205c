// Advances conditions by one character. This is where each kind of assertion gets its meaning.
import { memo } from '../../core/memo.js';
import { present } from '../../core/present.js';
import { Backtracker, edgeHolds, OUTSIDE, withSlot } from '../verify/backtrack.js';
import { type CharSet, codesOf, LEAD_SURROGATES } from '../characters/char-set.js';
import { ALWAYS, type Condition, Conditions, NEVER } from './conditions.js';
import { outline } from '../tree/outline.js';
import { restOf, type Rewind, type Thread, Threads } from './threads.js';
import { chars, type Look, type Node, nodesOf, usesCaptures } from '../tree/tree.js';

/** A place in a string, with as much of the text before it as any assertion can tell. Equal places are one object. */
export interface Place {
  readonly id: number;
  /** The last character, or one that no anchor and no `\b` can tell from it. */
  readonly previous: number;
  /** For each lookbehind, its threads that have started anywhere in the text and are still alive. */
  readonly trails: readonly Condition[];
  /** The end of the text itself, for lookbehinds that deal in captures. */
  readonly recent: string;
  /** A guess at how many more characters the positive lookbehinds need. */
  readonly effort: number;
  readonly readings: Map<number, Reading>;
}

/** A way for a thread to match the next character, and what the assertions on that way ask of the text after it. */
export type Move = readonly [thread: Thread, condition: Condition];

interface Outcome {
  readonly moves: readonly Move[];
  /** The condition under which the thread reaches its goal before the character. */
  readonly done: Condition;
}

/** The reading of one character, or of the string's end, at one place, and all that is known to come of it. */
export interface Reading {
  readonly place: Place;
  readonly code: number;
  readonly outcomes: Map<Thread, Outcome>;
  readonly remainders: Map<Condition, Condition>;
  after?: Place;
}

/** The most backtracking steps for a lookbehind that deals in captures. Past that, the guard decides. */
const LOOKBEHIND_STEPS = 2000;

/**
 * Reads a string from left to right, and keeps what its pattern's assertions ask of the rest: the derivative of a
 * condition by a character is the condition on what follows that character. A lookahead starts a new thread. A
 * lookbehind consults threads that have been running all along.
 */
export class Reader {
  readonly threads: Threads;
  readonly conditions = new Conditions();
  readonly origin: Place;
  private readonly lookbehinds: Look[];
  private readonly edgeSets: CharSet[];
  /** For each lookbehind that deals in captures: a thread of its outline, and how far it sees past its own match. */
  private readonly capturing: { start: Thread; context: number }[];
  private readonly placesByKey = new Map<string, Place>();
  private readonly places: Place[] = [];
  private results = 0;

  constructor(
    tree: Node,
    alphabet: CharSet,
    private readonly unicode: boolean,
  ) {
    const nodes = [...nodesOf(tree)];
    const behind = nodes.filter((node): node is Look => node.kind === 'look' && node.behind);
    this.threads = new Threads(alphabet, unicode);
    this.lookbehinds = behind.filter((node) => !usesCaptures(node));
    this.capturing = behind.filter(usesCaptures).map(({ body }) => {
      const inner = [...nodesOf(body)];
      const nested = inner.some((node) => node.kind === 'look' && node.behind);
      const start = this.threads.start(outline(body, chars(alphabet)), 'finish');
      return { start, context: nested ? Infinity : Number(inner.some(({ kind }) => kind === 'edge')) };
    });
    this.edgeSets = [
      ...new Set([LEAD_SURROGATES, ...nodes.flatMap((node) => (node.kind === 'edge' ? [node.set] : []))]),
    ];
    this.origin = this.place(OUTSIDE, [], '');
  }

  /** A measure of the memory in use. */
  get size(): number {
    return this.threads.count + this.conditions.count + this.results;
  }

  private place(previous: number, survivors: readonly Condition[], recent: string): Place {
    const trails = this.lookbehinds.map(({ body }, i) =>
      this.conditions.or([survivors[i] ?? NEVER, this.threads.start(body, 'arrive')]),
    );
    const kind = previous === OUTSIDE ? '' : this.edgeSets.map((set) => Number(set.has(previous))).join('');
    return memo(this.placesByKey, `${kind} ${trails.map(({ id }) => id).join()} ${recent}`, () => {
      const effort = trails.reduce((sum, trail, i) => sum + (this.lookbehinds[i]?.negate ? 0 : trail.effort), 0);
      const place: Place = { id: this.places.length, previous, trails, recent, effort, readings: new Map() };
      this.places.push(place);
      return place;
    });
  }

  read(place: Place, code: number): Reading {
    return memo(place.readings, code, () => ({ place, code, outcomes: new Map(), remainders: new Map() }));
  }

  /** The place past the character. */
  after(reading: Reading): Place {
    const { place, code } = reading;
    return (reading.after ??= this.place(
      code,
      place.trails.map((trail) => this.derive(trail, reading)),
      this.capturing.length > 0 ? this.visibleEnd(place.recent + String.fromCodePoint(code)) : '',
    ));
  }

  /** The end of a text, as far back as a lookbehind that deals in captures may yet look. */
  private visibleEnd(text: string): string {
    const codes = codesOf(text, this.unicode);
    const step = (condition: Condition, code: number) => this.derive(condition, this.read(this.origin, code));
    const starts = this.capturing.map(({ start, context }) => {
      const first = context < Infinity ? codes.findIndex((_, i) => codes.slice(i).reduce(step, start) !== NEVER) : 0;
      return Math.max(0, (first < 0 ? codes.length : first) - context);
    });
    return codes
      .slice(Math.min(...starts))
      .map((code) => String.fromCodePoint(code))
      .join('');
  }

  /** What a condition asks of the text past the character. At the string's end, that is ALWAYS or NEVER. */
  derive(condition: Condition, reading: Reading): Condition {
    if (condition === ALWAYS || condition === NEVER) return condition;
    return memo(reading.remainders, condition, () => {
      this.results++;
      if (condition.kind !== 'thread') return this.rebuild(condition, (part) => this.derive(part, reading));
      const { moves, done } = this.outcome(condition, reading);
      const onward = moves.map(([thread, demand]) => this.conditions.both(this.asCondition(thread), demand));
      return this.conditions.or(condition.agenda.goal === 'arrive' ? onward : [done, ...onward]);
    });
  }

  private asCondition(thread: Thread): Condition {
    return thread.agenda.step.kind === 'accept' ? ALWAYS : thread;
  }

  private rebuild(formula: Exclude<Condition, Thread>, change: (part: Condition) => Condition): Condition {
    const parts = formula.parts.map(change);
    return formula.kind === 'not' ? this.conditions.not(present(parts[0])) : this.conditions[formula.kind](parts);
  }

  /** The condition under which one of a lookbehind's threads ends just before the character. */
  private arrived(trail: Condition, reading: Reading): Condition {
    if (trail.kind !== 'thread') return this.rebuild(trail, (part) => this.arrived(part, reading));
    return trail.agenda.goal === 'arrive' ? this.outcome(trail, reading).done : this.derive(trail, reading);
  }

  outcome(thread: Thread, reading: Reading): Outcome {
    return memo(reading.outcomes, thread, () => this.explore(thread, reading));
  }

  /** Follows a thread along every way that leads to the next character or to its goal. */
  private explore(first: Thread, reading: Reading): Outcome {
    const { threads, conditions } = this;
    const { place, code } = reading;
    const moves: Move[] = [];
    const done: Condition[] = [];
    const seen = new Map<Condition, Set<Thread>>();
    const pending: Move[] = [];
    const visit = (thread: Thread | undefined, condition: Condition) => {
      if (!thread || thread.min === Infinity || condition === NEVER) return;
      const visited = memo(seen, condition, () => new Set<Thread>());
      if (visited.size < visited.add(thread).size) pending.push([thread, condition]);
    };
    visit(first, ALWAYS);
    for (const [thread, condition] of pending) {
      const { step } = thread.agenda;
      if (step.kind === 'chars') {
        if (step.set.has(code)) moves.push([threads.consume(thread, code), condition]);
      } else if (step.kind === 'edge') {
        if (edgeHolds(step, place.previous, code)) visit(threads.past(thread), condition);
      } else if (step.kind === 'look') {
        const [next, demand] = this.enter(step, thread, reading);
        visit(next, conditions.both(condition, demand));
      } else if (step.kind === 'rewind') {
        done.push(conditions.both(condition, this.rewind(step, thread, reading)));
      } else if (step.kind === thread.agenda.goal) {
        if (step.kind !== 'finish' || code === OUTSIDE) done.push(condition);
      } else {
        for (const option of threads.options(thread)) visit(option, condition);
      }
    }
    this.results++;
    return { moves, done: conditions.or(done) };
  }

  /** How a thread goes on from the lookaround that is its first step. */
  private enter(node: Look, thread: Thread, reading: Reading): Move {
    const { threads } = this;
    const { place, code } = reading;
    const signed = (holds: Condition) => (node.negate ? this.conditions.not(holds) : holds);
    if (!node.behind) {
      if (node.slot !== undefined) return [threads.peek(thread, node.body, node.slot, place.id), ALWAYS];
      return [threads.past(thread), signed(this.derive(threads.start(node.body, 'accept', thread.memory), reading))];
    }
    if (!usesCaptures(node)) {
      return [
        threads.past(thread),
        signed(this.arrived(present(place.trails[this.lookbehinds.indexOf(node)]), reading)),
      ];
    }
    const text = place.recent + (code === OUTSIDE ? '' : String.fromCodePoint(code));
    const backtracker = new Backtracker(text, this.unicode, LOOKBEHIND_STEPS);
    const captures = backtracker.match(node.body, place.recent.length, thread.memory.closed, true);
    // An answer that hangs on text not yet written is left to the guard.
    const isOpen = backtracker.exhausted || (backtracker.sawEnd && code !== OUTSIDE);
    return [threads.past(thread, captures), isOpen ? ALWAYS : signed(captures ? ALWAYS : NEVER)];
  }

  /** Now that a lookahead's captures are known, lets what follows it catch up over the text that it has passed. */
  private rewind({ slot, place: start, idle }: Rewind, { agenda, memory }: Thread, reading: Reading): Condition {
    const open = withSlot(memory.open, slot, undefined);
    const passed = present(memory.open[slot]);
    const earlier = open.map((text) => text?.slice(0, text.length - passed.length));
    let condition: Condition = this.threads.of(restOf(agenda), { closed: memory.closed, open: earlier }, idle);
    let place = present(this.places[start]);
    for (const code of codesOf(passed, this.unicode)) {
      const again = this.read(place, code);
      condition = this.derive(condition, again);
      place = this.after(again);
    }
    return this.derive(condition, reading);
  }
}
