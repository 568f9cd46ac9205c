import type { TestIdentity } from '../report/replay-command.js';

/** The test framework around a check, if there is one. */
export interface Framework extends TestIdentity {
  /** Marks the test as skipped. It may throw to do so. */
  readonly skip?: (reason: string) => void;
}

interface MochaContext {
  test?: { title: string; file?: string; fullTitle(): string };
  timeout(ms: number): unknown;
  skip(): never;
}

/** vitest's context has a `task`; that of node:test has the name itself. */
interface ArgumentContext {
  task?: { name: string; fullTestName?: string; file?: { filepath: string } };
  name?: string;
  fullName?: string;
  skip(reason: string): void;
}

/** Recognises the framework from the test function's `this` and first argument, and turns off mocha's timeout. */
export function enterFramework(self: unknown, argument: unknown): Framework {
  const mocha = self as Partial<MochaContext> | undefined;
  if (typeof mocha?.timeout === 'function' && typeof mocha.test?.fullTitle === 'function') {
    const { test } = mocha;
    // A run has no fixed length. Each case and the shrinking have limits of their own.
    mocha.timeout(0);
    const skip = (reason: string) => {
      // mocha has no other place for the reason.
      test.title += ` (skipped: ${reason})`;
      mocha.skip?.();
    };
    return { framework: 'mocha', title: test.fullTitle(), file: test.file, skip };
  }
  const context = argument as Partial<ArgumentContext> | undefined;
  if (typeof context?.skip !== 'function') return {};
  const skip = (reason: string) => context.skip?.(reason);
  const { task } = context;
  if (task) return { framework: 'vitest', title: task.fullTestName ?? task.name, file: task.file?.filepath, skip };
  return { framework: 'node:test', title: context.fullName ?? context.name, file: process.argv[1], skip };
}
