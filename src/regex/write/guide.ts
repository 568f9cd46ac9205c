// Joins the writer to the search, for patterns in which not every way through is a match.
import { discard } from '../../core/assume.js';
import { present } from '../../core/present.js';
import type { Random } from '../../core/random.js';
import { type Automaton, FEW, type State } from '../solve/automaton.js';
import { type CharSet, halvesOf, SURROGATES, widthOf } from '../characters/char-set.js';
import type { Condition } from '../solve/conditions.js';
import { Palette } from '../characters/palette.js';
import type { Lengths } from '../request.js';
import type { Search } from '../solve/search.js';
import type { Thread } from '../solve/threads.js';
import type { Edge, Look, Reference } from '../tree/tree.js';

/** The two options of a thread at a repeat. */
const STOP = 0;
const ROUND = 1;

/**
 * Goes along with a writer through the pattern, and allows only the choices after which the string can still be
 * finished. It is always at the writer's next character, choice, repeat or backreference.
 */
export class Guide {
  private state: State;
  private length = 0;
  /** The greatest length for now. A repeat that has to go on lowers it for a while. */
  private max: number;
  /** The last answer of `mayGoRound`, so that the search is asked only once. */
  private round?: { from: State; at: number; finish: number | undefined };

  constructor(
    private readonly automaton: Automaton,
    private readonly search: Search,
    private readonly lengths: Lengths,
  ) {
    this.max = lengths.max;
    this.state = this.settled(automaton.start) ?? discard();
  }

  /** How much more than its shortest way the rest of the pattern must write, and may write, as far as is plain to see. */
  get slack(): Lengths {
    const { thread, condition } = this.state;
    const min = Math.max(this.lengths.min - this.length, condition.min);
    return { min: min - thread.min, max: Math.min(this.max - this.length, condition.max) - thread.min };
  }

  /** True if a lookahead waits for characters. */
  get isWaiting(): boolean {
    return this.state.condition.effort > 0;
  }

  /** Passes the steps that leave the writer no choice. An assertion becomes part of the condition. */
  private settled({ thread: first, condition, place }: State): State | undefined {
    const { threads, conditions } = this.automaton.reader;
    for (let thread: Thread | undefined = first; thread;) {
      const { step }: Thread['agenda'] = thread.agenda;
      if (step.kind === 'edge' || step.kind === 'look') {
        condition = conditions.both(condition, this.demandOf(step, thread));
        thread = threads.past(thread);
      } else if (step.kind === 'group' || step.kind === 'close' || step.kind === 'progress') {
        thread = threads.options(thread)[0];
      } else {
        return this.automaton.state(thread, condition, place);
      }
    }
    return undefined;
  }

  /** A lookahead is entered at once, so that its lengths are in sight. The others wait for the next character. */
  private demandOf(step: Edge | Look, { memory }: Thread): Condition {
    const entered = step.kind === 'look' && !step.behind && !step.negate;
    return this.automaton.reader.threads.start(entered ? step.body : step, 'accept', memory);
  }

  private option({ thread, condition, place }: State, index: number): State | undefined {
    const next = this.automaton.reader.threads.options(thread)[index];
    return next && this.automaton.state(next, condition, place);
  }

  private finish(state: State | undefined, length = this.length): number | undefined {
    return state && this.search.finish(state, this.lengths.min - length, this.max - length);
  }

  private moveTo(state: State | undefined, length = this.length): boolean {
    const next = state && this.finish(state, length) !== undefined ? this.settled(state) : undefined;
    if (!next) return false;
    this.state = next;
    this.length = length;
    return true;
  }

  /** Takes a branch of the choice, if that can be. */
  tryBranch(index: number): boolean {
    return this.moveTo(this.option(this.state, index));
  }

  mayGoRound(): boolean {
    if (this.round?.from !== this.state || this.round.at !== this.length) {
      this.round = { from: this.state, at: this.length, finish: this.finish(this.option(this.state, ROUND)) };
    }
    return this.round.finish !== undefined;
  }

  startRound(): void {
    if (!this.moveTo(this.option(this.state, ROUND))) discard();
  }

  /** Leaves the repeat as soon as that can be. Until then it calls `writeRound`, with a deadline that forces progress. */
  leaveRepeat(writeRound: () => void): void {
    const { max } = this;
    // A fresh draw may have asked this where its replay would not. Both must put the same questions to the search.
    this.mayGoRound();
    for (let deadline = max; !this.moveTo(this.option(this.state, STOP)); this.max = max) {
      this.max = deadline;
      this.max = deadline = this.length + (this.finish(this.option(this.state, ROUND)) ?? discard());
      this.startRound();
      writeRound();
    }
  }

  /** Writes a character, if that can be. Without a Unicode flag, an astral one takes two rounds of a repeat. */
  tryCharacter(code: number): boolean {
    const { automaton } = this;
    const [first, second] = automaton.unicode || widthOf(code) === 1 ? [code] : halvesOf(code);
    let [state] = automaton.advance(this.state, first);
    if (state && second !== undefined) {
      const round = this.option(state, ROUND);
      [state] = round ? automaton.advance(round, second) : [];
    }
    return this.moveTo(state, this.length + widthOf(code));
  }

  /** Some members of the set that bring a lookahead nearer to being met. It asks nothing of the search. */
  helpful(set: CharSet, random: Random): number[] {
    const { automaton, state } = this;
    const { effort } = state.condition;
    const helps = (code: number) => (automaton.advance(state, code)[0]?.condition.effort ?? effort) < effort;
    const members = automaton.classes.map((one) => Palette.of(one).at(Palette.of(one).sample(random, false)));
    return [...members, ...automaton.remembered(state)].filter(
      (code) => set.has(code) && !SURROGATES.has(code) && widthOf(code) === 1 && helps(code),
    );
  }

  /** Writes some member of the set. The number decides which of those that can be; 0 gives the plainest. */
  anyCharacter(set: CharSet, number: number): number {
    const { automaton, state } = this;
    const members = automaton.classes.flatMap((one) => automaton.newMember(state, one, number) ?? []);
    const codes = [
      ...(set.size <= FEW ? set : automaton.remembered(state).intersect(set)),
      ...members.filter((code) => set.has(code)),
    ];
    const whole = codes.filter((code) => !SURROGATES.has(code));
    const start = number % (whole.length || 1);
    const ordered = [...whole.slice(start), ...whole.slice(0, start), ...codes.filter((code) => SURROGATES.has(code))];
    // A search tries the plainest new member of each class, so the way to finish that it knows may need that one.
    const plainest = () => automaton.classes.flatMap((one) => automaton.newMember(state, one) ?? []);
    const fits = (code: number) => set.has(code) && this.tryCharacter(code);
    return ordered.find(fits) ?? plainest().find(fits) ?? discard();
  }

  /** Enters a backreference, and gives the slot that it copies, if any of its groups has matched. */
  enterReference({ slots }: Reference): number | undefined {
    const { closed } = this.state.thread.memory;
    this.state = this.settled(present(this.option(this.state, 0))) ?? discard();
    return slots.find((slot) => closed[slot] !== undefined);
  }
}
