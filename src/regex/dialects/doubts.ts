// The versions of an engine disagree on some characters: an old one knows no letter that Unicode added since, and each
// has its own view of whether the Kelvin sign is a `k`. Strings are made without the characters on which the pattern
// at hand is in doubt, so that they are right for every version.
import { CharSet, CODE_POINTS } from '../characters/char-set.js';
import { SETTLED_CHARACTERS } from './settled-characters.js';

/** Characters on which versions of an engine give a construct different meanings. */
export interface Dispute {
  readonly set: CharSet;
  readonly index: number;
  readonly construct: string;
  readonly remedy: string;
}

const liesIn = (set: CharSet, other: CharSet) => set.size > 0 && set.minus(other).size === 0;

export class Doubts {
  private readonly disputes: Dispute[] = [];
  private readonly drifting = new Set<CharSet>();
  private usesTables = false;
  private readonly named: number[] = [];

  addDispute(dispute: Dispute): void {
    if (dispute.set.size > 0) this.disputes.push(dispute);
  }

  /** Notes that the pattern depends on Unicode's tables, of which each engine has a version of its own. */
  addTables(): void {
    this.usesTables = true;
  }

  /** Notes old characters that have moved into or out of a named set over the years. */
  addDrift(set: CharSet): void {
    this.drifting.add(set);
  }

  /** Notes a character that the pattern spells out. Its author's engine knows it, however new it is. */
  addNamed(code: number): void {
    this.named.push(code);
  }

  private get disputed(): CharSet {
    return CharSet.union(this.disputes.map(({ set }) => set));
  }

  /** A dispute that cannot be avoided, because one of the pattern's sets has no other members. */
  unavoidable(sets: readonly CharSet[]): Dispute | undefined {
    const { disputed } = this;
    const lost = sets.find((set) => liesIn(set, disputed));
    return lost && this.disputes.find(({ set }) => set.intersect(lost).size > 0);
  }

  /**
   * The characters to leave out. A set of the pattern that has only new or drifting members keeps them. `chosen` is
   * the user's alphabet, which counts as spelled out.
   */
  toAvoid(sets: readonly CharSet[], chosen: CharSet): CharSet {
    const known = CharSet.union([SETTLED_CHARACTERS, CharSet.ofCodes(this.named), chosen]);
    const unsure = CharSet.union([...this.drifting, this.usesTables ? CODE_POINTS.minus(known) : CharSet.EMPTY]);
    const needed = CharSet.union(sets.filter((set) => liesIn(set, unsure)));
    return unsure.minus(needed).union(this.disputed);
  }
}
