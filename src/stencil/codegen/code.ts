// Helpers for writing source text that a person can read.

/** Source text, written line by line. */
export class Code {
  private readonly lines: string[] = [];

  constructor(private depth = 0) {}

  line(...texts: string[]): void {
    for (const text of texts) this.lines.push(text && '  '.repeat(this.depth) + text);
  }

  block(head: string, body: () => void): void {
    this.line(`${head} {`.trimStart());
    this.depth++;
    body();
    this.depth--;
    this.line('}');
  }

  /** Goes on from the block that has just ended. */
  otherwise(body: () => void): void {
    this.lines.pop();
    this.block('} else', body);
  }

  /** Takes text that is already indented. */
  append(other: Code): void {
    for (const line of other.lines) this.lines.push(line);
  }

  /** The identifiers that occur in it. */
  words(): Set<string> {
    return new Set(String(this).match(/\w+/g));
  }

  toString(): string {
    return `${this.lines.join('\n')}\n`;
  }
}

/** In brackets, unless it binds tightly as it is. */
export function group(text: string): string {
  let depth = 0;
  for (const char of text) {
    if ('(['.includes(char)) depth++;
    else if (')]'.includes(char)) depth--;
    else if (depth === 0 && ' -!'.includes(char)) return `(${text})`;
  }
  return text;
}

/** `base + times × unit`, as a person would write it. */
export function plus(base: string, times: number, unit: string | number = 1): string {
  if (times === 0 || unit === 0) return base;
  const size = Math.abs(times);
  const term = typeof unit === 'number' ? size * unit : size === 1 ? unit : `${size} * ${unit}`;
  return `${base} ${times < 0 ? '-' : '+'} ${term}`;
}
