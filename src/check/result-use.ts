// Reads in a user's source what becomes of the result of one call. JavaScript tells no object that it was dropped or
// tested for truth, so only the text can show that for certain.
import { readFileSync } from 'node:fs';
import jsTokens from 'js-tokens';
import { LRUCache } from 'lru-cache';
import { memo } from '../core/memo.js';
import type { SourcePlace } from './call-sites.js';

/**
 * - `dropped`: the call is a statement of its own.
 * - `unread`: it is stored in a variable that the file never names again.
 * - `returned`: it is the result of the function around it.
 * - `tested`: JavaScript branches on it, negates it, or compares it with `===`.
 * - `unknown`: anything else, and any source that cannot be read with confidence.
 */
export type ResultUse = 'dropped' | 'unread' | 'returned' | 'tested' | 'unknown';

interface Token {
  readonly text: string;
  readonly isName: boolean;
  /** True for a literal, a closing bracket, or a name that is no keyword. */
  readonly endsOperand: boolean;
  readonly line: number;
  readonly column: number;
  /** For a bracket, the position of the other one of its pair. */
  partner?: number;
}

/** The words that an expression may follow. */
const KEYWORD =
  /^(await|case|default|delete|do|else|extends|if|in|instanceof|new|of|return|throw|typeof|void|while|yield)$/;

function tokensOf(source: string): Token[] {
  const tokens: Token[] = [];
  const open: [number, Token][] = [];
  let line = 1;
  let column = 1;
  for (const { type, value: text } of jsTokens(source)) {
    if (!/Comment|WhiteSpace|LineTerminator/.test(type)) {
      const isName = type === 'IdentifierName' && (tokens.at(-1)?.text === '.' || !KEYWORD.test(text));
      const endsOperand = isName || type.endsWith('Literal') || text === ')' || text === ']';
      const token: Token = { text, isName, endsOperand, line, column };
      if (/^[([{]$/.test(text)) open.push([tokens.length, token]);
      const pair = /^[)\]}]$/.test(text) ? open.pop() : undefined;
      if (pair) [token.partner, pair[1].partner] = [pair[0], tokens.length];
      tokens.push(token);
    }
    const lines = text.split('\n');
    line += lines.length - 1;
    column = (lines.length > 1 ? 1 : column) + (lines.at(-1)?.length ?? 0);
  }
  return tokens;
}

const files = new LRUCache<string, Token[]>({ max: 16 });

function tokensIn(file: string): Token[] {
  try {
    return memo<string, Token[]>(files, file, () => tokensOf(readFileSync(file, 'utf8')));
  } catch {
    return [];
  }
}

/** A call or a property, with the chain that leads to it and any parentheses around it, and its neighbours. */
class Expression {
  private first: number;
  private last: number;

  constructor(
    private readonly tokens: readonly Token[],
    name: number,
  ) {
    this.first = this.last = name;
    if (this.after() === '(') this.last = tokens[name + 1]?.partner ?? name;
    while (this.continuesChain()) this.first = tokens[this.first - 1]?.partner ?? this.first - 1;
    while (this.before() === '(' && this.after() === ')' && !this.endsOperand(this.first - 2)) {
      this.first--;
      this.last++;
    }
  }

  private before(distance = 1): string {
    return this.tokens[this.first - distance]?.text ?? '';
  }

  private after(distance = 1): string {
    return this.tokens[this.last + distance]?.text ?? '';
  }

  /** TypeScript's `!` after an operand is a part of that operand. */
  private endsOperand(position: number): boolean {
    const token = this.tokens[position];
    return token?.text === '!' ? this.endsOperand(position - 1) : token?.endsOperand === true;
  }

  private continuesChain(): boolean {
    const joins = (text: string) => text === '.' || text === '?.';
    const head = this.before(0);
    return joins(this.before()) || joins(head) || (/^[([!]$/.test(head) && this.endsOperand(this.first - 1));
  }

  /** Whether the parenthesis at this position holds the condition of an `if` or a `while`. */
  private opensCondition(position: number): boolean {
    const word = this.tokens[position - 1];
    return word?.isName === false && /^(if|while)$/.test(word.text);
  }

  private isTested(): boolean {
    // With `?.` the result may be undefined, which is worth a test.
    if (this.tokens.slice(this.first, this.last).some(({ text }) => text === '?.')) return false;
    const before = this.before();
    const after = this.after();
    if (before === '!' || after === '?' || after === '&&') return true;
    // `flag && a || b` is a way to choose between two values.
    if (after === '||') return before !== '&&';
    if (after === '===' || after === '!==') return !/^(undefined|null)$/.test(this.after(2));
    const isLastOperand = after === ')' && (before === '&&' || before === '||');
    return this.opensCondition(isLastOperand ? (this.tokens[this.last + 1]?.partner ?? 0) : this.first);
  }

  private isUnread(): boolean {
    const variable = this.before(2);
    if (this.before() !== '=' || !/^(const|let|var)$/.test(this.before(3)) || this.before(4) === 'export') return false;
    return this.tokens.filter(({ text }) => text === variable).length === 1;
  }

  use(): ResultUse {
    if (this.isTested()) return 'tested';
    const before = this.before();
    const after = this.after();
    // A name can follow an expression, or an operand come before it, only where a semicolon was left out.
    const endsStatement =
      /^(;|}|if|return|)$/.test(after) || (this.tokens[this.last + 1]?.isName && !/^(as|satisfies)$/.test(after));
    if (/^(=>|return)$/.test(before)) return endsStatement || after === ')' || after === ',' ? 'returned' : 'unknown';
    if (!endsStatement) return 'unknown';
    if (/^(;|{|}|else|)$/.test(before) || this.endsOperand(this.first - 1)) return 'dropped';
    return this.isUnread() ? 'unread' : 'unknown';
  }
}

/**
 * What becomes of the result of the call, or the property, that a stack frame points at.
 *
 * @param isCallee Tells the name that is expected there. Another one means that the file is not the code that ran.
 */
export function resultUseAt({ file, line, column }: SourcePlace, isCallee: (name: string) => boolean): ResultUse {
  const tokens = tokensIn(file);
  const at = tokens.findIndex((token) => token.line === line && token.column === column);
  // In code that was compiled to `(0, module.name)(…)`, a frame points at the parenthesis after the name.
  const name = tokens[at]?.text === '(' ? at - 1 : at;
  const token = tokens[name];
  return token?.isName && isCallee(token.text) ? new Expression(tokens, name).use() : 'unknown';
}
