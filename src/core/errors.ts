// The two kinds of error: a check that could not be made, and a fault that an input shows.

/**
 * A check that could not be made, or whose pass would show nothing: a required device is missing, a shader does not
 * compile, a case timed out, or no value was compared. A property that does not hold is a `Falsified` instead.
 *
 * @example
 * ```ts
 * import assert from 'node:assert/strict';
 * import { assume, CheckError, given, tensors } from 'tensorcheck';
 *
 * it('is no check if every case is discarded', async () => {
 *   await assert.rejects(given({ x: tensors() }, () => assume(false))(), CheckError);
 * });
 * ```
 */
export class CheckError extends Error {
  override name = 'CheckError';

  /** @internal True if nothing more can run after it, as when the device is gone. Shrinking then stops where it is. */
  readonly fatal: boolean;
  /** @internal True if the inputs may have brought it about. The case is then shown, and shrunk unless it is fatal. */
  readonly ofCase: boolean;

  constructor(message: string, options?: ErrorOptions & { fatal?: boolean; ofCase?: boolean }) {
    super(message, options);
    this.fatal = options?.fatal ?? false;
    this.ofCase = options?.ofCase ?? this.fatal;
  }
}

/** A wrong result that the harness itself saw. Shrinking keeps to faults of the same `kind`. */
export class Fault extends Error {
  override name = 'Fault';
  /** How many times over its allowed error it is, if it has one. Shrinking keeps a clear fault clear. */
  declare readonly severity?: number;
  /** True if the same inputs are sure to give it again, so that shrinking need not try. */
  declare readonly isRepeatable?: boolean;
  /** Works out why the case fails, and gives the error to report. It is called for the last case alone. */
  declare readonly diagnose?: (checkTime: () => void) => Promise<unknown>;

  constructor(
    readonly kind: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
    // Where in the harness it was noticed tells the user nothing.
    this.stack = this.stack?.split('\n    at ')[0];
  }
}

/** Work that was stopped, by a time limit or by Ctrl-C. */
export class Stopped extends CheckError {
  constructor(message: string) {
    super(message, { fatal: true });
  }
}

/** Gives a function that throws once so many milliseconds have passed. Work that never awaits calls it as it goes. */
export function timeLimit(ms: number, message: string): () => void {
  const deadline = performance.now() + ms;
  return () => {
    if (performance.now() >= deadline) throw new Stopped(message);
  };
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Where an error was thrown and who called that code, so that two uses of one assertion helper differ. */
export function placeOf(error: Error): string {
  const frames: { name?: string; place: string }[] = [];
  for (const line of (error.stack ?? '').split('\n')) {
    const [, name, place] = /^\s+at (?:async )?(?:(.+?) \()?(.+:\d+:\d+)\)?$/.exec(line) ?? [];
    // From here down it is the runner, which calls the test from several places.
    if (name?.startsWith('tryCase')) break;
    if (place && !place.startsWith('node:')) frames.push({ name, place });
  }
  const [top, ...rest] = frames;
  // A recursive function throws from one place at any depth.
  const caller = rest.find(({ name }) => name === undefined || name !== top?.name);
  return `${top?.place} ${caller?.place}`;
}

/** Two errors with the same key count as the same failure. Messages are left out, because they quote the input. */
export function failureKey(error: unknown): string {
  if (error instanceof Fault) return `fault ${error.kind}`;
  return error instanceof Error ? `${error.name} ${placeOf(error)}` : typeof error;
}
