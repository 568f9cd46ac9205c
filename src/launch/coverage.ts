// Which lines of a check's shaders no case has reached.
import { memo } from '../core/memo.js';
import type { Coverage as Counters } from '../simulator/coverage.js';
import type { Simulation } from '../simulator/simulation.js';
import type { ShaderSource, Span } from '../wgsl/source.js';

/** Texts that differ only in their numbers, as when sizes are baked in, are one shader with one set of lines. */
const familyOf = ({ code }: ShaderSource) => code.replace(/\d+/g, '0');

/** Whether each statement was reached, by its line and its place among those of that line. */
type Statements = Map<number, boolean[]>;

/** Counters are put in terms of lines only when they are asked for, or when so many programs have some. */
const MAX_PENDING = 128;

export class Coverage {
  private readonly families = new Map<string, { readonly source: ShaderSource; readonly statements: Statements }>();
  private readonly pending = new Map<Counters, Uint8Array>();

  /** Adds what one run has reached. */
  add({ reached }: Simulation): void {
    for (const [counters, flags] of reached) {
      const all = memo(this.pending, counters, () => counters.newCounters());
      for (const [i, flag] of flags.entries()) all[i] ||= flag;
    }
    if (this.pending.size > MAX_PENDING) this.settle();
  }

  private settle(): void {
    for (const [counters, flags] of this.pending) this.addLines(counters.entry.source, counters.spans(flags));
    this.pending.clear();
  }

  private addLines(source: ShaderSource, { all, reached }: ReturnType<Counters['spans']>): void {
    const { statements } = memo(this.families, familyOf(source), () => ({
      source,
      statements: new Map<number, boolean[]>(),
    }));
    const hit = new Set(reached.map(({ start }) => start));
    const byLine = new Map<number, Span[]>();
    for (const span of all) memo(byLine, source.lineOf(span), () => []).push(span);
    for (const [line, spans] of byLine) {
      const before = statements.get(line);
      const starts = [...new Set(spans.map(({ start }) => start))].sort((a, b) => a - b);
      statements.set(
        line,
        starts.map((start, i) => hit.has(start) || (before?.[i] ?? false)),
      );
    }
  }

  /** The lines with a statement that never ran, in order. */
  unreachedIn(source: ShaderSource): number[] {
    this.settle();
    const statements = [...(this.families.get(familyOf(source))?.statements ?? [])];
    return statements.flatMap(([line, reached]) => (reached.includes(false) ? [line] : [])).sort((a, b) => a - b);
  }

  /** Each shader that has such lines. */
  unreached(): { source: ShaderSource; lines: number[] }[] {
    this.settle();
    const all = [...this.families.values()].map(({ source }) => ({ source, lines: this.unreachedIn(source) }));
    return all.filter(({ lines }) => lines.length > 0);
  }
}
