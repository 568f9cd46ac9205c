// The words for the diagnostics of a check that passed.
import { memo } from '../core/memo.js';
import type { Note } from '../verdict/diagnostic.js';
import type { ShaderSource } from '../wgsl/source.js';
import { linesOf } from './hazards.js';

/** Such as "line 3", or "lines 3, 7-9 and 12". */
function showLines(lines: readonly number[]): string {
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

const nameOf = ({ file, label }: ShaderSource['origin']) => file ?? (label ? JSON.stringify(label) : undefined);

/** A sentence whose quotation of the shader has been left off. */
export const asSentence = (text: string) => (text.endsWith('.') ? text : `${text}.`);

/** `where` names its lines. */
function sentenceFor({ code, data }: Note, where: string): string {
  switch (code) {
    case 'discarded':
      return `${data.isRacy ? 'A racy' : 'An undefined'} value at ${where} is discarded.`;
    case 'same-value-race':
      return `Invocations race on ${data.variable} at ${where}, but write one value.`;
    case 'overflow':
      return `A result is infinite at ${where}. GPUs follow IEEE 754 there.`;
    case 'large-tanh':
      return `tanh at ${where} has an argument so large that some GPUs give NaN. Clamp it first.`;
    case 'workgroup-wait':
      return `A workgroup waits for another at ${where}. Not every GPU promises that this ends.`;
    case 'past-default-limit':
      return (
        `${nameOf(data.shader) ?? 'The shader'} needs a ${data.limit} of ${data.needed}, past WebGPU's default limit of ${data.byDefault}. ` +
        'It will not run on a device that did not ask for that.'
      );
    case 'too-many-workgroups':
      return 'An indirect dispatch was past maxComputeWorkgroupsPerDimension, so it did nothing.';
    case 'allowed':
      return `A hazard of kind '${data.kind}'${where && ` at ${where}`} was allowed.`;
    case 'expected-nan':
      return `A built-in outside its domain, at ${where}, had no finite value, and none was expected. Not every GPU gives NaN there.`;
    case 'unwritten-ignored':
      return data.output === undefined
        ? 'Some of an output was never written, and the test reads it back, but ignores or expects that.'
        : `Some cells of ${data.output} were never written, and verify was given their poison.`;
    case 'not-simulated':
      return `The driver ran some cases alone, with no search for hazards: ${asSentence(data.reason)}`;
    case 'no-driver':
      // The summary's row for the skipped backend says why.
      return data.after
        ? `No driver ran the later cases, since ${data.after}`
        : 'No driver ran: only the simulator did.';
    case 'unreached': {
      const { file, label } = data.shader;
      return `No case reached the code at ${showLines(data.lines)} of ${file ?? label ?? 'the shader'}.`;
    }
    case 'verify-accepts-anything':
      return `verify passed with made-up values in ${data.output}, so it may not be checking that output. It fails a case by throwing, or by returning false.`;
    case 'numeric-verdict':
      return `${data.callback} only ever returned 0 or 1, and a number does not fail a case. Return a boolean, or throw.`;
  }
}

export const describeNote = (note: Note) => sentenceFor(note, linesOf(note.spans));

/** Joins the notes that say one thing of different lines of a shader. */
export function describeNotes(notes: Iterable<Note>): string[] {
  const groups = new Map<string, { readonly note: Note; readonly lines: Set<number> }>();
  for (const note of notes) {
    const [place, ...others] = note.spans;
    const isMergeable = place && others.length === 0 && note.code !== 'not-simulated';
    const key = isMergeable ? JSON.stringify([note.code, note.data, place.source.origin]) : describeNote(note);
    const { lines } = memo(groups, key, () => ({ note, lines: new Set<number>() }));
    if (isMergeable) lines.add(place.source.lineOf(place.span));
  }
  return [...groups.values()].map(({ note, lines }) => {
    const name = note.spans[0] && nameOf(note.spans[0].source.origin);
    return lines.size > 1 ? sentenceFor(note, showLines([...lines]) + (name ? ` of ${name}` : '')) : describeNote(note);
  });
}
