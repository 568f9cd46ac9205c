// Reads the call stack, to learn where in a test something was called and whether a test runner called it.
import { fileURLToPath } from 'node:url';

/** The frames that led to the call of `callee`, innermost first. They are not formatted, so this is cheap. */
export function framesAbove(callee: (...args: never[]) => unknown, limit: number): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: unknown } = {};
  try {
    Error.prepareStackTrace = (_, frames) => frames;
    Error.stackTraceLimit = limit;
    Error.captureStackTrace(holder, callee);
    return Array.isArray(holder.stack) ? (holder.stack as NodeJS.CallSite[]) : [];
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
    Error.stackTraceLimit = stackTraceLimit;
  }
}

const RUNNER_FILE = /node_modules[\\/](mocha|vitest|@vitest[\\/]runner|jest-circus)[\\/]|^node:internal\/test_runner/;

export function isRunnerFrame(frame: NodeJS.CallSite | undefined): boolean {
  return RUNNER_FILE.test(frame?.getFileName() ?? '');
}

const LOADER_FILE = /node_modules[\\/](vite|vite-node|jest-runtime)[\\/]|^node:internal\/(modules|vm)\//;

/** True for the frame beneath the top level of a file. */
export const isLoaderFrame = (frame: NodeJS.CallSite | undefined): boolean =>
  LOADER_FILE.test(frame?.getFileName() ?? '');

/** False for the frames that Node puts between a runner and its test, or beneath a function that has resumed. */
export const isOwnCode = (frame: NodeJS.CallSite): boolean =>
  !/^node:(async_hooks|internal\/process\/)/.test(frame.getFileName() ?? '');

export interface SourcePlace {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** The place of each frame of a formatted stack, and so as source maps give it. A native frame has none. */
export function placesIn(stack = ''): (SourcePlace | undefined)[] {
  const frames = stack.split('\n').filter((frame) => /^\s+at /.test(frame));
  return frames.map((frame) => {
    const [, path, line, column] = /^\s+at (?:async )?(?:.*? \()?(.+):(\d+):(\d+)\)?$/.exec(frame) ?? [];
    const file = path?.startsWith('file:') ? fileURLToPath(path) : path;
    return file ? { file, line: Number(line), column: Number(column) } : undefined;
  });
}

/** The places of the frames that `framesAbove` gives. */
export function placesAbove(callee: (...args: never[]) => unknown, limit: number): (SourcePlace | undefined)[] {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = limit;
  const holder = new Error();
  Error.captureStackTrace(holder, callee);
  Error.stackTraceLimit = stackTraceLimit;
  return placesIn(holder.stack);
}

export const showPlace = (place: SourcePlace | undefined): string =>
  place ? `${place.file.replace(`${process.cwd()}/`, '')}:${place.line}` : 'an unknown place';

/** The place at which an error was made, as source maps give it, `depth` frames out. */
export const siteOf = (error: Error, depth: number): string => showPlace(placesIn(error.stack)[depth]);
