// Finds the user's own line for an error in a definition.
import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CheckError } from '../../core/errors.js';

const OWN_FOLDER = fileURLToPath(new URL('..', import.meta.url));

function sourceLine(file: string, line: number): string {
  try {
    return readFileSync(file, 'utf8').split('\n')[line - 1]?.trim().slice(0, 200) ?? '';
  } catch {
    return '';
  }
}

/** Where in the user's code something was traced. The stack is only read if there is an error to report. */
export class Site {
  private readonly call: Error;

  constructor() {
    // The default of ten frames may end before the user's, and mocha's lack of a limit makes each statement slow.
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = 30;
    this.call = new Error();
    Error.stackTraceLimit = limit;
  }

  toString(): string {
    for (const frame of (this.call.stack ?? '').split('\n')) {
      const [, place, line, column] = /^\s+at (?:async )?(?:.*? \()?(.+):(\d+):(\d+)\)?$/.exec(frame) ?? [];
      const file = place?.startsWith('file:') ? fileURLToPath(place) : place;
      if (!file || file.startsWith(OWN_FOLDER) || file.startsWith('node:')) continue;
      const text = sourceLine(file, Number(line));
      return `at ${relative(process.cwd(), file)}:${line}:${column}${text && `\n    ${text}`}`;
    }
    return 'at an unknown line';
  }
}

/** A definition that cannot be built. */
export class StencilError extends CheckError {
  override name = 'StencilError';

  constructor(reason: string, site = new Site()) {
    super(`${reason}\n  ${String(site)}`);
  }
}
