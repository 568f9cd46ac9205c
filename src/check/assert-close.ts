// `assertClose`, and the watch that `given` keeps over it, so that a forgotten `await` loses no failure.
import { AsyncLocalStorage } from 'node:async_hooks';
import { holdsBackendTensor, toHost } from '../backend/read.js';
import { compareResults } from '../compare/compare.js';
import { checkTolerance, type Tolerance } from '../compare/tolerance.js';
import { placeOf } from '../core/errors.js';
import { isHostTensor } from '../tensor/host-tensor.js';
import { framesAbove, siteOf } from './call-sites.js';
import { isCompared, type Output } from './evidence.js';
import { outputsOfAgreeing } from './result-outputs.js';

/** A comparison that knows whether anyone has asked for its outcome. */
class Assertion extends Promise<void> {
  static override readonly [Symbol.species] = Promise;
  heeded = false;

  override then<A, B>(...handlers: Parameters<typeof Promise.prototype.then<A, B>>): Promise<A | B> {
    this.heeded = true;
    return super.then(...handlers);
  }
}

/** One call of a `given`'s body. */
interface BodyRun {
  readonly begun: Assertion[];
  /** What its comparisons compared. */
  readonly outputs: Output[];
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
export async function awaitingAssertions(body: () => Promise<void>): Promise<Output[]> {
  const run: BodyRun = { begun: [], outputs: [], ended: false };
  bodiesRunning++;
  try {
    await current.run(run, body);
    for (const assertion of run.begun) if (!assertion.heeded) await assertion;
    return run.outputs;
  } finally {
    run.ended = true;
    bodiesRunning--;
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
    // Two calls in one body are two different failures. Finding the place costs time, so it waits for one.
    const sides = {
      heading: 'assertClose',
      reference: false,
      get kind() {
        return placeOf(call);
      },
    };
    try {
      compareResults(got, wanted, checked, sides);
    } catch (error) {
      if (error instanceof Error) error.stack = `${String(error)}\n${call.stack?.split('\n').slice(2).join('\n')}`;
      throw error;
    }
    if (!title) return;
    const isOneArray = typeof actual === 'object' && memoryOf(actual) === memoryOf(expected);
    for (const output of outputsOfAgreeing([wanted, got], title, checked)) {
      // Expecting zeros is how one checks a residual.
      run.outputs.push({
        ...output,
        mayBeZeros: true,
        held: isOneArray && isCompared(output) ? 'itself' : output.held,
      });
    }
  };
  const assertion = new Assertion((resolve) => resolve(compare()));
  if (run && !run.ended) {
    run.begun.push(assertion);
    // The body's runner answers for it, so Node need not report it as unhandled.
    void Promise.prototype.then.call(assertion, undefined, () => {});
  }
  return assertion;
}
