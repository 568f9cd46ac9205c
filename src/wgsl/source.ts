// A shader's text, and places in it.
import { CheckError } from '../core/errors.js';

/** From one offset in the text to just before another. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A span of one shader. */
export interface Place {
  readonly source: ShaderSource;
  readonly span: Span;
}

/** A line longer than this, as in minified code, is quoted only around the place. */
const QUOTED_WIDTH = 160;

export class ShaderSource {
  private lineStarts: number[] | undefined;

  constructor(
    readonly code: string,
    /** Where it came from: the path of its file, or the label of its module. */
    readonly origin: { readonly file?: string; readonly label?: string } = {},
  ) {}

  private starts(): number[] {
    const breaks = () => [...this.code.matchAll(/\r\n?|\n/g)].map((match) => match.index + match[0].length);
    return (this.lineStarts ??= [0, ...breaks()]);
  }

  /** The line on which a span starts, counted from 1. */
  lineOf(span: Span): number {
    return this.starts().findLastIndex((start) => start <= span.start) + 1;
  }

  /** The text of a span, on one line and with no control character. */
  textOf(span: Span): string {
    return this.code.slice(span.start, span.end).replace(/[\s\p{Cc}]+/gu, ' ');
  }

  /** Such as `line 12`, `line 12 of "blur"`, or for a file `line 12 (kernels/blur.wgsl:12)`, which editors can open. */
  nameOf(span: Span): string {
    const { file, label } = this.origin;
    const line = this.lineOf(span);
    if (file) return `line ${line} (${file}:${line})`;
    return label ? `line ${line} of ${JSON.stringify(label)}` : `line ${line}`;
  }

  /** The span's first line, with its number, and carets under the span. */
  quote(span: Span): string {
    const line = this.lineOf(span);
    const [lineStart = 0, lineEnd = this.code.length] = this.starts().slice(line - 1, line + 1);
    const from = lineEnd - lineStart > QUOTED_WIDTH ? Math.max(lineStart, span.start - QUOTED_WIDTH / 2) : lineStart;
    // Control characters in a comment must not reach the terminal.
    const printable = (to: number) => this.code.slice(from, to).replace(/\p{Cc}/gu, ' ');
    const text = printable(Math.min(lineEnd, from + QUOTED_WIDTH)).trim();
    const column = printable(span.start).trimStart().length;
    const carets = '^'.repeat(Math.max(1, Math.min(span.end - span.start, text.length - column)));
    return `  ${line} | ${text}\n  ${' '.repeat(String(line).length)} | ${' '.repeat(column)}${carets}`;
  }
}

/** A shader or a dispatch that tensorcheck cannot read or simulate. A real driver may still run it. */
export class NotSimulated extends CheckError {
  override name = 'NotSimulated';

  constructor(
    /** One sentence or two, with no quotation of the shader. */
    readonly reason: string,
    /** Where the shader has something that is not simulated, if that is the reason. */
    readonly place?: Place,
  ) {
    super(place ? `${reason}:\n${place.source.quote(place.span)}` : reason);
    // Printing the error must not print the whole shader.
    Object.defineProperty(this, 'place', { enumerable: false });
  }

  /** `what` names the construct, such as "texture_cube". */
  static at(source: ShaderSource, span: Span, what: string): NotSimulated {
    return new NotSimulated(`${what} is not simulated, at ${source.nameOf(span)}`, { source, span });
  }
}
