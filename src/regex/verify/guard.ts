// The last check of every string.
import { safeLength } from './ambiguity.js';
import { Backtracker } from './backtrack.js';
import type { Request } from '../request.js';
import type { Node } from '../tree/tree.js';
import { engineSearch } from '../tree/whole-string.js';

/** `costly`: the engine would backtrack too long to be asked. */
export type Judgement = 'match' | 'miss' | 'costly';

/** The steps of backtracking that a string may cost: so many, and so many more for each character. */
const STEPS = { free: 30_000, perCharacter: 50 };

/** The real `RegExp`, which has the last word on every string. It is a copy, so the user's `lastIndex` stays as it is. */
export class Guard {
  private readonly regexp: RegExp;
  private readonly search: Node;
  private readonly safeLength: number;

  constructor(private readonly request: Request) {
    const { source, flags } = request.regexp;
    this.regexp = request.fullMatch
      ? new RegExp(`(?:${source})(?![\\s\\S])`, `${flags.replace(/[dgy]/g, '')}y`)
      : new RegExp(source, flags.replace(/[dg]/g, ''));
    this.search = engineSearch(request);
    this.safeLength = safeLength(this.search);
  }

  private isCostly(text: string): boolean {
    if (text.length <= this.safeLength) return false;
    const rehearsal = new Backtracker(text, this.request.unicode, STEPS.free + STEPS.perCharacter * text.length);
    rehearsal.match(this.search, 0);
    return rehearsal.exhausted;
  }

  judge(text: string): Judgement {
    if (this.isCostly(text)) return 'costly';
    this.regexp.lastIndex = 0;
    return this.regexp.test(text) ? 'match' : 'miss';
  }
}
