// The error for a property that does not hold, and the wording of its message.
import { inspect } from 'node:util';
import { fieldsOf } from '../core/choice.js';
import { CheckError, Fault } from '../core/errors.js';
import type { Failure } from '../core/minimize.js';
import { DiagnosticError, differenceIn } from '../verdict/diagnostic.js';
import { showDifference } from './cell-map.js';
import { showInputs } from './inputs.js';
import { type RunSummary, showBackend } from './summary.js';
import { indent } from './table.js';

/**
 * A property that does not hold. `cause` is what the test threw on the counterexample.
 *
 * @example
 * ```ts
 * import * as fc from 'fast-check';
 * import { Falsified, given } from 'tensorcheck';
 *
 * const check = given({ n: fc.nat() }, ({ n }) => n < 50, { database: false });
 * const error: unknown = await check().catch((thrown: unknown) => thrown);
 * if (error instanceof Falsified) console.log(error.counterexample); // { n: 50 }
 * ```
 */
export class Falsified<Inputs = Record<string, unknown>> extends Error {
  override name = 'Falsified';
  // Not enumerable: the message shows them, and mocha's workers cannot send every value to their parent.
  /** The shrunk inputs, with host tensors. */
  declare readonly counterexample: Inputs;
  /** For the `replay` setting, or for `TENSORCHECK_REPLAY`. */
  declare readonly replay: string;
  declare readonly seed: number;
  /** True if the same inputs passed on another try. */
  declare readonly unstable: boolean;

  /** @internal */
  constructor(failure: Failure<Inputs>, account: Account) {
    super(describeFailure(failure, account), { cause: failure.error });
    Object.defineProperties(this, {
      counterexample: { value: failure.value },
      replay: { value: account.replay, enumerable: true },
      seed: { value: account.summary.seed, enumerable: true },
      unstable: { value: failure.unstable !== undefined, enumerable: true },
    });
    // The harness's own frames tell the reader nothing; the cause has the ones that do.
    this.stack = `${this.name}: ${this.message}`;
  }
}

const folded = new WeakSet<object>();

/**
 * @internal For an error that goes straight to the runner, which would print its cause's text a second time. The
 * cause's frames are kept. So is a cause from which vitest can draw a diff.
 */
export function foldCause(error: unknown, framework: string | undefined): void {
  if (!(error instanceof Falsified) || folded.has(error)) return;
  folded.add(error);
  if (framework === 'vitest' && 'expected' in fieldsOf(error.cause)) return;
  let thrown = error.cause;
  while (thrown instanceof Fault && thrown.cause !== undefined) thrown = thrown.cause;
  const { stack, cause } = fieldsOf(thrown);
  const frames = typeof stack === 'string' ? (stack.match(/^\s+at .*$/gm) ?? []) : [];
  // From `tryCase` down it is the runner of cases.
  const end = frames.findIndex((frame) => frame.includes('tryCase'));
  error.stack = [error.stack, ...frames.slice(0, end < 0 ? undefined : end)].join('\n');
  // What lay behind the thrown error has not been told yet.
  if (cause === undefined) delete error.cause;
  else error.cause = cause;
}

/** @internal */
export type History = 'cases' | 'tests' | 'unknown';

/** @internal What there is to say about a failure besides the failure itself. */
export interface Account {
  readonly summary: RunSummary;
  readonly origin: 'generated' | 'saved' | 'replayed';
  readonly replay: string;
  /** It reproduces the failure. */
  readonly command: string;
  /** It runs all the test's cases again. */
  readonly seedCommand: string;
  /** What the failure needs to have run before it, if anything. It is `'unknown'` if it may, and that could not be tried. */
  readonly history?: History;
  /** Closing lines, such as where it was saved. */
  readonly notes: readonly string[];
}

function headline({ example, calls }: Failure<unknown>, { summary, origin }: Account): string {
  if (example !== undefined) return `Explicit example ${example + 1} failed.`;
  if (origin === 'replayed') return 'The replayed case failed.';
  const found =
    origin === 'saved' ? 'A saved failure failed again' : `Case ${summary.runs} of seed ${summary.seed} failed`;
  return calls > 0 ? `${found}, and was shrunk in ${calls} calls.` : `${found}.`;
}

/** @internal What a test threw. */
export function describeError(error: unknown): string {
  return error instanceof Fault ? error.message : error instanceof Error ? String(error) : `Threw ${inspect(error)}`;
}

const HISTORIES = {
  cases: 'It depends on what ran before: this case passes on a fresh device, and fails after the earlier cases.',
  tests:
    "It depends on what ran before: on a fresh device all of this test's cases pass, so an earlier test has a part in it.",
};

/** @internal The whole message about a failing case. */
export function describeFailure(failure: Failure<unknown>, account: Account): string {
  const { error, unstable, unfinished } = failure;
  const {
    history,
    summary: { backends, skipped },
  } = account;
  const difference = error instanceof DiagnosticError ? differenceIn(error.diagnostic) : undefined;
  const paragraphs = [
    // No check could be made, and why matters more than on what.
    error instanceof CheckError ? [error.message] : [],
    [
      headline(failure, account),
      unstable &&
        `It is unstable: with the same inputs it failed ${unstable.failed} of ${unstable.of} times. Look for a race or for state kept between cases.`,
      (history === 'cases' || history === 'tests') &&
        `${HISTORIES[history]} Look for state that is kept between calls, such as a cache of pipelines with an incomplete key.`,
      unfinished && `This is the best case so far. Shrinking stopped because ${unfinished}.`,
    ],
    error instanceof CheckError ? [] : [describeError(error)],
    difference ? showDifference(difference) : [],
    ['Inputs:', indent(showInputs(failure.value))],
    [
      backends.length + skipped.length > 0 && 'Backends:',
      ...backends.map((backend) => indent(showBackend(backend))),
      ...skipped.map(({ name, reason }) => indent(`${name} was skipped: ${reason}`)),
    ],
    [
      'Replay:',
      indent(account.command),
      history === 'unknown' &&
        `If that passes, the failure depends on what ran before. This runs the earlier cases too:\n${indent(account.seedCommand)}`,
      ...account.notes,
    ],
  ];
  return paragraphs
    .map((lines) => lines.filter(Boolean).join('\n'))
    .filter(Boolean)
    .join('\n\n');
}
