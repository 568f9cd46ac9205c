// Reads what matches one character in a pattern of another language: a literal, an escape or a class in brackets.
import { CharSet, CODE_POINTS } from '../characters/char-set.js';
import type { Cursor } from './cursor.js';
import { foldSpelled } from './ignore-case.js';
import type { Language } from './language.js';

/** Passes over comments and white space, and the marks that begin and end quoted text. */
export function skipBlanks(cursor: Cursor, language: Language, inClass = false): void {
  const blank = language.blank(cursor.flags, inClass);
  for (let before = -1; before < cursor.index;) {
    before = cursor.index;
    if (blank) cursor.take(blank);
    if (!language.quotes) continue;
    if (cursor.take(/\\Q/y)) cursor.quoted = true;
    if (!cursor.pattern.startsWith('\\E', cursor.index)) continue;
    cursor.index += '\\E'.length;
    cursor.quoted = false;
  }
}

/** One character, or the set that an escape stands for. */
function readMember(cursor: Cursor, language: Language): number | CharSet {
  const escaped = cursor.read(language.escapes);
  if (escaped !== undefined) return escaped;
  if (cursor.take(/\\(?:[a-zA-Z\d]|$)/y)) {
    cursor.refuse(`an escape that ${language.name} does not have here`, 'Correct it, or write \\\\ for a backslash.');
  }
  cursor.take(/\\/y);
  return cursor.takeCharacter(language.codeUnits);
}

/** What a character that the pattern spells out matches. */
export function literal(code: number, cursor: Cursor, language: Language): CharSet {
  cursor.doubts.addNamed(code);
  return foldSpelled(CharSet.range(code), cursor, language);
}

class ClassReader {
  private readonly opening: number;
  private readonly nests: boolean;
  private readonly subtracts: boolean;

  /** The cursor has just taken the `[`. */
  constructor(
    private readonly cursor: Cursor,
    private readonly language: Language,
  ) {
    this.opening = cursor.start;
    this.nests = language.innerClasses === 'union and intersection';
    this.subtracts = language.innerClasses === 'subtraction';
  }

  read(): CharSet {
    const { cursor } = this;
    const negate = cursor.take(/\^/y);
    let set = this.union(true);
    while (this.nests && cursor.take(/&&/y)) set = set.intersect(this.union(false));
    if (negate) set = CODE_POINTS.minus(set);
    if (this.subtracts && cursor.take(/-\[/y)) set = set.minus(this.inner());
    if (!cursor.take(/\]/y)) cursor.refuse('a subtraction that is not last in its class', 'Move it to the end.');
    return set;
  }

  private inner(): CharSet {
    return this.cursor.nested(() => new ClassReader(this.cursor, this.language).read());
  }

  private skipBlanks(): void {
    skipBlanks(this.cursor, this.language, true);
    if (this.cursor.atEnd) this.cursor.refuse('a class that is never closed', 'Add ], or write \\[.', this.opening);
  }

  /** The members up to the class's end or its next operator. A `]` that opens the class is a member. */
  private union(opensClass: boolean): CharSet {
    const { cursor } = this;
    const spelled: CharSet[] = [];
    const named: CharSet[] = [];
    for (let first = true; ; first = false) {
      this.skipBlanks();
      const ends = (cursor.sees(/\]/y) && !(first && opensClass)) || (this.nests && cursor.sees(/&&/y));
      if (first && (ends || (!opensClass && cursor.sees(/&/y)))) {
        cursor.refuse('an intersection that lacks an operand', 'Write \\& for an ampersand.');
      }
      if (ends || (this.subtracts && !first && cursor.sees(/-\[/y))) break;
      const member = this.nests && cursor.take(/\[/y) ? this.inner() : this.member();
      if (typeof member === 'number') spelled.push(this.rangeFrom(member));
      else named.push(member);
    }
    return CharSet.union([foldSpelled(CharSet.union(spelled), cursor, this.language), ...named]);
  }

  private member(): number | CharSet {
    return this.cursor.read(this.language.inClass) ?? readMember(this.cursor, this.language);
  }

  /** The range that a character begins, or else the character alone. */
  private rangeFrom(first: number): CharSet {
    const { cursor } = this;
    const { start } = cursor;
    cursor.doubts.addNamed(first);
    this.skipBlanks();
    if (!cursor.take(this.nests || this.subtracts ? /-(?![[\]])/y : /-(?!\])/y)) return CharSet.range(first);
    this.skipBlanks();
    const last = cursor.sees(/\]/y) ? undefined : this.member();
    if (typeof last === 'number' && last >= first) return CharSet.range(first, last);
    const fault = typeof last === 'number' ? 'that is out of order' : 'that does not end in a character';
    return cursor.refuse(`a range ${fault}`, 'Correct it, or write \\- for a hyphen.', start);
  }
}

/** What the literal, escape or class at the cursor matches. */
export function readCharacters(cursor: Cursor, language: Language): CharSet {
  if (cursor.take(/\[/y)) return new ClassReader(cursor, language).read();
  const member = readMember(cursor, language);
  return typeof member === 'number' ? literal(member, cursor, language) : member;
}
