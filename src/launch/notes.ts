// Keeps a check's notes short enough for the closing table.
import { memo } from '../core/memo.js';

/** A line as `ShaderSource.nameOf` gives it, with its file if it has one. */
const LINE = /line (\d+)(?: \((.+):\1\))?/g;

/** Such as "line 3", or "lines 3, 7-9 and 12". */
export function showLines(lines: readonly number[]): string {
  const runs: number[][] = [];
  for (const line of lines.toSorted((a, b) => a - b)) {
    const run = runs.at(-1);
    if (run?.at(-1) === line - 1) run.push(line);
    else runs.push([line]);
  }
  const shown = runs.map((run) => (run.length > 1 ? `${run[0]}-${run.at(-1)}` : `${run[0]}`));
  const list = shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown.join('');
  return `${lines.length > 1 ? 'lines' : 'line'} ${list}`;
}

/** Joins the notes that say one thing of different lines. */
export function mergeNotes(notes: Iterable<string>): string[] {
  const groups = new Map<string, { readonly note: string; readonly file?: string; readonly lines: number[] }>();
  for (const note of notes) {
    const [place, ...others] = note.matchAll(LINE);
    const isMergeable = place && others.length === 0;
    const file = place?.[2];
    const key = isMergeable ? note.replace(LINE, () => `\n${file}`) : note;
    const group = memo(groups, key, () => ({ note, file, lines: [] }));
    if (isMergeable) group.lines.push(Number(place[1]));
  }
  return [...groups.values()].map(({ note, file, lines }) =>
    lines.length > 1 ? note.replace(LINE, () => showLines(lines) + (file ? ` of ${file}` : '')) : note,
  );
}
