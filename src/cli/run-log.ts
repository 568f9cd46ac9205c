// How the processes and workers of a program report to `tensorcheck run`: each appends lines of JSON to one file.
import { closeSync, fstatSync, openSync, readSync, writeSync } from 'node:fs';
import type { SimulatorOptions } from '../backend/simulator/options.js';
import type { Finding } from '../simulator/device/findings-once.js';

/** The variable that holds a `RunRequest`, as JSON. */
export const RUN_VARIABLE = 'TENSORCHECK_INTERNAL_PROGRAM';

export interface RunRequest extends SimulatorOptions {
  /** The path of the file. */
  readonly log: string;
}

/** A finding, or a number of dispatches. */
export type LogEntry = Finding | number;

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
