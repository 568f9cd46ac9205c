import { NotSimulated, type ShaderSource, type Span } from './source.js';

/** Above Dawn's own limits for one expression (512) and for statements (127) together, and well within Node's stack. */
export const MAX_NESTING = 700;

/** Counts how deep a recursive reader is, so that a shader nested too deeply gets a message and no stack overflow. */
export class Nesting {
  private depth = 0;

  constructor(private readonly source: ShaderSource) {}

  within<T>(span: Span, read: () => T): T {
    if (this.depth >= MAX_NESTING)
      throw NotSimulated.at(this.source, span, `Nesting of expressions, blocks and calls past ${MAX_NESTING} levels`);
    this.depth++;
    try {
      return read();
    } finally {
      this.depth--;
    }
  }
}
