import { discard } from '../core/assume.js';
import { IntegerKind } from '../core/integer-choice.js';
import type { Random } from '../core/random.js';
import type { RepeatOptions, Source } from '../core/source.js';
import { branchesOf } from './branches.js';
import { ASTRAL, type CharSet, SURROGATES } from './char-set.js';
import type { Guide } from './guide.js';
import { Palette } from './palette.js';
import { roundCounter } from './round-count.js';
import { type Choice, LENGTH_LIMIT, type Node, type Repeat } from './tree.js';

export interface Alphabet {
  /** Its characters as the pattern reads them. */
  readonly set: CharSet;
  /** Its code points. They are another set than `set` if the pattern has no Unicode flag. */
  readonly codePoints: CharSet;
}

/** Writes one part of the pattern. */
type Part = () => void;

/** How likely a character is drawn to help a lookahead: after one that was not, and after one that was. */
const HELP = { start: 0.15, goOn: 0.75 };

const BALLAST = new IntegerKind(0, 0);

/**
 * Writes strings by walking the pattern and taking each choice from the source, so that a record has the pattern's
 * shape. A choice that the guide refuses is replaced by a fixed rule, which replay repeats. A plain pattern needs no
 * guide. The walk is compiled once into closures, which share the string in progress.
 */
export class Writer {
  private readonly whole: Part;
  private source!: Source;
  private guide: Guide | undefined;
  private text = '';
  /** True if the last character was drawn to help a lookahead. */
  private helping = false;

  constructor(
    tree: Node,
    private readonly alphabet: Alphabet,
    private readonly minLength: number,
  ) {
    this.whole = this.compile(tree, 0);
  }

  write(source: Source, guide: Guide | undefined): string {
    this.source = source;
    this.guide = guide;
    this.text = '';
    this.helping = false;
    this.whole();
    return this.text;
  }

  /** `depth` is how many repeats enclose the node. */
  private compile(node: Node, depth: number): Part {
    if (node.min === Infinity) return discard;
    switch (node.kind) {
      case 'chars': {
        const { set } = node;
        const only = set.ranges[0]![0];
        return set.size > 1 ? this.character(set) : () => this.append(only, set, 0);
      }
      case 'sequence': {
        const parts = node.items.map((item) => this.compile(item, depth));
        return () => {
          for (const part of parts) part();
        };
      }
      case 'group':
        return this.compile(node.body, depth);
      case 'choice':
        return this.choice(node, depth);
      case 'repeat':
        return this.repeat(node, depth);
      case 'reference':
        return () => this.source.span('echo', () => this.guide!.echo(node).forEach(({ set }) => this.character(set)()));
      case 'edge':
      case 'look':
        // The guide sees to assertions.
        return () => undefined;
    }
  }

  /** Writes one of the characters offered, or if the guide refuses it, another member of the set. */
  private character(set: CharSet, offered = set): Part {
    const palette = Palette.of(offered);
    const kind = new IntegerKind(0, palette.size - 1, { sample: (random) => this.drawIndex(random, set, palette) });
    return () => {
      const index = this.source.choose(kind);
      this.append(palette.at(index), set, index);
    };
  }

  private drawIndex(random: Random, set: CharSet, palette: Palette): number {
    // Left to itself, the guide would meet every lookahead at the last moment, at the string's end.
    this.helping = this.guide?.isWaiting === true && random.chance(this.helping ? HELP.goOn : HELP.start);
    const helpful = this.helping ? this.guide!.helpful(set, random) : undefined;
    if (helpful?.length) return palette.indexOf(random.pick(helpful));
    // No astral character comes early, so that minLength holds in code points too, as JSON Schema counts.
    return palette.sample(random, this.text.length + 1 >= this.minLength);
  }

  private append(wanted: number, set: CharSet, index: number): void {
    const { guide } = this;
    const code = !guide || guide.tryCharacter(wanted) ? wanted : guide.anyCharacter(set, index);
    this.text += code > 0xffff ? String.fromCodePoint(code) : String.fromCharCode(code);
    if (this.text.length > LENGTH_LIMIT) discard();
  }

  private choice(node: Choice, depth: number): Part {
    const branches = branchesOf(node).map(({ node, index, ballast }) => ({
      index,
      ballast,
      part: this.compile(node, depth),
    }));
    const kind = new IntegerKind(0, branches.length - 1);
    const choose = () => {
      const wanted = this.source.choose(kind);
      for (let i = 0; i < branches.length; i++) {
        const { index, part, ballast } = branches[(wanted + i) % branches.length]!;
        if (this.guide && !this.guide.tryBranch(index)) continue;
        part();
        for (let entry = 0; entry < ballast; entry++) this.source.choose(BALLAST);
        return;
      }
      discard();
    };
    return () => this.source.span('choice', choose);
  }

  private repeat(node: Repeat, depth: number): Part {
    const { required, most } = node;
    const body = this.compile(node.body, depth + 1);
    const pair = this.pairIn(node);
    const count = roundCounter(node, depth);
    let start = 0;
    const roundsLeft = () => most - (this.text.length - start);
    const round = (index: number) => {
      this.guide?.startRound();
      if (pair && index >= required && roundsLeft() >= 2) pair();
      else body();
    };
    const options: RepeatOptions = {
      min: required,
      max: node.body.min < Infinity ? most : 0,
      count: (random) => count(random, start, this.guide?.slack),
      while: () => (this.guide ? this.guide.mayGoRound() : !pair || roundsLeft() > 0),
    };
    const leave = () => this.guide!.leaveRepeat(() => this.source.span('round', body));
    return () => {
      start = this.text.length;
      this.source.repeat('round', options, round);
      // Rounds that the guide insists on are a list of their own, so that a replay takes them for what they were.
      if (this.guide) this.source.span('needed[]', leave, 0);
    };
  }

  /** Without a Unicode flag, an astral character takes two rounds of a repeat such as `.+`. This may write one. */
  private pairIn({ body }: Repeat): Part | undefined {
    const { set, codePoints } = this.alphabet;
    if (body.kind !== 'chars' || set === codePoints) return undefined;
    const astral = codePoints.intersect(ASTRAL);
    const matchesHalves = astral.size > 0 && set.intersect(SURROGATES).minus(body.set).size === 0;
    return matchesHalves ? this.character(body.set, body.set.union(astral)) : undefined;
  }
}
