import { discard } from '../core/assume.js';
import type { Random } from '../core/random.js';
import type { Source } from '../core/source.js';
import { ASTRAL, type CharSet, SURROGATES } from './char-set.js';
import type { Guide } from './guide.js';
import { memo } from './memo.js';
import { Palette } from './palette.js';
import { roundCount } from './round-count.js';
import { type Choice, LENGTH_LIMIT, type Node, type Repeat } from './tree.js';

export interface Alphabet {
  /** Its characters as the pattern reads them. */
  readonly set: CharSet;
  /** Its code points. They differ from `set` if the pattern has no Unicode flag. */
  readonly codePoints: CharSet;
}

interface Branch {
  readonly node: Node;
  /** Its position in the pattern. */
  readonly index: number;
  /** How many entries the plainest record of this branch has. */
  readonly entries: number;
  /** How many of those are empty. */
  readonly ballast: number;
}

/** How likely a character is drawn to help a lookahead: after one that was not, and after one that was. */
const HELP = { start: 0.12, goOn: 0.7 };

const MAX_BALLAST = 32;

const branchLists = new WeakMap<Choice, Branch[]>();

/**
 * The branches that can match, shortest first. The shrinker prefers a smaller record, and a long literal needs none;
 * so each branch is filled up to the size of those before it.
 */
function branchesOf(node: Choice): Branch[] {
  return memo(branchLists, node, () => {
    const live = node.branches.map((node, index) => ({ node, index })).filter(({ node }) => node.min < Infinity);
    let floor = 0;
    return live
      .sort((a, b) => a.node.min - b.node.min)
      .map(({ node, index }) => {
        const own = entriesOf(node);
        floor = Math.max(floor, own);
        const ballast = Math.min(MAX_BALLAST, floor - own);
        return { node, index, ballast, entries: own + ballast };
      });
  });
}

function entriesOf(node: Node): number {
  if (node.kind === 'chars') return node.set.size > 1 ? 1 : 0;
  if (node.kind === 'sequence') return node.items.reduce((sum, item) => sum + entriesOf(item), 0);
  if (node.kind === 'choice') return 2 + (branchesOf(node)[0]?.entries ?? 0);
  if (node.kind === 'repeat') return 1 + node.required * (1 + entriesOf(node.body));
  return node.kind === 'group' ? entriesOf(node.body) : 0;
}

const widenedSets = new WeakMap<CharSet, CharSet>();

/**
 * Writes one string by walking the pattern and taking each choice from the source, so that the record has the
 * pattern's shape. A choice that the guide refuses is replaced by a fixed rule, which replay repeats. A plain pattern
 * needs no guide.
 */
export class Writer {
  text = '';
  /** How many repeats enclose the node being written. */
  private depth = 0;
  /** True if the last character was drawn to help a lookahead. */
  private helping = false;

  constructor(
    private readonly source: Source,
    private readonly alphabet: Alphabet,
    private readonly minLength: number,
    private readonly guide?: Guide,
  ) {}

  write(node: Node): void {
    switch (node.kind) {
      case 'chars':
        return node.set.size > 1 ? this.character(node.set) : this.append(node.set.ranges[0]![0], node.set, 0);
      case 'sequence':
        for (const item of node.items) this.write(item);
        return;
      case 'group':
        return this.write(node.body);
      case 'choice':
        return this.source.span('choice', () => this.choice(node));
      case 'repeat':
        return this.repeat(node);
      case 'reference':
        return this.source.span('echo', () => this.guide!.echo(node).forEach((item) => this.character(item.set)));
    }
  }

  private drawIndex(random: Random, set: CharSet, palette: Palette): number {
    // Left to itself, the guide would meet every lookahead at the last moment, at the string's end.
    this.helping = this.guide?.isWaiting === true && random.chance(this.helping ? HELP.goOn : HELP.start);
    const helpful = this.helping ? this.guide!.helpful(set, random) : undefined;
    if (helpful?.length) return palette.indexOf(random.pick(helpful));
    // No astral character comes early, so that minLength holds in code points too, as JSON Schema counts.
    return palette.sample(random, this.text.length + 1 >= this.minLength);
  }

  private character(set: CharSet, offered = set): void {
    const palette = Palette.of(offered);
    const index = this.source.integer(0, palette.size - 1, {
      sample: (random) => this.drawIndex(random, set, palette),
    });
    this.append(palette.at(index), set, index);
  }

  private append(wanted: number, set: CharSet, index: number): void {
    let code = wanted;
    if (this.guide && !this.guide.tryCharacter(code)) code = this.guide.anyCharacter(set, index);
    this.text += String.fromCodePoint(code);
    if (this.text.length > LENGTH_LIMIT) discard();
  }

  private choice(node: Choice): void {
    const branches = branchesOf(node);
    const wanted = this.source.integer(0, branches.length - 1);
    for (let i = 0; i < branches.length; i++) {
      const branch = branches[(wanted + i) % branches.length]!;
      if (this.guide && !this.guide.tryBranch(branch.index)) continue;
      this.write(branch.node);
      for (let entry = 0; entry < branch.ballast; entry++) this.source.integer(0, 0);
      return;
    }
    discard();
  }

  private repeat(node: Repeat): void {
    const { guide, source, depth } = this;
    const { body, required, most } = node;
    const start = this.text.length;
    // Without a Unicode flag, an astral character is two characters, and so two rounds.
    const countsUnits = body.kind === 'chars' && this.alphabet.set !== this.alphabet.codePoints;
    const roundsLeft = () => most - (countsUnits ? this.text.length - start : 0);
    const round = (index: number) => {
      guide?.startRound();
      if (countsUnits && index >= required && roundsLeft() >= 2) this.character(body.set, this.widened(body.set));
      else this.write(body);
    };
    const options = {
      min: required,
      max: body.min < Infinity ? most : 0,
      count: (random: Random) => roundCount(random, node, { depth, written: start, slack: guide?.slack }),
      while: () => (guide ? guide.mayGoRound() : roundsLeft() > 0),
    };
    this.depth++;
    source.repeat('round', options, round);
    // Rounds that the guide insists on are a list of their own, so that a replay takes them for what they were.
    if (guide) source.span('needed[]', () => guide.leaveRepeat(() => source.span('round', () => this.write(body))), 0);
    this.depth--;
  }

  /** The set, with the alphabet's astral characters if it matches their halves. */
  private widened(set: CharSet): CharSet {
    return memo(widenedSets, set, () => {
      const matchesHalves = this.alphabet.set.intersect(SURROGATES).minus(set).size === 0;
      return matchesHalves ? set.union(this.alphabet.codePoints.intersect(ASTRAL)) : set;
    });
  }
}
