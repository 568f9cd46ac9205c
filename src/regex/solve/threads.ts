// A thread is one way through a pattern: what is left to match, and what its groups have captured.
import { memo } from '../../core/memo.js';
import { present } from '../../core/present.js';
import { capturedBy, type Captures, withoutGroups, withSlot } from '../verify/backtrack.js';
import { CharSet, codesOf } from '../characters/char-set.js';
import {
  type Chars,
  chars,
  type Facts,
  isAnchor,
  joined,
  type Node,
  NOTHING,
  type Repeat,
  repeat,
} from '../tree/tree.js';
import { caseVariants } from '../characters/unicode.js';

/**
 * How a thread ends. `finish`: the string must end here. `accept`: a lookahead has matched, whatever follows.
 * `arrive`: a lookbehind holds here.
 */
export type Goal = 'finish' | 'accept' | 'arrive';

/** The end of a lookahead whose captures are needed: what follows it starts back at `place`. */
export interface Rewind extends Facts {
  readonly kind: 'rewind';
  readonly slot: number;
  readonly place: number;
  readonly idle: boolean;
}

/** One thing to do. `close` ends a group. `progress` fails a round of a repeat that matched nothing. */
export type Step =
  | Exclude<Node, { kind: 'sequence' }>
  | Rewind
  | (Facts & ({ kind: Goal | 'progress' } | { kind: 'close'; slot: number }));

/** A list of steps, with the facts of all of them together. Equal lists are one object. */
export interface Agenda {
  readonly step: Step;
  readonly next?: Agenda;
  readonly goal: Goal;
  readonly facts: Facts;
  /** The slots that will surely be read before they are set again. */
  readonly owed: readonly number[];
  readonly longer: Map<Node | Step, Agenda>;
  readonly threads: Map<string, Thread>;
}

/** What groups have matched, and what those that are still open have matched so far. */
export interface Memory {
  readonly closed: Captures;
  readonly open: Captures;
}

/** One way through a pattern, stopped between two characters. Equal threads are one object. */
export interface Thread extends Pick<Facts, 'min' | 'max' | 'effort'> {
  readonly kind: 'thread';
  readonly id: number;
  readonly size: 1;
  readonly agenda: Agenda;
  readonly memory: Memory;
  /** True if the innermost optional round of a repeat has matched nothing so far. */
  readonly idle: boolean;
  options?: readonly (Thread | undefined)[];
}

/** An agenda without its first step. Only a goal has nothing after it, and no thread moves past its goal. */
export const restOf = (agenda: Agenda): Agenda => present(agenda.next);

const BLANK: Memory = { closed: [], open: [] };

const PROGRESS: Step = { ...NOTHING, kind: 'progress' };

/** Copying a capture involves no choice. It counts for just enough that a search sees it as progress. */
const ECHO_EFFORT = 2 ** -20;

const keyOf = (captures: Captures) =>
  captures.map((text, slot) => (text === undefined ? '' : `${slot},${text.length},${text}`)).join('');

function factsBefore(step: Step, next: Agenda): Facts {
  const facts = joined(step, next.facts);
  if (step.kind === 'rewind') return { ...facts, min: 0 };
  return step.kind === 'edge' && isAnchor(step, 'end') ? { ...facts, max: 0 } : facts;
}

function owedBefore(step: Step, { owed }: Agenda): readonly number[] {
  if (step.kind === 'reference') return step.slots.length === 1 ? [...step.slots, ...owed] : owed;
  return step.kind === 'rewind' ? [] : owed.filter((slot) => !step.writes.includes(slot));
}

/** The characters that a thread has yet to copy from a capture. */
export function echoesOf({ agenda }: Thread): CharSet[] {
  const sets = [];
  for (let at = agenda; at.step.kind === 'chars' && at.step.effort === ECHO_EFFORT; at = restOf(at))
    sets.push(at.step.set);
  return sets;
}

/** Makes threads, and moves them through the steps that look at no character. */
export class Threads {
  /** How many there are. */
  count = 0;
  private readonly goals = new Map<Goal, Agenda>();
  private readonly steps = new Map<string, Step>();
  private readonly rests = new Map<Repeat, Repeat>();

  constructor(
    private readonly alphabet: CharSet,
    private readonly unicode: boolean,
  ) {}

  /** A thread that matches `node` and then has reached its goal. */
  start(node: Node, goal: Goal, memory = BLANK): Thread {
    const last = memo(this.goals, goal, (): Agenda => {
      const step: Step = { ...NOTHING, kind: goal, max: goal === 'finish' ? 0 : Infinity };
      return { step, goal, facts: step, owed: [], longer: new Map(), threads: new Map() };
    });
    return this.of(this.push(node, last), memory, false);
  }

