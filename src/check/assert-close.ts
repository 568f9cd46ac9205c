// `assertClose`, and the watch that is kept over it in a test's callbacks, so that a forgotten `await` loses no failure.
import { AsyncLocalStorage } from 'node:async_hooks';
import { cameFromBackend, holdsBackendTensor, toHost } from '../backend/read.js';
import { type Pair, pairResults } from '../compare/pair.js';
import { allowanceOf, checkTolerance, type Tolerance } from '../compare/tolerance.js';
import { findDifference } from '../compare/values.js';
import { placeOf } from '../core/errors.js';
import { HeededPromise } from '../core/heeded.js';
import { errorFor } from '../report/faults.js';
import type { Entries } from '../tensor/dtype.js';
import { isHostTensor } from '../tensor/host-tensor.js';
import { tensorsIn } from '../tensor/traverse.js';
import { diagnostic } from '../verdict/diagnostic.js';
import { framesAbove, siteOf } from './call-sites.js';
import { isCompared, type Output } from './evidence.js';
import { outputsOfAgreeing } from './result-outputs.js';

/** What the comparisons in one call of a callback compared. */
export interface Compared {
  /** Of those that passed. */
  readonly outputs: Output[];
  /** The data of each actual value, in those that failed too. */
  readonly data: Entries[];
  /** Whether one of them had a side that no backend computed. */
  hasOwnExpectation: boolean;
}

interface BodyRun {
  readonly begun: HeededPromise<void>[];
  readonly compared: Compared;
  ended: boolean;
}

/** Tests may run at once, as under vitest's `it.concurrent`, so the body that began last need not be the caller. */
const current = new AsyncLocalStorage<BodyRun>();
let bodiesRunning = 0;

/** Before Node 24 the storage slows every promise in the process, so it is on only while a check needs it. */
export function stopTrackingAssertions(): void {
  if (bodiesRunning === 0) current.disable();
}

/** Runs a body, and then waits for each `assertClose` that it forgot to await, which would otherwise pass unseen. */
export async function awaitingAssertions(body: () => Promise<void>, compared: Compared): Promise<void> {
  const run: BodyRun = { begun: [], compared, ended: false };
  bodiesRunning++;
  try {
    await current.run(run, body);
    for (const assertion of run.begun) if (!assertion.heeded) await assertion;
  } finally {
    run.ended = true;
    bodiesRunning--;
  }
}

/** Whether a value holds tensors that a backend computed, and nothing else that is a tensor. */
function isFromBackend(value: unknown): boolean {
  const tensors = tensorsIn(value);
  return tensors.length > 0 && tensors.every(cameFromBackend);
}

/** Throws for the first pair that differs. Finding the place of the call costs time, so it waits for a failure. */
function checkPairs(pairs: readonly Pair[], tolerance: Tolerance, call: Error): void {
  for (const { path, actual, expected } of pairs) {
    const difference = findDifference(actual, expected, allowanceOf(tolerance, actual.dtype));
    if (difference)
      throw errorFor(
        diagnostic('wrong-value', { difference, comparison: { of: 'assertion', call: placeOf(call), path } }),
      );
  }
}

const memoryOf = (value: unknown) => (isHostTensor(value) ? value.data : value);

/** The name of each place that calls `assertClose`. Source maps make it slow to work out, so it is kept. */
const titles = new Map<string, string>();

function titleOf(caller: NodeJS.CallSite | undefined, call: Error): string {
  const key = `${caller?.getFileName()}:${caller?.getLineNumber()}:${caller?.getColumnNumber()}`;
  const title = titles.get(key) ?? `the value given to assertClose (${siteOf(call, 1)})`;
  titles.set(key, title);
  return title;
}

/**
 * Rejects unless two results agree in shape, dtype, element count and values. Each may be any backend's tensor, a
 * number, a plain or typed array, or a list or record of those. NaN and each infinity equal only themselves.
 *
 * @param tolerance Default: PyTorch's `rtol` and `atol` for the dtype; exact for integers.
 * @example
 * ```ts
 * import { assertClose, given, tensors } from 'tensorcheck';
 *
 * it('halves', given({ x: tensors() }, async ({ x }) => {
 *   await assertClose(x.data.map((value) => value / 2), x.data.map((value) => value * 0.5));
 * }));
 * ```
 */
export function assertClose(actual: unknown, expected: unknown, tolerance: Tolerance = 'auto'): Promise<void> {
  const call = new Error();
  const run = current.getStore();
  const title = run && titleOf(framesAbove(assertClose, 1)[0], call);
  const compare = async () => {
    const checked = checkTolerance('assertClose', tolerance);
    // Values on the host are compared at once. A caller that does not wait may go on to write over them.
    const [got, wanted] = holdsBackendTensor([actual, expected])
      ? await Promise.all([toHost(actual), toHost(expected)])
      : [actual, expected];
    // Two calls in one body are two different failures.
    const sides = {
      heading: 'assertClose',
      reference: false,
      get kind() {
        return placeOf(call);
      },
    };
    try {
      const pairs = pairResults(got, wanted, sides);
      run?.compared.data.push(...pairs.map((pair) => pair.actual.data));
      checkPairs(pairs, checked, call);
    } catch (error) {
      if (error instanceof Error) error.stack = `${String(error)}\n${call.stack?.split('\n').slice(2).join('\n')}`;
      throw error;
    }
    if (!title) return;
    run.compared.hasOwnExpectation ||= !isFromBackend(got) || !isFromBackend(wanted);
    const isOneArray = typeof actual === 'object' && memoryOf(actual) === memoryOf(expected);
    for (const output of outputsOfAgreeing([wanted, got], title, checked)) {
      // Expecting zeros is how one checks a residual.
      run.compared.outputs.push({
        ...output,
        mayBeZeros: true,
        held: isOneArray && isCompared(output) ? 'itself' : output.held,
      });
    }
  };
  const assertion = HeededPromise.of(compare());
  if (run && !run.ended) {
    run.begun.push(assertion);
    // The body's runner answers for it, so Node need not report it as unhandled.
    void Promise.prototype.then.call(assertion, undefined, () => {});
  }
  return assertion;
}
