// A backtracking matcher with a step limit. The guard rehearses with it, and the solver uses it for lookbehinds.
import { present } from '../../core/present.js';
import { codesOf, widthOf } from '../characters/char-set.js';
import type { Edge, Node, Reference, Repeat } from '../tree/tree.js';
import { caseVariants } from '../characters/unicode.js';

/** Stands for the character before the first, or after the last. */
export const OUTSIDE = -1;

/** By slot, the text that each group has matched. */
export type Captures = readonly (string | undefined)[];

export function edgeHolds({ edge, set }: Edge, before: number, after: number): boolean {
  if (edge === 'start') return before === OUTSIDE || set.has(before);
  if (edge === 'end') return after === OUTSIDE || set.has(after);
  return (set.has(before) !== set.has(after)) === (edge === 'boundary');
}

export function capturedBy({ slots }: Reference, captures: Captures): string {
  return slots.map((slot) => captures[slot] ?? '').join('');
}

/** What is left to match: `node`, of which `done` items or rounds are behind us, the last begun at `from`. */
interface Task {
  readonly node: Node;
  readonly done: number;
  readonly from: number;
  readonly next: Task | undefined;
}

const task = (node: Node, next: Task | undefined, done = 0, from = 0): Task => ({ node, done, from, next });

/**
 * Matches a pattern against a text by trying what the engine would try, in the same order, but gives up after a set
 * number of steps. The engine cannot be stopped, so this tells beforehand whether it is safe to call.
 */
export class Backtracker {
  /** True if it has looked past the end of the text. */
  sawEnd = false;

  constructor(
    private readonly text: string,
    private readonly unicode: boolean,
    private steps: number,
  ) {}

  /** True if the steps ran out, in which case the answer means nothing. */
  get exhausted(): boolean {
    return this.steps < 0;
  }

  /** The captures of the first match that starts at a position, or that ends there if `backward`. */
  match(root: Node, position: number, captures: Captures = [], backward = false): Captures | undefined {
    const untried: { todo: Task | undefined; position: number; captures: Captures }[] = [];
    let todo: Task | undefined = task(root, undefined);
    while (todo) {
      if (--this.steps < 0) return undefined;
      const { node, done, from, next }: Task = todo;
      let holds = true;
      todo = next;
      switch (node.kind) {
        case 'chars': {
          const code = this.codeAt(position, backward);
          holds = node.set.has(code);
          position += backward ? -widthOf(code) : widthOf(code);
          break;
        }
        case 'sequence': {
          const item = node.items[backward ? node.items.length - 1 - done : done];
          if (item) todo = task(item, task(node, next, done + 1));
          break;
        }
        case 'choice':
          if (done + 1 < node.branches.length) untried.push({ todo: task(node, next, done + 1), position, captures });
          todo = task(present(node.branches[done]), next);
          break;
        case 'repeat': {
          holds = done <= node.least || position !== from;
          if (!holds || done === node.most) break;
          const again = task(node.body, task(node, next, done + 1, position));
          const cleared = withoutGroups(captures, node);
          if (done >= node.least && node.style === 'lazy') {
            untried.push({ todo: again, position, captures: cleared });
          } else {
            if (done >= node.least) untried.push({ todo: next, position, captures });
            todo = again;
            captures = cleared;
          }
          break;
        }
        case 'group':
          if (done === 0) todo = task(node.body, task(node, next, 1, position));
          else captures = withSlot(captures, node.slot, this.text.substring(from, position));
          break;
        case 'reference': {
          const wanted = capturedBy(node, captures);
          const end = position + (backward ? -wanted.length : wanted.length);
          this.sawEnd ||= end > this.text.length;
          holds = this.equal(this.text.substring(position, end), wanted, node.ignoreCase);
          position = end;
          break;
        }
        case 'edge':
          holds = edgeHolds(node, this.codeAt(position, true), this.codeAt(position, false));
          break;
        case 'look': {
          const found = this.match(node.body, position, captures, node.behind);
          holds = (found === undefined) === node.negate;
          captures = found ?? captures;
        }
      }
      if (holds) continue;
      const alternative = untried.pop();
      if (!alternative) return undefined;
      ({ todo, position, captures } = alternative);
    }
    return captures;
  }

  private codeAt(position: number, backward: boolean): number {
    const { text, unicode } = this;
    const index = backward ? position - 1 : position;
    this.sawEnd ||= index >= text.length;
    if (index < 0 || index >= text.length) return OUTSIDE;
    const wide = unicode ? (text.codePointAt(backward ? index - 1 : index) ?? 0) : 0;
    return wide > 0xffff ? wide : text.charCodeAt(index);
  }

  private equal(found: string, wanted: string, ignoreCase: boolean): boolean {
    if (!ignoreCase || found.length !== wanted.length) return found === wanted;
    this.steps -= found.length;
    const codes = codesOf(found, this.unicode);
    return codesOf(wanted, this.unicode).every((code, i) => caseVariants(code, this.unicode).has(codes[i] ?? OUTSIDE));
  }
}

export function withSlot(captures: Captures, slot: number, text: string | undefined): Captures {
  return Object.assign([...captures], { [slot]: text });
}

/** Each round of a repeat starts with its groups unset. */
export function withoutGroups(captures: Captures, { writes }: Repeat): Captures {
  return writes.length === 0 ? captures : captures.map((text, slot) => (writes.includes(slot) ? undefined : text));
}