  of(agenda: Agenda, fullMemory: Memory, idle: boolean): Thread {
    const memory = agenda.facts.reads ? fullMemory : BLANK;
    const key = agenda.facts.reads ? `${idle}${keyOf(memory.closed)}|${keyOf(memory.open)}` : idle ? 'idle' : '';
    return memo(agenda.threads, key, () => {
      const { min, max, effort } = agenda.facts;
      const owed = agenda.owed.reduce((sum, slot) => sum + (memory.open[slot] ?? memory.closed[slot] ?? '').length, 0);
      return { kind: 'thread', id: this.count++, size: 1, agenda, memory, idle, min: min + owed, max, effort };
    });
  }

  private push(step: Node | Step, next: Agenda): Agenda {
    return memo(next.longer, step, () => {
      if (step.kind === 'sequence') return step.items.reduceRight((rest, item) => this.push(item, rest), next);
      const facts = factsBefore(step, next);
      const owed = owedBefore(step, next);
      return { step, next, goal: next.goal, facts, owed, longer: new Map(), threads: new Map() };
    });
  }

  /** The thread past its first step, which is an assertion that holds. */
  past({ agenda, memory, idle }: Thread, closed = memory.closed): Thread {
    return this.of(restOf(agenda), { closed, open: memory.open }, idle);
  }

  /** The thread past its first step, which has matched this character. */
  consume({ agenda, memory }: Thread, code: number): Thread {
    const open = memory.open.map((text) => (text === undefined ? text : text + String.fromCodePoint(code)));
    return this.of(restOf(agenda), { closed: memory.closed, open }, false);
  }

  /** The thread inside the lookahead that is its first step. It notes in `slot` the text that it passes. */
  peek({ agenda, memory, idle }: Thread, body: Node, slot: number, place: number): Thread {
    const rewind = memo(this.steps, `rewind ${slot} ${place} ${idle}`, (): Step => {
      return { ...NOTHING, kind: 'rewind', slot, place, idle, max: Infinity, plain: false, reads: true };
    });
    const open = withSlot(memory.open, slot, '');
    return this.of(this.push(body, this.push(rewind, restOf(agenda))), { closed: memory.closed, open }, false);
  }

  /** The characters that a backreference must match. */
  private echo(text: string, ignoreCase: boolean): Chars[] {
    const { alphabet, unicode } = this;
    const make = (code: number) =>
      chars(ignoreCase ? caseVariants(code, unicode).intersect(alphabet) : CharSet.range(code), ECHO_EFFORT);
    return codesOf(text, unicode).map((code) => memo(this.steps, `${code} ${ignoreCase}`, () => make(code)) as Chars);
  }

  /**
   * What a thread can become without looking at a character: for a choice, one thread a branch; for a repeat, the one
   * that stops and the one that goes round; else one. What cannot be is undefined.
   */
  options(thread: Thread): readonly (Thread | undefined)[] {
    return (thread.options ??= this.expand(thread));
  }

  private expand(thread: Thread): (Thread | undefined)[] {
    const { agenda, memory, idle } = thread;
    const { step, next } = agenda;
    const { closed, open } = memory;
    if (!next) return [];
    switch (step.kind) {
      case 'choice':
        return step.branches.map((branch) => this.of(this.push(branch, next), memory, idle));
      case 'repeat':
        return [step.required === 0 ? this.past(thread) : undefined, this.round(thread, step)];
      case 'progress':
        return [idle ? undefined : this.past(thread)];
      case 'group': {
        const { slot, body } = step;
        const close = memo(this.steps, `close ${slot}`, (): Step => ({ ...NOTHING, kind: 'close', slot }));
        return [this.of(this.push(body, this.push(close, next)), { closed, open: withSlot(open, slot, '') }, idle)];
      }
      case 'close': {
        const { slot } = step;
        return [
          this.of(next, { closed: withSlot(closed, slot, open[slot]), open: withSlot(open, slot, undefined) }, idle),
        ];
      }
      case 'reference': {
        const echo = this.echo(capturedBy(step, closed), step.ignoreCase);
        return [
          this.of(
            echo.reduceRight((rest, item) => this.push(item, rest), next),
            memory,
            idle,
          ),
        ];
      }
      default:
        return [];
    }
  }

  private round({ agenda, memory, idle }: Thread, node: Repeat): Thread | undefined {
    const { body, required, most } = node;
    if (most === 0) return undefined;
    const endless = required === 0 && most === Infinity;
    const rest = endless ? node : memo(this.rests, node, () => repeat(body, Math.max(0, required - 1), most - 1));
    const mayIdle = required === 0 && body.min === 0;
    const after = this.push(rest, restOf(agenda));
    const cleared = { closed: withoutGroups(memory.closed, node), open: memory.open };
    return this.of(this.push(body, mayIdle ? this.push(PROGRESS, after) : after), cleared, idle || mayIdle);
  }
}
