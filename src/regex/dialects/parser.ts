// Parses what the four languages share: alternatives, groups, inline flags and repeats.
import { checkRepeatLength } from '../limits.js';
import { readCharacters, skipBlanks } from './characters.js';
import { type Cursor, refusal, type Rule } from './cursor.js';
import { doubtEchoes } from './ignore-case.js';
import type { Language } from './language.js';
import { choice, hasFixedWidth, oneOf, type Part, type Reference, type Repeat, sequence, widthOf } from './parts.js';

type Bounds = Pick<Repeat, 'min' | 'max'>;

const UNSUPPORTED_GROUPS: readonly Rule<never>[] = [
  refusal(/\(\?\(/y, 'a conditional that tests no group', 'Write its two cases as alternatives.'),
  refusal(/\(\?(?:R|[+-]?\d+|(?:&|P>)\w+)\)/y, 'a recursion or subroutine call', 'Write the group out.'),
  refusal(/\(\?\|/y, 'a branch reset group', 'Use (?:…) and number the groups anew.'),
  refusal(/\(\*/y, 'a backtracking verb', 'Remove it.'),
];

/** A group's number, or else its name. */
export const numberOrName = (text: string): number | string => (/^\d+$/.test(text) ? Number(text) : text);

/** The repeat, made to give nothing back. For one character that needs no atomic group, which is slow to solve. */
function possessive(repeat: Repeat): Part {
  const { body, max, index } = repeat;
  if (body.kind !== 'set') return { kind: 'atomic', body: repeat, index };
  const toTheEnd = sequence([repeat, { kind: 'look', behind: false, negate: true, body, index }]);
  return max === Infinity ? toTheEnd : choice([{ ...repeat, min: max }, toTheEnd]);
}

class Parser {
  private readonly quantifiers: readonly Rule<Bounds>[];
  private readonly groups: readonly Rule<Part>[];

  constructor(
    private readonly cursor: Cursor,
    private readonly language: Language,
  ) {
    this.quantifiers = [
      [/\*/y, () => ({ min: 0, max: Infinity })],
      [/\+/y, () => ({ min: 1, max: Infinity })],
      [/\?/y, () => ({ min: 0, max: 1 })],
      [language.count, (_, min, comma, max) => ({ min: Number(min), max: Number(comma ? max || Infinity : min) })],
    ];
    this.groups = [
      [/\(\?(<?)([=!])/y, (_, behind, sign) => this.look(behind !== '', sign === '!')],
      [/\(\?>/y, ({ start }) => ({ kind: 'atomic', index: start, body: choice(this.inside()) })],
      [language.namedGroup, (_, ...names) => this.capture(names.join(''))],
      [language.conditional ?? /(?!)/y, (_, ...names) => this.conditional(numberOrName(names.join('')))],
      ...UNSUPPORTED_GROUPS,
      [/\(\?(\^?[a-zA-Z]*)(?:-([a-zA-Z]*))?:/y, (_, on, off) => choice(this.inside(this.changedFlags(on, off)))],
      refusal(/\(\?/y, `a kind of group that ${language.name} does not have`, 'Correct it, or check the dialect.'),
      [/\(/y, ({ flags }) => (flags.has('n') ? choice(this.inside()) : this.capture(undefined))],
    ];
  }

  whole(): Part {
    const branches = this.branches();
    if (this.cursor.take(/\)/y)) this.cursor.refuse('a ) that closes no group', 'Remove it, or write \\).');
    return choice(branches);
  }

  private branches(): Part[] {
    const branches = [this.branch()];
    while (this.cursor.take(/\|/y)) branches.push(this.branch());
    return branches;
  }

  private branch(): Part {
    const { cursor, language } = this;
    const items: Part[] = [];
    for (skipBlanks(cursor, language); !cursor.atEnd && !cursor.sees(/[|)]/y); skipBlanks(cursor, language)) {
      const atom = cursor.read(language.atoms) ?? this.sharedAtom();
      if (atom?.kind === 'reference' && atom.asks === 'text in any case') doubtEchoes(cursor, language);
      if (atom) items.push(this.repeated(atom));
    }
    return sequence(items);
  }

  /** A group or one character. Undefined for flags such as `(?i)`, which hold until their own group ends. */
  private sharedAtom(): Part | undefined {
    const { cursor } = this;
    const flags = cursor.take(/\(\?(?!R\))(\^?[a-zA-Z]*)(?:-([a-zA-Z]*))?\)/y);
    if (flags) {
      this.language.checkGlobalFlags?.(cursor);
      cursor.flags = this.changedFlags(...flags);
      return undefined;
    }
    if (cursor.read(this.quantifiers)) {
      cursor.refuse('a quantifier with nothing to repeat', 'Escape it, or put what it repeats in (?:…).');
    }
    return cursor.read(this.groups) ?? oneOf(readCharacters(cursor, this.language));
  }

  private changedFlags(on = '', off = ''): Set<string> {
    const { cursor, language } = this;
    const unknown = [...on, ...off].find((letter) => !language.flags.includes(letter));
    if (unknown) cursor.refuse(`the flag ${unknown}`, `Use only these: ${[...language.flags].join(', ')}.`);
    const flags = new Set(cursor.flags);
    for (const letter of on) flags.add(letter);
    for (const letter of off) flags.delete(letter);
    language.settleFlags?.(flags, on, off);
    return flags;
  }

  /** The branches of the group whose opening has just been taken. */
  private inside(flags = this.cursor.flags): Part[] {
    const { cursor } = this;
    const { start } = cursor;
    return cursor.nested(() => {
      cursor.flags = flags;
      const branches = this.branches();
      if (!cursor.take(/\)/y)) cursor.refuse('a group that is never closed', 'Add ), or write \\(.', start);
      return branches;
    });
  }

  private capture(name: string | undefined): Part {
    this.cursor.groupCount++;
    return { kind: 'capture', name, body: choice(this.inside()) };
  }

  private look(behind: boolean, negate: boolean): Part {
    const { cursor, language } = this;
    const index = cursor.start;
    const body = choice(this.inside());
    const allowed = { fixed: hasFixedWidth(body), bounded: widthOf(body).max < Infinity, any: true };
    if (behind && !allowed[language.lookbehind]) {
      const construct = `a lookbehind whose width is not ${language.lookbehind}`;
      cursor.refuse(construct, 'Give each width a lookbehind of its own, with no backreference in it.', index);
    }
    return { kind: 'look', behind, negate, body, index };
  }

  private conditional(group: number | string): Part {
    const index = this.cursor.start;
    const [yes = sequence([]), no = sequence([]), third] = this.inside();
    if (third) this.cursor.refuse('a conditional with more than two branches', 'Put the others in (?:…).', index);
    const test = (asks: Reference['asks']): Part => ({ kind: 'reference', group, asks, index });
    return choice([sequence([test('matched'), yes]), sequence([test('unmatched'), no])]);
  }

  /** The atom with the quantifier that follows it, if one does. */
  private repeated(body: Part): Part {
    const { cursor, language } = this;
    skipBlanks(cursor, language);
    const bounds = cursor.read(this.quantifiers);
    if (!bounds) return body;
    const index = cursor.start;
    if (bounds.min > bounds.max) cursor.refuse('a count that is out of order', 'Put the lesser number first.');
    const needed = bounds.min * Math.max(1, widthOf(body).min);
    checkRepeatLength(cursor.where, cursor.pattern.slice(index, cursor.index), index, needed);
    skipBlanks(cursor, language);
    if (language.possessive && cursor.take(/\+/y)) {
      if (bounds.min > 1 && !hasFixedWidth(body)) {
        // Some engines go back into earlier rounds to reach the count, and some do not.
        cursor.refuse('a possessive count on a group of varying width', 'Use an atomic group, (?>…).', index);
      }
      return possessive({ kind: 'repeat', body, ...bounds, lazy: false, index });
    }
    const lazy = (cursor.take(/\?/y) !== undefined) !== (language.isUngreedy?.(cursor.flags) ?? false);
    return { kind: 'repeat', body, ...bounds, lazy, index };
  }
}

/** Parses the cursor's whole pattern. */
export function parse(cursor: Cursor, language: Language): Part {
  return new Parser(cursor, language).whole();
}
