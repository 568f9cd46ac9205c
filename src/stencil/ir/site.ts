// Finds the user's own line for an error in a definition.
import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { placesIn, type SourcePlace } from '../../check/call-sites.js';
import { CheckError } from '../../core/errors.js';

const OWN_FOLDER = fileURLToPath(new URL('..', import.meta.url));

function sourceLine(file: string, line: number): string {
  try {
    return readFileSync(file, 'utf8').split('\n')[line - 1]?.trim().slice(0, 200) ?? '';
  } catch {
    return '';
  }
}

/** Where in the user's code something was traced. The stack is formatted only when it is asked for. */
export class Site {
  private readonly call: Error;

  constructor() {
    // The default of ten frames may end before the user's, and mocha's lack of a limit makes each statement slow.
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = 30;
    this.call = new Error();
    Error.stackTraceLimit = limit;
  }

  /**
   * The innermost frame of the user's.
   * @internal
   */
  get place(): SourcePlace | undefined {
    const isUsers = (file: string) => !file.startsWith(OWN_FOLDER) && !file.startsWith('node:');
    return placesIn(this.call.stack).find((place) => place && isUsers(place.file));
  }

  toString(): string {
    const { place } = this;
    if (!place) return 'at an unknown line';
    const { file, line, column } = place;
    const text = sourceLine(file, line);
    return `at ${relative(process.cwd(), file)}:${line}:${column}${text && `\n    ${text}`}`;
  }
}

/** A definition that cannot be built. */
export class StencilError extends CheckError {
  override name = 'StencilError';

  constructor(reason: string, site = new Site()) {
    super(`${reason}\n  ${String(site)}`);
  }
}
