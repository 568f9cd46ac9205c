// Reads the call stack, to learn where in a test something was called and whether a test runner called it.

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

/** The place at which an error was made, as source maps give it, `depth` frames out. */
export function siteOf(error: Error, depth: number): string {
  const line = error.stack?.split('\n').filter((each) => /^\s+at /.test(each))[depth] ?? '';
  const place = /([^\s(][^(]*:\d+):\d+\)?$/.exec(line.replace(/^\s+at (async )?/, ''))?.[1] ?? 'an unknown place';
  return place.replace('file://', '').replace(`${process.cwd()}/`, '');
}
