// Which lines of a check's shaders no case has reached.
import { memo } from '../core/memo.js';
import type { Program } from '../simulator/program.js';
import type { ShaderSource, Span } from '../wgsl/source.js';
import { showLines } from './notes.js';

/** Texts that differ only in their numbers, as when sizes are baked in, are one shader with one set of lines. */
const familyOf = ({ code }: ShaderSource) => code.replace(/\d+/g, '0');

/** Whether each statement was reached, by its line and its place among those of that line. */
type Statements = Map<number, boolean[]>;

export class Coverage {
  private readonly families = new Map<string, { readonly source: ShaderSource; readonly statements: Statements }>();

  /** Adds what a program has reached so far. It may be added again later. */
  add(program: Program): void {
    const { source } = program.entry;
    const { statements } = memo(this.families, familyOf(source), () => ({
      source,
      statements: new Map<number, boolean[]>(),
    }));
    const { all, reached } = program.coverage();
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
    const statements = [...(this.families.get(familyOf(source))?.statements ?? [])];
    return statements.flatMap(([line, reached]) => (reached.includes(false) ? [line] : [])).sort((a, b) => a - b);
  }

  /** For the closing table. */
  notes(): string[] {
    const notes = [...this.families.values()].flatMap(({ source }) => {
      const lines = this.unreachedIn(source);
      const name = source.origin.file ?? source.origin.label ?? 'the shader';
      return lines.length > 0 ? [`No case reached the code at ${showLines(lines)} of ${name}.`] : [];
    });
    return [...new Set(notes)];
  }
}
