// Draws a string from a tree. The order of its choices is the format of stored cases, and must not change.
import { discard } from '../../core/assume.js';
import { IntegerKind } from '../../core/integer-choice.js';
import { memo } from '../../core/memo.js';
import { present } from '../../core/present.js';
import type { Random } from '../../core/random.js';
import type { RepeatOptions, Source } from '../../core/source.js';
import { branchesOf } from './branches.js';
import { ASTRAL, CharSet, codesOf, halvesOf, SURROGATES, textOfUnits } from '../characters/char-set.js';
import type { Guide } from './guide.js';
import { Palette } from '../characters/palette.js';
import type { Request } from '../request.js';
import { roundCounter, type Setting } from './round-count.js';
import { LENGTH_LIMIT } from '../limits.js';
import { type Choice, type Group, type Node, type Reference, type Repeat } from '../tree/tree.js';
import { caseVariants } from '../characters/unicode.js';

/** Writes one part of the pattern. */
type Part = () => void;

/** How likely a character is drawn to help a lookahead: after one that was not, and after one that was. */
const HELP = { start: 0.15, goOn: 0.75 };

/** A choice with one outcome. It only makes a record longer, which the shrinker takes for less simple. */
const BALLAST = new IntegerKind(0, 0);

/**
 * Writes strings by walking the pattern and taking each choice from the source, so that a record has the pattern's
 * shape. A choice that the guide refuses is replaced by a fixed rule, which replay repeats. A plain pattern needs no
 * guide. The walk is compiled once into closures, which share the string in progress.
 */
export class Writer {
  private readonly whole: Part;
  private current: Source | undefined;
  private guide: Guide | undefined;
  /** The string so far, in code units. */
  private units: number[] = [];
  /** By slot, what each group matched last. The guide knows which of them still count. */
  private readonly captures: string[] = [];
  /** True if the last character was drawn to help a lookahead. */
  private helping = false;

  constructor(
    tree: Node,
    private readonly request: Pick<Request, 'alphabet' | 'unicode'>,
    private readonly minLength: number,
  ) {
    this.whole = this.compile(tree, { depth: 0, echoes: tree.reads, captured: false });
  }

  /** The source of the string in progress. */
  private get source(): Source {
    return present(this.current);
  }

  write(source: Source, guide: Guide | undefined): string {
    this.current = source;
    this.guide = guide;
    this.units = [];
    this.helping = false;
    this.whole();
    return textOfUnits(this.units);
  }

  private compile(node: Node, setting: Setting): Part {
    if (node.min === Infinity) return discard;
    switch (node.kind) {
      case 'chars': {
        const { set } = node;
        const only = set.first;
        return set.size > 1 ? this.character(set) : () => this.append(only, set, 0);
      }
      case 'sequence': {
        const parts = node.items.map((item) => this.compile(item, setting));
        return () => {
          for (const part of parts) part();
        };
      }
      case 'group':
        return this.group(node, setting);
      case 'choice':
        return this.choice(node, setting);
      case 'repeat':
        return this.repeat(node, setting);
      case 'reference':
        return this.reference(node);
      case 'edge':
      case 'look':
        // The guide sees to assertions.
        return () => undefined;
    }
  }

  /** Writes one of the characters offered, or if the guide refuses it, another member of the set. */
  private character(set: CharSet, offered = set): Part {
    const palette = Palette.of(offered);
    const even = new IntegerKind(0, palette.size - 1);
    const steered = new IntegerKind(0, palette.size - 1, { sample: (random) => this.drawIndex(random, set, palette) });
    const unguided = palette.isEven ? even : steered;
    return () => {
      const index = this.source.choose(this.guide ? steered : unguided);
      this.append(palette.at(index), set, index);
    };
  }

  private drawIndex(random: Random, set: CharSet, palette: Palette): number {
    // Left to itself, the guide would meet every lookahead at the last moment, at the string's end.
    this.helping = this.guide?.isWaiting === true && random.chance(this.helping ? HELP.goOn : HELP.start);
    const helpful = this.helping ? this.guide?.helpful(set, random) : undefined;
    if (helpful?.length) return palette.indexOf(random.pick(helpful));
    // No astral character comes early, so that minLength holds in code points too, as JSON Schema counts.
    return palette.sample(random, this.units.length + 1 >= this.minLength);
  }

  private append(wanted: number, set: CharSet, index: number): void {
    const { guide } = this;
    const code = !guide || guide.tryCharacter(wanted) ? wanted : guide.anyCharacter(set, index);
    if (code > 0xffff) this.units.push(...halvesOf(code));
    else this.units.push(code);
    if (this.units.length > LENGTH_LIMIT) discard();
  }

  private group({ body, slot }: Group, setting: Setting): Part {
    const part = this.compile(body, { ...setting, captured: true });
    return () => {
      const start = this.units.length;
      part();
      this.captures[slot] = textOfUnits(this.units.slice(start));
    };
  }

  private reference(node: Reference): Part {
    const { alphabet, unicode } = this.request;
    const cased = new Map<number, Part>();
    const echo = (code: number) => {
      const variants = node.ignoreCase ? caseVariants(code, unicode) : CharSet.range(code);
      if (variants.size > 1) return memo(cased, code, () => this.character(variants.intersect(alphabet.set)))();
      // A letter must not take more of the record than another character, or it would seem less plain.
      if (node.ignoreCase) this.source.choose(BALLAST);
      this.append(code, variants, 0);
    };
    const copy = () => {
      const slot = this.guide?.enterReference(node);
      if (slot !== undefined) codesOf(present(this.captures[slot]), unicode).forEach(echo);
    };
    return () => this.source.span('echo', copy);
  }

  private choice(node: Choice, setting: Setting): Part {
    const branches = branchesOf(node).map(({ node, index, ballast }) => ({
      index,
      ballast,
      part: this.compile(node, setting),
    }));
    const kind = new IntegerKind(0, branches.length - 1);
    const choose = () => {
      const wanted = this.source.choose(kind);
      for (let i = 0; i < branches.length; i++) {
        const { index, part, ballast } = present(branches[(wanted + i) % branches.length]);
        if (this.guide && !this.guide.tryBranch(index)) continue;
        part();
        for (let entry = 0; entry < ballast; entry++) this.source.choose(BALLAST);
        return;
      }
      discard();
    };
    return () => this.source.span('choice', choose);
  }

  private repeat(node: Repeat, setting: Setting): Part {
    const { required, most } = node;
    const body = this.compile(node.body, { ...setting, depth: setting.depth + 1 });
    const pair = this.pairIn(node);
    const count = roundCounter(node, setting);
    let start = 0;
    const roundsLeft = () => most - (this.units.length - start);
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
    const leave = () => this.guide?.leaveRepeat(() => this.source.span('round', body));
    return () => {
      start = this.units.length;
      this.source.repeat('round', options, round);
      // Rounds that the guide insists on are a list of their own, so that a replay takes them for what they were.
      if (this.guide) this.source.span('needed[]', leave, 0);
    };
  }

  /** Without a Unicode flag, an astral character takes two rounds of a repeat such as `.+`. This may write one. */
  private pairIn({ body }: Repeat): Part | undefined {
    const { set, codePoints } = this.request.alphabet;
    if (body.kind !== 'chars' || this.request.unicode) return undefined;
    const astral = codePoints.intersect(ASTRAL);
    const matchesHalves = astral.size > 0 && set.intersect(SURROGATES).minus(body.set).size === 0;
    return matchesHalves ? this.character(body.set, body.set.union(astral)) : undefined;
  }
}
