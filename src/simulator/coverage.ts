import type { Block, EntryPoint, Statement } from '../wgsl/ir.js';
import type { Span } from '../wgsl/source.js';
import { blocksOf } from '../wgsl/walk.js';

/** Tells which statements of an entry point have run. A stretch of statements with no branch between them has one counter. */
export class Coverage {
  private readonly stretches: Span[][] = [];
  private readonly starts = new Map<Statement, number>();

  constructor(readonly entry: EntryPoint) {
    for (const { body } of entry.functions) this.divide(body);
  }

  /** Generated code sets a counter to 1. */
  newCounters(): Uint8Array {
    return new Uint8Array(this.stretches.length);
  }

  private divide(block: Block): void {
    let stretch: Span[] | undefined;
    for (const statement of block) {
      if (!stretch) this.starts.set(statement, this.stretches.push((stretch = [])) - 1);
      if (statement.kind !== 'block') stretch.push(statement.span);
      for (const inner of blocksOf(statement)) {
        this.divide(inner);
        stretch = undefined;
      }
    }
  }

  /** Undefined unless the statement starts a stretch. */
  counterAt(statement: Statement): number | undefined {
    return this.starts.get(statement);
  }

  spans(counters: Uint8Array): { all: Span[]; reached: Span[] } {
    return { all: this.stretches.flat(), reached: this.stretches.filter((_, i) => counters[i]).flat() };
  }
}
