import { Nesting } from '../nesting.js';
import { NotSimulated, type ShaderSource, type Span } from '../source.js';
import { type Token, tokenize } from './tokens.js';

/** The parser's place among a shader's tokens. */
export class Cursor {
  readonly nesting: Nesting;
  private readonly tokens: Token[];
  private position = 0;

  constructor(private readonly source: ShaderSource) {
    this.tokens = tokenize(source);
    this.nesting = new Nesting(source);
  }

  /** The token that comes next. */
  get token(): Token {
    const end = this.source.code.length;
    return this.tokens[this.position] ?? { kind: 'end', text: '', start: end, end };
  }

  sees(text: string): boolean {
    return this.token.text === text;
  }

  take(): Token {
    const { token } = this;
    if (token.kind === 'end') throw this.unexpected();
    this.position++;
    return token;
  }

  accept(text: string): boolean {
    return this.sees(text) && Boolean(this.take());
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected();
  }

  word(): string {
    if (this.token.kind !== 'word') throw this.unexpected();
    return this.take().text;
  }

  /** Reads the next token as two, for `a--b`. */
  splitToken(): void {
    const { text, start, end } = this.token;
    const first: Token = { kind: 'symbol', text: text.slice(0, 1), start, end: start + 1 };
    this.tokens.splice(this.position, 1, first, { kind: 'symbol', text: text.slice(1), start: start + 1, end });
  }

  /** Items separated by commas, up to and including `close`. */
  list<T>(close: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.accept(close)) {
      items.push(item());
      if (!this.sees(close)) this.expect(',');
    }
    return items;
  }

  /** From the start of `first` to the end of the last token taken. */
  spanFrom(first: Span): Span {
    return { start: first.start, end: this.tokens[this.position - 1]?.end ?? first.end };
  }

  /** Dawn has accepted the shader, so what we cannot parse is syntax newer than this parser. */
  unexpected(): NotSimulated {
    return NotSimulated.at(this.source, this.token, 'This syntax');
  }
}
