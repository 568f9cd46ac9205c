// How the processes and workers of a program report to `tensorcheck run`: each appends lines of JSON to one file.
import { closeSync, fstatSync, openSync, readSync, writeSync } from 'node:fs';
import type { SimulatorOptions } from '../backend/simulator/options.js';
import type { ProgramFinding } from '../report/program-findings.js';

/** The variable that holds a `RunRequest`, as JSON. */
export const RUN_VARIABLE = 'TENSORCHECK_INTERNAL_PROGRAM';

export interface RunRequest extends SimulatorOptions {
  /** The path of the file. */
  readonly log: string;
}

export type LogEntry =
  | ProgramFinding
  | { readonly kind: 'submitted'; readonly dispatches: number }
  | { readonly kind: 'ran'; readonly simulated: number; readonly empty: number }
  | { readonly kind: 'refused'; readonly id: string; readonly dispatches: number; readonly cause: string }
  /** The program has read that refusal's error from a scope. */
  | { readonly kind: 'read'; readonly id: string };

/** Each entry is written at once, so that none is lost if the program is killed. */
export function logWriter(path: string): (entry: LogEntry) => void {
  let file: number | undefined;
  return (entry) => {
    try {
      writeSync((file ??= openSync(path, 'a')), `${JSON.stringify(entry)}\n`);
    } catch (error) {
      // A process that outlives the program has no one to report to.
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    }
  };
}

export class LogReader {
  private readonly file: number;
  private position = 0;

  /** Makes the file. */
  constructor(path: string) {
    this.file = openSync(path, 'wx+');
  }

  /** The whole lines that were added since the last call. */
  read(): LogEntry[] {
    const added = Buffer.alloc(fstatSync(this.file).size - this.position);
    readSync(this.file, added, 0, added.length, this.position);
    const end = added.lastIndexOf('\n') + 1;
    this.position += end;
    const lines = added.toString('utf8', 0, end).split('\n').slice(0, -1);
    return lines.map((line) => JSON.parse(line) as LogEntry);
  }

  close(): void {
    closeSync(this.file);
  }
}
